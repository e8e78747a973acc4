/// axivideodeviceprovider: the nodes of known FPGA drivers, once for each element that they serve.
///
///     gst-device-monitor-1.0 Video/FPGA

#include <fmt/core.h>

#include "fpga/backend/backends.h"
#include "gst/object/ref.h"
#include "plugins/elements.h"

namespace axv::gst {

namespace {

constexpr const char* kElementKey = "axivideo.element";
constexpr const char* kPathKey = "device.path";

constexpr std::array<Named<DeviceUse>, 5> kClasses{{
    {DeviceUse::Pattern, "Video/Source/FPGA"},
    {DeviceUse::Capture, "Video/Source/FPGA"},
    {DeviceUse::Output, "Video/Sink/FPGA"},
    {DeviceUse::Display, "Video/Sink/FPGA"},
    {DeviceUse::Filter, "Video/Filter/FPGA"},
}};

gboolean reconfigureElement(GstDevice* device, GstElement* element) noexcept
{
    const Ref<GstStructure> facts(gst_device_get_properties(device));
    GstElementFactory* factory = gst_element_get_factory(element);
    if (factory == nullptr || g_strcmp0(GST_OBJECT_NAME(factory),
                                        gst_structure_get_string(facts.get(), kElementKey)) != 0)
        return FALSE;
    g_object_set(element, "device", gst_structure_get_string(facts.get(), kPathKey), nullptr);
    return TRUE;
}

GstElement* createElement(GstDevice* device, const gchar* name) noexcept
{
    const Ref<GstStructure> facts(gst_device_get_properties(device));
    GstElement* element =
        gst_element_factory_make(gst_structure_get_string(facts.get(), kElementKey), name);
    if (element != nullptr)
        reconfigureElement(device, element);
    return element;
}

GType deviceType()
{
    const auto initClass = [](gpointer klass, gpointer /*data*/) noexcept {
        GST_DEVICE_CLASS(klass)->create_element = createElement;
        GST_DEVICE_CLASS(klass)->reconfigure_element = reconfigureElement;
    };
    static const GType type = g_type_register_static_simple(
        GST_TYPE_DEVICE, "GstAxivideoDevice", sizeof(GstDeviceClass), initClass, sizeof(GstDevice),
        nullptr, static_cast<GTypeFlags>(0));
    return type;
}

/// Floating. Its caps are the element's, since the device's own depend on how it is set up.
GstDevice* newDevice(const FoundDevice& found, DeviceUse use, GstElementFactory* factory)
{
    auto* pad = static_cast<GstStaticPadTemplate*>(
        gst_element_factory_get_static_pad_templates(factory)->data);
    const Ref<GstCaps> caps(gst_static_pad_template_get_caps(pad));
    const char* element = GST_OBJECT_NAME(factory);
    const std::string name = printable(found.name.empty() ? found.path : found.name);
    const std::string api(nameIn(kBackendNames, found.backend));
    const Ref<GstStructure> facts(gst_structure_new(
        "axivideo-device", "device.api", G_TYPE_STRING, api.c_str(), kPathKey, G_TYPE_STRING,
        found.path.c_str(), "device.driver", G_TYPE_STRING, printable(found.driver).c_str(),
        kElementKey, G_TYPE_STRING, element, nullptr));
    return GST_DEVICE_CAST(g_object_new(deviceType(), "display-name",
                                        fmt::format("{} ({})", name, element).c_str(),
                                        "device-class", std::string(nameIn(kClasses, use)).c_str(),
                                        "caps", caps.get(), "properties", facts.get(), nullptr));
}

GList* probe(GstDeviceProvider* provider) noexcept
{
    GList* devices = nullptr;
    try {
        for (const FoundDevice& found : surveyDevices()) {
            for (const auto& user : kDeviceUsers) {
                if (!found.passedOver.empty() || !found.problem.empty() ||
                    !found.serves(user.value))
                    continue;
                if (const Ref<GstElementFactory> factory{gst_element_factory_find(user.name)})
                    devices = g_list_prepend(devices, newDevice(found, user.value, factory.get()));
            }
        }
    } catch (const std::exception& error) {
        GST_WARNING_OBJECT(provider, "cannot look for devices: %s", error.what());
    }
    return g_list_reverse(devices);
}

void initProviderClass(gpointer klass, gpointer /*data*/) noexcept
{
    GST_DEVICE_PROVIDER_CLASS(klass)->probe = probe;
    gst_device_provider_class_set_static_metadata(
        GST_DEVICE_PROVIDER_CLASS(klass), "FPGA video device provider",
        "Video/Source/Sink/Filter/FPGA", "Lists the video devices of known FPGA drivers",
        "The axivideo contributors");
}

} // namespace

gboolean registerDeviceProvider(GstPlugin* plugin)
{
    static const GType type = g_type_register_static_simple(
        GST_TYPE_DEVICE_PROVIDER, "GstAxivideoDeviceProvider", sizeof(GstDeviceProviderClass),
        initProviderClass, sizeof(GstDeviceProvider), nullptr, static_cast<GTypeFlags>(0));
    // A monitor asks no provider of a lower rank.
    return gst_device_provider_register(plugin, "axivideodeviceprovider", GST_RANK_MARGINAL, type);
}

} // namespace axv::gst
