#include "fpga/backend/rtl/bus_signals.h"

#include <algorithm>
#include <array>
#include <utility>

#include "fpga/base/join.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

constexpr auto kAxiSignals = std::to_array<BusSignal>({
    {"awid", true},   {"awaddr", true},  {"awlen", true},    {"awsize", true},  {"awburst", true},
    {"awlock", true}, {"awcache", true}, {"awprot", true},   {"awqos", true},   {"awregion", true},
    {"awuser", true}, {"awvalid", true}, {"awready", false}, {"wid", true},     {"wdata", true},
    {"wstrb", true},  {"wlast", true},   {"wuser", true},    {"wvalid", true},  {"wready", false},
    {"bid", false},   {"bresp", false},  {"buser", false},   {"bvalid", false}, {"bready", true},
    {"arid", true},   {"araddr", true},  {"arlen", true},    {"arsize", true},  {"arburst", true},
    {"arlock", true}, {"arcache", true}, {"arprot", true},   {"arqos", true},   {"arregion", true},
    {"aruser", true}, {"arvalid", true}, {"arready", false}, {"rid", false},    {"rdata", false},
    {"rresp", false}, {"rlast", false},  {"ruser", false},   {"rvalid", false}, {"rready", true},
});

/// The words that tell one port from another.
std::vector<std::string> tellingWords(std::string_view name)
{
    // Directions, and what Chisel and SpinalHDL put between a channel and its field.
    constexpr std::array<std::string_view, 6> kFillers{"i", "o", "in", "out", "bits", "payload"};
    std::vector<std::string> words;
    for (const std::string_view word : split(name, '_')) {
        if (std::ranges::count(kFillers, lowercase(word)) == 0)
            words.push_back(lowercase(word));
    }
    return words;
}

/// The longest that the name ends with. One that begins a word comes first, or else dma_wvalid
/// would be an AWVALID.
const BusSignal* signalOf(std::string_view port, std::span<const BusSignal> signals,
                          bool isFromMaster)
{
    const std::vector<std::string> words = tellingWords(port);
    const std::string name = join(words, "");
    std::vector<size_t> wholeWords{0}; // The lengths of the endings that are.
    std::for_each(words.rbegin(), words.rend(), [&wholeWords](const std::string& word) {
        wholeWords.push_back(wholeWords.back() + word.size());
    });

    const auto rank = [&](const BusSignal& signal) {
        return std::pair(std::ranges::count(wholeWords, signal.name.size()) > 0,
                         signal.name.size());
    };
    const BusSignal* best = nullptr;
    for (const BusSignal& each : signals) {
        if (each.isFromMaster == isFromMaster && name.ends_with(each.name) &&
            (best == nullptr || rank(each) > rank(*best)))
            best = &each;
    }
    return best;
}

} // namespace

harness::Pin BusPorts::operator[](std::string_view signal) const
{
    const auto found = pins.find(signal);
    return found != pins.end() ? found->second : harness::Pin{};
}

std::vector<size_t> BusPorts::ports() const
{
    std::vector<size_t> all;
    all.reserve(pins.size());
    for (const auto& [signal, pin] : pins)
        all.push_back(pin.port);
    return all;
}

std::span<const BusSignal> axiSignals()
{
    return kAxiSignals;
}

std::string squeezedName(std::string_view name)
{
    return join(tellingWords(name), "");
}

std::vector<BusPorts> findBuses(const std::vector<Wire>& ports, std::span<const BusSignal> signals,
                                BusEnd end)
{
    std::vector<BusPorts> buses;
    for (size_t index = 0; index < ports.size(); ++index) {
        const Wire& wire = ports[index];
        const std::string name = squeezedName(wire.name);
        const bool isFromMaster =
            (wire.direction == Wire::Direction::Input) == (end == BusEnd::Slave);
        const BusSignal* best = signalOf(wire.name, signals, isFromMaster);
        if (best == nullptr || wire.width == 0)
            continue;

        const std::string prefix = name.substr(0, name.size() - best->name.size());
        // Two buses may differ only in a word that was squeezed out, as mem_in and mem_out.
        auto bus = std::ranges::find_if(buses, [&](const BusPorts& each) {
            return each.prefix == prefix && !each.has(best->name);
        });
        if (bus == buses.end())
            bus = buses.insert(bus, BusPorts{prefix, {}});
        bus->pins[best->name] = {static_cast<uint32_t>(index), 0, wire.width};
    }
    return buses;
}

} // namespace axv
