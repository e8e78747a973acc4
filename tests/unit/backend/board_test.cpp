#include <gmock/gmock.h>

#include "fpga/backend/board/route.h"
#include "tests/support/error_of.h"
#include "tests/support/scratch_directory.h"

namespace axv::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

constexpr std::string_view kEverything = R"(version = 1
[memory]
uio = "dma"
[video-in.camera]
stream-format = "yuv422"
pixels-per-clock = 2
component-width = 10
fifo-depth = 2048
hysteresis = 20
clock-hz = 148.5e6
signal = "1080i50"
feeds = "tpg.overlay"
[vtc.in]
feeds = "video-in.camera"
[tpg.overlay]
version = "v8.2"
max-width = 1920
feeds = "vdma.a"
[vdma.a]
uio = "a"
stores = 5
address-width = 40
vertical-flip = true
[vdma.a.write]
frame-sync = "fsync"
genlock = "master"
realignment = true
[vdma.b.read]
stream-format = "rgb"
pixels-per-clock = 4
component-order = "bgr"
feeds = "video-out.screen"
[video-out.screen]
[vtc.out]
feeds = "video-out.screen"
)";

constexpr std::string_view kSmallest = "version = 1\n[vdma.a.write]\nstream-format = \"rgb\"\n";

TEST(BoardFile, HoldsWhatSynthesisFixed)
{
    const Board board = parseBoard(kEverything, "b.toml");
    EXPECT_EQ(board.memory.uio, "dma");

    const CaptureRoute in = findCaptureRoute(board, "", true);
    EXPECT_EQ(in.vdma.write.uio, "a");
    EXPECT_EQ(in.vdma.config.stores, 5U);
    EXPECT_EQ(in.vdma.config.addressWidth, 40U);
    EXPECT_TRUE(in.vdma.config.verticalFlip);
    EXPECT_FALSE(in.vdma.config.read.present);
    EXPECT_EQ(in.vdma.config.write.frameSync, FrameSyncSource::External);
    EXPECT_EQ(in.vdma.config.write.genlock, GenlockMode::Master);
    EXPECT_EQ(in.vdma.config.write.streamWidth, 40U); // Two pixels of two 10-bit components.
    ASSERT_TRUE(in.tpg && in.videoIn && in.detector);
    EXPECT_EQ(in.tpg->config.version, 8U);
    EXPECT_EQ(in.tpg->config.maxWidth, 1920U);
    EXPECT_TRUE(in.tpg->config.hasInput);
    EXPECT_EQ(in.videoIn->settings.fifoDepth, 2048U);
    EXPECT_EQ(in.videoIn->streamClockHz, 148'500'000U);
    EXPECT_EQ(in.videoIn->mode.timing.htotal(), 2640U);

    const OutputRoute out = findOutputRoute(board, "b");
    EXPECT_EQ(out.vdma.config.read.streamWidth, 96U);
    EXPECT_EQ(out.vdma.config.read.memoryWidth, 128U);
    EXPECT_EQ(out.vdma.read.bus.settings().componentOrder, "bgr");
    ASSERT_TRUE(out.generator);
    EXPECT_EQ(out.generator->name, "vtc.out");
}

