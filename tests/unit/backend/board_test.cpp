#include <gmock/gmock.h>

#include "fpga/design/board_file.h"
#include "fpga/design/chain.h"
#include "tests/support/error_of.h"
#include "tests/support/scratch_directory.h"

namespace axv::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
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

std::vector<std::string> namesOf(const Chain& chain)
{
    std::vector<std::string> names;
    for (const Endpoint at : chain.withHelpers())
        names.push_back(chain.design.channelAt(at).name);
    return names;
}

TEST(BoardFile, HoldsWhatSynthesisFixed)
{
    const Design board = parseBoardFile(kEverything, "b.toml");
    EXPECT_EQ(board.memory.uio, "dma");

    const Chain in = findCaptureChain(board, "", true);
    ASSERT_THAT(namesOf(in),
                ElementsAre("vtc.in", "video-in.camera", "tpg.overlay", "vdma.a.write"));
    EXPECT_EQ(board.channelAt(in.dma()).uio, "a");
    EXPECT_EQ(in.dmaTraits().stores, 5U);
    EXPECT_EQ(in.dmaTraits().addressBits, 40U);
    EXPECT_TRUE(in.dmaTraits().flips);
    EXPECT_EQ(in.dmaTraits().alignment, 1U);
    EXPECT_EQ(in.dmaBus().tdataWidth, 40U); // Two pixels of two 10-bit components.
    EXPECT_EQ(in.painter(), in.hops[1]);
    EXPECT_FALSE(in.generates());
    EXPECT_EQ(board.channelAt(in.hops[0]).clockHz, 148'500'000U);
    EXPECT_EQ(board.channelAt(in.hops[0]).signal.mode.timing.htotal(), 2640U);

    const Chain out = findOutputChain(board, "");
    EXPECT_THAT(namesOf(out), ElementsAre("vdma.b.read", "vtc.out", "video-out.screen"));
    EXPECT_EQ(out.dmaBus().tdataWidth, 96U);
    EXPECT_EQ(out.dmaTraits().alignment, 16U); // The memory bus has grown to 128 bits.
    EXPECT_EQ(out.dmaBus().settings().componentOrder, "bgr");
}

TEST(BoardFile, EachConnectionHasItsOwnBus)
{
    const Chain chain = findCaptureChain(parseBoardFile(R"(version = 1
        video-in.a = { stream-format = "rgb", component-width = 10, feeds = "subset.a" }
        subset.a = { remap = "tdata[19:12],tdata[9:2],tdata[29:22]", feeds = "subset.b" }
        subset.b = { remap = "tdata[15:8]", feeds = "vdma.a" }
        vdma.a.write = { stream-format = "mono" })",
                                                        "b"),
                                         "", false);
    std::vector<BusSettings> buses;
    for (const Endpoint hop : chain.hops)
        buses.push_back(chain.busAt(hop).settings());
    const BusSettings grey{Protocol::Xilinx, StreamFormat::Mono, 1, 8, 8, "y"};
    EXPECT_THAT(buses,
                ElementsAre(BusSettings{Protocol::Xilinx, StreamFormat::Rgb, 1, 10, 32, "gbr"},
                            BusSettings{Protocol::Xilinx, StreamFormat::Rgb, 1, 8, 24, "rgb"}, grey,
                            grey));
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
             {"[tpg.s]\nfeeds = 'tpg.t'\n[tpg.t]\nfeeds = 'tpg.s'", "line 5, key 'tpg.s.feeds'",
              "circle"},
             {"[tpg.s]\nfeeds = 'vdma.a'\n[tpg.t]\nfeeds = 'vdma.a'", "line 7, key 'tpg.t.feeds'",
              "tpg.s feeds vdma.a already"},
             {"[subset.s]\nfeeds = 'vdma.a'", "line 4, key 'subset.s.stream-format'",
              "no core of the board feeds it"},
             {"[subset.s]\nremap = 'tdata[1:2]'", "line 5, key 'subset.s.remap'",
              "'tdata[1:2]' is neither"},
             {"[subset.s]\nremap = \"99999999999'b0\"", "line 5, key 'subset.s.remap'",
              "past the limit"},
             {"[subset.s]\nremap = 'tdata[31:8]'\nfeeds = 'vdma.a'\n[video-in.v]\nstream-format = "
              "'rgb'\nfeeds = 'subset.s'",
              "line 5, key 'subset.s.remap'", "takes bit 31, but the input's TDATA has 24"},
             {"[frmbuf-wr.f]\nstream-format = 'rgb'", "line 4, key 'frmbuf-wr.f.formats'",
              "missing"},
             {"[frmbuf-wr.f]\nformats = 'NV21'", "line 5, key 'frmbuf-wr.f.formats'", "Y_UV8_420"},
             {"[frmbuf-wr.f]\nformats = 'nv12'\nstream-format = 'rgb'",
              "line 5, key 'frmbuf-wr.f.formats'", "None of them holds"},
             {"[frmbuf-wr.f]\nformats = 'rgb8'\nstream-format = 'rgb'\ncomponent-order = 'rgb'",
              "line 7, key 'frmbuf-wr.f.component-order'", "'gbr'"},
             {"stores = ", "line 4", "not TOML"},
         }) {
        EXPECT_THAT(errorOf([&] {
                        return parseBoardFile(std::string(kSmallest).append(each.more), "b.toml");
                    }),
                    AllOf(HasSubstr("b.toml"), HasSubstr(each.place), HasSubstr(each.reason)));
    }
}

