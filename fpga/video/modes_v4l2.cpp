#include "fpga/video/modes_v4l2.h"

#include <linux/v4l2-dv-timings.h>

namespace axv {

namespace {

// The header's initialisers are C.
#ifdef __clang__
#pragma clang diagnostic ignored "-Wc99-designator"
#endif

// Left out: the DMT entries that repeat a CTA one, or another DMT one at 1000/1001 of its clock.
const v4l2_dv_timings kPresets[] = {
    V4L2_DV_BT_CEA_640X480P59_94,    V4L2_DV_BT_CEA_720X480I59_94,
    V4L2_DV_BT_CEA_720X480P59_94,    V4L2_DV_BT_CEA_720X576I50,
    V4L2_DV_BT_CEA_720X576P50,       V4L2_DV_BT_CEA_1280X720P24,
    V4L2_DV_BT_CEA_1280X720P25,      V4L2_DV_BT_CEA_1280X720P30,
    V4L2_DV_BT_CEA_1280X720P50,      V4L2_DV_BT_CEA_1280X720P60,
    V4L2_DV_BT_CEA_1920X1080P24,     V4L2_DV_BT_CEA_1920X1080P25,
    V4L2_DV_BT_CEA_1920X1080P30,     V4L2_DV_BT_CEA_1920X1080I50,
    V4L2_DV_BT_CEA_1920X1080P50,     V4L2_DV_BT_CEA_1920X1080I60,
    V4L2_DV_BT_CEA_1920X1080P60,     V4L2_DV_BT_CEA_3840X2160P24,
    V4L2_DV_BT_CEA_3840X2160P25,     V4L2_DV_BT_CEA_3840X2160P30,
    V4L2_DV_BT_CEA_3840X2160P50,     V4L2_DV_BT_CEA_3840X2160P60,
    V4L2_DV_BT_CEA_4096X2160P24,     V4L2_DV_BT_CEA_4096X2160P25,
    V4L2_DV_BT_CEA_4096X2160P30,     V4L2_DV_BT_CEA_4096X2160P50,
    V4L2_DV_BT_CEA_4096X2160P60,     V4L2_DV_BT_DMT_640X350P85,
    V4L2_DV_BT_DMT_640X400P85,       V4L2_DV_BT_DMT_720X400P85,
    V4L2_DV_BT_DMT_640X480P72,       V4L2_DV_BT_DMT_640X480P75,
    V4L2_DV_BT_DMT_640X480P85,       V4L2_DV_BT_DMT_800X600P56,
    V4L2_DV_BT_DMT_800X600P60,       V4L2_DV_BT_DMT_800X600P72,
    V4L2_DV_BT_DMT_800X600P75,       V4L2_DV_BT_DMT_800X600P85,
    V4L2_DV_BT_DMT_800X600P120_RB,   V4L2_DV_BT_DMT_848X480P60,
    V4L2_DV_BT_DMT_1024X768I43,      V4L2_DV_BT_DMT_1024X768P60,
    V4L2_DV_BT_DMT_1024X768P70,      V4L2_DV_BT_DMT_1024X768P75,
    V4L2_DV_BT_DMT_1024X768P85,      V4L2_DV_BT_DMT_1024X768P120_RB,
    V4L2_DV_BT_DMT_1152X864P75,      V4L2_DV_BT_DMT_1280X768P60_RB,
    V4L2_DV_BT_DMT_1280X768P60,      V4L2_DV_BT_DMT_1280X768P75,
    V4L2_DV_BT_DMT_1280X768P85,      V4L2_DV_BT_DMT_1280X768P120_RB,
    V4L2_DV_BT_DMT_1280X800P60_RB,   V4L2_DV_BT_DMT_1280X800P60,
    V4L2_DV_BT_DMT_1280X800P75,      V4L2_DV_BT_DMT_1280X800P85,
    V4L2_DV_BT_DMT_1280X800P120_RB,  V4L2_DV_BT_DMT_1280X960P60,
    V4L2_DV_BT_DMT_1280X960P85,      V4L2_DV_BT_DMT_1280X960P120_RB,
    V4L2_DV_BT_DMT_1280X1024P60,     V4L2_DV_BT_DMT_1280X1024P75,
    V4L2_DV_BT_DMT_1280X1024P85,     V4L2_DV_BT_DMT_1280X1024P120_RB,
    V4L2_DV_BT_DMT_1360X768P60,      V4L2_DV_BT_DMT_1360X768P120_RB,
    V4L2_DV_BT_DMT_1366X768P60,      V4L2_DV_BT_DMT_1366X768P60_RB,
    V4L2_DV_BT_DMT_1400X1050P60_RB,  V4L2_DV_BT_DMT_1400X1050P60,
    V4L2_DV_BT_DMT_1400X1050P75,     V4L2_DV_BT_DMT_1400X1050P85,
    V4L2_DV_BT_DMT_1400X1050P120_RB, V4L2_DV_BT_DMT_1440X900P60_RB,
    V4L2_DV_BT_DMT_1440X900P60,      V4L2_DV_BT_DMT_1440X900P75,
    V4L2_DV_BT_DMT_1440X900P85,      V4L2_DV_BT_DMT_1440X900P120_RB,
    V4L2_DV_BT_DMT_1600X900P60_RB,   V4L2_DV_BT_DMT_1600X1200P60,
    V4L2_DV_BT_DMT_1600X1200P65,     V4L2_DV_BT_DMT_1600X1200P70,
    V4L2_DV_BT_DMT_1600X1200P75,     V4L2_DV_BT_DMT_1600X1200P85,
    V4L2_DV_BT_DMT_1600X1200P120_RB, V4L2_DV_BT_DMT_1680X1050P60_RB,
    V4L2_DV_BT_DMT_1680X1050P60,     V4L2_DV_BT_DMT_1680X1050P75,
    V4L2_DV_BT_DMT_1680X1050P85,     V4L2_DV_BT_DMT_1680X1050P120_RB,
    V4L2_DV_BT_DMT_1792X1344P60,     V4L2_DV_BT_DMT_1792X1344P75,
    V4L2_DV_BT_DMT_1792X1344P120_RB, V4L2_DV_BT_DMT_1856X1392P60,
    V4L2_DV_BT_DMT_1856X1392P75,     V4L2_DV_BT_DMT_1856X1392P120_RB,
    V4L2_DV_BT_DMT_1920X1200P60_RB,  V4L2_DV_BT_DMT_1920X1200P60,
    V4L2_DV_BT_DMT_1920X1200P75,     V4L2_DV_BT_DMT_1920X1200P85,
    V4L2_DV_BT_DMT_1920X1200P120_RB, V4L2_DV_BT_DMT_1920X1440P60,
    V4L2_DV_BT_DMT_1920X1440P75,     V4L2_DV_BT_DMT_1920X1440P120_RB,
    V4L2_DV_BT_DMT_2048X1152P60_RB,  V4L2_DV_BT_DMT_2560X1600P60_RB,
    V4L2_DV_BT_DMT_2560X1600P60,     V4L2_DV_BT_DMT_2560X1600P75,
    V4L2_DV_BT_DMT_2560X1600P85,     V4L2_DV_BT_DMT_2560X1600P120_RB,
    V4L2_DV_BT_DMT_4096X2160P60_RB,
};

/// CTA-861 numbers the lines of its 525-line formats as analogue television did.
unsigned vsyncLineOf(const v4l2_bt_timings& timings)
{
    if (timings.width != 720 || timings.height != 480)
        return 1;
    return timings.interlaced != 0 ? 4 : 7;
}

} // namespace

std::span<const v4l2_dv_timings> v4l2Presets()
{
    return kPresets;
}

VideoTiming timingOf(const v4l2_bt_timings& timings)
{
    const auto polarity = [&](unsigned flag) {
        return (timings.polarities & flag) != 0 ? Polarity::High : Polarity::Low;
    };
    VideoTiming timing{
        .width = timings.width,
        .height = timings.height,
        .horizontal = {timings.hfrontporch, timings.hsync, timings.hbackporch},
        .interlaced = timings.interlaced != 0,
        .hsyncPolarity = polarity(V4L2_DV_HSYNC_POS_POL),
        .vsyncPolarity = polarity(V4L2_DV_VSYNC_POS_POL),
        .pixelClockHz = timings.pixelclock,
        .vsyncLine = vsyncLineOf(timings),
    };
    timing.vertical[0].lines = {timings.vfrontporch, timings.vsync, timings.vbackporch};
    // The half line does not hang on V4L2_DV_FL_HALF_LINE: DMT's one interlaced mode lacks it.
    if (timing.interlaced)
        timing.vertical[1] = {{timings.il_vfrontporch, timings.il_vsync, timings.il_vbackporch},
                              timing.htotal() / 2};
    return timing;
}

} // namespace axv
