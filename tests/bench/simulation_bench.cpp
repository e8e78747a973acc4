// The simulated filter against testbenches that somebody might write instead. Every contender
// starts its own process for each turn, and that process's time counts.

#include <filesystem>
#include <future>
#include <memory>

#include "fpga/backend/rtl/rtl.h"
#include "fpga/base/atomic_file.h"
#include "fpga/base/child_process.h"
#include "fpga/base/text.h"
#include "tests/bench/comparison.h"
#include "tests/bench/strict_host.h"

namespace axv::bench {

namespace {

namespace fs = std::filesystem;

constexpr unsigned kFrames = 10;

/// tests/bench of the build folder, from whose top __FILE__ leads to the sources.
fs::path ownFolder()
{
    return fs::read_symlink("/proc/self/exe").parent_path();
}

std::string sourcePath(std::string_view name)
{
    return fs::weakly_canonical((ownFolder() / "../.." / __FILE__).parent_path() / name);
}

std::string fifoSource()
{
    return sourcePath("../../examples/rtl/fifo.v");
}

/// A top module of sharpen.v, which has one kind of port.
struct PortKind {
    std::string top;
    double target = 0.7;
    void (*adjust)(Settings&) = [](Settings& /*settings*/) {};
    const char* format = "RGB";
    bool hasFurtherInput = false;
};

constexpr std::string_view kTestbench = R"(
module bench;
    localparam BEATS = `WIDTH * `HEIGHT;
    reg [23:0] in [0:BEATS-1], out [0:BEATS-1];
    reg clock = 0, running = 0;
    integer sent = 0, got = 0;
    wire ready, valid;
    wire [23:0] data;
    fifo dut(.aclk(clock), .aresetn(running), .s_axis_tdata(in[sent % BEATS]),
             .s_axis_tvalid(running), .s_axis_tready(ready), .s_axis_tuser(sent % BEATS == 0),
             .s_axis_tlast(sent % `WIDTH == `WIDTH - 1), .m_axis_tdata(data),
             .m_axis_tvalid(valid), .m_axis_tready(1'b1));
    initial $readmemh("frame.hex", in);
    always #5 clock = !clock;
    always @(posedge clock) begin
        running <= 1;
        if (running && ready)
            sent <= sent + 1;
        if (running && valid) begin
            out[got % BEATS] <= data;
            got <= got + 1;
        end
        if (got == `FRAMES * BEATS)
            $finish;
    end
endmodule
)";

void runToEnd(std::vector<std::string> arguments, const fs::path& folder)
{
    arguments.front() = findProgram(arguments.front()).value_or(arguments.front());
    ChildProcess process({arguments, folder.string()});
    Waiter waiter;
    std::string log;
    while (process.readOutput(log))
        require(waiter.waitFor(process.outputFd(), POLLIN, {}));
    if (const std::string failure = process.failure(); !failure.empty())
        throw Error(ErrorKind::Device, "{} {}: {}", arguments.front(), failure, log);
}

fs::path folderFor(std::string_view peer, const VideoFormat& video)
{
    fs::path folder = ownFolder() / fmt::format("{}-{}", peer, video.width);
    fs::create_directories(folder);
    return folder;
}

std::vector<std::string> sizeOf(const VideoFormat& video)
{
    return {fmt::format("-DWIDTH={}", video.width), fmt::format("-DHEIGHT={}", video.height),
            fmt::format("-DFRAMES={}", kFrames)};
}

Peer verilatorLoop(const PortKind& kind, const VideoFormat& video)
{
    const fs::path folder = folderFor("verilator-" + kind.top, video);
    replaceFile((folder / "loop.cpp").string(),
                fmt::format("#define TOP_{} 1\n#define FRAMES {}\n#include \"{}\"\n", kind.top,
                            kFrames, sourcePath("rtl/loop.inc")),
                kAnyFile);
    // Optimised as the plugin's builds are, which is more than Verilator's default.
    runToEnd({"verilator", "--cc", "--exe", "--build", "-O3", "-Wno-lint", "-MAKEFLAGS",
              "OPT_FAST=-O2 OPT_GLOBAL=-O2", "--prefix", "Vtop", "--top-module", kind.top,
              sourcePath("rtl/sharpen.v"), "loop.cpp"},
             folder);
    return {"verilator", [folder] { runToEnd({(folder / "obj_dir/Vtop").string()}, folder); },
            kind.target};
}

Peer icarusTestbench(const VideoFormat& video)
{
    const fs::path folder = folderFor("icarus", video);
    std::string words;
    for (unsigned pixel = 0; pixel < video.width * video.height; ++pixel)
        words += fmt::format("{:06x}\n", pixel);
    replaceFile((folder / "frame.hex").string(), words, kAnyFile);
    replaceFile((folder / "bench.v").string(), kTestbench, kAnyFile);
    std::vector<std::string> build = sizeOf(video);
    build.insert(build.begin(), "iverilog");
    build.insert(build.end(), {"-o", "bench.vvp", "bench.v", fifoSource()});
    runToEnd(build, folder);
    return {"icarus", [folder] { runToEnd({"vvp", "bench.vvp"}, folder); }, 1};
}

/// From looking the design up in the cache to the end of the stream.
void simulate(const Settings& settings, const VideoFormat& video, bool hasFurtherInput)
{
    Side sender;
    Side receiver;
    FrameFilter filter = simulateFilter(settings, {sender.services(), receiver.services()});
    require(filter.prepare());
    filter.input->configure(video);
    const auto further = hasFurtherInput ? filter.furtherInput(1) : nullptr;
    if (further)
        further->configure(video);
    filter.output->constrain(VideoHints::of(video));

    const FrameBuffer sent(video.pixels->layout, video.width, video.height);
    auto sending = std::async(std::launch::async, [&] {
        for (unsigned frame = 0; frame < kFrames; ++frame) {
            if (further)
                require(further->write(sent.view(), {}));
            require(filter.input->write(sent.view(), {}));
        }
        require(filter.input->drain());
    });
    FrameBuffer received = sent;
    unsigned frames = 0;
    for (std::optional<FrameInfo> info; filter.output->awaitFrame() == Flow::Ok; ++frames) {
        if (filter.output->needsFormat())
            filter.output->configure(video);
        require(filter.output->read(received.view(), info));
    }
    sending.get();
    require(frames == kFrames ? Flow::Ok : Flow::End);
}

void addPortRow(const PortKind& kind)
{
    addComparison(fmt::format("simulate/{}/640x480x{}", kind.top, kFrames), [kind] {
        const VideoFormat video{findPixelFormat(kind.format), 640, 480};
        Settings settings{.timeoutMs = 0,
                          .rtl = {.sources = sourcePath("rtl/sharpen.v"), .top = kind.top}};
        kind.adjust(settings);
        const Work work = [=] { simulate(settings, video, kind.hasFurtherInput); };
        work();
        return Comparison{work, {verilatorLoop(kind, video)}};
    });
}

const Rows kRows([] {
    addPortRow({.top = "streams", .target = 0.9});
    addPortRow({.top = "two_inputs", .hasFurtherInput = true});
    addPortRow({.top = "two_clocks", .adjust = [](Settings& settings) {
                    settings.rtl.clocks = "s_clk=74.25MHz,m_clk=100MHz";
                }});
    addPortRow({.top = "clocked"});
    addPortRow({.top = "avalon"});
    addPortRow({.top = "memory",
                .adjust =
                    [](Settings& settings) {
                        settings.rtl.memoryIn = "0";
                        settings.rtl.memoryOut = "0x1000000";
                    },
                .format = "RGBx"});
    // Icarus would take minutes over those.
    addComparison(fmt::format("simulate/fifo/160x120x{}", kFrames), [] {
        const VideoFormat video{findPixelFormat("RGB"), 160, 120};
        const Work work = [video] {
            simulate({.timeoutMs = 0, .rtl = {.sources = fifoSource()}}, video, false);
        };
        work();
        return Comparison{work, {icarusTestbench(video)}};
    });
});

} // namespace

} // namespace axv::bench
