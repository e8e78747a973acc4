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

} // namespace

const UioNode& nodeOf(const Design& design, Endpoint channel, const std::vector<UioNode>& nodes)
{
    const Instance& instance = design.instanceAt(channel);
    const Channel& own = design.channelAt(channel);
    if (!own.uio.empty() || !instance.window)
        return findUioNode(nodes, own.uio, instance.name);

    const UioNode* found = nullptr;
    for (const UioNode& node : nodes) {
        if (node.address == instance.window->first && node.bytes != 0 &&
            (found == nullptr || isRoutedTo(node, own.interrupt)))
            found = &node;
    }
    if (found == nullptr)
        throw missingUioNode(
            nodes, fmt::format("There is no UIO device at 0x{:x}, where {} has its registers.",
                               instance.window->first, instance.name));
    return *found;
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
