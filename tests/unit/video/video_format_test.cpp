#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "fpga/video/video_format.h"
#include "tests/support/error_of.h"

namespace axv {
namespace {

using test::errorOf;
using testing::HasSubstr;

TEST(VideoFormat, FieldsAndBuffersFollowTheScan)
{
    VideoFormat video{.width = 1920, .height = 1080, .rate = {25, 1}};
    EXPECT_EQ(video.fieldHeight(), 1080U);
    EXPECT_EQ(video.fieldRate(), (Fraction{25, 1}));

    video.scan = Scan::Interleaved;
    EXPECT_EQ(video.fieldHeight(), 540U);
    EXPECT_EQ(video.fieldRate(), (Fraction{50, 1}));
    EXPECT_EQ(video.bufferHeight(), 1080U);
    EXPECT_EQ(video.bufferRate(), (Fraction{25, 1}));

    video.scan = Scan::Alternate;
    EXPECT_EQ(video.bufferHeight(), 540U);
    EXPECT_EQ(video.bufferRate(), (Fraction{50, 1}));
}

TEST(VideoHints, LeaveOutWhatTheFormatDoesNotSay)
{
    const VideoHints hints = VideoHints::of({findPixelFormat("RGB"), 64, 4});
    EXPECT_EQ(hints.width, 64U);
    EXPECT_EQ(hints.firstField, std::nullopt);
    EXPECT_EQ(hints.colorimetry, std::nullopt);
    EXPECT_EQ(hints.chromaSite, std::nullopt);
}

TEST(VideoHints, OnlyGapsAreFilled)
{
    const PixelFormat* rgb = findPixelFormat("RGB");
    EXPECT_EQ(VideoHints{.width = 64}.orElse({rgb, 32, 4}), (VideoHints{rgb, 64, 4}));
}

TEST(SizeLimits, ASideIsOneTo65536Pixels)
{
    EXPECT_NO_THROW(checkSideLimits(65536, 1));
    EXPECT_THAT(errorOf([] { checkSideLimits(64, 0); }), HasSubstr("no pixels"));
    EXPECT_THAT(errorOf([] { checkSideLimits(1, 65537); }), HasSubstr("limit of 65536"));
    EXPECT_THAT(errorOf([] { checkSideLimits((uint64_t{1} << 32) + 1, 1); }),
                HasSubstr("limit of 65536"));
}

TEST(SizeLimits, AFrameIsAtMostOneGibibyte)
{
    const Layout grey = planarLayout(ColorFamily::Mono, 8);
    EXPECT_NO_THROW(checkSizeLimits(grey, 32768, 32768));
    EXPECT_THAT(errorOf([&] { checkSizeLimits(grey, 32768, 32769); }), HasSubstr("1 GiB"));
    EXPECT_THAT(errorOf([&] { checkSizeLimits(grey, 65536, 65536); }), HasSubstr("1 GiB"));
}

} // namespace
} // namespace axv
