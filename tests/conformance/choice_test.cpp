// The rules of `backend`, on made-up surveys and in pipelines.

#include <cstdlib>
#include <fstream>
#include <set>

#include "fpga/backend/choice.h"
#include "tests/elements/element_test.h"
#include "tests/support/error_of.h"

namespace axv::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;
using enum DeviceUse;

const FoundDevice kWebcam{"/dev/video0", "Camera", "uvcvideo", Backend::V4l2, {Capture}, "no FPGA"};
const FoundDevice kHdmiIn{"/dev/video1", "hdmi", "xilinx-vipp", Backend::V4l2, {Capture}};
const FoundDevice kTpg{"/dev/video2", "tpg", "xilinx-vipp", Backend::V4l2, {Pattern, Capture}};
const FoundDevice kPanel{.path = "/dev/dri/card0",
                         .driver = "xlnx",
                         .backend = Backend::Kms,
                         .uses = {Display},
                         .connectors = {"DSI-1"}};
const FoundDevice kHdmiOut{.path = "/dev/dri/card1",
                           .driver = "xlnx",
                           .backend = Backend::Kms,
                           .uses = {Display},
                           .connectors = {"HDMI-A-1"}};

Choice chosen(const Settings& settings, DeviceUse use, std::vector<FoundDevice> devices = {})
{
    return chooseBackend(settings, use, [&devices](Backend backend) {
        std::erase_if(devices,
                      [backend](const FoundDevice& one) { return one.backend != backend; });
        return devices;
    });
}

std::string refusal(const Settings& settings, DeviceUse use, std::vector<FoundDevice> devices = {})
{
    return errorOf([&] { return chosen(settings, use, devices); });
}

TEST(Choosing, AutoTakesAKnownDriverThatServesTheElementAndSaysSo)
{
    const std::vector all{kWebcam, kHdmiIn, kTpg, kPanel, kHdmiOut};
    const Choice capture = chosen({}, Capture, all);
    EXPECT_EQ(capture.backend, Backend::V4l2);
    EXPECT_EQ(capture.device, "/dev/video1");
    EXPECT_EQ(capture.announcement,
              "Using v4l2 on /dev/video1 (xilinx-vipp). Set device to use /dev/video2 instead.");
    EXPECT_EQ(chosen({}, Pattern, all).device, "/dev/video2");
    EXPECT_EQ(chosen({}, Output, all).backend, Backend::Emulation);
    EXPECT_EQ(chosen({}, Display, all).backend, Backend::Kms);
    EXPECT_EQ(chosen({}, Display, all).device, "/dev/dri/card0");
    EXPECT_EQ(chosen({.raster = {.connector = "hdmi-a-1"}}, Display, all).device, "/dev/dri/card1");
}

TEST(Choosing, AFallbackSaysWhatItLookedForAndWhatItPassedOver)
{
    const Choice choice = chosen({}, Capture, {kWebcam});
    EXPECT_EQ(choice.backend, Backend::Emulation);
    EXPECT_THAT(choice.announcement,
                AllOf(HasSubstr("Using emulation"), HasSubstr("/dev/video*"),
                      HasSubstr("known FPGA driver"), HasSubstr("/dev/video0 (uvcvideo)")));
    EXPECT_THAT(chosen({}, Display).announcement,
                AllOf(HasSubstr("/dev/dri/card*"), Not(HasSubstr("Passed over"))));
}

// A job that is to test a board must not pass on the emulation, or on a webcam.
TEST(Choosing, RequiredHardwareIsNeverEmulatedOrGuessed)
{
    for (const BackendRequest backend : {BackendRequest::Hardware, BackendRequest::V4l2}) {
        EXPECT_THAT(refusal({.backend = backend}, Capture, {kWebcam}),
                    AllOf(HasSubstr("found no hardware"), HasSubstr("uvcvideo")));
        EXPECT_EQ(chosen({.backend = backend}, Capture, {kWebcam, kTpg}).device, "/dev/video2");
    }
    EXPECT_THAT(refusal({.backend = BackendRequest::Kms}, Display), HasSubstr("found no hardware"));
}

TEST(Choosing, WhatIsNamedIsTakenWithoutALookAtOtherDevices)
{
    const auto backend = [](const Settings& settings, DeviceUse use) {
        const Choice choice = chooseBackend(settings, use, nullptr);
        EXPECT_EQ(choice.announcement, "");
        EXPECT_EQ(choice.device, settings.device);
        return nameIn(kBackendNames, choice.backend);
    };
    EXPECT_EQ(backend({.device = "missing"}, Filter), "v4l2");
    EXPECT_EQ(backend({.device = "missing"}, Display), "kms");
    EXPECT_EQ(backend({.board = "b"}, Display), "uio");
    EXPECT_EQ(backend({.backend = BackendRequest::Hardware, .board = "b"}, Pattern), "uio");
    EXPECT_EQ(backend({.backend = BackendRequest::Emulation, .board = "b"}, Output), "emulation");
    EXPECT_EQ(backend({.board = "b", .location = "s"}, Capture), "emulation");
    EXPECT_EQ(backend({.link = "l"}, Output), "emulation");
    EXPECT_EQ(backend({.rtl = {"a.v"}}, Filter), "rtl");
    EXPECT_EQ(backend({.backend = BackendRequest::Emulation, .rtl = {"a.v"}}, Capture), "rtl");
}

