#include "fpga/backend/uio/machine.h"

#include <algorithm>
#include <array>

#include "fpga/base/error.h"
#include "fpga/base/file_content.h"
#include "fpga/base/folder.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

struct ChipFamily {
    std::string_view arch;       // A part of Vivado's ARCH, which marks grades by a prefix.
    std::string_view compatible; // The start of one of the root's.
    std::string_view title;
};

/// The first that fits counts.
constexpr std::array<ChipFamily, 6> kChipFamilies{{
    {"zynquplus", "xlnx,zynqmp", "Zynq UltraScale+"},
    {"zynq", "xlnx,zynq-", "Zynq 7000"},
    {"versal", "xlnx,versal", "Versal"},
    {"", "xlnx,microblaze", "MicroBlaze system"},
    {"", "altr,socfpga", "SoC FPGA of Altera"},
    {"", "intel,socfpga", "SoC FPGA of Altera"},
}};

/// A line of /proc/iomem. Only root sees the addresses.
struct IoResource {
    AddressRange range;
    std::string name;
};

std::vector<IoResource> resourcesIn(const std::string& path)
{
    std::vector<IoResource> resources;
    const std::string text = textOf(path);
    for (const std::string_view line : split(text, '\n')) {
        const size_t dash = line.find('-');
        const size_t colon = line.find(" : ");
        if (colon == std::string_view::npos || dash > colon)
            continue;
        const auto first = parseUnsigned(line.substr(0, dash), 16);
        const auto last = parseUnsigned(line.substr(dash + 1, colon - dash - 1), 16);
        if (first && last && *last != 0)
            resources.push_back({{*first, *last}, std::string(line.substr(colon + 3))});
    }
    return resources;
}

/// These only say where a bus is. A driver's own claim has a line below them.
bool isPciWindow(const IoResource& resource)
{
    return resource.name.starts_with("PCI Bus") || resource.name.find(':') == 4;
}

} // namespace

std::string Machine::chip() const
{
    const std::string names = textOf(path("sys/firmware/devicetree/base/compatible"));
    for (const std::string_view name : split(names, '\0')) {
        for (const ChipFamily& family : kChipFamilies) {
            if (name.starts_with(family.compatible))
                return std::string(family.title);
        }
    }
    return {};
}

std::string Machine::fpgaState() const
{
    std::string state;
    for (const auto& manager : entriesOf(path("sys/class/fpga_manager"))) {
        if (state != "operating")
            state = firstLineOf(manager / "state");
    }
    return state;
}

std::string Machine::objectionTo(const std::string& family) const
{
    const std::string own = chip();
    if (own.empty())
        return "no device tree says that this machine has an FPGA";
    const auto isMeant = [arch = lowercase(family)](const ChipFamily& each) {
        return arch.find(each.arch) != std::string::npos;
    };
    if (family.empty() || std::ranges::find_if(kChipFamilies, isMeant)->title == own)
        return {};
    return fmt::format("the design is for the family {}, while this machine is a {}", quote(family),
                       own);
}

void Machine::checkIsFree(AddressRange window, const std::string& core) const
{
    if (const std::string state = fpgaState(); !state.empty() && state != "operating")
        throw Error(ErrorKind::NotFound,
                    "No bitstream is known to be loaded: the FPGA manager's state is {}. Load the "
                    "design's with PYNQ's Overlay, fpgautil or xmutil.",
                    quote(state));
    checkHasNoDriver(window, core);
    for (const IoResource& resource : resourcesIn(path("proc/iomem"))) {
        if (resource.range.first <= window.last && window.first <= resource.range.last &&
            !isPciWindow(resource))
            throw Error(ErrorKind::Busy,
                        "{} should be at 0x{:x}, but /proc/iomem gives that address to {}. Unbind "
                        "that driver, or use the hand-off of the bitstream that is loaded.",
                        core, window.first, quote(resource.name));
    }
}

/// Not every driver enters its registers in /proc/iomem, but Linux names a device "ADDRESS.NODE".
void Machine::checkHasNoDriver(AddressRange window, const std::string& core) const
{
    for (const auto& device : entriesOf(path("sys/bus/platform/devices"))) {
        const std::string name = device.filename();
        const auto address = parseUnsigned(name.substr(0, name.find('.')), 16);
        if (!address || *address < window.first || *address > window.last)
            continue;
        std::error_code unbound;
        const std::string driver = read_symlink(device / "driver", unbound).filename();
        if (!driver.empty() && driver != "uio_pdrv_genirq")
            throw Error(ErrorKind::Busy,
                        "{0} at 0x{1:x} belongs to Linux's driver {2}. Use that through the "
                        "property device, or write {3} to /sys/bus/platform/drivers/{2}/unbind.",
                        core, window.first, printable(driver), printable(name));
    }
}

std::vector<AddressRange> Machine::ram() const
{
    std::vector<AddressRange> ranges;
    for (const IoResource& resource : resourcesIn(path("proc/iomem"))) {
        if (resource.name == "System RAM")
            ranges.push_back(resource.range);
    }
    return ranges;
}

} // namespace axv
