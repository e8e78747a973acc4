// From sources to a running design: lists, binding, the cache, and what goes wrong on the way.

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <thread>

#include "fpga/backend/rtl/binding.h"
#include "fpga/backend/rtl/rtl_options.h"
#include "fpga/backend/rtl/source_list.h"
#include "fpga/base/folder.h"
#include "fpga/base/text.h"
#include "tests/filter/filter_test.h"
#include "tests/support/error_of.h"

namespace axv::test {
namespace {

namespace fs = std::filesystem;
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;

constexpr std::string_view kPorts =
    "input [7:0] s_tdata, input s_tvalid, s_tuser, s_tlast, output [7:0] m_tdata, output m_tvalid";

/// Wires from input to output, but for `data`.
std::string moduleNamed(std::string_view name, std::string_view data = "s_tdata")
{
    return fmt::format("module {} #(parameter TEXT = \"\") ({}, m_tuser, m_tlast);\n"
                       "assign {{m_tvalid, m_tuser, m_tlast}} = {{s_tvalid, s_tuser, s_tlast}};\n"
                       "assign m_tdata = {};\nendmodule\n",
                       name, kPorts, data);
}

size_t builds(const Observed& seen)
{
    return std::ranges::count_if(
        seen.announcements, [](const std::string& text) { return text.starts_with("Building"); });
}

class Build : public ElementTest {
protected:
    Observed runSource(std::string_view text, std::string_view rest = {}) const
    {
        return run(through(fmt::format("rtl={} {}", scratch.write("core.v", text), rest)));
    }
};

TEST_F(Build, IsSharedAndKeptUntilAnIncludeChangesWhateverThePathsAndValues)
{
    const std::string folder = "a b;$(touch x) $HOME/";
    fs::create_directory(path(folder));
    const std::string source = scratch.write(
        folder + "my core.v",
        "`include \"level.vh\"\n" + moduleNamed("core", "TEXT == \"`id`; $x\" ? `LEVEL : 0"));
    const std::string line =
        through(fmt::format("rtl=\"{}\" parameters=\"TEXT=`id`; $x\"", source), 1);
    const auto levelOf = [](const Observed& seen) { return seen.pictures().at(0).at(0); };

    scratch.write(folder + "level.vh", "`define LEVEL 1\n");
    Pipeline first("{}", line);
    first.setState(GST_STATE_PLAYING);
    const Observed second = run(line);
    EXPECT_EQ(levelOf(first.waitForEnd()), 1);
    EXPECT_EQ(levelOf(second), 1);
    EXPECT_EQ(builds(first.observed()) + builds(second), 1U);

    // The same size and time: only its content tells.
    const auto written = fs::last_write_time(path(folder + "level.vh"));
    fs::last_write_time(scratch.write(folder + "level.vh", "`define LEVEL 2\n"), written);
    EXPECT_EQ(levelOf(run(line)), 2);

    scratch.write(folder + "level.vh", "`define LEVEL 1\n");
    const Observed again = run(line);
    EXPECT_EQ(levelOf(again), 1);
    EXPECT_EQ(builds(again), 0U);

    scratch.write(folder + "level.vh", "\nnonsense here\n");
    EXPECT_TRUE(failsWith(run(line), {path(folder + "level.vh:2:")}));
}

TEST_F(Build, IsMadeAgainWhenANewFileIsFoundBeforeAnOldOne)
{
    for (const char* folder : {"early/defs", "late/defs"})
        fs::create_directories(path(folder));
    scratch.write("core.v",
                  "`include \"defs/level.vh\"\n" +
                      moduleNamed("core", "`LEVEL + more; wire [7:0] more; extra e(more)"));
    const auto extra = [](int value) {
        return fmt::format("module extra(output [7:0] more); assign more = {}; endmodule\n", value);
    };
    const std::string list = scratch.write("core.f", "+incdir+early+late\ncore.v\n");
    const auto level = [&] { return run(through("rtl=" + list, 1)).pictures().at(0).at(0); };

    scratch.write("late/defs/level.vh", "`define LEVEL 1\n");
    scratch.write("extra.sv", extra(10));
    EXPECT_EQ(level(), 11);
    scratch.write("early/defs/level.vh", "`define LEVEL 2\n");
    EXPECT_EQ(level(), 12);
    scratch.write("extra.v", extra(20));
    EXPECT_EQ(level(), 22);
}

/// A copy of the tests' run-time libraries, as a cache that a test may damage.
class PrivateCache {
public:
    explicit PrivateCache(const fs::path& folder) : shared_(g_getenv("XDG_CACHE_HOME"))
    {
        fs::create_directories(folder / "axivideo");
        for (const fs::path& entry : entriesOf(shared_ / "axivideo")) {
            if (entry.filename().string().starts_with("library-"))
                fs::copy(entry, folder / "axivideo" / entry.filename());
        }
        g_setenv("XDG_CACHE_HOME", folder.c_str(), TRUE);
    }
    ~PrivateCache() { g_setenv("XDG_CACHE_HOME", shared_.c_str(), TRUE); }
    PrivateCache(const PrivateCache&) = delete;
    PrivateCache& operator=(const PrivateCache&) = delete;

private:
    fs::path shared_;
};

TEST_F(Build, IsMadeAgainIfItWasCutShortAndClearsUpAfterAKilledOne)
{
    const PrivateCache cache(path("cache"));
    const std::string source = moduleNamed("core");
    ASSERT_TRUE(isClean(runSource(source)));
    for (const auto& entry : fs::recursive_directory_iterator(path("cache"))) {
        const std::string name = entry.path().filename();
        if (name == "simulator" || name == "run_time.o")
            fs::resize_file(entry, entry.file_size() / 2);
    }
    const Observed mended = runSource(source);
    EXPECT_TRUE(isClean(mended));
    EXPECT_EQ(builds(mended), 1U);

    const fs::path killed = path("cache/axivideo/design-killed/work");
    fs::create_directories(killed / "model");
    EXPECT_EQ(builds(runSource(source)), 0U);
    EXPECT_FALSE(fs::exists(killed));
}

TEST_F(Build, NeedsItsRomAndKeepsItFromWriters)
{
    const std::string source = moduleNamed("core", R"(rom[0]; reg [7:0] rom [0:99], spare [0:1];
                   initial begin $readmemh("table.hex", rom); $readmemh(TEXT, spare); end
                   wire unused = 0)");
    const Observed without = runSource(source);
    EXPECT_TRUE(failsWith(without, {"'table.hex'", "no such file"}));
    EXPECT_TRUE(without.frames().empty());

    const std::string rom = "// axivideo version 1\n2a\n";
    scratch.write("table.hex", rom);
    EXPECT_EQ(runSource(source).pictures().at(0).at(0), 0x2a);
    EXPECT_TRUE(failsWith(
        run(fmt::format("{} num-buffers=1 ! {} ! axistreamfilter rtl={} ! vdmasink location={}",
                        kBusy, kGrey, path("core.v"), path("table.hex"))),
        {"table.hex", "which is being read"}));
    EXPECT_TRUE(scratch.read("table.hex") == rom);
}

/// Those that have `mark` in their environment.
size_t processesMarked(const std::string& mark)
{
    size_t count = 0;
    for (const fs::directory_entry& entry : fs::directory_iterator("/proc")) {
        std::ifstream environment(entry.path() / "environ");
        for (std::string variable; std::getline(environment, variable, '\0');)
            count += variable == mark ? 1 : 0;
    }
    return count;
}

TEST_F(Build, StopsHalfWayAndLeavesNoProcess)
{
    // A compiler that never ends, with a child of its own.
    const std::string compiler = scratch.write("c++", "#!/bin/sh\nsleep 1000 &\nwait\n");
    fs::permissions(compiler, fs::perms::owner_all);
    g_setenv("CXX", compiler.c_str(), TRUE);
    Pipeline pipeline("{}", through("rtl=" + scratch.write("core.v", moduleNamed("core"))));
    pipeline.setState(GST_STATE_PLAYING);
    const auto awaitCount = [&](auto condition) {
        for (int tries = 0; tries < 3000 && !condition(processesMarked("CXX=" + compiler)); ++tries)
            std::this_thread::sleep_for(std::chrono::milliseconds(20));
        return condition(processesMarked("CXX=" + compiler));
    };
    pipeline.waitUntil([](const Observed& seen) { return builds(seen) > 0; });
    EXPECT_TRUE(awaitCount([](size_t count) { return count >= 2; }));
    pipeline.setState(GST_STATE_NULL);
    g_unsetenv("CXX");
    EXPECT_TRUE(awaitCount([](size_t count) { return count == 0; }));
    EXPECT_TRUE(pipeline.observed().errors.empty());
}

TEST_F(Build, WithoutVerilatorFailsAlone)
{
    const std::string before = g_getenv("PATH");
    g_setenv("PATH", path("").c_str(), TRUE);
    const Observed simulated = run(through(kMoody));
    const Observed emulated = run(through("backend=emulation"));
    g_setenv("PATH", before.c_str(), TRUE);
    EXPECT_TRUE(failsWith(simulated, {"Verilator 5.006", "PATH"}));
    EXPECT_TRUE(isClean(emulated));
}

TEST_F(Build, ShowsVerilatorsErrors)
{
    EXPECT_TRUE(failsWith(runSource("module a;\n\nassign = 1;\nendmodule\n"),
                          {"core.v:3:", "syntax error"}));
    EXPECT_TRUE(
        failsWith(runSource("module a;\nmissing m();\nendmodule\n"), {"core.v:2:", "missing"}));
    EXPECT_TRUE(failsWith(runSource("// Nothing.\n"), {"no module"}));
    EXPECT_TRUE(failsWith(runSource(moduleNamed("a"), "parameters=DEPTH=2"), {"DEPTH"}));
    EXPECT_TRUE(failsWith(runSource(moduleNamed("a"), "top=b"), {"'b'"}));
    EXPECT_TRUE(failsWith(runSource(moduleNamed("a"), "top=--help"), {"no name of a module"}));
    EXPECT_TRUE(failsWith(runSource(moduleNamed("a") + moduleNamed("b")), {"top", "a, b"}));
    EXPECT_TRUE(failsWith(run(through("rtl=" + path("absent.v"))), {"absent.v", "No such file"}));
    EXPECT_TRUE(failsWith(run(through("rtl=" + scratch.write("a.xci", ""))), {"VHDL"}));
}

// On a board, a core whose output has no TLAST leaves the DMA waiting for good.
TEST_F(Build, SaysThatTlastIsMissingBeforeAnythingRuns)
{
    const Observed seen =
        runSource(fmt::format("module a({}, m_tuser, line_done); endmodule", kPorts));
    EXPECT_TRUE(failsWith(seen, {"has no tlast", "line_done"}));
    EXPECT_EQ(builds(seen), 0U);
    EXPECT_TRUE(seen.frames().empty());
}

TEST_F(Build, ReadsListsAsToolsWriteThem)
{
    fs::create_directories(path("src/inc"));
    for (const char* name : {"src/a.v", "src/b c.sv", "src/d.v", "lib.v"})
        scratch.write(name, "");
    scratch.write("src/inner.f", "d.v a.v\n");
    g_setenv("AXIVIDEO_TEST_SRC", path("src").c_str(), TRUE);
    const std::string root = fs::canonical(path("")).string();

    const SourceList list = readSourceList(scratch.write(
        "all.f",
        "\xef\xbb\xbf// Sources\r\n+incdir+src/inc+absent +define+A=1\r\n"
        "${AXIVIDEO_TEST_SRC}/a.v # first\r\nsrc/b c.sv\r\n/* old.v\r\n*/ -F src\\inner.f\r\n"
        "-v lib.v --top-module d"));
    EXPECT_THAT(list.files,
                ElementsAre(root + "/src/a.v", root + "/src/b c.sv", root + "/src/d.v"));
    EXPECT_THAT(list.folders, ElementsAre(root + "/src/inc", root, root + "/src"));
    EXPECT_THAT(list.libraries, ElementsAre(root + "/lib.v"));
    EXPECT_THAT(list.options, ElementsAre("+define+A=1"));
    EXPECT_EQ(list.top, "d");

    const auto refusal = [this](const char* text) {
        return errorOf([&] { readSourceList(scratch.write("bad.f", text)); });
    };
    EXPECT_THAT(refusal("lib.v\ngone.v\n"), AllOf(HasSubstr("bad.f:2:"), HasSubstr("gone.v")));
    EXPECT_THAT(refusal("--pipe-filter x"), HasSubstr("'--pipe-filter' is not supported"));
    EXPECT_THAT(refusal("-f bad.f"), HasSubstr("includes itself"));
    EXPECT_THAT(refusal("$AXIVIDEO_UNSET/a.v"), HasSubstr("AXIVIDEO_UNSET"));
    EXPECT_THAT(refusal("-y"), HasSubstr("needs a value"));
    EXPECT_THAT(refusal(""), HasSubstr("no source file"));
}

/// A stream's ports, named by a pattern with a place for each signal.
void addStream(std::vector<Wire>& ports, std::string_view pattern, bool isInput)
{
    for (const std::string_view signal : {"tdata", "tvalid", "tready", "tlast", "tuser"}) {
        const bool goesIn = isInput == (signal != "tready");
        ports.push_back({.name = fmt::format(fmt::runtime(pattern), signal, goesIn ? "i" : "o"),
                         .width = signal == "tdata" ? 24U : 1U,
                         .direction = goesIn ? Wire::Direction::Input : Wire::Direction::Output});
    }
}

Binding bound(std::vector<Wire> ports, std::string_view inputs, const char* signals = "")
{
    for (const std::string_view name : split(inputs, ' '))
        ports.push_back({.name = std::string(name), .direction = Wire::Direction::Input});
    return bindPorts("core", ports, {.needsInput = true, .signals = parsePortChoices(signals)});
}

/// What the harness is told of a stream's ports.
harness::StreamPins pinsOf(const Binding& binding, const BoundVideo& video)
{
    const RtlRequest request;
    const std::vector<uint8_t> bytes = binding.agents.at(video.agent).spec({.request = request});
    harness::StreamSpec spec;
    std::copy_n(bytes.begin(), sizeof(spec), reinterpret_cast<uint8_t*>(&spec));
    return spec.pins;
}

TEST(Ports, AreBoundByDirectionWhateverTheirNames)
{
    for (const auto& [in, out] : std::initializer_list<std::pair<const char*, const char*>>{
             {"s00_axis_{}", "m00_axis_{}"},
             {"m_axis_{}", "s_axis_{}"},
             {"S_AXIS_{}", "M_AXIS_{}"},
             {"s_axi4s_{}", "m_axi4s_{}"},
             {"video_i_{}_{}", "video_o_{}_{}"},
             {"axi4s_vid_in_{}", "{}"},
             {"{}_{}", "{}_{}"}}) {
        std::vector<Wire> ports;
        addStream(ports, in, true);
        addStream(ports, out, false);
        const Binding binding = bound(ports, "clk");
        const harness::StreamPins input = pinsOf(binding, binding.input);
        const harness::StreamPins output = pinsOf(binding, binding.output);
        EXPECT_THAT((std::array{input.data.port, input.ready.port, input.sof.port,
                                output.valid.port, output.ready.port, output.last.port}),
                    ElementsAre(0, 2, 4, 6, 7, 8))
            << in;
    }
}

TEST(Ports, OfControlAreKnownByName)
{
    std::vector<Wire> ports;
    addStream(ports, "s_{}", true);
    addStream(ports, "m_{}", false);
    const Binding binding =
        bound(ports, "s_aclk m_aclk pclk rst_i i_reset aresetn rst_n cke clear tick enable",
              "reset=~clear,clock=tick");
    EXPECT_THAT(binding.summary, AllOf(HasSubstr("clock tick, s_aclk, m_aclk, pclk"),
                                       HasSubstr("active-high reset rst_i, i_reset;"),
                                       HasSubstr("active-low reset clear, aresetn, rst_n;"),
                                       HasSubstr("held active cke")));
    EXPECT_THAT(binding.leftLow, HasSubstr(": enable."));
}

TEST(Ports, ThatAreAmbiguousAreListed)
{
    std::vector<Wire> ports;
    addStream(ports, "s_{}", true);
    addStream(ports, "left_{}", false);
    addStream(ports, "right_{}", false);
    EXPECT_THAT(errorOf([&] { bound(ports, "clk"); }), HasSubstr("'left', 'right'"));
    const Binding binding = bound(ports, "clk", "tdata=right_tdata");
    EXPECT_EQ(pinsOf(binding, binding.output).last.port, 13U);
    EXPECT_THAT(binding.summary, HasSubstr("held active left_tready"));
    EXPECT_THAT(errorOf([&] { bound(ports, "clk", "in.tdata=left_tdata"); }),
                HasSubstr("wrong way"));
}

TEST_F(Build, CountsLinesIfToldThatThereIsNoTlast)
{
    const Observed seen = run(through(kMoody + " signals=tlast=none stall=0.3"));
    EXPECT_TRUE(isClean(seen));
    EXPECT_EQ(seen.pictures(), seen.pictures("in"));
}

} // namespace
} // namespace axv::test
