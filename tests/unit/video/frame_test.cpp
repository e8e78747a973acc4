#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "fpga/video/frame.h"

namespace axv {
namespace {

using testing::ElementsAre;

const Layout kI420 = planarLayout(ColorFamily::Yuv420, 8);

TEST(FrameView, ABandOf420IsTwoLinesAndTheirChroma)
{
    FrameBuffer buffer(kI420, 4, 5);
    const FrameView view = buffer.view();
    EXPECT_THAT(view.band(3), ElementsAre(view.row(0, 2), view.row(0, 3), view.row(1, 1),
                                          view.row(2, 1), nullptr, nullptr));
    EXPECT_THAT(view.band(4), ElementsAre(view.row(0, 4), nullptr, view.row(1, 2), view.row(2, 2),
                                          nullptr, nullptr));
}

TEST(FrameView, AFieldIsEveryOtherRowOfEveryPlane)
{
    FrameBuffer buffer(kI420, 4, 9);
    const FrameView frame = buffer.view();
    const FrameView top = frame.field(Field::Top);
    const FrameView bottom = frame.field(opposite(Field::Top));
    EXPECT_EQ(top.height, 5U);
    EXPECT_EQ(bottom.height, 4U);
    EXPECT_EQ(top.row(0, 2), frame.row(0, 4));
    EXPECT_EQ(bottom.row(0, 2), frame.row(0, 5));
    EXPECT_EQ(bottom.row(2, 1), frame.row(2, 3));
}

TEST(FrameView, ANegativeStrideRunsUpwards)
{
    const Layout grey = planarLayout(ColorFamily::Mono, 8);
    const std::array<uint8_t, 3> lines{10, 11, 12};
    const ConstFrameView flipped{&grey, 1, 3, {&lines[2]}, {-1}};
    EXPECT_EQ(*flipped.band(2)[0], 10);
}

TEST(FrameBuffer, IsZeroedWithRowsOnCacheLines)
{
    const FrameBuffer buffer(kI420, 130, 4);
    const ConstFrameView view = buffer.view();
    EXPECT_THAT(view.strides, ElementsAre(192, 128, 128, 0));
    for (unsigned plane = 0; plane < 3; ++plane) {
        EXPECT_EQ(reinterpret_cast<uintptr_t>(view.planes[plane]) % kCacheLineBytes, 0U);
        EXPECT_EQ(view.row(plane, 1)[64], 0);
    }
}

} // namespace
} // namespace axv
