#include <fmt/core.h>
#include <gmock/gmock.h>

#include "fpga/pattern/stamp_reader.h"
#include "tests/support/error_of.h"
#include "tests/unit/check/raw_picture.h"

namespace axv::test {
namespace {

using testing::HasSubstr;

/// "number*lines" for each run, with ? for no number.
std::string stampsIn(RawPicture& picture)
{
    const VideoFormat& format = picture.format;
    StampReader reader(format.pixels->layout, format.width, format.height);
    std::string text;
    for (const StampRun& run : reader.read(picture.view()))
        text += fmt::format("{}*{} ", run.number ? std::to_string(*run.number) : "?", run.lines);
    return text;
}

RawPicture stamped(const VideoFormat& format, uint64_t frame)
{
    RawPicture picture(format);
    StampWriter(format).draw(frame, picture.view());
    return picture;
}

TEST(Stamp, LeavesOtherPixelsAloneAndIsReadInEveryFormat)
{
    std::mt19937 random(1);
    for (const PixelFormat& pixels : pixelFormats()) {
        for (const auto& [width, covered] : {std::pair{64U, 40U}, {81U, 80U}, {131U, 120U}}) {
            SCOPED_TRACE(fmt::format("{} {}", pixels.name, width));
            RawPicture picture(videoOf(pixels.name, width, 5));
            const SamplePlanes before(picture.scramble(random).view());
            StampWriter(picture.format).draw(kStampNumbers + 654321, picture.view());
            EXPECT_EQ(stampsIn(picture), "654321*5 ");

            const SamplePlanes after(picture.view());
            for (unsigned plane = 0; plane < after.size(); ++plane) {
                for (unsigned x = covered; x < width; ++x)
                    ASSERT_EQ(after[plane].at(x, 4), before[plane].at(x, 4)) << plane << " " << x;
                if (isYuv(after.family()) && (plane == 1 || plane == 2)) {
                    EXPECT_EQ(after[plane].at(covered - 1, 4), 1U << (after[plane].bits - 1));
                }
            }
        }
    }
}

TEST(Stamp, NeedsSixtyFourPixels)
{
    EXPECT_THAT(errorOf([] { return StampWriter(videoOf("RGB", 63, 4)); }),
                HasSubstr("64 pixels wide, and this has 63"));
}

TEST(Stamp, PlacesATearOnAnyLine)
{
    const VideoFormat format = videoOf("GRAY8", 64, 6);
    for (size_t line = 1; line < 6; ++line) {
        RawPicture picture = stamped(format, 8);
        picture.bytes.replace(0, 64 * line, stamped(format, 7).bytes, 0, 64 * line);
        EXPECT_EQ(stampsIn(picture), fmt::format("7*{} 8*{} ", line, 6 - line));
    }
}

TEST(Stamp, ForgivesOneWrongCellAndNoMore)
{
    for (size_t cell = 0; cell + 1 < kStampCells; ++cell) {
        RawPicture picture = stamped(videoOf("GRAY8", 64, 4), 99);
        picture.bytes[cell] ^= '\xff';
        EXPECT_EQ(stampsIn(picture), "99*4 ");
        picture.bytes[cell + 1] ^= '\xff';
        EXPECT_EQ(stampsIn(picture), "?*1 99*3 ");
    }
}

TEST(Stamp, DoesNotBelieveOneLineAmongNoise)
{
    std::mt19937 random(2);
    RawPicture picture(videoOf("GRAY8", 64, 9));
    picture.scramble(random).bytes.replace(64 * 4, 64, stamped(picture.format, 3).bytes, 0, 64);
    EXPECT_EQ(stampsIn(picture), "");
}

// Nothing looks more like a stamp than random black and white stripes do.
TEST(Stamp, IsNotSeenInOtherStripes)
{
    std::mt19937 random(3);
    RawPicture picture(videoOf("GRAY8", 200, 1));
    for (unsigned trial = 0; trial < 3000; ++trial) {
        const unsigned cell = 1 + trial % 4;
        for (size_t x = 0; x < 200; ++x)
            picture.bytes[x] = x % cell != 0                 ? picture.bytes[x - 1]
                               : x == 0 || random() % 2 == 0 ? '\xff'
                                                             : '\0';
        ASSERT_EQ(stampsIn(picture), "") << trial;
    }
}

} // namespace
} // namespace axv::test