TEST(Choosing, ContradictionsAreNamed)
{
    EXPECT_THAT(
        refusal({.backend = BackendRequest::Hardware, .rtl = {"a.v"}}, Filter),
        HasSubstr("rtl never touches hardware, so it cannot be used with backend=hardware"));
    EXPECT_THAT(refusal({.device = "d", .link = "l"}, Output), HasSubstr("used with device"));
    EXPECT_THAT(refusal({.device = "d", .board = "b"}, Output), HasSubstr("only one"));
    EXPECT_THAT(refusal({.core = "c"}, Output), HasSubstr("board is not set"));
    EXPECT_THAT(refusal({.backend = BackendRequest::Uio}, Pattern), HasSubstr("Set board"));
    EXPECT_THAT(refusal({.backend = BackendRequest::Kms}, Output),
                HasSubstr("vdmasink has no backend=kms"));
    EXPECT_THAT(refusal({.backend = BackendRequest::V4l2}, Display), HasSubstr("are kms and uio"));
    EXPECT_THAT(refusal({.backend = BackendRequest::V4l2, .board = "b"}, Capture),
                HasSubstr("v4l2 back end cannot honour board"));
    EXPECT_THAT(refusal({.board = "b", .rtl = {"a.v"}}, Filter),
                HasSubstr("rtl back end cannot honour board"));
    for (const RtlSettings& rtl : std::initializer_list<RtlSettings>{{.top = "t"},
                                                                     {.parameters = "W=1"},
                                                                     {.ports = "a=1"},
                                                                     {.waves = "w.fst"},
                                                                     {.stall = 0.5},
                                                                     {.seed = 1},
                                                                     {.backToBack = true}})
        EXPECT_THAT(refusal({.rtl = rtl}, Filter), HasSubstr("Set rtl"));
    EXPECT_THAT(refusal({.registers = "0=1"}, Filter), HasSubstr("Set board or rtl"));
    EXPECT_THAT(refusal({.script = "s"}, Filter), HasSubstr("script needs cores to run on"));
    EXPECT_THAT(refusal({.inject = "no-sof@1"}, Capture, {kTpg}),
                AllOf(HasSubstr("cannot honour inject"), HasSubstr("backend=emulation")));
}

Observed launched(std::string_view element)
{
    return element.find("src") != std::string_view::npos
               ? Pipeline("{} num-buffers=1 ! fakesink", element).run()
               : Pipeline("tpgsrc backend=emulation num-buffers=1 ! {}", element).run();
}

using ChoosingInAPipeline = ElementTest;

TEST_F(ChoosingInAPipeline, ASettingThatTheBackEndCannotHonourIsAnErrorBeforeAnyDeviceIsOpened)
{
    const std::string kms = "fullrastersink device=" + path("none");
    const std::string v4l2 = "vdmasink device=" + path("none");
    const std::string uio = "vdmasink board=" + path("none");
    for (const auto& [element, setting] :
         std::initializer_list<std::pair<std::string, std::string>>{
             {"vdmasink backend=emulation", "device=x"},
             {"fullrastersink backend=emulation", "connector=DP-1"},
             {"axistreamsrc backend=v4l2", "stream=a"},
             {"axistreamsrc backend=v4l2", "signals=tdata=a"},
             {"tpgsrc board=" + path("none"), "inject=no-sof@1"},
             {uio, "aux-packets=0:10"},
             {uio, "protocol=intel-full"},
             {uio, "refresh-rate=50/1"},
             {uio, "genlock=none"},
             {uio, "frame-delay=2"},
             {v4l2, "frame-stores=4"},
             {v4l2, "protocol=clocked"},
             {v4l2, "protocol=intel-raster"},
             {kms, "protocol=xilinx"},
             {kms, "stream-format=rgb"},
             {kms, "pixels-per-clock=2"},
             {kms, "component-width=10"},
             {kms, "tdata-width=32"},
             {kms, "component-order=bgr"},
             {kms, "timing=blank"},
             {kms, "tready=false"},
             {kms, "fifo-depth=8"}}) {
        const std::string property = setting.substr(0, setting.find('='));
        EXPECT_TRUE(failsWith(launched(fmt::format("{} {}", element, setting)),
                              {"cannot honour " + property}))
            << setting;
    }
}