TEST(BoardFile, AMistakeNamesItsLineAndKey)
{
    struct Case {
        std::string_view more; // From line 4 on.
        std::string_view place;
        std::string_view reason;
    };
    for (const Case& each : std::initializer_list<Case>{
             {"realinment = true", "line 4, key 'vdma.a.write.realinment'", "realignment"},
             {"realignment = \"yes\"", "line 4, key 'vdma.a.write.realignment'", "true or false"},
             {"genlock = \"lock\"", "line 4, key 'vdma.a.write.genlock'", "dynamic-master"},
             {"memory-width = 48", "line 4, key 'vdma.a.write.memory-width'", "not 48"},
             {"tdata-width = 16", "line 4, key 'vdma.a.write.tdata-width'", "24"},
             {"component-order = \"uyv\"", "line 4, key 'vdma.a.write.component-order'", "uyv"},
             {"pixels-per-clock = 1.5", "line 4, key 'vdma.a.write.pixels-per-clock'", "whole"},
             {"[vdma.a]\nstores = 33", "line 5, key 'vdma.a.stores'", "1 to 32"},
             {"[vdma.a]\nstores = -1", "line 5, key 'vdma.a.stores'", "not -1"},
             {"[vdma.a]\nstores = 17\naddress-width = 64", "line 5, key 'vdma.a.stores'", "not 17"},
             {"[dsp.x]", "line 4, key 'dsp'", "unknown"},
             {"[tpg]\nversion = 6", "line 5, key 'tpg.version'", "[tpg.main]"},
             {"[tpg.t]\nfeeds = \"vdma.a\"", "line 4, key 'tpg.t.version'", "missing"},
             {"[tpg.t]\nversion = 9", "line 5, key 'tpg.t.version'", "4 to 8"},
             {"[tpg.t]\nversion = 6\nfeeds = \"vdma.b\"", "line 6, key 'tpg.t.feeds'",
              "It has vdma.a"},
             {"[tpg.t]\nversion = 6\nfeeds = \"vdma.a\"\nstream-format = \"mono\"",
              "line 7, key 'tpg.t.stream-format'", "differs"},
             {"[video-in.v]\nfifo-depth = 3", "line 5, key 'video-in.v.fifo-depth'", "32"},
             {"[video-in.v]\nsignal = \"1080p61\"", "line 5, key 'video-in.v.signal'", "1080p60"},
             {"[vdma.b.read]", "line 4, key 'vdma.b.read.stream-format'", "missing"},
             {"stores = ", "line 4", "not TOML"},
         }) {
        EXPECT_THAT(
            errorOf([&] { return parseBoard(std::string(kSmallest).append(each.more), "b.toml"); }),
            AllOf(HasSubstr("b.toml"), HasSubstr(each.place), HasSubstr(each.reason)));
    }
}

