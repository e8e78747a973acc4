#include <gtest/gtest.h>

#include "fpga/video/colorimetry.h"

namespace axv {
namespace {

TEST(Colorimetry, DefaultsByFamilyAndHeight)
{
    EXPECT_EQ(defaultColorimetry(ColorFamily::Rgb, 1080), kSrgb);
    EXPECT_EQ(defaultColorimetry(ColorFamily::Yuv420, 576), kBt601);
    EXPECT_EQ(defaultColorimetry(ColorFamily::Yuv422, 720), kBt709);
    EXPECT_EQ(defaultColorimetry(ColorFamily::Mono, 720).range, ColorRange::Full);
}

TEST(Colorimetry, IsSpeltAsInCaps)
{
    EXPECT_EQ(parseColorimetry("2:3:5:1"), kBt709);
    EXPECT_EQ(parseColorimetry("srgb"), kSrgb);
    EXPECT_EQ(toString(kBt709), "bt709");
    EXPECT_EQ(toString(Colorimetry{ColorRange::Full, ColorMatrix::Bt709, 5, 1}), "1:3:5:1");
    EXPECT_EQ(parseColorimetry("bt2100-pq").value().matrix, ColorMatrix::Bt2020);
}

TEST(Colorimetry, RefusesOtherText)
{
    for (const char* text : {"", "bt710", "1:3:5", "1:3:5:1:0", "3:3:5:1", "1:7:5:1", "1:3:256:1"})
        EXPECT_EQ(parseColorimetry(text), std::nullopt) << text;
}

} // namespace
} // namespace axv
