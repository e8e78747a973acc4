// The simulated filter against testbenches that somebody might write instead, on one FIFO. Every
// contender starts its own process for each turn, and that process's time counts.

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

std::string fifoSource()
{
    return fs::weakly_canonical((ownFolder() / "../.." / __FILE__).parent_path() /
                                "../../examples/rtl/fifo.v");
}

/// No checks, no stalls and no transport: pixels from one array to another.
constexpr std::string_view kLoop = R"(
#include <vector>
#include "Vfifo.h"
int main()
{
    VerilatedContext context;
    context.threads(1);
    Vfifo fifo(&context);
    std::vector<uint32_t> in(WIDTH * HEIGHT, 0x123456), out(in.size());
    for (int i = 0; i < 4; ++i) {
        fifo.aclk = i % 2;
        fifo.eval();
    }
    fifo.aresetn = fifo.m_axis_tready = 1;
    for (int frame = 0; frame < FRAMES; ++frame) {
        for (size_t sent = 0, got = 0; got < out.size();) {
            fifo.s_axis_tvalid = sent < in.size();
            fifo.s_axis_tdata = sent < in.size() ? in[sent] : 0;
            fifo.s_axis_tuser = sent == 0;
            fifo.s_axis_tlast = sent % WIDTH == WIDTH - 1;
            fifo.aclk = 0;
            fifo.eval();
            sent += fifo.s_axis_tvalid && fifo.s_axis_tready;
            if (fifo.m_axis_tvalid)
                out[got++] = fifo.m_axis_tdata;
            fifo.aclk = 1;
            fifo.eval();
        }
    }
    return in != out;
}
)";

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

Peer verilatorLoop(const VideoFormat& video)
{
    const fs::path folder = folderFor("verilator", video);
    replaceFile((folder / "loop.cpp").string(), kLoop, kAnyFile);
    // Optimised as the plugin's builds are, which is more than Verilator's default.
    std::vector<std::string> build{"verilator",
                                   "--cc",
                                   "--exe",
                                   "--build",
                                   "-O3",
                                   "-MAKEFLAGS",
                                   "OPT_FAST=-O2 OPT_GLOBAL=-O2",
                                   fifoSource(),
                                   "loop.cpp"};
    for (const std::string& define : sizeOf(video))
        build.insert(build.end(), {"-CFLAGS", define});
    runToEnd(build, folder);
    return {"verilator", [folder] { runToEnd({(folder / "obj_dir/Vfifo").string()}, folder); },
            0.8};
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
void simulate(const VideoFormat& video)
{
    Side sender;
    Side receiver;
    FrameFilter filter = simulateFilter({.timeoutMs = 0, .rtl = {.sources = fifoSource()}},
                                        {sender.services(), receiver.services()});
    require(filter.prepare());
    filter.input->configure(video);
    filter.output->constrain(VideoHints::of(video));

    const FrameBuffer sent(video.pixels->layout, video.width, video.height);
    auto sending = std::async(std::launch::async, [&] {
        for (unsigned frame = 0; frame < kFrames; ++frame)
            require(filter.input->write(sent.view(), {}));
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

void addRow(unsigned width, unsigned height, Peer (*peer)(const VideoFormat&))
{
    addComparison(fmt::format("simulate/fifo/{}x{}x{}", width, height, kFrames), [=] {
        const VideoFormat video{findPixelFormat("RGB"), width, height};
        simulate(video);
        return Comparison{[video] { simulate(video); }, {peer(video)}};
    });
}

const Rows kRows([] {
    addRow(640, 480, verilatorLoop);
    // Icarus would take a minute over those.
    addRow(160, 120, icarusTestbench);
});

} // namespace

} // namespace axv::bench
