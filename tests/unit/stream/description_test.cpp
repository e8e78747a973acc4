#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "fpga/stream/description.h"
#include "tests/support/error_of.h"

namespace axv {
namespace {

using testing::HasSubstr;

// Stream files hold this text, so it may gain keys but never change.
constexpr std::string_view kStoredText =
    "protocol=xilinx stream-format=yuv422 pixels-per-clock=2 component-width=10 tdata-width=40 "
    "component-order=yu format=v210 width=720 height=480 framerate=30000/1001 "
    "pixel-aspect-ratio=10/11 interlace-mode=interleaved field-order=bottom-field-first "
    "colorimetry=bt601 chroma-site=mpeg2";

StreamDescription ntsc()
{
    const VideoFormat video{.pixels = findPixelFormat("v210"),
                            .width = 720,
                            .height = 480,
                            .rate = {30000, 1001},
                            .pixelAspect = {10, 11},
                            .scan = Scan::Interleaved,
                            .firstField = Field::Bottom,
                            .colorimetry = kBt601,
                            .chromaSite = ChromaSite::Left};
    return StreamDescription::of(BusFormat::resolve({.pixelsPerClock = 2}, video.pixels->layout),
                                 video);
}

TEST(Description, IsWrittenAndReadAsStored)
{
    EXPECT_EQ(toString(ntsc()), kStoredText);
    EXPECT_EQ(parseDescription(kStoredText), ntsc());
}

TEST(Description, HasHdrMetadataAndOrientationAsGstreamerSpellsThem)
{
    constexpr std::string_view kText = "mastering-display-info=1:2:3:4:5:6:7:8:10000000:50 "
                                       "content-light-level=1000:400 image-orientation=rotate-270";
    const StreamDescription description{
        .video = {.presentation = {MasteringDisplay{1, 2, 3, 4, 5, 6, 7, 8, 10'000'000, 50},
                                   ContentLight{1000, 400}, Orientation::Rotate270}}};
    EXPECT_EQ(toString(description), kText);
    EXPECT_EQ(parseDescription(kText), description);
}

TEST(Description, LeavesOutWhatIsUnknown)
{
    const StreamDescription foreign{{.tdataWidth = 20}};
    EXPECT_EQ(toString(foreign), "tdata-width=20");
    EXPECT_EQ(foreign.beatBytes(), 3U);
    EXPECT_EQ(parseDescription(""), StreamDescription{});
}

TEST(Description, SkipsSpacesAndTheKeysOfLaterVersions)
{
    EXPECT_EQ(parseDescription("  hdr=yes   TDATA-WIDTH=24 "),
              StreamDescription{{.tdataWidth = 24}});
}

TEST(Description, NamesTheWordThatIsWrong)
{
    const std::vector<std::pair<const char*, const char*>> cases{
        {"width", "key=value"},
        {"width=", "not a whole number"},
        {"width=-1", "not a whole number"},
        {"width=0", "limits of 1 to 65536"},
        {"height=4294967297", "limits of 1 to 65536"},
        {"pixels-per-clock=65", "limits of 1 to 64"},
        {"component-width=17", "limits of 1 to 16"},
        {"tdata-width=8193", "limits of 1 to 8192"},
        {"protocol=hdmi", "one of auto, xilinx"},
        {"format=YUV9", "a known memory format"},
        {"framerate=30/0", "a fraction"},
        {"pixel-aspect-ratio=0/1", "above zero"},
        {"colorimetry=9:9:9:9", "a colorimetry"},
        {"mastering-display-info=1:2:3", "ten numbers"},
        {"content-light-level=4294967296:1", "two numbers"},
        {"image-orientation=rotate-45", "one of rotate-0, rotate-90"},
    };
    for (const auto& entry : cases) {
        EXPECT_THAT(test::errorOf([&] { return parseDescription(entry.first); }),
                    HasSubstr(entry.second))
            << entry.first;
    }
}

} // namespace
} // namespace axv
