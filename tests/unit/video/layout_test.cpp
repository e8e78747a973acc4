#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "fpga/video/layout.h"
#include "fpga/video/pixel_format.h"

namespace axv {
namespace {

using testing::ElementsAre;

const Layout& layoutOf(std::string_view name)
{
    return findPixelFormat(name)->layout;
}

std::vector<size_t> rowBytesOf(std::string_view name, unsigned width)
{
    std::vector<size_t> bytes;
    for (unsigned plane = 0; plane < layoutOf(name).planeCount(); ++plane)
        bytes.push_back(layoutOf(name).rowBytes(plane, width));
    return bytes;
}

TEST(Layout, RowsEndOnTheWordOfTheirLastSample)
{
    EXPECT_THAT(rowBytesOf("RGB", 1366), ElementsAre(4098));
    EXPECT_THAT(rowBytesOf("I420", 5), ElementsAre(5, 3, 3));
    EXPECT_THAT(rowBytesOf("YUY2", 3), ElementsAre(8));
    EXPECT_THAT(rowBytesOf("P010_10LE", 6), ElementsAre(12, 12));
    EXPECT_THAT(rowBytesOf("v210", 1920), ElementsAre(5120));
    EXPECT_THAT(rowBytesOf("v210", 1280), ElementsAre(213 * 16 + 8));
    EXPECT_THAT(rowBytesOf("NV12_10LE32", 1280), ElementsAre(1708, 1708));
}

TEST(Layout, AnOddLastLineOf420HasItsChroma)
{
    const Layout& layout = layoutOf("A420");
    EXPECT_EQ(layout.rowCount(0, 5), 5U);
    EXPECT_EQ(layout.rowCount(1, 5), 3U);
    EXPECT_EQ(layout.rowCount(3, 5), 5U);
    EXPECT_EQ(layoutOf("NV12").frameBytes(1920, 1080), 3110400U);
}

TEST(Layout, FrameSizesDoNotOverflow32Bits)
{
    EXPECT_EQ(layoutOf("ARGB64").frameBytes(65536, 65536), uint64_t{1} << 35);
}

TEST(Layout, DepthIsThatOfTheWidestColour)
{
    EXPECT_EQ(layoutOf("RGB16").depth(), 6U);
    EXPECT_EQ(layoutOf("Y410").depth(), 10U);
    EXPECT_EQ(layoutOf("Y410").bits(Component::Alpha), 2U);
    EXPECT_EQ(layoutOf("RGBx").bits(Component::Alpha), 0U);
}

TEST(PixelFormats, NoTwoSamplesShareABit)
{
    for (const PixelFormat& format : pixelFormats()) {
        EXPECT_LE(format.layout.rows.size(), kMaxBandRows) << format.name;
        for (const RowLayout& row : format.layout.rows) {
            uint32_t end = 0;
            for (const Sample& sample : row.samples) {
                EXPECT_GE(sample.offset, end) << format.name;
                end = sample.offset + sample.bits;
            }
            EXPECT_LE(end, row.groupBytes * 8) << format.name;
        }
    }
}

TEST(PixelFormats, AreFoundByNameInAnyCase)
{
    for (const PixelFormat& format : pixelFormats())
        EXPECT_EQ(findPixelFormat(format.name), &format);
    EXPECT_EQ(findPixelFormat("nv12"), findPixelFormat("NV12"));
    EXPECT_EQ(findPixelFormat("NV21"), nullptr);
}

} // namespace
} // namespace axv
