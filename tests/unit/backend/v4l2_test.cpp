// What the V4L2 back end works out without a device. tests/kernel/v4l2 has the rest.

#include <gmock/gmock.h>
#include <linux/v4l2-dv-timings.h>

#include "fpga/backend/v4l2/cadence.h"
#include "fpga/backend/v4l2/dv_timings.h"
#include "fpga/backend/v4l2/formats.h"
#include "fpga/backend/v4l2/watchdog.h"
#include "fpga/base/error.h"
#include "fpga/video/repacker.h"

namespace axv::v4l2 {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;

uint32_t fourcc(std::string_view name)
{
    return v4l2_fourcc(name[0], name[1], name[2], name[3]);
}

/// The three components of the first pixel, if memory starts with `word`.
std::vector<unsigned> firstPixel(const StoredFormat& stored, uint32_t word)
{
    constexpr unsigned kWidth = 6;
    FrameBuffer from(stored.layout, kWidth, 1);
    for (unsigned byte = 0; byte < 4; ++byte)
        from.view().planes[0][byte] = static_cast<uint8_t>(word >> 8 * byte);
    const unsigned depth = stored.layout.depth();
    const Layout planar = planarLayout(stored.layout.family, depth);
    FrameBuffer to(planar, kWidth, 1);
    Repacker(stored.layout, planar, kWidth).repack(from.view(), to.view());
    std::vector<unsigned> components;
    for (unsigned plane = 0; plane < planar.planeCount(); ++plane) {
        const uint8_t* sample = to.view().planes[plane];
        components.push_back(sample[0] | (depth > 8 ? sample[1] << 8 : 0));
    }
    return components;
}

TEST(V4l2Formats, FrameBufferCoresStoreWhatTheirDriverSays)
{
    const auto pixel = [](std::string_view name, uint32_t word) {
        return firstPixel(storedFormatOf(fourcc(name), true).value(), word);
    };
    constexpr uint32_t kBytes = 0xff030201;
    constexpr uint32_t kTens = 0x303U << 20 | 0x202 << 10 | 0x101;
    EXPECT_THAT(pixel("RX24", kBytes), ElementsAre(1, 2, 3));
    EXPECT_THAT(pixel("XR24", kBytes), ElementsAre(3, 2, 1));
    EXPECT_THAT(pixel("VU24", kBytes), ElementsAre(1, 2, 3));
    EXPECT_THAT(pixel("XV32", kBytes), ElementsAre(1, 2, 3));
    EXPECT_THAT(pixel("XR30", kTens), ElementsAre(0x101, 0x202, 0x303));
    EXPECT_THAT(pixel("X410", kTens), ElementsAre(0x101, 0x202, 0x303));
    EXPECT_THAT(pixel("XY10", kTens), ElementsAre(0x101));
    EXPECT_THAT(pixel("Y12 ", 0x0abc), ElementsAre(0xabc));
    EXPECT_FALSE(storedFormatOf(fourcc("RX24"), false)) << "Elsewhere it is x, B, G, R.";
    EXPECT_FALSE(storedFormatOf(fourcc("MJPG"), false));
}

TEST(V4l2Formats, AVdmaStoresTheBusWhateverTheFourcc)
{
    const StoredFormat rgb = vdmaFormatOf(*findBusCode(0x100e), fourcc("BGR3"), {});
    EXPECT_THAT(firstPixel(rgb, 0x030201), ElementsAre(3, 1, 2));
    EXPECT_EQ(rgb.same, nullptr);
    const StoredFormat deep = vdmaFormatOf(*findBusCode(0x1100), fourcc("XR30"), {});
    EXPECT_THAT(firstPixel(deep, 3U << 20 | 2 << 10 | 1), ElementsAre(3, 1, 2));
    EXPECT_EQ(vdmaFormatOf(*findBusCode(0x2024), fourcc("Y444"), {}).same, findPixelFormat("v308"));
    EXPECT_EQ(vdmaFormatOf(*findBusCode(0x3014), fourcc("RGGB"), {}).same, findPixelFormat("rggb"));
}

TEST(V4l2Formats, Packed10BitPlanesFollowEachOtherAtTheDriversStride)
{
    // 1280 samples are 427 words, which a core of four pixels a clock rounds up to 1728 bytes.
    const StoredFormat stored = storedFormatOf(fourcc("XV15"), true).value();
    EXPECT_EQ(stored.same, findPixelFormat("NV12_10LE32"));
    const Geometry geometry =
        Geometry::of({.width = 1280, .height = 720, .planes = {{1728}}}, stored.layout);
    EXPECT_EQ(geometry.planes.at(1).stride, 1728U);
    EXPECT_EQ(geometry.planes.at(1).offset, 1728U * 720);
    EXPECT_THAT(geometry.extents, ElementsAre(1728 * 1079 + 427 * 4));
    EXPECT_THROW(Geometry::of({.width = 1280, .height = 720, .planes = {{1704}}}, stored.layout),
                 Error);
}

TEST(V4l2Formats, ThoseThatNeedNoCopyComeFirst)
{
    const std::vector formats{storedFormatOf(fourcc("XV20"), true).value(),
                              storedFormatOf(fourcc("NV16"), true).value()};
    EXPECT_EQ(pixelsFrom(formats).at(0)->name, "NV16_10LE32");
    EXPECT_EQ(pixelsFrom(formats).at(1)->name, "NV16");
    EXPECT_EQ(bestFormatFor(formats, *findPixelFormat("v210")), &formats.front());
    EXPECT_EQ(bestFormatFor(formats, *findPixelFormat("YUY2")), &formats.back());
    EXPECT_EQ(bestFormatFor(formats, *findPixelFormat("RGB")), nullptr);
}

TEST(V4l2Formats, ColorspacesAreGStreamersColorimetries)
{
    EXPECT_EQ(colorimetryOf({.colorspace = V4L2_COLORSPACE_REC709}, ColorFamily::Yuv422), kBt709);
    EXPECT_EQ(colorimetryOf({.colorspace = V4L2_COLORSPACE_SMPTE170M}, ColorFamily::Yuv420),
              kBt601);
    EXPECT_EQ(colorimetryOf({.colorspace = V4L2_COLORSPACE_SRGB}, ColorFamily::Rgb), kSrgb);
    EXPECT_EQ(colorimetryOf({}, ColorFamily::Rgb), std::nullopt);
}

#ifdef __clang__
#pragma clang diagnostic ignored "-Wc99-designator" // The kernel's presets are C.
#endif

TEST(V4l2Timings, AClockStandsForItsUsualRate)
{
    v4l2_dv_timings timings = V4L2_DV_BT_CEA_1920X1080P60;
    EXPECT_EQ(toString(rateOf(timings.bt)), "60/1");
    timings.bt.pixelclock = 148'350'000;
    EXPECT_EQ(toString(rateOf(timings.bt)), "60000/1001");
    timings.bt.pixelclock = 148'510'000;
    timings.bt.flags |= V4L2_DV_FL_REDUCED_FPS;
    EXPECT_EQ(toString(rateOf(timings.bt)), "60000/1001");
    timings = V4L2_DV_BT_CEA_1920X1080I50;
    EXPECT_EQ(toString(rateOf(timings.bt)), "25/1");
    timings = V4L2_DV_BT_DMT_800X600P60;
    EXPECT_EQ(toString(rateOf(timings.bt)), "60317/1000");
}

TEST(V4l2Cadence, FindsLossesAmongJitter)
{
    Cadence cadence;
    for (const auto gap : {16ms, 17ms, 50ms, 14ms, 17ms, 20ms, 16ms})
        cadence.note(gap);
    EXPECT_EQ(cadence.interval(), 17ms);
    EXPECT_EQ(framesMissing(24ms, 17ms), 0U);
    EXPECT_EQ(framesMissing(30ms, 17ms), 1U);
    EXPECT_EQ(framesMissing(171ms, 17ms), 9U);
    EXPECT_EQ(framesMissing(171ms, {}), 0U);
}

TEST(V4l2Cadence, AGeneratorIsThinnedOnlyIfItIsClearlyTooFast)
{
    const auto kept = [](Nanoseconds interval, Nanoseconds period) {
        Thinner thinner;
        int count = 0;
        for (int frame = 0; frame < 600; ++frame)
            count += thinner.keeps(frame * interval + frame % 3 * 1ms, interval, period) ? 1 : 0;
        return count;
    };
    EXPECT_EQ(kept(10ms, 20ms), 300);
    EXPECT_EQ(kept(10ms, 12ms), 500);
    EXPECT_EQ(kept(10ms, 10100us), 600);
    EXPECT_EQ(kept(10ms, 5ms), 600);
}

TEST(V4l2Formats, PaddingIsNeverPassedOnAsAlpha)
{
    const auto stored = storedFormatOf(fourcc("XR30"), true);
    EXPECT_EQ(stored->same, nullptr);
    EXPECT_EQ(stored->layout.bits(Component::Alpha), 0U);
}

TEST(V4l2Watchdog, BlamesTheDmaOnlyIfARestartCuresTheSilenceAtOnce)
{
    const auto blames = [](Nanoseconds silence) {
        const Waiter waiter;
        Watchdog watchdog(waiter, 2s);
        watchdog.feed();
        while (watchdog.silence() < silence) {
            watchdog.slicePassed();
            EXPECT_EQ(watchdog.restartIsDue(16ms),
                      watchdog.silence() == 1s || watchdog.silence() == 3s);
            EXPECT_EQ(watchdog.faultIsDue(), watchdog.silence() == 2s);
        }
        return watchdog.feed();
    };
    EXPECT_FALSE(blames(900ms));
    EXPECT_TRUE(blames(1050ms));
    EXPECT_FALSE(blames(1800ms));
    EXPECT_FALSE(blames(3050ms));
}

TEST(V4l2Watchdog, DoesNotCreditARestartWithAFrameThatCameAfterAPause)
{
    Waiter waiter;
    Watchdog watchdog(waiter, 2s);
    watchdog.feed();
    while (!watchdog.restartIsDue(16ms))
        watchdog.slicePassed();
    waiter.setPaused(true);
    watchdog.slicePassed();
    EXPECT_FALSE(watchdog.feed());
}

} // namespace
} // namespace axv::v4l2
