#include <algorithm>
#include <cstdlib>

#include <gmock/gmock.h>

#include "tests/elements/pipeline.h"
#include "tests/support/scratch_directory.h"

// The elements on models of a board's cores, and the capture that axistreamsrc emulates unasked.

namespace axv::test {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr std::string_view kRgb = "video/x-raw,format=RGB,width=64,height=64";

std::string example(std::string_view name)
{
    return fmt::format("backend=emulation board=\"{}/examples/boards/{}.toml\"",
                       std::getenv("AXIVIDEO_SOURCE_DIR"), name);
}

std::vector<std::vector<uint8_t>> drawn(std::string_view properties, std::string_view caps)
{
    return Pipeline("tpgsrc {} ! {} ! fakesink name=out", properties, caps).run().pictures();
}

std::vector<uint64_t> corruptedOf(const Observed& seen)
{
    std::vector<uint64_t> offsets;
    for (const Captured& frame : seen.frames()) {
        if (frame.has(GST_BUFFER_FLAG_CORRUPTED))
            offsets.push_back(frame.offset);
    }
    return offsets;
}

class BoardTest : public testing::Test {
protected:
    std::string board(std::string_view tables)
    {
        return fmt::format("backend=emulation board={}",
                           scratch.write("board.toml", fmt::format("version = 1\n{}\n", tables)));
    }

    std::string tpgBoard(unsigned version, std::string_view stream)
    {
        return board(fmt::format("[vdma.v.write]\n[tpg.t]\nfeeds = \"vdma.v\"\nversion = {}\n{}",
                                 version, stream));
    }

    std::string cameraBoard(std::string_view videoIn)
    {
        return board(fmt::format("[vdma.v.write]\n[vtc.d]\nfeeds = \"video-in.c\"\n[video-in.c]\n"
                                 "feeds = \"vdma.v\"\nstream-format = \"rgb\"\n{}",
                                 videoIn));
    }

