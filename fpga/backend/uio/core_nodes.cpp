#include "fpga/backend/uio/core_nodes.h"

#include <algorithm>

#include "fpga/backend/uio/linux_line.h"
#include "fpga/base/error.h"

namespace axv {

namespace {

bool isRoutedTo(const UioNode& node, const std::optional<InterruptRoute>& route)
{
    return route && node.interrupt && node.interrupt->number == route->number &&
           node.interrupt->isProcessors == route->controller.empty();
}

/// PYNQ's images have these whatever is loaded, at addresses where any core may be.
bool isStockNode(const UioNode& node)
{
    const std::string name = node.name.substr(0, node.name.find('@'));
    return name == "fabric" || name == "audio-codec-ctrl";
}

UioNode windowOfAllMemory(const Design& design, const std::string& core, AddressRange window,
                          const Machine& machine)
{
    if (const std::string objection = machine.objectionTo(design.family); !objection.empty())
        throw Error(ErrorKind::NotFound,
                    "There is no UIO device at 0x{:x}, where {} has its registers, and {}. Run "
                    "this on the board that the design is for, or set backend=emulation.",
                    window.first, core, objection);
    machine.checkIsFree(window, core);
    const std::string path = machine.path("dev/mem");
    return {.name = core,
            .path = path,
            .address = window.first,
            .bytes = window.last - window.first + 1,
            .pageOffset = static_cast<size_t>(window.first % pageBytes()),
            .aliases = {path},
            .isAllMemory = true};
}

} // namespace

UioNode nodeOf(const Design& design, Endpoint channel, const std::vector<UioNode>& nodes,
               const Machine& machine)
{
    const Instance& instance = design.instanceAt(channel);
    const Channel& own = design.channelAt(channel);
    if (!own.uio.empty() || !instance.window)
        return findUioNode(nodes, own.uio, instance.name);

    const UioNode* found = nullptr;
    for (const UioNode& node : nodes) {
        if (node.address == instance.window->first && node.bytes != 0 && !isStockNode(node) &&
            (found == nullptr || isRoutedTo(node, own.interrupt)))
            found = &node;
    }
    return found != nullptr ? *found
                            : windowOfAllMemory(design, instance.name, *instance.window, machine);
}

bool ownsInterrupt(const Design& design, Endpoint channel, const UioNode& node)
{
    const Channel& own = design.channelAt(channel);
    if (own.uio.empty() && (own.interrupt || design.isHandoff))
        return isRoutedTo(node, own.interrupt);
    // A UIO device has one interrupt. If two channels have the device, nothing says whose that is.
    const auto sharesIt = [&own](const Channel& each) {
        return each.present && (own.uio.empty() || each.uio == own.uio);
    };
    return std::ranges::count_if(design.instanceAt(channel).channels, sharesIt) == 1;
}

std::optional<std::string> gpioChipOf(const Design& design, Endpoint channel)
{
    const Instance& instance = design.instanceAt(channel);
    if (instance.core->lines() == nullptr || !instance.window ||
        !design.channelAt(channel).uio.empty())
        return std::nullopt;
    return LinuxLine::chipAt(instance.window->first);
}

} // namespace axv
