// Finding and choosing, among Xilinx pipelines, a vivid camera and vkms.

#include <cstdio>
#include <cstdlib>

#include <nlohmann/json.hpp>

#include "tests/elements/element_test.h"
#include "tests/kernel/guest.h"
#include "tests/kernel/kms/card.h"
#include "tests/kernel/kms/nobody.h"

namespace axv::test {
namespace {

using gst::Ref;
using nlohmann::json;
using testing::AllOf;
using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

std::string devicesCommand(std::string_view options)
{
    const std::string program =
        std::string(std::getenv("AXIVIDEO_BUILD_DIR")) + "/fpga/cli/axivideo";
    const std::string line =
        fmt::format("{} devices {}", gst::takeString(g_shell_quote(program.c_str())), options);
    gchar* output = nullptr;
    gint status = -1;
    EXPECT_TRUE(g_spawn_command_line_sync(line.c_str(), &output, nullptr, &status, nullptr));
    EXPECT_EQ(status, 0);
    return gst::takeString(output);
}

TEST(Discovery, TheCommandListsWhatItTakesAndWhyItPassesTheRestOver)
{
    const json report = json::parse(devicesCommand("--json"));
    std::map<std::string, json> byPath;
    for (const json& device : report.at("devices"))
        byPath[device.at("path")] = device;

    const json& generator = byPath.at(videoNodeNamed("yuv output 0"));
    EXPECT_EQ(generator.at("driver"), "xilinx-vipp");
    EXPECT_EQ(generator.at("backend"), "v4l2");
    EXPECT_EQ(generator.at("elements"), json({"tpgsrc", "axistreamsrc"}));
    EXPECT_TRUE(generator.at("passed_over").is_null());
    EXPECT_EQ(byPath.at(videoNodeNamed("loop input 1")).at("elements"),
              json({"vdmasink", "axistreamfilter"}));

    const json& camera = byPath.at(videoNodeNamed("vivid-000-vid-cap"));
    EXPECT_THAT(camera.at("passed_over").get<std::string>(), HasSubstr("not a known FPGA driver"));
    const json& display = byPath.at(kCard);
    EXPECT_EQ(display.at("driver"), "vkms");
    EXPECT_EQ(display.at("connectors"), json::array({"Virtual-1"}));
    EXPECT_EQ(display.at("elements"), json::array({"fullrastersink"}));
    EXPECT_THAT(display.at("passed_over").get<std::string>(), HasSubstr("not a known FPGA driver"));

    const std::string text = devicesCommand("");
    const size_t passedOver = text.find("Passed over");
    ASSERT_NE(passedOver, std::string::npos) << text;
    EXPECT_THAT(text.substr(0, passedOver),
                AllOf(HasSubstr("xilinx-vipp"), Not(HasSubstr("vivid"))));
    EXPECT_THAT(text.substr(passedOver), AllOf(HasSubstr("vivid"), HasSubstr("Virtual-1")));
    std::fputs(text.c_str(), stdout);
}

TEST(Discovery, TheProviderOffersOnlyFpgaDevicesAndMakesElementsThatRunOnThem)
{
    const Ref<GstDeviceMonitor> monitor(gst_device_monitor_new());
    ASSERT_NE(gst_device_monitor_add_filter(monitor.get(), "Video/FPGA", nullptr), 0U);
    GList* list = gst_device_monitor_get_devices(monitor.get());
    std::map<std::string, Ref<GstDevice>> byName;
    for (const GList* item = list; item != nullptr; item = item->next) {
        auto* device = GST_DEVICE_CAST(item->data);
        const Ref<GstStructure> facts(gst_device_get_properties(device));
        EXPECT_STREQ(gst_structure_get_string(facts.get(), "device.driver"), "xilinx-vipp");
        byName[gst::takeString(gst_device_get_display_name(device))].reset(device);
    }
    g_list_free(list);
    EXPECT_TRUE(gst_device_has_classes(byName.at("loop input 1 (vdmasink)").get(), "Video/Sink"));
    GstDevice* generator = byName.at("yuv output 0 (tpgsrc)").get();
    EXPECT_TRUE(gst_device_has_classes(generator, "Video/Source"));

    Pipeline pipeline("capsfilter name=caps caps=video/x-raw,width=64,height=64 ! "
                      "fakesink name=out num-buffers=2");
    GstElement* source = gst_device_create_element(generator, "src");
    ASSERT_TRUE(gst_bin_add(GST_BIN(pipeline.get()), source));
    ASSERT_TRUE(gst_element_link(source, pipeline.element("caps")));
    const Observed seen = pipeline.run();
    EXPECT_THAT(seen.errors, IsEmpty());
    EXPECT_EQ(seen.frames().size(), 2U);
    EXPECT_EQ(pipeline.property("src", "active-backend"), "v4l2");
    EXPECT_EQ(pipeline.property("src", "device"), videoNodeNamed("yuv output 0"));

    EXPECT_FALSE(
        gst_device_reconfigure_element(byName.at("loop input 1 (vdmasink)").get(), source));
    EXPECT_TRUE(gst_device_reconfigure_element(byName.at("rgb output 0 (tpgsrc)").get(), source));
    EXPECT_EQ(pipeline.property("src", "device"), videoNodeNamed("rgb output 0"));
}

using Choosing = ElementTest;

// With an FPGA present, nothing is emulated unasked, and the report shows it.
TEST_F(Choosing, AutoAndHardwareTakeTheFpgaAndAReportSaysSo)
{
    for (const char* backend : {"auto", "hardware"}) {
        const Observed seen = Pipeline("tpgsrc name=src backend={} num-buffers=2 ! "
                                       "video/x-raw,width=64,height=64 ! framecheck fail=false "
                                       "report={} ! fakesink",
                                       backend, path("qa.json"))
                                  .run();
        EXPECT_THAT(seen.errors, IsEmpty());
        EXPECT_THAT(seen.announcements,
                    Contains(AllOf(HasSubstr("v4l2"), HasSubstr("xilinx-vipp"))));
        EXPECT_EQ(json::parse(scratch.read("qa.json")).at("backends"), json({{"src", "v4l2"}}));
    }
}

TEST_F(Choosing, ADisplayThatIsNoFpgasIsPassedOverAloud)
{
    const std::string upstream =
        "tpgsrc backend=emulation num-buffers=1 ! fullrastersink name=sink";
    Pipeline pipeline("{}", upstream);
    EXPECT_THAT(pipeline.run().announcements,
                Contains(AllOf(HasSubstr("Using emulation"), HasSubstr("/dev/dri/card0 (vkms)"))));
    EXPECT_EQ(pipeline.property("sink", "active-backend"), "emulation");
    EXPECT_TRUE(
        failsWith(Pipeline("{} backend=hardware", upstream).run(), {"no hardware", "vkms"}));
}

TEST_F(Choosing, AnFpgaThatMayNotBeOpenedIsAnErrorAndNoReasonToEmulate)
{
    Pipeline pipeline("tpgsrc num-buffers=1 ! fakesink");
    const AsNobody nobody;
    EXPECT_TRUE(failsWith(pipeline.run(), {"/dev/video", "permission"}));
}

} // namespace
} // namespace axv::test