TEST(BoardFile, IsRefusedPastTheLimitOfNesting)
{
    const auto errorFor = [](const std::string& more) {
        return errorOf([&] { return parseBoardFile(std::string(kSmallest) + more, "b.toml"); });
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
    EXPECT_THAT(errorOf([] { return parseBoardFile("", "b"); }),
                HasSubstr("starts with version = 1"));
    EXPECT_THAT(errorOf([] { return parseBoardFile("version = 2", "b"); }),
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
        EXPECT_EQ(readDesign(scratch.write("b.toml", content)).connections.at(0).bus.tdataWidth,
                  24U);
    EXPECT_THAT(errorOf([&] { return readDesign(scratch.makePipe("pipe")); }),
                HasSubstr("not a regular file"));
}

TEST(BoardChain, CoreChoosesAmongSeveralVdmas)
{
    const Design board =
        parseBoardFile(std::string(kSmallest) + "[vdma.b.write]\nstream-format = \"mono\"", "b");
    EXPECT_EQ(findCaptureChain(board, "b", false).dmaName(), "vdma.b");
    EXPECT_EQ(findCaptureChain(board, "vdma.a", false).dmaName(), "vdma.a");
    EXPECT_THAT(errorOf([&] { return findCaptureChain(board, "", false); }),
                HasSubstr("Set core to one of vdma.a, vdma.b"));
    EXPECT_THAT(errorOf([&] { return findCaptureChain(board, "c", false); }),
                HasSubstr("no VDMA called 'c'"));
    EXPECT_THAT(errorOf([&] { return findCaptureChain(board, "a", true); }),
                HasSubstr("that a TPG feeds"));
    EXPECT_THAT(errorOf([&] { return findOutputChain(board, ""); }), HasSubstr("read channel"));
}

TEST(BoardChain, AFilterTakesChannelsThatNoDisplayOrCameraHas)
{
    const Design board = parseBoardFile(R"(version = 1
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
        const FilterChains chains = findFilterChains(board, core);
        EXPECT_EQ(board.channelAt(chains.input.dma()).resetGpio, "ip");
        EXPECT_EQ(chains.output.dmaName(), "vdma.back");
    }
    EXPECT_THAT(errorOf([&] { return findFilterChains(board, "out,screen"); }),
                AllOf(HasSubstr("no VDMA called 'screen'"), HasSubstr("It has vdma.back")));
}

TEST(BoardFile, OnlyAnHlsTpgHasAResetGpio)
{
    const auto withVersion = [](const std::string& version) {
        return parseBoardFile("version = 1\n[tpg.a]\nstream-format = 'rgb'\nreset-gpio = 'chip:7'\n"
                              "version = " +
                                  version,
                              "b");
    };
    EXPECT_EQ(withVersion("8").channelAt({}).resetGpio, "chip:7");
    EXPECT_THAT(errorOf([&] { return withVersion("6"); }), HasSubstr("through a register"));
}

TEST(BoardChain, PropertiesMayRepeatTheBoardButNotContradictIt)
{
    const BusFormat bus = parseBoardFile(kSmallest, "b").connections.at(0).bus;
    EXPECT_EQ(boardBus({.pixelsPerClock = 1, .componentOrder = "GBR"}, bus, "a").tdataWidth, 24U);
    EXPECT_THAT(errorOf([&] { return boardBus({.pixelsPerClock = 2}, bus, "a"); }),
                HasSubstr("pixels-per-clock contradicts the board"));
}

} // namespace
} // namespace axv::test
