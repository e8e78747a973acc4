#include <algorithm>

#include "fpga/design/board_file.h"
#include "fpga/design/chain.h"
#include "tests/elements/element_test.h"
#include "tests/support/core_examples.h"

// Chains of any shape on the emulated fabric.

namespace axv::test {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

std::vector<Bytes> drawnAs(std::string_view generator, std::string_view caps, unsigned frames)
{
    return Pipeline("{} num-buffers={} ! {} ! fakesink name=out", generator, frames, caps)
        .run()
        .pictures();
}

auto isFault(FaultKind kind, const std::string& words)
{
    return AllOf(testing::Field(&Fault::kind, kind),
                 testing::Field(&Fault::message, HasSubstr(words)));
}

class EachCoresChain : public testing::TestWithParam<std::string> {};

// Between a generator's frames the DMA holds TREADY low, and a link holds a raster back.
TEST_P(EachCoresChain, RunsStopsAndRunsAgainUnderBackPressure)
{
    const Design design = readDesign(exampleOf(GetParam()));
    const std::string board = fmt::format("backend=emulation board=\"{}\"", design.path);
    const bool captures = std::ranges::any_of(
        design.endpoints(), [&](Endpoint at) { return design.specAt(at).output == Port::Memory; });
    const std::string_view size = "video/x-raw,width=64,height=64,framerate=500/1";
    Pipeline pipeline("{} ! {} ! fakesink name=out",
                      captures
                          ? fmt::format("axistreamsrc num-buffers=3 {}", board)
                          : fmt::format("tpgsrc num-buffers=3 ! fullrastersink link=l {} "
                                        "mode=\"2.8 64 68 72 80 64 66 68 70\" axistreamsrc link=l",
                                        board),
                      size);
    for (int run = 0; run < 2; ++run) {
        pipeline.forget();
        Observed seen = pipeline.run();
        const auto standIns = std::ranges::count_if(
            design.cores, [](const Instance& each) { return each.core->isStandIn(); });
        const auto named = std::erase_if(seen.warnings, [](const std::string& warning) {
            return warning.find("is emulated by a stand-in") != std::string::npos;
        });
        EXPECT_EQ(named, static_cast<size_t>(standIns));
        ASSERT_TRUE(isClean(seen));
        ASSERT_EQ(seen.frames().size(), 3U);
        const std::vector<Bytes> bars = drawnAs("tpgsrc", seen.frames()[0].caps, 3);
        for (size_t i = 0; i < bars.size(); ++i) {
            // A core may round where another cuts, and a demosaic blends the edges of each bar.
            const auto agree = [at = 0](int one, int other) mutable {
                const int column = at++ / 3 % 8;
                return std::abs(one - other) <= 1 ||
                       (GetParam() == "demosaic" && (column == 0 || column == 7));
            };
            EXPECT_TRUE(std::ranges::equal(seen.pictures()[i], bars[i], agree));
        }
    }
}

INSTANTIATE_TEST_SUITE_P(Catalogue, EachCoresChain, testing::ValuesIn(coreFolders()),
                         [](const auto& row) { return row.param; });

class Chains : public ElementTest {
protected:
    std::string board(std::string_view tables)
    {
        return fmt::format("backend=emulation board={}",
                           scratch.write("board.toml", fmt::format("version = 1\n{}\n", tables)));
    }