TEST(BoardFile, IsRefusedPastTheLimitOfNesting)
{
    const auto errorFor = [](const std::string& more) {
        return errorOf([&] { return parseBoard(std::string(kSmallest) + more, "b.toml"); });
    };
    const auto times = [](unsigned count, std::string_view text) {
        std::string all;
        while (count-- > 0)
            all += text;
        return all;
    };
    const std::string name = times(100'000, "a.") + "a";
    for (const std::string& deep :
         {"[" + name + "]", "[[" + name + "]]", name + " = 1", "x = {" + name + " = 1}",
          times(100'000, "'a' . \"=\".") + "a = 1", R"(x = {y = """\""""", )" + name + " = 1}",
          R"(x = {y = '\', )" + name + " = 1}", "x = " + times(100'000, "["),
          "x = " + times(100'000, "{a="), times(16, "a.") + "a = 1"})
        EXPECT_THAT(errorFor(deep), AllOf(HasSubstr("line 4"), HasSubstr("limit of 16")));

    const std::string part = times(15, "a.") + "a";
    for (const std::string& allowed :
         {"x = " + times(16, "{" + part + "=") + "1" + times(16, "}"), "x = 1 # " + name,
          "x = '" + name + times(99, "[") + "'", "x = [" + times(99, "1.5, ") + "]"})
        EXPECT_THAT(errorFor(allowed), HasSubstr("This key is unknown"));
}

TEST(BoardFile, MustSayThatItIsOfAKnownVersion)
{
    EXPECT_THAT(errorOf([] { return parseBoard("", "b"); }), HasSubstr("starts with version = 1"));
    EXPECT_THAT(errorOf([] { return parseBoard("version = 2", "b"); }),
                HasSubstr("version 1, not 2"));
}

TEST(BoardFile, IsReadAsEditorsSaveIt)
{
    const std::string_view text = "Version = 1\r\n[VDMA.A.Write]\r\nStream_Format = \"RGB \"\r\n";
    std::string wide = "\xff\xfe";
    for (const char letter : text)
        wide.append({letter, '\0'});

    const ScratchDirectory scratch;
    for (const std::string& content : {"\xef\xbb\xbf" + std::string(text), wide})
        EXPECT_EQ(readBoard(scratch.write("b.toml", content)).vdmas.at(0).write.bus.tdataWidth,
                  24U);
    EXPECT_THAT(errorOf([&] { return readBoard(scratch.makePipe("pipe")); }),
                HasSubstr("not a regular file"));
}

TEST(BoardRoute, CoreChoosesAmongSeveralVdmas)
{
    const Board board =
        parseBoard(std::string(kSmallest) + "[vdma.b.write]\nstream-format = \"mono\"", "b");
    EXPECT_EQ(findCaptureRoute(board, "b", false).vdma.name, "vdma.b");
    EXPECT_EQ(findCaptureRoute(board, "vdma.a", false).vdma.name, "vdma.a");
    EXPECT_THAT(errorOf([&] { return findCaptureRoute(board, "", false); }),
                HasSubstr("Set core to one of vdma.a, vdma.b"));
    EXPECT_THAT(errorOf([&] { return findCaptureRoute(board, "c", false); }),
                HasSubstr("no VDMA called 'c'"));
    EXPECT_THAT(errorOf([&] { return findCaptureRoute(board, "a", true); }),
                HasSubstr("that a TPG feeds"));
    EXPECT_THAT(errorOf([&] { return findOutputRoute(board, ""); }), HasSubstr("read channel"));
}

TEST(BoardRoute, AFilterTakesChannelsThatNoDisplayOrCameraHas)
{
    const Board board = parseBoard(R"(version = 1
        [vdma.screen]
        read = { stream-format = "rgb", feeds = "video-out.a" }
        write = {}
        [video-out.a]
        [video-in.a]
        stream-format = "rgb"
        feeds = "vdma.screen"
        [vdma.out]
        read = { stream-format = "rgb", reset-gpio = "ip" }
        [vdma.back]
        write = { stream-format = "mono" })",
                                   "b");
    for (const char* core : {"", "out", "out, vdma.back"}) {
        const FilterRoute route = findFilterRoute(board, core);
        EXPECT_EQ(route.input.vdma.read.resetGpio, "ip");
        EXPECT_EQ(route.output.vdma.name, "vdma.back");
    }
    EXPECT_THAT(errorOf([&] { return findFilterRoute(board, "out,screen"); }),
                AllOf(HasSubstr("no VDMA called 'screen'"), HasSubstr("It has vdma.back")));
}

TEST(BoardFile, OnlyAnHlsTpgHasAResetGpio)
{
    const auto withVersion = [](const std::string& version) {
        return parseBoard("version = 1\n[tpg.a]\nstream-format = 'rgb'\nreset-gpio = 'chip:7'\n"
                          "version = " +
                              version,
                          "b");
    };
    EXPECT_EQ(withVersion("8").tpgs.at(0).resetGpio, "chip:7");
    EXPECT_THAT(errorOf([&] { return withVersion("6"); }), HasSubstr("through a register"));
}

TEST(BoardRoute, PropertiesMayRepeatTheBoardButNotContradictIt)
{
    const BoardCore core = parseBoard(kSmallest, "b").vdmas.at(0).write;
    EXPECT_EQ(boardBus({.pixelsPerClock = 1, .componentOrder = "GBR"}, core).tdataWidth, 24U);
    EXPECT_THAT(errorOf([&] { return boardBus({.pixelsPerClock = 2}, core); }),
                HasSubstr("pixels-per-clock contradicts the board"));
}

} // namespace
} // namespace axv::test