TEST_F(ChoosingInAPipeline, ASettingThatWouldHaveNoEffectIsAnError)
{
    const std::string board =
        "backend=emulation board=" +
        scratch.write("b.toml", "version = 1\ntpg.t = { version = 8, feeds = 'vdma.v' }\n"
                                "vdma.v.write.stream-format = 'rgb'");
    for (const std::string& input : {std::string("backend=emulation"), {"link=l"}, board}) {
        SCOPED_TRACE(input);
        EXPECT_TRUE(failsWith(launched("axistreamsrc stream=a " + input),
                              {"stream picks", "location is not set"}));
        EXPECT_TRUE(failsWith(launched("axistreamsrc signals=tdata=a " + input),
                              {"signals names", "neither location nor rtl"}));
        EXPECT_TRUE(failsWith(launched("axistreamsrc radix=16 " + input), {"radix is for"}));
    }
    EXPECT_TRUE(failsWith(launched("axistreamfilter backend=emulation signals=tdata=a ! fakesink"),
                          {"signals names"}));
    EXPECT_TRUE(failsWith(launched("vdmasink backend=emulation genlock=none"),
                          {"genlock needs refresh-rate"}));
    EXPECT_TRUE(failsWith(launched("vdmasink backend=emulation refresh-rate=50/1 frame-delay=2"),
                          {"frame-delay needs genlock=fixed"}));
}

TEST_F(ChoosingInAPipeline, APatternIsDrawnInAFormatThatTheStatedBusCarries)
{
    const std::string source = "tpgsrc backend=emulation num-buffers=1 stream-format=mono";
    const Observed seen = Pipeline("{} ! fakesink name=out", source).run();
    ASSERT_TRUE(isClean(seen));
    EXPECT_THAT(seen.frames().at(0).caps, HasSubstr("format=(string)GRAY8"));
    EXPECT_TRUE(failsWith(Pipeline("{} ! {} ! fakesink", source, kSmall).run(),
                          {"stream-format=mono cannot carry RGB"}));
}

TEST_F(ChoosingInAPipeline, EachPropertyIsInTheTableOrHonouredEverywhere)
{
    // These choose the back end, or are served by the element or by all of its back ends.
    std::set<std::string_view> known{"backend",        "rtl",           "timeout-ms", "n-threads",
                                     "on-fault",       "vertical-flip", "is-live",    "mode",
                                     "hsync-polarity", "vsync-polarity"};
    for (const Support& row : supportTable())
        known.insert(split(row.setting, '=').front());

    std::set<std::string_view> found;
    for (const char* name :
         {"tpgsrc", "axistreamsrc", "vdmasink", "fullrastersink", "axistreamfilter"}) {
        const gst::Ref<GstElement> element(
            GST_ELEMENT(gst_object_ref_sink(gst_element_factory_make(name, nullptr))));
        guint count = 0;
        GParamSpec** specs =
            g_object_class_list_properties(G_OBJECT_GET_CLASS(element.get()), &count);
        for (const GParamSpec* spec : std::span(specs, count)) {
            // The controllable ones are the pattern's. A generator refuses what it cannot draw.
            if (spec->owner_type == G_OBJECT_TYPE(element.get()) &&
                (spec->flags & G_PARAM_WRITABLE) != 0 &&
                (std::string_view(name) != "tpgsrc" || (spec->flags & GST_PARAM_CONTROLLABLE) == 0))
                found.insert(spec->name);
        }
        g_free(static_cast<gpointer>(specs));
    }
    EXPECT_EQ(found, known);
}

TEST_F(ChoosingInAPipeline, ANamedDeviceNeverFallsBack)
{
    scratch.write("file", "");
    for (const std::string element : {"tpgsrc", "axistreamsrc", "vdmasink", "fullrastersink"}) {
        SCOPED_TRACE(element);
        EXPECT_TRUE(failsWith(launched(element + " device=" + path("none")), {"does not exist"}));
        EXPECT_TRUE(failsWith(launched(element + " device=" + path("file")), {"not a device"}));
        EXPECT_TRUE(failsWith(launched(element + " device=/dev/null"), {"wrong kind", element}));
        EXPECT_TRUE(failsWith(launched(element + " board=" + path("none")), {"No such file"}));
    }
}

TEST(Choosing, TheManualPrintsTheTable)
{
    std::ifstream manual(std::string(std::getenv("AXIVIDEO_SOURCE_DIR")) + "/docs/hardware.md");
    std::vector<std::vector<std::string>> rows;
    for (std::string line; std::getline(manual, line);) {
        const auto cells = split(line, '|');
        if (cells.size() == kBackendNames.size() + 3)
            rows.emplace_back(cells.begin() + 1, cells.end() - 1);
    }
    for (const Support& support : supportTable()) {
        std::vector<testing::Matcher<std::string>> cells{
            HasSubstr(fmt::format("`{}`", support.setting))};
        for (const auto& backend : kBackendNames)
            cells.emplace_back(support.backends.has(backend.value) ? "yes" : "no");
        EXPECT_THAT(rows, testing::Contains(testing::ElementsAreArray(cells))) << support.setting;
    }
}

} // namespace
} // namespace axv::test