    std::string display(std::string_view clock)
    {
        return board(
            fmt::format("vdma.v.read = {{ stream-format = 'rgb', feeds = 'video-out.o' {} }}\n"
                        "vtc.g.feeds = 'video-out.o'\n[video-out.o]",
                        clock));
    }
};

TEST_F(Chains, FrameBufferWriteStoresEachOfItsFormatsWithoutACopy)
{
    struct Case {
        std::string_view stream;
        std::string_view built;
        std::string_view format;
    };
    for (const auto& [stream, built, format] : std::initializer_list<Case>{
             {"'rgb'", "RGB8", "RGB"},
             {"'rgb', pixels-per-clock = 4", "BGR8", "BGR"},
             {"'rgb'", "RGBX10, RGBX8", "RGBx"},
             {"'rgb'", "BGRX8", "BGRx"},
             {"'yuv444'", "YUV8", "v308"},
             {"'yuv444', pixels-per-clock = 2", "Y_U_V8", "Y444"},
             {"'yuv422', tdata-width = 24", "RGB8, YUYV8", "YUY2"},
             {"'yuv422'", "uyvy", "UYVY"},
             {"'yuv422'", "Y_UV8", "NV16"},
             {"'yuv420', pixels-per-clock = 2", "Y_UV8_420", "NV12"},
             {"'yuv422', component-width = 10", "Y_UV8, Y_UV10", "NV16_10LE32"},
             {"'yuv420', component-width = 10", "Y_UV10_420", "NV12_10LE32"},
             {"'mono'", "Y8", "GRAY8"},
             {"'mono', component-width = 10", "Y10", "GRAY10_LE32"}}) {
        SCOPED_TRACE(format);
        const std::string generator = "tpgsrc pattern=zone-plate motion=true box=true box-size=9 ";
        Pipeline pipeline(
            "{} name=src num-buffers=3 {} ! video/x-raw,width=96,height=64 ! fakesink name=out",
            generator,
            board(fmt::format(
                "tpg.t = {{ version = {}, feeds = 'frmbuf-wr.f', stream-format = {} }}\n"
                "frmbuf-wr.f.formats = '{}'",
                format.starts_with("GRAY") ? 6 : 8, stream, built)));
        const Observed seen = pipeline.run();
        ASSERT_TRUE(isClean(seen));
        EXPECT_THAT(seen.frames().at(0).caps, HasSubstr(fmt::format("format=(string){},", format)));
        EXPECT_TRUE(seen.pictures() == drawnAs(generator, seen.frames()[0].caps, 3));
        EXPECT_EQ(pipeline.stat("src", "copies"), 0U);
    }
}

TEST_F(Chains, FrameBufferWriteTakesARecordedStreamAndNamesItsFaults)
{
    const std::string_view caps = "video/x-raw,format=I420,width=70,height=6";
    const std::vector<Bytes> sent = record("s.axis", 6, caps, "inject=eol-early@1:2,sof-early@3");
    const Observed seen = replay(
        "s.axis",
        fmt::format("{} ! {}",
                    board("frmbuf-wr.f = { stream-format = 'yuv420', formats = 'nv12' }"), caps));
    ASSERT_EQ(seen.frames().size(), 6U);
    EXPECT_THAT(seen.summary(), ElementsAre("eol-early@1 70/-", "sof-early@3 6/-"));
    EXPECT_THAT(flagged(seen, GST_BUFFER_FLAG_CORRUPTED), ElementsAre(1, 3));
    for (const size_t whole : {0, 2, 4, 5})
        EXPECT_EQ(seen.frames()[whole].bytes.at(5), sent[whole].at(5)) << whole;
}

TEST_F(Chains, ThePictureSurvivesARemapThatKeepsEveryComponent)
{
    struct Case {
        std::string_view stream;
        std::string_view remap;
        std::string_view format;
        std::string_view dma = "[vdma.v.write]";
    };
    const std::string_view frameBuffer = "frmbuf-wr.v.formats = 'Y8, Y10, Y12, Y16, YUYV8'";
    for (const auto& [stream, remap, format, dma] : std::initializer_list<Case>{
             {"stream-format=mono component-width=10 pixels-per-clock=2",
              "24'b0,tdata[19:10],20'b0,tdata[9:0]", "GRAY10_LE32", frameBuffer},
             {"stream-format=mono component-width=10 pixels-per-clock=4",
              "20'b0,tdata[39:30],20'b0,tdata[29:20],20'b0,tdata[19:10],20'b0,tdata[9:0]",
              "GRAY10_LE32", frameBuffer},
             {"stream-format=yuv422", "8'b00000000,tdata[15:0]", "YUY2", frameBuffer},
             {"stream-format=rgb pixels-per-clock=2",
              "tdata[47:40],tdata[31:24],tdata[39:32],tdata[23:16],tdata[7:0],tdata[15:8]", "RGB"},
             {"stream-format=rgb pixels-per-clock=2", "8'b0,tdata[47:24],8'b0,tdata[23:0]", "RGB"},
             {"stream-format=rgb component-order=xgbr", "tdata[31:8]", "RGB"},
             {"stream-format=mono", "6'b0,tdata[7:0],tdata[7:6]", "GRAY8"}}) {
        SCOPED_TRACE(remap);
        const std::string caps = fmt::format("video/x-raw,format={},width=96,height=4", format);
        const std::vector<Bytes> sent = record("s.axis", 2, caps, stream);
        std::string tables = fmt::format("{}\n[subset.s]\nremap = \"{}\"\nfeeds = '{}.v'\n"
                                         "[video-in.c]\nfeeds = 'subset.s'",
                                         dma, remap, dma == frameBuffer ? "frmbuf-wr" : "vdma");
        for (const std::string_view property : split(stream, ' ')) {
            const auto words = split(property, '=');
            const char* mark = parseUnsigned(words[1]) ? "" : "'";
            tables += fmt::format("\n{0} = {2}{1}{2}", words[0], words[1], mark);
        }
        const Observed seen = replay("s.axis", fmt::format("{} ! {}", board(tables), caps));
        ASSERT_TRUE(isClean(seen));
        EXPECT_TRUE(seen.pictures() == sent);
    }
}

TEST_F(Chains, ARemapThatDropsComponentsMustSayWhatComesOut)
{
    const auto captured = [this](std::string_view keys) {
        return Pipeline("axistreamsrc num-buffers=1 {} ! fakesink",
                        board(fmt::format(
                            "video-in.c = {{ stream-format = 'rgb', feeds = 'subset.s' }}\n"
                            "subset.s = {{ remap = 'tdata[7:0]', feeds = 'vdma.v' {} }}\n"
                            "[vdma.v.write]",
                            keys)))
            .run();
    };
    EXPECT_TRUE(failsWith(captured(""), {"subset.s.stream-format", "not keep every component"}));
    EXPECT_TRUE(isClean(captured(", stream-format = 'mono'")));
}

TEST_F(Chains, ALiveGeneratorIsLiveWithAFileAtItsInput)
{
    record("s.axis", 2, "video/x-raw,format=RGB,width=32,height=32");
    const std::string cores = board("video-in.c = { stream-format = 'rgb', feeds = 'tpg.t' }\n"
                                    "tpg.t = { version = 6, feeds = 'vdma.v' }\n[vdma.v.write]");
    for (const bool live : {false, true}) {
        Pipeline pipeline(
            "tpgsrc pattern=passthrough is-live={} location={} {} ! fakesink name=out", live,
            path("s.axis"), cores);
        EXPECT_EQ(pipeline.setState(GST_STATE_PAUSED) == GST_STATE_CHANGE_NO_PREROLL, live);
        const Observed seen = pipeline.run();
        ASSERT_TRUE(isClean(seen));
        EXPECT_EQ(seen.frames().size(), 2U);
    }
}

TEST_F(Chains, CoresAfterAReadChannelShapeWhatItSends)
{
    const Bytes rgb{1, 2, 3, 4, 5, 6, 7, 8};
    const Observed seen =
        Pipeline(
            "{} ! vdmasink location={} {}",
            sourceOf(rgb, "video/x-raw,format=RGB,width=2,height=1"), path("s.csv"),
            board(
                "vdma.v.read = { stream-format = 'rgb', realignment = true, feeds = 'subset.s' }\n"
                "subset.s = { remap = \"8'b11111111,tdata[23:0]\", stream-format = 'rgba' }"))
            .run();
    ASSERT_TRUE(isClean(seen));
    EXPECT_THAT(rowsOf("s.csv"), ElementsAre("ff010302,1,0", "ff040605,0,1"));

    const std::string_view caps = "video/x-raw,format=RGB,width=64,height=32";
    const std::vector<Bytes> sent = record(
        "t.axis", 3, caps,
        board("vdma.v.read = { stream-format = 'rgb', feeds = 'tpg.t' }\ntpg.t.version = 6"));
    EXPECT_TRUE(replay("t.axis").pictures() == sent);
}

TEST_F(Chains, NoFrameIsLostAtTheEndOrBeforeNewCaps)
{
    for (const std::string_view counter : {"completion", "start"}) {
        for (const std::string_view size :
             {"height=1", "height=2,interlace-mode=interleaved", "height=4"}) {
            SCOPED_TRACE(fmt::format("{} {}", counter, size));
            const Observed seen =
                Pipeline("{0} num-buffers=3 ! video/x-raw,format=RGB,width=8,{1} ! c. "
                         "{0} num-buffers=2 ! video/x-raw,format=RGB,width=16,{1} ! c. "
                         "concat name=c ! tee name=t ! queue ! fakesink name=in async=false "
                         "t. ! queue ! vdmasink sync=false link=l axistreamsrc link=l {2} ! "
                         "fakesink name=out",
                         kBusy, size,
                         board(fmt::format(
                             "vdma.v = {{ frame-counter = '{}', write.stream-format = 'rgb' }}",
                             counter)))
                    .run();
            ASSERT_TRUE(isClean(seen));
            ASSERT_EQ(seen.frames().size(), 5U);
            EXPECT_EQ(seen.pictures(), seen.pictures("in"));
        }
    }
}

TEST_F(Chains, ALastFrameThatIsTooShortIsAFault)
{
    record("s.axis", 3, kSmall, "inject=sof-early@2");
    const Observed seen = replay("s.axis", board("vdma.v.write.stream-format = 'rgb'"));
    EXPECT_THAT(seen.summary(), ElementsAre("sof-early@2"));
}

TEST_F(Chains, AWholeLastFrameIsNoFaultWithoutAFrameSync)
{
    const std::vector<Bytes> sent = record("s.axis", 2);
    const Observed seen =
        replay("s.axis", board("vdma.v.write = { stream-format = 'rgb', frame-sync = 'none' }"));
    ASSERT_TRUE(isClean(seen));
    EXPECT_EQ(seen.pictures(), sent);
}

TEST_F(Chains, ACableWithASignalNeedsNoStatedClock)
{
    const Observed seen =
        Pipeline("axistreamsrc num-buffers=1 {} ! fakesink name=out",
                 board("video-in.c = { stream-format = 'rgb', signal = '640x480p60', "
                       "feeds = 'vdma.v' }\n[vdma.v.write]"))
            .run();
    ASSERT_TRUE(isClean(seen));
    EXPECT_EQ(seen.frames().size(), 1U);
}

TEST_F(Chains, ADisplayRefusesInterlacedVideoAsItsBoardWould)
{
    for (const std::string_view sink : {"vdmasink", "fullrastersink"})
        EXPECT_TRUE(failsWith(Pipeline("tpgsrc num-buffers=1 ! video/x-raw,width=720,height=576,"
                                       "framerate=25/1,interlace-mode=interleaved ! {} {}",
                                       sink, display(""))
                                  .run(),
                              {"video-out.o", "progressive"}));
}

TEST_F(Chains, ARasterStarvesOnAStatedClockThatIsTooSlow)
{
    const auto shownAt = [this](std::string_view clock) {
        return Pipeline("tpgsrc num-buffers=1 pattern=white ! video/x-raw,format=RGB ! "
                        "fullrastersink link=l "
                        "mode=\"25 640 656 752 800 480 490 492 525\" {} axistreamsrc link=l ! "
                        "video/x-raw,format=RGB ! fakesink name=out",
                        display(clock))
            .run();
    };
    // A line needs 640 / 800 of 25 MHz.
    EXPECT_TRUE(isClean(shownAt(", clock-hz = 20e6")));

    // At 19 MHz, 153.6 of the FIFO's 1024 pixels go within a row, and 32 with each whole line.
    const Observed seen = shownAt(", clock-hz = 19e6");
    ASSERT_THAT(seen.faults,
                ElementsAre(isFault(FaultKind::Underflow, "clock-hz of vdma.v.read is 19 MHz")));
    EXPECT_THAT(seen.faults[0].message, HasSubstr("needs 20 MHz"));
    EXPECT_EQ(seen.faults[0].line, 28U);
    const Bytes picture = seen.pictures().at(0);
    EXPECT_EQ(std::ranges::count(picture, 255), 28 * 640 * 3);

    EXPECT_THAT(Pipeline("tpgsrc num-buffers=1 ! video/x-raw,width=1920,height=1080,framerate=60/1 "
                         "! vdmasink {}",
                         display(", clock-hz = 1e6"))
                    .run()
                    .faults,
                ElementsAre(isFault(FaultKind::Underflow, "is 1 MHz")));
}

TEST_F(Chains, ACableOverflowsOnTheSlowestStatedClock)
{
    for (const std::string_view signal : {"", "signal = '640x480p60'"}) {
        const auto faultsAt = [&](std::string_view clock) {
            return Pipeline("axistreamsrc num-buffers=2 {} ! "
                            "video/x-raw,width=640,height=480,framerate=60/1 ! fakesink",
                            board(fmt::format(
                                "vdma.v.write.clock-hz = {}\n[video-in.c]\nfeeds = 'vdma.v'\n"
                                "stream-format = 'rgb'\nclock-hz = 100e6\n{}",
                                clock, signal)))
                .run()
                .faults;
        };
        EXPECT_THAT(faultsAt("26e6"), IsEmpty());
        EXPECT_THAT(faultsAt("10e6"),
                    Contains(isFault(FaultKind::Overflow, "clock-hz of vdma.v.write is 10 MHz")));
    }
}

} // namespace
} // namespace axv::test
