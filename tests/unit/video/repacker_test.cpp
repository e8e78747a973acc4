#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "fpga/stream/bus_format.h"
#include "fpga/video/repacker.h"
#include "tests/support/error_of.h"

namespace axv {
namespace {

using testing::ElementsAre;

const Layout& layoutOf(std::string_view name)
{
    return findPixelFormat(name)->layout;
}

Repacker toBus(std::string_view name, const BusSettings& settings = {}, unsigned width = 64)
{
    return {layoutOf(name), BusFormat::resolve(settings, layoutOf(name)).layout(), width};
}

TEST(Repacker, RefusesToConvertColour)
{
    EXPECT_THAT(test::errorOf([] { return Repacker(layoutOf("RGB"), layoutOf("Y444"), 64); }),
                testing::HasSubstr("RGB video cannot become YUV 4:4:4"));
}

TEST(Repacker, IsACopyOnlyWhereEveryByteIsTheSame)
{
    EXPECT_TRUE(toBus("YUY2", {.pixelsPerClock = 4}).isCopy());
    EXPECT_TRUE(toBus("v308").isCopy());
    EXPECT_TRUE(toBus("BGR", {.componentOrder = "bgr"}).isCopy());
    EXPECT_FALSE(toBus("BGR").isCopy());
    EXPECT_FALSE(toBus("UYVY").isCopy());
    EXPECT_FALSE(toBus("GRAY16_LE", {.componentWidth = 10}).isCopy());
    EXPECT_FALSE(toBus("GRAY8", {.pixelsPerClock = 4}, 63).isCopy()); // The last beat is padded.
    EXPECT_FALSE(Repacker(layoutOf("I420"), layoutOf("NV12"), 64).isCopy());
}

TEST(Repacker, WritesOnlyTheRowsThatALineCompletes)
{
    const Layout bus = BusFormat::resolve({}, layoutOf("NV12")).layout();
    const Repacker repacker(bus, layoutOf("NV12"), 2);
    const std::array<uint8_t, 4> first{1, 0xb0, 2, 0xc0};
    const std::array<uint8_t, 4> second{3, 0, 4, 0};
    std::array<uint8_t, 6> frame{};
    const Band to{frame.data(), &frame[2], &frame[4]};

    ASSERT_FALSE(repacker.needsBothLines());
    repacker.repackLine({first.data(), nullptr}, to, 0);
    EXPECT_THAT(frame, ElementsAre(1, 2, 0, 0, 0xb0, 0xc0));
    repacker.repackLine({nullptr, second.data()}, to, 1);
    EXPECT_THAT(frame, ElementsAre(1, 2, 3, 4, 0xb0, 0xc0));
}

TEST(Repacker, HonoursStridesAndAnOddLastLine)
{
    const std::array<uint8_t, 8> luma{1, 2, 0xee, 3, 4, 0xee, 5, 6};
    const std::array<uint8_t, 3> cb{0xb0, 0xee, 0xb1};
    const std::array<uint8_t, 2> cr{0xc0, 0xc1};
    std::array<uint8_t, 11> frame{};
    Repacker(layoutOf("I420"), layoutOf("NV12"), 2)
        .repack({&layoutOf("I420"), 2, 3, {luma.data(), cb.data(), cr.data()}, {3, 2, 1}},
                {&layoutOf("NV12"), 2, 3, {frame.data(), &frame[6]}, {2, 3}});
    EXPECT_THAT(frame, ElementsAre(1, 2, 3, 4, 5, 6, 0xb0, 0xc0, 0, 0xb1, 0xc1));
}

} // namespace
} // namespace axv
