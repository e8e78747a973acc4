#include <algorithm>
#include <functional>

#include <gtest/gtest.h>

#include "fpga/check/drawn_stamp.h"
#include "fpga/pattern/stamp_reader.h"
#include "fpga/video/pixel_format.h"
#include "tests/unit/check/raw_picture.h"

namespace axv::test {
namespace {

/// Gives the value of a pixel, from the picture that went in.
using GreyDesign = std::function<int(const ConstFrameView& in, unsigned x, unsigned y)>;

/// What is made of a textured stamp on black, once it has been through the design. The
/// reference has been through it too, if what it does `isMeant`.
std::string_view findingAfter(const GreyDesign& design, unsigned width = 160, bool isMeant = true)
{
    const VideoFormat format = videoOf("GRAY8", width, 12);
    RawPicture black(format);
    RawPicture stamped(format);
    RawPicture reference(format);
    RawPicture seen(format);
    StampWriter(format, StampStyle::Textured).draw(0, stamped.view());
    for (unsigned y = 0; y < format.height; ++y) {
        for (unsigned x = 0; x < width; ++x) {
            seen.view().row(0, y)[x] = static_cast<uint8_t>(design(stamped.view(), x, y));
            if (isMeant)
                reference.view().row(0, y)[x] = static_cast<uint8_t>(design(black.view(), x, y));
        }
    }
    const auto finding = DrawnStamp(format).examine(seen.view(), reference.view(), 0);
    return !finding.style ? "unknown" : finding.isDamaged ? "damaged" : "whole";
}

TEST(TexturedStamp, ShowsDamageThatDependsOnThePlace)
{
    for (const unsigned width : {64U, 80U, 160U}) {
        EXPECT_EQ(findingAfter([](auto& in, auto x, auto y) { return in.row(0, y)[x]; }, width),
                  "whole");
        const auto staleStart = [](auto& in, auto x, auto y) {
            return in.row(0, x < 16 && y > 0 ? y - 1 : y)[x];
        };
        EXPECT_EQ(findingAfter(staleStart, width), "damaged");
    }
    EXPECT_EQ(findingAfter([](auto& in, auto x, auto y) { return in.row(0, y == 5 ? 4 : y)[x]; }),
              "damaged");
}

TEST(TexturedStamp, ShowsOneWrongBitInAnyColumn)
{
    for (unsigned wrong = 0; wrong < 120; ++wrong) {
        const auto flip = [wrong](auto& in, auto x, auto y) {
            return in.row(0, y)[x] ^ (x == wrong && y == wrong % 12 ? 1 : 0);
        };
        EXPECT_EQ(findingAfter(flip, 160, false), "damaged") << wrong;
    }
}

TEST(TexturedStamp, BlamesNoDesignForWhatItMayBeMeantToDo)
{
    const auto clamped = [](int least, int most) -> GreyDesign {
        return
            [=](auto& in, auto x, auto y) { return std::clamp<int>(in.row(0, y)[x], least, most); };
    };
    EXPECT_EQ(findingAfter(clamped(16, 255)), "unknown");
    EXPECT_EQ(findingAfter(clamped(0, 235)), "unknown");
    EXPECT_EQ(findingAfter([](auto& in, auto x, auto y) { return in.row(0, y & ~1U)[x]; }),
              "unknown");
    EXPECT_EQ(findingAfter([](auto& in, auto x, auto y) { return in.row(0, y)[x & ~1U]; }),
              "unknown");
    EXPECT_EQ(findingAfter([](auto& in, auto x, auto y) { return x == 0 ? 128 : in.row(0, y)[x]; }),
              "whole");
}

TEST(TexturedStamp, ReadsOnEveryLineInEveryFormat)
{
    for (const PixelFormat& pixels : pixelFormats()) {
        RawPicture picture(videoOf(pixels.name, 144, 34));
        StampWriter(picture.format, StampStyle::Textured).draw(77, picture.view());
        StampReader reader(pixels.layout, 144, 34);
        const auto runs = reader.read(picture.view());
        ASSERT_EQ(runs.size(), 1U) << pixels.name;
        EXPECT_EQ(runs[0].number, 77U) << pixels.name;
    }
}

} // namespace
} // namespace axv::test
