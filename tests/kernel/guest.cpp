#include "tests/kernel/guest.h"

#include <filesystem>
#include <fstream>

#include <fcntl.h>

#include "fpga/base/device_node.h"
#include "fpga/base/error.h"
#include "fpga/base/text.h"
#include "fpga/base/unique_fd.h"

namespace axv::test {

namespace {

MemoryMapping mapRig()
{
    // On any other machine, these addresses are somebody else's.
    std::string machine;
    std::getline(std::ifstream("/proc/device-tree/compatible"), machine, '\0');
    if (machine != "axivideo,rig")
        throw Error(ErrorKind::NotFound, "This test runs only in the rig's guest.");

    const UniqueFd memory(::open("/dev/mem", O_RDWR | O_SYNC | O_CLOEXEC));
    return {memory.get(), rig::kWindowBytes, rig::kBusAddress};
}

volatile uint32_t& wordOf(const MemoryMapping& window, rig::Control control)
{
    return *reinterpret_cast<volatile uint32_t*>(&window.bytes()[static_cast<uint32_t>(control)]);
}

} // namespace

void controlRig(rig::Control control, uint32_t value)
{
    const MemoryMapping window = mapRig();
    wordOf(window, control) = value;
}

uint32_t readRig(rig::Control control)
{
    const MemoryMapping window = mapRig();
    return wordOf(window, control);
}

std::string videoNodeNamed(std::string_view name)
{
    for (const auto& entry : std::filesystem::directory_iterator("/sys/class/video4linux")) {
        std::string found;
        std::getline(std::ifstream(entry.path() / "name"), found);
        if (found == name)
            return "/dev" / entry.path().filename();
    }
    throw Error(ErrorKind::NotFound, "The guest has no V4L2 node called {}.", quote(name));
}

} // namespace axv::test
