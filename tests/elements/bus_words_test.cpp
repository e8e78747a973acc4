// What vdmasink puts on the bus, against UG934 and GStreamer's own unpacking.

#include <array>

#include <gst/video/video.h>

#include "fpga/video/pixel_format.h"
#include "tests/elements/element_test.h"

namespace axv::test {
namespace {

using testing::ElementsAre;
using Words = std::vector<std::string>;

class BusWords : public ElementTest {
protected:
    /// TDATA of each beat. The stream must also come back as `frame`, if that is `lossless`.
    Words send(const Bytes& frame, std::string_view format, unsigned width, unsigned height,
               std::string_view properties = {}, bool lossless = true)
    {
        const std::string caps =
            fmt::format("video/x-raw,format={},width={},height={}", format, width, height);
        EXPECT_TRUE(isClean(Pipeline("{} ! vdmasink location={} {}", sourceOf(frame, caps),
                                     path("s.csv"), properties)
                                .run()));
        if (lossless) {
            EXPECT_THAT(replay("s.csv").pictures(), ElementsAre(frame)) << properties;
        }
        Words words = rowsOf("s.csv");
        for (std::string& word : words)
            word.erase(word.find(','));
        return words;
    }

    const Bytes rgb{0x11, 0x22, 0x33, 0x44, 0x55, 0x66, 0x77, 0x88, 0x99, 0, 0, 0};
};

TEST_F(BusWords, FieldCase9RedGreenAndBlueAreWhereUg934PutsThem)
{
    for (const auto& [pattern, word] :
         {std::pair("red", "ff0000"), std::pair("green", "0000ff"), std::pair("blue", "00ff00")}) {
        for (const char* format : {"RGB", "BGR", "BGRx", "GBR"}) {
            ASSERT_TRUE(isClean(Pipeline("videotestsrc num-buffers=1 pattern={} ! video/x-raw,"
                                         "format={},width=1,height=1 ! vdmasink location={}",
                                         pattern, format, path("s.csv"))
                                    .run()));
            EXPECT_THAT(rowsOf("s.csv"), ElementsAre(fmt::format("{},1,1", word))) << format;
        }
    }
}

TEST_F(BusWords, FieldCase9EachOfTheSixOrdersHasItsOwnWord)
{
    for (const auto& [order, word] :
         {std::pair("rgb", "332211"), std::pair("rbg", "223311"), std::pair("grb", "331122"),
          std::pair("gbr", "113322"), std::pair("brg", "221133"), std::pair("bgr", "112233")}) {
        const std::string property = fmt::format("component-order={}", order);
        EXPECT_THAT(send({0x11, 0x22, 0x33, 0}, "RGB", 1, 1, property), ElementsAre(word));

        scratch.write("bare.csv", fmt::format("tdata,tuser,tlast\n{},1,1\n", word));
        EXPECT_THAT(replay("bare.csv", property).pictures(),
                    ElementsAre(Bytes{0x11, 0x22, 0x33, 0}));
    }
}

TEST_F(BusWords, PixelsFillABeatFromTheBottomAndAPartialBeatIsZeroAtTheTop)
{
    EXPECT_THAT(send(rgb, "RGB", 3, 1, "pixels-per-clock=2"),
                ElementsAre("446655113322", "000000779988"));
    EXPECT_THAT(send(rgb, "RGB", 3, 1, "pixels-per-clock=3"), ElementsAre("779988446655113322"));
    EXPECT_THAT(send(rgb, "RGB", 3, 1, "pixels-per-clock=64"),
                ElementsAre(std::string(61 * 6, '0') + "779988446655113322"));
}

TEST_F(BusWords, NarrowVideoIsMsbAlignedAndAWideBusIsZeroAtTheTop)
{
    // 0x11 << 22 | 0x33 << 12 | 0x22 << 2
    EXPECT_EQ(send(rgb, "RGB", 3, 1, "component-width=10")[0], "04433088");
    EXPECT_EQ(send(rgb, "RGB", 3, 1, "component-width=12")[0], "0110330220");
    EXPECT_EQ(send(rgb, "RGB", 3, 1, "component-width=16")[0], "110033002200");
    EXPECT_EQ(send(rgb, "RGB", 3, 1, "tdata-width=64")[0], "0000000000113322");
}

TEST_F(BusWords, Figures1_8And1_9ShareAnEightyEightBitBus)
{
    constexpr std::string_view kBus = "pixels-per-clock=2 component-width=14 tdata-width=88";
    // Blue of pixel 0 is bits 27:20, and red of pixel 1 is bits 83:76.
    EXPECT_THAT(send({0, 0, 0xff, 0xff, 0, 0, 0, 0}, "RGB", 2, 1, kBus),
                ElementsAre("0ff000000000000ff00000"));
    // RAW14 takes the lowest 28 bits.
    EXPECT_THAT(send({0x04, 0x00, 0xfc, 0xff}, "GRAY16_LE", 2, 1, kBus),
                ElementsAre("000000000000000fffc001"));
}

TEST_F(BusWords, ChromaAlternatesAboveLumaAndOddLinesOf420HaveNone)
{
    const Bytes yuy2{0x10, 0xcb, 0x11, 0xc2};
    EXPECT_THAT(send(yuy2, "YUY2", 2, 1), ElementsAre("cb10", "c211"));
    EXPECT_THAT(send(yuy2, "YUY2", 2, 1, "pixels-per-clock=2"), ElementsAre("c211cb10"));
    EXPECT_THAT(send(yuy2, "YUY2", 2, 1, "component-order=uyvy"), ElementsAre("10cb", "11c2"));
    EXPECT_THAT(send({0x10, 0x11, 0, 0, 0x20, 0x21, 0, 0, 0xcb, 0xc2, 0, 0}, "NV12", 2, 2),
                ElementsAre("cb10", "c211", "0020", "0021"));
}

TEST_F(BusWords, StreamFormatAddsOrDropsTheFourthComponent)
{
    const Bytes rgba{0x11, 0x22, 0x33, 0x44};
    for (const char* format : {"auto", "rgba", "rgbd", "custom4"})
        EXPECT_THAT(send(rgba, "RGBA", 1, 1, fmt::format("stream-format={}", format)),
                    ElementsAre("44113322"));
    EXPECT_THAT(send(rgba, "RGBA", 1, 1, "component-order=abgr"), ElementsAre("11223344"));
    EXPECT_THAT(send(rgba, "RGBA", 1, 1, "stream-format=rgb", false), ElementsAre("113322"));
    EXPECT_THAT(replay("s.csv").pictures(), ElementsAre(Bytes{0x11, 0x22, 0x33, 0xff}));
    EXPECT_EQ(send(rgb, "RGB", 3, 1, "stream-format=rgba")[0], "ff113322");
    EXPECT_THAT(send({0xaa, 0x10, 0xcb, 0xc2}, "AYUV", 1, 1, "stream-format=yuvd444"),
                ElementsAre("aac2cb10"));
}

TEST_F(BusWords, AHexWordHasItsFlagsAboveTdata)
{
    ASSERT_TRUE(
        isClean(Pipeline("{} ! vdmasink location={}",
                         sourceOf(rgb, "video/x-raw,format=RGB,width=3,height=1"), path("s.hex"))
                    .run()));
    EXPECT_THAT(rowsOf("s.hex"), ElementsAre("2113322", "0446655", "1779988"));
}

TEST_F(BusWords, FieldCase12EveryBusHasOneSofAFrameOnItsFirstBeat)
{
    for (const unsigned pixelsPerClock : {1, 2, 4, 8}) {
        record("s.csv", 3, kSmall, fmt::format("pixels-per-clock={}", pixelsPerClock));
        const auto rows = rowsOf("s.csv");
        const unsigned lineBeats = 64 / pixelsPerClock;
        ASSERT_EQ(rows.size(), 3 * 4 * lineBeats);
        for (size_t beat = 0; beat < rows.size(); ++beat)
            ASSERT_THAT(rows[beat],
                        testing::EndsWith(fmt::format(",{:d},{:d}", beat % (4 * lineBeats) == 0,
                                                      beat % lineBeats == lineBeats - 1)));
    }
}

/// Alpha and then R, G, B or Y, Cb, Cr of each pixel of a line, at the top of 16 bits.
std::vector<uint16_t> unpackLine(const GstVideoInfo& info, Bytes& frame, int y)
{
    std::array<gpointer, GST_VIDEO_MAX_PLANES> planes{};
    for (unsigned plane = 0; plane < info.finfo->n_planes; ++plane)
        planes[plane] = frame.data() + info.offset[plane];
    std::vector<uint16_t> line(4 * (info.width + 8));
    Bytes narrow(line.size());
    const bool wide = gst_video_format_get_info(info.finfo->unpack_format)->bits == 16;
    info.finfo->unpack_func(info.finfo, GST_VIDEO_PACK_FLAG_TRUNCATE_RANGE,
                            wide ? static_cast<void*>(line.data()) : narrow.data(), planes.data(),
                            info.stride, 0, y, info.width);
    for (size_t i = 0; !wide && i < line.size(); ++i)
        line[i] = static_cast<uint16_t>(narrow[i] << 8);
    return line;
}

/// UG934 Table 1-4, with 16 bits a component.
std::string wordFor(const GstVideoFormatInfo& format, const uint16_t* pixel, int x, int y)
{
    const auto digits = [&](unsigned component) {
        const unsigned unused = 16 - format.depth[component];
        return fmt::format("{:04x}", pixel[(component + 1) % 4] >> unused << unused);
    };
    const std::string alpha = format.n_components == 4 && format.depth[3] > 2 ? digits(3) : "";
    if (GST_VIDEO_FORMAT_INFO_IS_GRAY(&format))
        return digits(0);
    if (GST_VIDEO_FORMAT_INFO_IS_RGB(&format))
        return alpha + digits(0) + digits(2) + digits(1);
    if (format.w_sub[1] == 0)
        return alpha + digits(2) + digits(1) + digits(0);
    return alpha + (format.h_sub[1] == 1 && y % 2 == 1 ? "0000" : digits(1 + x % 2)) + digits(0);
}

TEST_F(BusWords, EveryMemoryFormatIsReadAsGStreamerReadsIt)
{
    constexpr int kWidth = 48;
    constexpr int kHeight = 4;
    for (const PixelFormat& format : pixelFormats()) {
        if (format.bayer)
            continue;
        SCOPED_TRACE(format.name);
        GstVideoInfo info;
        gst_video_info_set_format(
            &info, gst_video_format_from_string(std::string(format.name).c_str()), kWidth, kHeight);
        Bytes frame = randomBytes(info.size);
        // GStreamer takes the bits under these two formats' samples to be zero.
        if (format.name == "Y210" || format.name == "P010_10LE") {
            for (size_t i = 0; i < frame.size(); i += 2)
                frame[i] &= 0xc0;
        }

        Words expected;
        for (int y = 0; y < kHeight; ++y) {
            const auto line = unpackLine(info, frame, y);
            for (int x = 0; x < kWidth; ++x)
                expected.push_back(wordFor(*info.finfo, &line[4 * x], x, y));
        }
        EXPECT_EQ(send(frame, format.name, kWidth, kHeight, "component-width=16", false), expected);
    }
}

/// These formats pack 3 or 6 samples to a group, and a line of 1024 ends inside one.
TEST_F(BusWords, ATenBitRampIsExactInEveryPacking)
{
    for (const auto& [format, plain] :
         {std::pair("NV16_10LE32", "I422_10LE"), std::pair("v210", "I422_10LE"),
          std::pair("P010_10LE", "I420_10LE")}) {
        SCOPED_TRACE(format);
        const bool halvesLines = std::string_view(plain) == "I420_10LE";
        const auto chromaAt = [](unsigned x) { return 1023 - x; };
        std::string stream = "tdata,tuser,tlast\n";
        for (unsigned beat = 0; beat < 2048; ++beat) {
            const unsigned x = beat % 1024;
            const unsigned chroma = halvesLines && beat >= 1024 ? 0 : chromaAt(x);
            stream += fmt::format("{:06x},{:d},{:d}\n", chroma << 10 | x, beat == 0, x == 1023);
        }
        scratch.write("ramp.csv", stream);

        const Observed seen =
            Pipeline("axistreamsrc location={} ! video/x-raw,format={} ! tee name=t "
                     "t. ! queue ! vdmasink location={} t. ! queue ! videoconvert dither=none "
                     "chroma-mode=none ! video/x-raw,format={} ! fakesink name=out",
                     path("ramp.csv"), format, path("again.csv"), plain)
                .run();
        ASSERT_TRUE(isClean(seen));
        EXPECT_EQ(rowsOf("again.csv"), rowsOf("ramp.csv"));

        const Bytes planes = seen.pictures().at(0);
        const auto sample = [&](size_t i) -> unsigned {
            return planes.at(2 * i) | planes.at(2 * i + 1) << 8;
        };
        const size_t chromaSamples = halvesLines ? 512 : 1024;
        for (unsigned x = 0; x < 1024; ++x) {
            ASSERT_EQ(sample(1024 + x), x);
            ASSERT_EQ(sample(2048 + x % 2 * chromaSamples + x / 2), chromaAt(x));
        }
    }
}

} // namespace
} // namespace axv::test