    ScratchDirectory scratch;
};

// The cores start from their power-on values, in which the TPG passes its input through and draws
// nothing.
TEST_F(BoardTest, TpgsrcGivesTheBytesOfPlainTpgsrc)
{
    for (const std::string_view settings :
         {"pattern=color-bars", "pattern=horizontal-ramp motion=true motion-speed=3",
          "pattern=vertical-ramp", "pattern=temporal-ramp motion=true", "pattern=blue",
          "pattern=zone-plate motion=true", "pattern=tartan mask=2",
          "pattern=cross-hatch cross-hairs=true",
          "pattern=black box=true box-size=9 box-color=0x20c040 motion=true",
          "pattern=red noise-gain=20 stuck-threshold=900"}) {
        SCOPED_TRACE(settings);
        const std::string properties = fmt::format("num-buffers=4 {}", settings);
        const auto plain = drawn(properties, kRgb);
        ASSERT_EQ(plain.size(), 4U);
        EXPECT_EQ(drawn(properties + " " + example("tpg-capture"), kRgb), plain);
    }
}

TEST_F(BoardTest, EveryVersionAndBusGivesThoseBytes)
{
    struct Case {
        unsigned version;
        std::string_view stream;
        std::string_view format;
    };
    for (const Case& each : std::initializer_list<Case>{
             {4, "stream-format = \"rgb\"\ntdata-width = 32", "BGRx"},
             {5, "stream-format = \"yuv422\"", "YUY2"},
             {6, "stream-format = \"yuv422\"\ncomponent-width = 10", "v210"},
             {7, "stream-format = \"rgb\"\npixels-per-clock = 4", "GBR"},
             {8, "stream-format = \"yuv420\"\npixels-per-clock = 2", "NV12"}}) {
        SCOPED_TRACE(each.version);
        const std::string caps =
            fmt::format("video/x-raw,format={},width=96,height=64", each.format);
        const std::string properties = "num-buffers=3 box=true box-size=10 motion=true ";
        const auto plain = drawn(properties, caps);
        ASSERT_EQ(plain.size(), 3U);
        EXPECT_EQ(drawn(properties + tpgBoard(each.version, each.stream), caps), plain);
    }
}

TEST_F(BoardTest, Yuy2LeavesTheVdmasBufferWithoutACopy)
{
    Pipeline pipeline("tpgsrc name=src num-buffers=20 {} ! "
                      "video/x-raw,format=YUY2,width=64,height=64 ! fakesink name=out",
                      tpgBoard(6, "stream-format = \"yuv422\""));
    EXPECT_EQ(pipeline.run().frames().size(), 20U);
    EXPECT_EQ(pipeline.stat("src", "copies"), 0U);
    EXPECT_EQ(pipeline.stat("src", "drops"), 0U);
}

TEST_F(BoardTest, ASeekLandsOnTheFrameThatPlainTpgsrcHasThere)
{
    const std::string_view moving = "pattern=zone-plate motion=true box=true box-size=8";
    const auto plain = drawn(fmt::format("num-buffers=33 {}", moving), kRgb);
    Pipeline pipeline("tpgsrc {} {} ! {} ! fakesink name=out", moving, example("tpg-capture"),
                      kRgb);
    pipeline.setState(GST_STATE_PAUSED);
    gst_element_get_state(pipeline.get(), nullptr, nullptr, GST_CLOCK_TIME_NONE);
    ASSERT_TRUE(gst_element_seek(pipeline.get(), 1, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
                                 GST_SEEK_TYPE_SET, GST_SECOND, GST_SEEK_TYPE_SET,
                                 1100 * GST_MSECOND));
    EXPECT_THAT(pipeline.run().pictures(), ElementsAre(plain.at(30), plain.at(31), plain.at(32)));
}

TEST_F(BoardTest, WhatTheCoresCannotDoIsOneErrorThatSaysSo)
{
    const auto errorsOf = [](const std::string& source, std::string_view caps) {
        return Pipeline("{} num-buffers=1 ! {} ! fakesink", source, caps).run().errors;
    };
    const std::string v6 = "tpgsrc " + tpgBoard(6, "stream-format = \"rgb\"");
    EXPECT_THAT(errorsOf(v6 + " pattern=passthrough", kRgb), ElementsAre(HasSubstr("passthrough")));
    EXPECT_THAT(errorsOf(v6 + " pixels-per-clock=2", kRgb),
                ElementsAre(HasSubstr("contradicts the board")));
    EXPECT_THAT(errorsOf(v6, "video/x-raw,width=8000,height=64"), ElementsAre(HasSubstr("7680")));
    EXPECT_THAT(errorsOf(v6, "video/x-raw,width=65,height=64"), ElementsAre(HasSubstr("realign")));
    EXPECT_THAT(errorsOf(v6, "video/x-raw,format=YUY2"), ElementsAre(HasSubstr("YUY2")));
    EXPECT_THAT(errorsOf("axistreamsrc vertical-flip=true " + example("tpg-capture"), kRgb),
                ElementsAre(HasSubstr("built without vertical-flip")));
    EXPECT_THAT(errorsOf("tpgsrc " + example("display"), kRgb),
                ElementsAre(HasSubstr("has no VDMA with")));
    EXPECT_THAT(errorsOf("tpgsrc backend=emulation board=/no/such.toml", kRgb),
                ElementsAre(HasSubstr("/no/such.toml")));
    EXPECT_THAT(errorsOf("tpgsrc noise-gain=9 " + tpgBoard(8, "stream-format = \"rgb\""), kRgb),
                ElementsAre(HasSubstr("noise")));
    EXPECT_THAT(errorsOf("tpgsrc core=a", kRgb), ElementsAre(HasSubstr("board is not set")));
}

TEST_F(BoardTest, HdmiCaptureTakesItsSizeFromTheDetector)
{
    const Observed seen =
        Pipeline("axistreamsrc num-buffers=2 {} ! fakesink name=out", example("hdmi-capture"))
            .run();
    ASSERT_THAT(seen.errors, IsEmpty());
    EXPECT_THAT(seen.summary(), IsEmpty());
    ASSERT_EQ(seen.frames().size(), 2U);
    EXPECT_THAT(seen.frames()[0].caps, AllOf(HasSubstr("width=(int)1280"),
                                             HasSubstr("height=(int)720"), HasSubstr("60/1")));
    EXPECT_TRUE(seen.pictures()[1] ==
                drawn("num-buffers=1", "video/x-raw,format=RGB,width=1280,height=720").at(0));
}

TEST_F(BoardTest, FieldCase6TheProgrammedSizeIsNotTheStreams)
{
    const std::string location = scratch.path("s.axis");
    const std::string cores = board("[vdma.v.write]\nstream-format = \"rgb\"");
    for (const auto& [size, kind] : std::initializer_list<std::pair<std::string_view, FaultKind>>{
             {"width=63,height=4", FaultKind::EolEarly},
             {"width=65,height=4", FaultKind::EolLate},
             {"width=64,height=3", FaultKind::SofEarly},
             {"width=64,height=5", FaultKind::SofLate}}) {
        SCOPED_TRACE(size);
        Pipeline("tpgsrc num-buffers=4 ! video/x-raw,{} ! vdmasink location={}", size, location)
            .run();
        const Observed seen =
            Pipeline(
                "axistreamsrc location={} {} ! video/x-raw,width=64,height=4 ! fakesink name=out",
                location, cores)
                .run();
        EXPECT_THAT(seen.errors, IsEmpty());
        EXPECT_GE(corruptedOf(seen).size(), 3U);
        ASSERT_THAT(seen.faults, testing::Not(IsEmpty()));
        EXPECT_THAT(seen.faults, testing::Each(testing::Field(&Fault::kind, kind)));
    }
}

TEST_F(BoardTest, FieldCase15NoSignalIsNoDataAndStillStops)
{
    Pipeline pipeline("axistreamsrc timeout-ms=30 {} ! fakesink", cameraBoard("signal = \"none\""));
    pipeline.setState(GST_STATE_PLAYING);
    const Observed seen =
        pipeline.waitUntil([](const Observed& now) { return !now.faults.empty(); });
    EXPECT_EQ(seen.faults[0].kind, FaultKind::NoData);
    EXPECT_THAT(seen.faults[0].message, HasSubstr("vtc.d has no lock"));
    EXPECT_THAT(seen.errors, IsEmpty());
    EXPECT_EQ(pipeline.setState(GST_STATE_NULL), GST_STATE_CHANGE_SUCCESS);
}

TEST_F(BoardTest, ASlowStreamClockOverflowsVideoIn)
{
    // 640 clocks at 21/25.175 of the video clock leave 106 beats in the FIFO.
    for (const unsigned depth : {64, 256}) {
        Pipeline pipeline("axistreamsrc name=src num-buffers=2 {} ! fakesink name=out",
                          cameraBoard(fmt::format(
                              "signal = \"640x480p60\"\nclock-hz = 21e6\nfifo-depth = {}", depth)));
        const Observed seen = pipeline.run();
        EXPECT_THAT(seen.errors, IsEmpty());
        EXPECT_EQ(pipeline.stat("src", "overflow") > 0, depth == 64);
    }
}

TEST_F(BoardTest, LoopBackLosesNothingThroughAChangeOfSize)
{
    const Observed seen =
        Pipeline(
            "tpgsrc num-buffers=5 noise-gain=50 ! video/x-raw,format=RGB,width=70,height=6 ! c. "
            "tpgsrc num-buffers=4 noise-gain=50 ! video/x-raw,format=RGB,width=33,height=9 ! c. "
            "concat name=c ! tee name=t ! queue ! fakesink name=in async=false "
            "t. ! queue ! vdmasink sync=false {0} axistreamsrc {0} ! fakesink name=out",
            example("loopback"))
            .run();
    ASSERT_THAT(seen.errors, IsEmpty());
    EXPECT_THAT(seen.summary(), IsEmpty());
    ASSERT_EQ(seen.frames().size(), 9U);
    EXPECT_EQ(seen.pictures(), seen.pictures("in"));
}

TEST_F(BoardTest, TheBoardFixesASendersBus)
{
    const std::string cores =
        board("[vdma.v.read]\nstream-format = \"rgb\"\npixels-per-clock = 2\ntdata-width = 64");
    const auto errorsAt = [&](unsigned width) {
        return Pipeline("tpgsrc num-buffers=1 pattern=blue ! video/x-raw,width={},height=1 ! "
                        "vdmasink {} location={}",
                        width, cores, scratch.path("s.csv"))
            .run()
            .errors;
    };
    EXPECT_THAT(errorsAt(2), IsEmpty());
    EXPECT_THAT(scratch.read("s.csv"), HasSubstr("\n000000ff0000ff00,1,1\n"));
    EXPECT_THAT(errorsAt(20000).at(0), HasSubstr("65535"));
}

TEST_F(BoardTest, ADisplayBoardSendsClockedVideo)
{
    const auto errorsOf = [&](std::string_view sink) {
        return Pipeline("tpgsrc num-buffers=1 pattern=red ! video/x-raw,format=RGB ! "
                        "fullrastersink mode=\"0.001 8 9 10 11 1 2 3 4\" location={} {}",
                        scratch.path("s.csv"), sink)
            .run()
            .errors;
    };
    EXPECT_THAT(errorsOf(example("display")), IsEmpty());
    EXPECT_THAT(scratch.read("s.csv"), HasSubstr("\nff0000,1,"));
    EXPECT_THAT(errorsOf(example("display") + " protocol=intel-raster"),
                ElementsAre(HasSubstr("protocol contradicts")));
    EXPECT_THAT(errorsOf(example("loopback")), ElementsAre(HasSubstr("feeds a Video Out")));
}

TEST_F(BoardTest, ADisplaysDriversGiveTheRasterOfNoBoard)
{
    for (const std::string_view sink :
         {"mode=\"0.1 8 10 12 16 4 5 7 9 -hsync +vsync\"",
          "mode=\"0.1 8 10 12 16 4 6 8 13\" timing=blank vsync-polarity=low",
          "mode=\"0.1 8 10 12 16 4 5 7 9\" inject=eol-early@0:1,no-data@1,sof-late@2"}) {
        const auto rasterOf = [&](const std::string& cores) {
            const Observed seen =
                Pipeline(
                    "tpgsrc num-buffers=4 pattern=combined-ramp motion=true ! "
                    "video/x-raw,format=RGB ! fullrastersink protocol=clocked location={} {} {}",
                    scratch.path("s.csv"), sink, cores)
                    .run();
            EXPECT_THAT(seen.errors, IsEmpty());
            return std::pair(seen.summary(), scratch.read("s.csv"));
        };
        EXPECT_EQ(rasterOf(example("display")), rasterOf("")) << sink;
    }
}

TEST_F(BoardTest, ADisplayRefusesWhatItsCoresCannotDo)
{
    const auto errorsOf = [](std::string_view sink) {
        return Pipeline("tpgsrc num-buffers=1 ! {} {}", sink, example("display")).run().errors;
    };
    EXPECT_THAT(errorsOf("fullrastersink mode=1366x768p60"),
                Contains(HasSubstr("without realignment")));
    EXPECT_THAT(errorsOf("video/x-raw,width=1366 ! vdmasink refresh-rate=60/1"),
                Contains(HasSubstr("without realignment")));
    EXPECT_THAT(errorsOf("fullrastersink mode=\"1 8 9 10 16384 1 2 3 4\""),
                Contains(HasSubstr("counts up to 16383")));
}

TEST(DefaultCapture, GivesLiveColourBarsInWhateverIsAsked)
{
    for (const std::string_view format :
         {"RGB", "BGRx", "YUY2", "NV12", "v210", "GRAY8", "Y444_12LE"}) {
        SCOPED_TRACE(format);
        const std::string caps =
            fmt::format("video/x-raw,format={},width=96,height=8,framerate=200/1", format);
        const Observed seen =
            Pipeline("axistreamsrc num-buffers=2 pixels-per-clock=2 ! {} ! fakesink name=out", caps)
                .run();
        ASSERT_THAT(seen.errors, IsEmpty());
        EXPECT_THAT(seen.summary(), IsEmpty());
        EXPECT_THAT(seen.announcements, Contains(HasSubstr("emulation")));
        EXPECT_EQ(seen.pictures(), drawn("num-buffers=2", caps));
    }
    EXPECT_EQ(Pipeline("axistreamsrc ! fakesink").setState(GST_STATE_PAUSED),
              GST_STATE_CHANGE_NO_PREROLL);
}

TEST(DefaultCapture, TurnsStatusBitsIntoNamedFaults)
{
    for (const std::string_view kind : {"eol-early", "eol-late", "sof-early", "sof-late"}) {
        SCOPED_TRACE(kind);
        const Observed seen = Pipeline("axistreamsrc num-buffers=5 inject={}@2 ! "
                                       "video/x-raw,width=64,height=4 ! fakesink name=out",
                                       kind)
                                  .run();
        ASSERT_EQ(seen.faults.size(), 1U);
        EXPECT_EQ(nameIn(kFaultKindNames, seen.faults[0].kind), kind);
        EXPECT_THAT(corruptedOf(seen), ElementsAre(seen.faults[0].frame));
        EXPECT_TRUE(seen.frames().at(2).has(GST_BUFFER_FLAG_CORRUPTED));
    }
}

TEST(DefaultCapture, AFrameWithoutSofIsNamedAndCountedAsLost)
{
    Pipeline pipeline("axistreamsrc name=src num-buffers=4 inject=no-sof@1,eol-early@3 ! {} ! "
                      "fakesink name=out",
                      kRgb);
    const Observed seen = pipeline.run();
    ASSERT_EQ(seen.faults.size(), 2U);
    EXPECT_EQ(seen.faults[0].kind, FaultKind::NoSof);
    EXPECT_THAT(corruptedOf(seen), ElementsAre(seen.faults[1].frame));
    EXPECT_TRUE(seen.frames().at(1).has(GST_BUFFER_FLAG_DISCONT));
    EXPECT_EQ(seen.faults[0].frame, seen.frames().at(1).offset - 1);
    EXPECT_TRUE(seen.frames().at(2).has(GST_BUFFER_FLAG_CORRUPTED));
    EXPECT_GE(pipeline.stat("src", "drops"), 1U);
}

TEST_F(BoardTest, FramesKeepTheirTimesAfterOneWithoutSof)
{
    const std::string location = scratch.path("s.axis");
    Pipeline("tpgsrc num-buffers=4 ! {},framerate=10/1 ! vdmasink inject=no-sof@1 location={}",
             kRgb, location)
        .run();
    const Observed seen = Pipeline("axistreamsrc {} location={} ! fakesink name=out",
                                   board("[vdma.v.write]\nstream-format = \"rgb\""), location)
                              .run();
    ASSERT_EQ(seen.faults.size(), 1U);
    EXPECT_EQ(seen.faults[0].kind, FaultKind::NoSof);
    EXPECT_EQ(seen.faults[0].frame, 1U);
    ASSERT_EQ(seen.frames().size(), 3U);
    EXPECT_EQ(seen.frames()[1].pts, 200 * GST_MSECOND);
    EXPECT_EQ(seen.frames()[2].pts, 300 * GST_MSECOND);
}

TEST(DefaultCapture, RefusesWhatItsCoresCannotDo)
{
    EXPECT_THAT(Pipeline("axistreamsrc ! video/x-raw,width=16384,height=2 ! fakesink").run().errors,
                Contains(HasSubstr("counts up to 16383")));
    EXPECT_THAT(Pipeline("axistreamsrc protocol=intel-full ! fakesink").run().errors,
                Contains(HasSubstr("needs a stream to read")));
}

TEST_F(BoardTest, ModelsThatStandStillSaySo)
{
    const auto firstFaultOf = [](const std::string& source) {
        Pipeline pipeline("{} timeout-ms=20 ! {} ! fakesink", source, kRgb);
        pipeline.setState(GST_STATE_PLAYING);
        return pipeline.waitUntil([](const Observed& seen) { return !seen.faults.empty(); })
            .faults[0]
            .kind;
    };
    EXPECT_EQ(firstFaultOf("axistreamsrc " + cameraBoard("stall = 1")), FaultKind::Overflow);
    EXPECT_EQ(firstFaultOf("tpgsrc " + tpgBoard(6, "stream-format = \"rgb\"\nclock-hz = 1")),
              FaultKind::NoData);
}

TEST(VerticalFlip, IsWhatVideoflipMakesOfThePicture)
{
    if (!gst::Ref<GstElementFactory>(gst_element_factory_find("videoflip")))
        GTEST_SKIP() << "videoflip is not installed";
    const ScratchDirectory scratch;
    const std::string location = scratch.path("s.axis");
    const std::string file = scratch.path("board.toml");
    for (const auto& [format, stream] : {std::pair("RGB", "rgb"), {"I420", "yuv420"}}) {
        const auto flipped = Pipeline("tpgsrc num-buffers=2 noise-gain=90 ! "
                                      "video/x-raw,format={},width=64,height=8 ! tee name=t "
                                      "! queue ! vdmasink location={} t. ! queue ! videoflip "
                                      "video-direction=vert ! fakesink name=out",
                                      format, location)
                                 .run()
                                 .pictures();
        ASSERT_EQ(flipped.size(), 2U);
        scratch.write(
            "board.toml",
            fmt::format("version = 1\n[vdma.v]\nvertical-flip = true\nwrite.stream-format = \"{}\"",
                        stream));
        for (const std::string& cores : {std::string(), "board=" + file})
            EXPECT_EQ(Pipeline("axistreamsrc vertical-flip=true location={} {} ! fakesink name=out",
                               location, cores)
                          .run()
                          .pictures(),
                      flipped)
                << format << " " << cores;
    }
}

} // namespace
} // namespace axv::test
