#include "fpga/design/video_links.h"

#include <algorithm>
#include <set>

#include "fpga/base/join.h"
#include "fpga/base/limits.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

constexpr unsigned kNarrowestPixel = 8;

bool endsWith(std::string_view name, std::string_view ending)
{
    return lowercase(name).ends_with(ending);
}

const VivadoPort* signalOf(const VivadoModule& module, const VivadoInterface& interface,
                           std::string_view signal)
{
    for (const auto& [logical, physical] : interface.ports) {
        // The oldest files have no logical names for clocked video.
        if (equalsIgnoringCase(logical, signal) ||
            (interface.vlnv.empty() && endsWith(physical, signal)))
            return module.port(physical);
    }
    return nullptr;
}

std::optional<VideoPort> videoPortOf(const VivadoModule& module, const VivadoInterface& interface)
{
    if (interface.role == VivadoInterface::Role::Monitor ||
        mentions(interface.name,
                 {"link_data", "vid_phy", "status", "_sts", "cntrl", "audio", "nonimg"}))
        return std::nullopt;
    VideoPort port{.module = &module, .interface = interface.name};
    if (mentions(interface.vlnv, {"mipi_ppi"})) {
        port.kind = Port::Clocked;
        return port;
    }
    const VivadoPort* data = signalOf(module, interface, "tdata");
    if (data == nullptr) {
        if (!mentions(interface.vlnv, {":vid_io:"}) &&
            signalOf(module, interface, "vsync") == nullptr)
            return std::nullopt;
        port.kind = Port::Clocked;
        data = signalOf(module, interface, "data");
    }
    if (data == nullptr)
        return std::nullopt;
    port.data = data->name;
    port.bits = data->width;
    port.hasTuser = signalOf(module, interface, "tuser") != nullptr;
    port.clockHz = interface.parameters.number("FREQ_HZ").value_or(0);
    // The interfaces of a switch or a broadcaster share one wide port.
    const auto sharers = std::ranges::count_if(module.interfaces, [&](const VivadoInterface& each) {
        return signalOf(module, each, "tdata") == data;
    });
    if (sharers > 1)
        port.bits /= static_cast<unsigned>(sharers);
    return port;
}

/// The video port whose pixels are on `data`, even if no interface has it.
VideoPort portAround(const VivadoModule& module, const VivadoPort& data)
{
    for (const VivadoInterface& interface : module.interfaces) {
        if (const auto port = videoPortOf(module, interface); port && port->data == data.name)
            return *port;
    }
    return {.module = &module,
            .data = data.name,
            .kind = endsWith(data.name, "tdata") ? Port::Stream : Port::Clocked,
            .bits = data.width};
}

std::string constantAt(const std::optional<NetBit>& driver)
{
    const uint64_t value = driver ? driver->module->parameters.number("CONST_VAL").value_or(0) : 0;
    return driver && driver->bit < 64 && ((value >> driver->bit) & 1) != 0 ? "1'b1" : "1'b0";
}

/// Through slices and concatenations, if all that is not constant comes from one port.
std::optional<VideoLink> rewiredInto(const Netlist& netlist, const VideoPort& to)
{
    std::optional<NetBit> source;
    std::vector<std::string> bits;
    for (unsigned bit = std::min<unsigned>(to.bits, limits::kTdataBits); bit-- > 0;) {
        const auto driver = netlist.driverOf({to.module, to.data, bit});
        if (!driver || (driver->module != nullptr && isGlue(*driver->module))) {
            bits.push_back(constantAt(driver));
            continue;
        }
        if (driver->module == nullptr ||
            (source && (source->module != driver->module || source->port != driver->port)))
            return std::nullopt;
        source = driver;
        bits.push_back(fmt::format("tdata[{}]", driver->bit));
    }
    if (!source)
        return std::nullopt;
    const VideoPort from = portAround(*source->module, *source->module->port(source->port));
    if (from.kind != Port::Stream || to.kind != Port::Stream)
        return std::nullopt;
    return VideoLink{from, to, join(bits, ",")};
}

