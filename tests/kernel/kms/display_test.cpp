// fullrastersink on vkms.

#include <algorithm>

#include <drm_fourcc.h>
#include <gst/allocators/allocators.h>
#include <xf86drm.h>

#include "fpga/backend/kms/drm_formats.h"
#include "fpga/base/device_node.h"
#include "tests/conformance/conformance.h"
#include "tests/kernel/guest.h"
#include "tests/kernel/kms/card.h"
#include "tests/kernel/kms/nobody.h"
#include "tests/stress/stress_suite.h"

namespace axv::test {
namespace {

using gst::Ref;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

/// 64x48 at 60 Hz.
const std::string kMode = R"(mode="0.3 64 70 80 100 48 49 50 50 -hsync +vsync")";
const std::string kSink =
    fmt::format("fullrastersink device={} qos=false max-lateness=-1 timeout-ms=50000", kCard);
const std::string kSource = std::string(kBusy) + " backend=emulation";
const std::string kBgrx = "video/x-raw,format=BGRx,width=64,height=48";

INSTANTIATE_TEST_SUITE_P(Kms, SinkConformance,
                         testing::Values(SinkCase{
                             .name = "Vkms",
                             .backend = "kms",
                             .element = fixed(kSink + " " + kMode),
                             .caps = kBgrx,
                             .screen = [] { return Card::ofTheSink().writeBack(); }}),
                         testing::PrintToStringParamName());

const std::string kFast = ",width=64,height=48,framerate=60/1";

INSTANTIATE_FLOWING(Kms, testing::Values(Scenario{
                             "Vkms",
                             plainLine(fmt::format("{} ! {} ! {} name=last {}", kSource,
                                                   changingCaps(kBgrx), kSink, kMode)),
                             {"video/x-raw,format=RGB" + kFast, "video/x-raw,format=RGB16" + kFast,
                              kBgrx}}));

// The next flip is further away than a stop may wait.
INSTANTIATE_TEST_SUITE_P(
    Kms, Blocked,
    testing::Values(Scenario{
        "SlowRaster",
        plainLine(
            fmt::format(R"({} ! {} ! {} name=last sync=false mode="0.02 64 70 80 100 48 49 50 50")",
                        kSource, kBgrx + ",framerate=4/1", kSink))}),
    testing::PrintToStringParamName());

/// A pipeline that has played to its end, and whose last picture is still on the screen.
struct Shown : Pipeline {
    Shown(std::string_view upstream, std::string_view properties)
        : Pipeline("{} ! {} name=sink {}", upstream, kSink, properties)
    {
        setState(GST_STATE_PLAYING);
        EXPECT_THAT(waitForEnd().errors, IsEmpty());
    }
};

std::string frames(unsigned count, std::string_view caps)
{
    return fmt::format("{} num-buffers={} ! {}", kSource, count, caps);
}

Bytes lastOf(std::string_view upstream)
{
    return Pipeline("{} ! fakesink name=out", upstream).run().pictures().back();
}

Observed attempt(std::string_view caps, std::string_view properties)
{
    return Pipeline("{} ! {} {}", frames(2, caps), kSink, properties).run();
}

TEST(Kms, TheCrtcGetsTheExactTimingOfTheMode)
{
    // The standard ones are as in CTA-861, and as the kernel's own table spells them.
    for (const auto& [properties, modeline] :
         std::initializer_list<std::pair<std::string, std::string>>{
             {R"(mode="1.234 101 108 119 133 77 80 85 91 +hsync -vsync")",
              "1234 101 108 119 133 77 80 85 91 +hsync -vsync"},
             {kMode + " hsync-polarity=high vsync-polarity=low",
              "300 64 70 80 100 48 49 50 50 +hsync -vsync"},
             {"", "25175 640 656 752 800 480 490 492 525 -hsync -vsync"},
             {"mode=720p59.94", "74176 1280 1390 1430 1650 720 725 730 750 +hsync +vsync"},
             {"mode=1080i50",
              "74250 1920 2448 2492 2640 1080 1084 1094 1125 +hsync +vsync interlace"}}) {
        const Shown shown("tpgsrc backend=emulation num-buffers=1 ! video/x-raw,format=BGRx",
                          properties);
        EXPECT_EQ(Card().modeline(), modeline);
    }
}

TEST(Kms, DeclaresHalfARasterAsItsRenderDelayUnlessTheUserSetsOne)
{
    for (const auto& [properties, expected] :
         {std::pair("", GST_SECOND / 120),
          std::pair(" render-delay=1000", GstClockTimeDiff{1000})}) {
        const Shown shown(frames(1, kBgrx), kMode + properties);
        guint64 delay = 0;
        g_object_get(shown.element("sink"), "render-delay", &delay, nullptr);
        EXPECT_NEAR(static_cast<double>(delay), static_cast<double>(expected), 1);
    }
}

TEST(Kms, ColourBarsComeOutInTheirColoursFromEveryFormat)
{
    constexpr std::array<uint32_t, 8> kBars{0xffffff, 0xffff00, 0x00ffff, 0x00ff00,
                                            0xff00ff, 0xff0000, 0x0000ff, 0x000000};
    Bytes expected;
    for (unsigned pixel = 0; pixel < 64 * 48; ++pixel) {
        const uint32_t colour = kBars[pixel % 64 / 8] | 0xff000000;
        for (unsigned shift = 0; shift < 32; shift += 8)
            expected.push_back(static_cast<uint8_t>(colour >> shift));
    }
    for (const auto& [format, copies] :
         {std::pair("BGRx", 0U), std::pair("BGRA", 0U), std::pair("RGB16", 0U),
          std::pair("RGB", 3U), std::pair("RGBA", 3U), std::pair("GBR", 3U)}) {
        SCOPED_TRACE(format);
        const Shown shown(
            fmt::format("tpgsrc backend=emulation num-buffers=3 ! video/x-raw,format={}", format),
            kMode);
        EXPECT_TRUE(Card::ofTheSink().writeBack() == expected);
        EXPECT_EQ(shown.stat("sink", "copies"), copies);
    }
}

TEST(Kms, AnOddSizeIsExactFromThePoolAndFromOrdinaryMemory)
{
    const std::string upstream = frames(7, "video/x-raw,format=BGRx,width=101,height=77");
    for (const auto& [between, copies] :
         {std::pair("", 0U), std::pair(" ! identity drop-allocation=true", 7U)}) {
        const Shown shown(upstream + between, R"(mode="0.726 101 108 119 133 77 80 85 91")");
        EXPECT_TRUE(Card::ofTheSink().writeBack() == lastOf(upstream));
        EXPECT_EQ(shown.stat("sink", "copies"), copies);
    }
}

TEST(Kms, AStockSourceThatIsLeftFreeDrawsStraightIntoTheDisplaysMemory)
{
    const Shown shown("videotestsrc num-buffers=7", kMode);
    EXPECT_EQ(shown.stat("sink", "frames"), 7U);
    EXPECT_EQ(shown.stat("sink", "copies"), 0U);
}

TEST(Kms, FieldsInBuffersOfTheirOwnAreWovenIntoAFrame)
{
    const std::string still = "tpgsrc backend=emulation pattern=vertical-ramp num-buffers=4 ! ";
    const Shown shown(still + "video/x-raw(format:Interlaced),format=BGRx,interlace-mode=alternate",
                      R"(mode="0.171 64 70 80 100 48 50 54 57 interlace")");
    EXPECT_TRUE(Card::ofTheSink().writeBack() ==
                lastOf(still + kBgrx + ",interlace-mode=interleaved"));
    EXPECT_EQ(shown.stat("sink", "copies"), 4U);
    EXPECT_EQ(shown.stat("sink", "drops"), 0U);
}

TEST(Kms, StoppingRestoresTheModeThePictureAndTheCursorThatWereThere)
{
    const Card desktop(true);
    desktop.showDesktop(800);
    desktop.showCursor(false);
    const std::string modeline = desktop.modeline();
    const uint32_t picture = desktop.framebuffer();
    const uint32_t cursor = desktop.cursorFramebuffer();
    ASSERT_THAT(modeline, HasSubstr(" 800 "));
    ASSERT_NE(cursor, 0U);
    ASSERT_EQ(drmDropMaster(desktop.fd()), 0);
    {
        const Shown shown(frames(3, kBgrx), kMode);
        EXPECT_THAT(desktop.modeline(), HasSubstr(" 64 "));
        EXPECT_EQ(desktop.cursorFramebuffer(), 0U);
    }
    EXPECT_EQ(desktop.modeline(), modeline);
    EXPECT_EQ(desktop.framebuffer(), picture);
    EXPECT_EQ(desktop.cursorFramebuffer(), cursor);
}

TEST(Kms, ACursorThatDidNotOutliveOurPictureDoesNotKeepTheModeFromComingBack)
{
    const Card desktop(true);
    desktop.showDesktop(800);
    desktop.showCursor(true);
    const std::string modeline = desktop.modeline();
    const uint32_t picture = desktop.framebuffer();
    ASSERT_EQ(drmDropMaster(desktop.fd()), 0);
    // One frame leaves the cursor's number free; more take it for a framebuffer of ours.
    for (const unsigned count : {1, 4}) {
        EXPECT_TRUE(isClean(Pipeline("{} ! {} {}", frames(count, kBgrx), kSink, kMode).run()));
        EXPECT_EQ(desktop.modeline(), modeline);
        EXPECT_EQ(desktop.framebuffer(), picture);
        EXPECT_EQ(desktop.cursorFramebuffer(), 0U);
        ASSERT_EQ(drmSetMaster(desktop.fd()), 0);
        desktop.showCursor(true);
        ASSERT_EQ(drmDropMaster(desktop.fd()), 0);
    }
}

TEST(Kms, AnOutputThatWasOffIsOffAgain)
{
    Card(true).switchOff();
    const Card watcher;
    ASSERT_EQ(watcher.modeline(), "off");
    EXPECT_TRUE(isClean(attempt(kBgrx, kMode)));
    EXPECT_EQ(watcher.modeline(), "off");
}

TEST(Kms, WithoutTheClockEachFrameStillGetsARasterOfItsOwn)
{
    const std::string tenHertz = R"(mode="0.05 64 70 80 100 48 49 50 50" sync=false)";
    Pipeline pipeline("{} ! {} name=sink {}", frames(10, kBgrx + ",framerate=10/1"), kSink,
                      tenHertz);
    settle(pipeline, GST_STATE_PAUSED);
    const auto start = std::chrono::steady_clock::now();
    pipeline.setState(GST_STATE_PLAYING);
    EXPECT_TRUE(isClean(pipeline.waitForEnd()));
    EXPECT_GE(std::chrono::steady_clock::now() - start, std::chrono::milliseconds(1000));
    EXPECT_EQ(pipeline.stat("sink", "drops"), 0U);
}

TEST(Kms, AtAnotherRateFramesDropOrRepeat)
{
    {
        const Shown fast(frames(20, kBgrx + ",framerate=150/1"), kMode + " sync=false");
        EXPECT_EQ(fast.stat("sink", "drops"), 12U);
    }
    // Each of the two later frames comes 30 rasters after the one before it, or when it can.
    const Shown slow(frames(3, kBgrx + ",framerate=2/1") + " ! identity sleep-time=200000", kMode);
    EXPECT_GE(slow.stat("sink", "repeats"), 2U);
    EXPECT_EQ(slow.stat("sink", "drops"), 0U);
}

TEST(Kms, TheModeFollowsCapsThatChangeInMidStream)
{
    const std::string second = frames(2, "video/x-raw,format=BGRx,width=800,height=600");
    const Shown shown(fmt::format("concat name=c {} ! c. {} ! c. c.",
                                  frames(2, "video/x-raw,format=RGB16,width=640,height=480"),
                                  second),
                      "sync=false");
    EXPECT_THAT(Card().modeline(), HasSubstr(" 800 "));
    EXPECT_TRUE(Card::ofTheSink().writeBack() == lastOf(second));
}

Ref<GstBuffer> lastBufferOf(const Pipeline& pipeline)
{
    GstSample* sample = nullptr;
    g_object_get(pipeline.element("sink"), "last-sample", &sample, nullptr);
    return Ref<GstBuffer>(gst_buffer_ref(gst_sample_get_buffer(Ref<GstSample>(sample).get())));
}

/// Fills the memory behind a DMA-BUF, behind GStreamer's back.
void paintWhite(GstBuffer* buffer)
{
    GstMemory* memory = gst_buffer_peek_memory(buffer, 0);
    ASSERT_TRUE(gst_is_dmabuf_memory(memory));
    std::ranges::fill(MemoryMapping(gst_dmabuf_memory_get_fd(memory), memory->maxsize, 0).bytes(),
                      0xff);
}

TEST(Kms, ADrainGivesUpstreamItsBufferBackAndKeepsThePicture)
{
    const Shown shown(frames(3, kBgrx), kMode);
    const Ref<GstBuffer> buffer = lastBufferOf(shown);
    const Ref<GstPad> pad(gst_element_get_static_pad(shown.element("sink"), "sink"));
    gst_pad_query(pad.get(), Ref<GstQuery>(gst_query_new_drain()).get());
    EXPECT_EQ(GST_MINI_OBJECT_REFCOUNT_VALUE(buffer.get()), 1);
    paintWhite(buffer.get());
    EXPECT_TRUE(Card::ofTheSink().writeBack() == lastOf(frames(3, kBgrx)));
    EXPECT_EQ(shown.stat("sink", "copies"), 1U);
}

TEST(Kms, TheDisplayShowsACapturedFrameFromTheCapturesOwnMemory)
{
    const Shown shown(
        fmt::format("axistreamsrc name=camera device={} num-buffers=12 timeout-ms=50000 ! "
                    "video/x-raw,format=BGRx,width=320,height=180,framerate=30/1",
                    videoNodeNamed("vivid-000-vid-cap")),
        R"(mode="4.8 320 330 340 400 180 185 190 200")");
    ASSERT_EQ(shown.stat("sink", "frames"), 12U);
    EXPECT_EQ(shown.stat("camera", "copies"), 0U);
    EXPECT_EQ(shown.stat("sink", "copies"), 0U);

    const Ref<GstBuffer> buffer = lastBufferOf(shown);
    Bytes captured(320 * 180 * 4);
    ASSERT_EQ(gst_buffer_extract(buffer.get(), 0, captured.data(), captured.size()),
              captured.size());
    for (size_t filler = 3; filler < captured.size(); filler += 4)
        captured[filler] = 0xff;
    const Bytes white(captured.size(), 0xff);
    ASSERT_TRUE(captured != white);
    EXPECT_TRUE(Card::ofTheSink().writeBack() == captured);
    // No statistic can fake this: what changes in the capture's buffer changes on the screen.
    paintWhite(buffer.get());
    EXPECT_TRUE(Card::ofTheSink().writeBack() == white);
}

TEST(Kms, AConnectorIsChosenByNameOrNumber)
{
    const uint32_t number = Card().connector();
    EXPECT_TRUE(isClean(attempt(kBgrx, kMode + " connector=virtual-1")));
    EXPECT_TRUE(isClean(attempt(kBgrx, fmt::format("{} connector={}", kMode, number))));
    EXPECT_TRUE(failsWith(attempt(kBgrx, "connector=HDMI-A-1"),
                          {"no connector", "HDMI-A-1", fmt::format("Virtual-1 ({})", number)}));
}

TEST(Kms, VideoThatTheDisplayCannotShowIsRefusedWithTheReason)
{
    EXPECT_TRUE(failsWith(attempt("video/x-raw,format=YUY2,width=64,height=48", kMode),
                          {"cannot show YUY2", "BGRx", "videoconvert"}));
    EXPECT_TRUE(failsWith(attempt("video/x-raw,format=GBR_10LE,width=64,height=48", kMode),
                          {"cannot show GBR_10LE"}));
    EXPECT_TRUE(failsWith(attempt(kBgrx, "mode=720p60"), {"64x48", "1280x720"}));
    EXPECT_TRUE(
        failsWith(attempt("video/x-raw,format=BGRx", R"(mode="9 8200 8210 8220 8230 16 17 18 19")"),
                  {"8200x16", "8192"}));
}

TEST(Kms, ABusyForbiddenOrWrongDeviceSaysWhichItIs)
{
    {
        const Card desktop(true);
        EXPECT_TRUE(failsWith(attempt(kBgrx, kMode), {kCard, "busy", "DRM master"}));
    }
    {
        const AsNobody nobody;
        EXPECT_TRUE(failsWith(attempt(kBgrx, kMode), {kCard, "permission", "group"}));
    }
    EXPECT_TRUE(failsWith(attempt(kBgrx, "device=/dev/video0"), {"wrong kind", "vdmasink"}));
    EXPECT_TRUE(failsWith(attempt(kBgrx, "device=/dev/media0"), {"wrong kind", "vdmasink"}));
    EXPECT_TRUE(failsWith(Pipeline("axistreamsrc device={} ! fakesink", kCard).run(),
                          {"wrong kind", "fullrastersink"}));
}

TEST(Kms, ADisplayWithoutVerticalBlankingIsAFaultAndCanBeUsedAgain)
{
    Card(true).switchOff();
    // This mode has one blanking a second.
    const Observed seen =
        attempt(kBgrx, R"(mode="0.005 64 70 80 100 48 49 50 50" timeout-ms=100 sync=false)");
    EXPECT_TRUE(failsWith(seen, {"blocked", "no vertical blanking"}));
    EXPECT_THAT(seen.summary(), ElementsAre(testing::StartsWith("blocked")));
    EXPECT_TRUE(isClean(attempt(kBgrx, kMode)));
    EXPECT_EQ(Card().modeline(), "off");
}

// What vkms cannot show.

TEST(DrmFormats, LinuxXlnxCountsTheLinesOfOneField)
{
    // As its bare timing controller wants them. tests/unit/vendor has the transmitters.
    const drmModeModeInfo mode = kms::toDrmMode(parseMode("1080i60"), kms::Interlacing::Fields);
    EXPECT_THAT((std::array{mode.hdisplay, mode.hsync_start, mode.hsync_end, mode.htotal,
                            mode.vdisplay, mode.vsync_start, mode.vsync_end, mode.vtotal}),
                ElementsAre(1920, 2008, 2052, 2200, 540, 542, 547, 562));
    EXPECT_EQ(mode.clock, 74250U);
    EXPECT_EQ(mode.vrefresh, 60U);
}

TEST(DrmFormats, VideoGoesOutAsItIsOrInTheNarrowestFormatThatHoldsIt)
{
    const std::array offered{DRM_FORMAT_ARGB8888, DRM_FORMAT_BGR888,
                             DRM_FORMAT_NV12,     fourcc_code('X', 'V', '1', '5'),
                             DRM_FORMAT_Y210,     DRM_FORMAT_UYVY};
    const auto shownAs = [&offered](std::string_view name) {
        const auto format = kms::scanFormatFor(*findPixelFormat(name), offered);
        return format ? format->pixels->name : "nothing";
    };
    EXPECT_EQ(shownAs("RGB"), "RGB");
    EXPECT_EQ(shownAs("BGRA"), "BGRA");
    // Its filler must not be taken for alpha.
    EXPECT_EQ(shownAs("BGRx"), "RGB");
    EXPECT_EQ(shownAs("I420"), "NV12");
    EXPECT_EQ(shownAs("P010_10LE"), "NV12_10LE32");
    EXPECT_EQ(shownAs("YUY2"), "UYVY");
    EXPECT_EQ(shownAs("v210"), "Y210");
    EXPECT_EQ(shownAs("I420_12LE"), "nothing");
    EXPECT_EQ(shownAs("Y444"), "nothing");
}

} // namespace
} // namespace axv::test
