#include "fpga/backend/rtl/port_pool.h"

#include <algorithm>

#include "fpga/base/join.h"
#include "fpga/base/text.h"

namespace axv {

harness::Pin pinOf(const std::optional<WireSlice>& slice)
{
    if (!slice)
        return {};
    return {static_cast<uint32_t>(slice->wire), slice->firstBit, slice->bits, slice->inverted};
}

std::vector<Wire> PortPool::leftOver() const
{
    std::vector<Wire> left = ports_;
    for (size_t index = 0; index < left.size(); ++index)
        left[index].width = taken_[index] ? 0 : left[index].width;
    return left;
}

bool PortPool::isSetByUser(size_t port) const
{
    const auto isNamed = [&wire = ports_[port]](const std::string& name) {
        return name == wire.name || name == wire.path();
    };
    return std::ranges::any_of(request_.scriptedPorts, isNamed) ||
           std::ranges::any_of(request_.ports, isNamed, &std::pair<std::string, uint64_t>::first);
}

uint32_t PortPool::add(BoundAgent agent)
{
    for (const size_t port : agent.ports)
        take(port);
    binding_.agents.push_back(std::move(agent));
    return static_cast<uint32_t>(binding_.agents.size() - 1);
}

void PortPool::drive(const WireSlice& slice, harness::Drive::As as, uint64_t value)
{
    binding_.drives.push_back({pinOf(slice), as, value});
    take(slice.wire);
}

void PortPool::holdHigh(const WireSlice& slice)
{
    drive(slice, harness::Drive::As::Ones);
    list("held active", toString(slice, ports_));
}

void PortPool::applyDefaults()
{
    for (const WireSlice& slice : highByDefault_) {
        if (isFreeInput(slice.wire) || slice.bits < ports_[slice.wire].width)
            holdHigh(slice);
    }
}

void PortPool::list(const std::string& heading, std::string name)
{
    lists_[heading].push_back(std::move(name));
}

Binding PortPool::finish()
{
    constexpr size_t kMostListed = 40;
    std::vector<std::string> parts = phrases_;
    for (const auto& [kind, names] : lists_)
        parts.push_back(fmt::format("{} {}", kind, join(names, ", ")));
    if (!lists_.contains("clock"))
        parts.emplace_back("no clock (signals=clock=NAME names one)");
    binding_.summary = fmt::format("Simulating {}: {}.", quote(top_), join(parts, "; "));

    std::vector<size_t> free;
    for (size_t index = 0; index < ports_.size(); ++index) {
        if (isFreeInput(index))
            free.push_back(index);
    }
    if (!free.empty())
        binding_.leftLow = fmt::format("Inputs left low, which ports can set: {}.",
                                       listWires(ports_, free, kMostListed));
    return std::move(binding_);
}

} // namespace axv