std::optional<VideoLink> wiredInto(const Netlist& netlist, const VideoPort& to)
{
    const auto driver = netlist.neighbourOf({to.module, to.data});
    if (!driver)
        return std::nullopt;
    if (driver->module == nullptr)
        return VideoLink{{}, to};
    if (isGlue(*driver->module))
        return rewiredInto(netlist, to);
    return VideoLink{portAround(*driver->module, *driver->module->port(driver->port)), to};
}

class LinkFinder {
public:
    explicit LinkFinder(const Netlist& netlist) : netlist_(netlist) {}

    std::vector<VideoLink> find()
    {
        forEachPort(VivadoInterface::Role::Source, [&](const VideoPort& from, const auto& bus) {
            if (!bus.empty())
                sources_.try_emplace(bus, from);
        });
        forEachPort(VivadoInterface::Role::Sink,
                    [&](const VideoPort& to, const auto& bus) { addLinkInto(to, bus); });
        forEachPort(VivadoInterface::Role::Source, [&](const VideoPort& from, const auto& bus) {
            if (!used_.contains({from.module, from.interface}))
                addLinksOutOf(from, bus);
        });
        return std::move(links_);
    }

private:
    template <typename Visit>
    void forEachPort(VivadoInterface::Role role, const Visit& visit) const
    {
        for (const VivadoModule& module : netlist_.handoff().modules) {
            for (const VivadoInterface& interface : module.interfaces) {
                if (interface.role != role)
                    continue;
                if (const auto port = videoPortOf(module, interface))
                    visit(*port, interface.bus);
            }
        }
    }

    void add(const VideoLink& link)
    {
        used_.emplace(link.from.module, link.from.interface);
        links_.push_back(link);
    }

    void addLinkInto(const VideoPort& to, std::string_view bus)
    {
        // A wire that was drawn to a signal of an interface overrides the interface.
        const auto wired = wiredInto(netlist_, to);
        if (wired && (bus.empty() || !wired->remap.empty()))
            add(*wired);
        else if (const auto source = sources_.find(bus); source != sources_.end())
            add({source->second, to});
        else if (!bus.empty())
            add({{}, to});
    }

    /// To pins, or to a port that belongs to no interface.
    void addLinksOutOf(const VideoPort& from, std::string_view bus)
    {
        bool goesSomewhere = !bus.empty();
        for (const NetBit& load : netlist_.loadsOf({from.module, from.data})) {
            goesSomewhere = true;
            const VivadoPort* port =
                load.module != nullptr ? load.module->port(load.port) : nullptr;
            if (port != nullptr && !mentions(load.port, {"probe"}) &&
                netlist_.neighbourOf(load) == NetBit{from.module, from.data}) {
                add({from, portAround(*load.module, *port)});
                return;
            }
        }
        if (goesSomewhere)
            add({from, {}});
    }

    const Netlist& netlist_;
    std::map<std::string_view, VideoPort> sources_;
    std::set<std::pair<const VivadoModule*, std::string_view>> used_;
    std::vector<VideoLink> links_;
};

} // namespace

std::vector<VideoLink> findVideoLinks(const Netlist& netlist)
{
    return LinkFinder(netlist).find();
}

std::optional<VideoLink> bareWiresInto(const Netlist& netlist, const VivadoModule& module)
{
    std::optional<VideoLink> widest;
    for (const VivadoPort& port : module.ports) {
        if (!port.isInput || port.width < kNarrowestPixel ||
            mentions(port.name, {"addr", "axi", "width", "height", "rows", "cols"}) ||
            (widest && widest->to.bits >= port.width))
            continue;
        const auto link = wiredInto(netlist, portAround(module, port));
        if (link && link->from.module != nullptr && !isProcessor(*link->from.module))
            widest = link;
    }
    return widest;
}

} // namespace axv
