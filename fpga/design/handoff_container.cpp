#include "fpga/design/handoff_container.h"

#include <algorithm>
#include <iterator>
#include <map>
#include <set>

#include "fpga/base/error.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

using PinsByPort = std::map<std::string, std::vector<VivadoPin>>;
using BusRenames = std::map<std::string, std::string>;

/// Joins the wires on the two sides of a container's ports.
class ContainerWall {
public:
    ContainerWall(const VivadoModule& container, const Handoff& inside)
        : instance_(container.instance)
    {
        for (const VivadoModule& each : inside.modules)
            inner_.insert(each.instance);
        for (const VivadoPort& port : container.ports)
            outside_[port.name] = port.connections;
        for (const VivadoPort& port : inside.externalPorts) {
            std::vector<VivadoPin> pins = port.connections;
            lookOut(pins);
            inside_[port.name] = std::move(pins);
        }
    }

    std::string nameOf(const std::string& inner) const { return instance_ + "_" + inner; }
    bool holds(const std::string& inner) const { return inner_.contains(inner); }

    /// For the pins that a port inside is joined to.
    void lookOut(std::vector<VivadoPin>& pins)
    {
        std::vector<VivadoPin> joined;
        for (const VivadoPin& pin : pins) {
            if (holds(pin.instance))
                joined.push_back({nameOf(pin.instance), pin.port});
            else
                append(joined, outside_[pin.port]);
        }
        pins = std::move(joined);
    }

    /// And for one outside.
    void lookIn(std::vector<VivadoPin>& pins)
    {
        if (std::ranges::find(pins, instance_, &VivadoPin::instance) == pins.end())
            return;
        std::vector<VivadoPin> joined;
        for (const VivadoPin& pin : pins) {
            if (pin.instance == instance_)
                append(joined, inside_[pin.port]);
            else
                joined.push_back(pin);
        }
        pins = std::move(joined);
    }

private:
    void append(std::vector<VivadoPin>& pins, const std::vector<VivadoPin>& more)
    {
        constexpr size_t kMostCrossings = 16384;
        crossings_ += more.size();
        if (crossings_ > kMostCrossings)
            throw Error(ErrorKind::Data, "The container {} is past the limit of {} connections.",
                        quote(instance_), kMostCrossings);
        pins.insert(pins.end(), more.begin(), more.end());
    }

    std::string instance_;
    std::set<std::string> inner_;
    PinsByPort outside_;
    PinsByPort inside_;
    size_t crossings_ = 0;
};

/// A master's range in the container becomes those of the cores that are in that range.
void narrowRanges(std::vector<VivadoRange>& ranges, const std::string& container,
                  const std::vector<VivadoRange>& inner)
{
    std::vector<VivadoRange> whole;
    std::erase_if(ranges, [&](const VivadoRange& range) {
        return range.instance == container && (whole.push_back(range), true);
    });
    for (const VivadoRange& part : inner) {
        const auto around = std::ranges::find_if(whole, [&](const VivadoRange& range) {
            return range.addresses.first <= part.addresses.first &&
                   part.addresses.last <= range.addresses.last;
        });
        if (around != whole.end())
            ranges.emplace_back(part).masterInterface = around->masterInterface;
    }
}

} // namespace

void flattenContainer(Handoff& outer, const std::string& instance, BlockDesign inside)
{
    const auto place = std::ranges::find(outer.modules, instance, &VivadoModule::instance);
    const VivadoModule container = std::move(*place);
    outer.modules.erase(place);
    ContainerWall wall(container, inside.content);

    BusRenames inner;
    BusRenames through; // A bus that only passes has two names outside.
    for (const VivadoInterface& edge : inside.content.externalInterfaces) {
        const VivadoInterface* own = container.interface(edge.name);
        if (own == nullptr || edge.bus.empty())
            continue;
        if (const auto [first, isNew] = inner.emplace(edge.bus, own->bus);
            !isNew && !own->bus.empty())
            through.emplace(own->bus, first->second);
    }
    for (VivadoRange& range : inside.externalRanges)
        range.instance = wall.nameOf(range.instance);

    for (VivadoPort& port : outer.externalPorts)
        wall.lookIn(port.connections);
    for (VivadoModule& each : outer.modules) {
        for (VivadoPort& port : each.ports)
            wall.lookIn(port.connections);
        for (VivadoInterface& end : each.interfaces) {
            if (const auto other = through.find(end.bus); other != through.end())
                end.bus = other->second;
        }
        if (std::ranges::count(each.ranges, instance, &VivadoRange::instance) != 0)
            narrowRanges(each.ranges, instance, inside.externalRanges);
    }

    for (VivadoModule& each : inside.content.modules) {
        each.instance = wall.nameOf(each.instance);
        each.fullName = container.fullName + each.fullName;
        for (VivadoPort& port : each.ports)
            wall.lookOut(port.connections);
        for (VivadoInterface& end : each.interfaces) {
            if (const auto edge = inner.find(end.bus); edge != inner.end())
                end.bus = edge->second;
            else if (!end.bus.empty())
                end.bus = container.fullName + "/" + end.bus;
        }
        // What lies beyond the wall is known only outside.
        const size_t leaving = std::erase_if(
            each.ranges, [&](const VivadoRange& range) { return !wall.holds(range.instance); });
        for (VivadoRange& range : each.ranges)
            range.instance = wall.nameOf(range.instance);
        for (size_t i = 0; leaving != 0 && i < std::min<size_t>(container.ranges.size(), 64); ++i)
            each.ranges.emplace_back(container.ranges[i]).masterInterface.clear();
        outer.modules.push_back(std::move(each));
    }
}

} // namespace axv
