#include <algorithm>
#include <filesystem>

#include <sys/stat.h>

#include "fpga/backend/kms/kms.h"
#include "fpga/base/device_node.h"
#include "fpga/base/error.h"
#include "fpga/base/folder.h"

namespace axv {

namespace {

/// The drivers of display cores in programmable logic, and of the DisplayPorts of the chips that
/// have it. Those that start with "xlnx-" are "xlnx" as sysfs calls it.
constexpr std::array<std::string_view, 6> kFpgaDrivers{
    "xlnx", "xlnx-pl-disp", "xlnx-mixer", "zynqmp-dpsub", "mmi-dc", "logicvc-drm"};

std::vector<std::string> cardNodes()
{
    std::vector<std::string> paths;
    for (const auto& entry : entriesOf("/dev/dri")) {
        if (entry.filename().string().starts_with("card"))
            paths.push_back(entry);
    }
    std::ranges::sort(paths, {},
                      [](const std::string& path) { return std::pair(path.size(), path); });
    return paths;
}

/// The last part of where a link under the node's folder in sysfs leads.
std::string sysfsName(const std::string& node, const char* link)
{
    struct stat status {};
    std::error_code absent;
    if (::stat(node.c_str(), &status) != 0)
        return {};
    return std::filesystem::read_symlink(sysfsPathOf(status.st_rdev) + link, absent).filename();
}

FoundDevice examine(const std::string& path)
{
    FoundDevice device{.path = path,
                       .name = sysfsName(path, "/device"),
                       .driver = sysfsName(path, "/device/driver"),
                       .backend = Backend::Kms,
                       .uses = {DeviceUse::Display}};
    try {
        lookInsideCard(device);
    } catch (const Error& error) {
        device.problem = error.what();
    }
    if (device.uses.empty())
        device.passedOver = "It has no connector.";
    else if (std::ranges::find(kFpgaDrivers, device.driver) == kFpgaDrivers.end())
        device.passedOver = "Its driver is not a known FPGA driver.";
    return device;
}

} // namespace

std::vector<FoundDevice> surveyKmsDevices()
{
    std::vector<FoundDevice> devices;
    for (const std::string& path : cardNodes())
        devices.push_back(examine(path));
    return devices;
}

} // namespace axv
