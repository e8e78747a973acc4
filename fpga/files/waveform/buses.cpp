#include "fpga/files/waveform/buses.h"

#include <charconv>
#include <climits>
#include <unordered_map>

#include <fmt/core.h>

namespace axv {

namespace {

constexpr auto kNone = std::string_view::npos;
/// Fewer one-bit signals than this, named data_0 and so on, are more likely several than one bus.
constexpr size_t kFewestNumberedBits = 4;

using Pieces = std::vector<Declared>;

std::optional<int32_t> parseIndex(std::string_view text)
{
    text = trimmed(text);
    int32_t value = 0;
    const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    return error == std::errc{} && stop == text.data() + text.size() ? std::optional(value)
                                                                     : std::nullopt;
}

/// The N of NAME_N, and the name without it.
std::pair<std::optional<int32_t>, std::string_view> splitNumber(std::string_view name)
{
    const size_t mark = name.rfind('_');
    const auto number = mark == kNone ? std::nullopt : parseIndex(name.substr(mark + 1));
    return {number, number ? name.substr(0, mark) : name};
}

/// Reads Interface_(i3:s1)_(NAME), in which a VCD has underscores for the punctuation.
bool readSlotColumn(const Declared& signal, WaveformInfo& info)
{
    const std::string path = signal.scope + signal.name;
    std::string plain = lowercase(path);
    std::replace_if(
        plain.begin(), plain.end(),
        [](char letter) { return std::string_view("(): ").find(letter) != kNone; }, '_');
    const size_t open = plain.find("__i");
    const size_t slot = plain.find("_s", open);
    const size_t close = plain.find("___", slot);
    if (close == kNone || !plain.ends_with('_') || close + 4 > plain.size() ||
        !parseUnsigned(plain.substr(open + 3, slot - open - 3)))
        return false;
    const auto number = parseUnsigned(plain.substr(slot + 2, close - slot - 2));
    if (number && close + 4 < path.size())
        info.slotNames.try_emplace(*number, path.substr(close + 3, path.size() - close - 4));
    return number.has_value();
}

/// Makes data_0, data_1 and so on the bits of one bus.
void numberBits(Pieces& declared)
{
    std::map<std::string, std::vector<Declared*>> families;
    for (Declared& signal : declared) {
        const auto [number, stem] = splitNumber(signal.name);
        if (number && signal.width == 1 && signal.lowestBit.value_or(0) == 0 &&
            lowercase(stem).ends_with("data"))
            families[signal.scope + std::string(stem)].push_back(&signal);
    }
    for (const auto& [path, family] : families) {
        if (family.size() < kFewestNumberedBits)
            continue;
        for (Declared* signal : family) {
            const auto [number, stem] = splitNumber(signal->name);
            signal->lowestBit = *number;
            signal->name.resize(stem.size());
        }
    }
}

int64_t endOf(const Declared& piece)
{
    return piece.lowestBit.value_or(0) + piece.width;
}

/// Leaves pieces that do not overlap, lowest first.
void dropOverlaps(Pieces& pieces)
{
    if (pieces.size() == 1)
        return;
    std::stable_sort(pieces.begin(), pieces.end(), [](const Declared& left, const Declared& right) {
        return left.width > right.width;
    });
    const auto bits = std::count_if(pieces.begin(), pieces.end(),
                                    [](const Declared& piece) { return piece.width == 1; });
    if (pieces[0].width > 1 && pieces[1].width == 1 && static_cast<size_t>(bits) >= pieces[0].width)
        pieces.erase(pieces.begin());
    std::stable_sort(pieces.begin(), pieces.end(), [](const Declared& left, const Declared& right) {
        return left.lowestBit.value_or(0) < right.lowestBit.value_or(0);
    });
    int64_t end = INT64_MIN;
    std::erase_if(pieces, [&end](const Declared& piece) {
        const bool overlaps = piece.lowestBit.value_or(0) < end;
        end = overlaps ? end : endOf(piece);
        return overlaps;
    });
}

/// Vivado names the second slice of tdata tdata_1[23:8].
void joinRenamedSlices(std::vector<Pieces>& buses)
{
    std::map<std::string, std::vector<Pieces*>> families;
    for (Pieces& bus : buses) {
        if (bus[0].lowestBit)
            families[bus[0].scope + std::string(splitNumber(bus[0].name).second)].push_back(&bus);
    }
    for (auto& [path, family] : families) {
        std::stable_sort(family.begin(), family.end(), [](const Pieces* left, const Pieces* right) {
            return left->front().lowestBit < right->front().lowestBit;
        });
        const auto overlap = [](const Pieces* lower, const Pieces* upper) {
            return endOf(lower->back()) > upper->front().lowestBit;
        };
        if (std::adjacent_find(family.begin(), family.end(), overlap) != family.end())
            continue;
        Pieces& joined = *family[0];
        for (size_t index = 1; index < family.size(); ++index) {
            joined[0].name = std::min(joined[0].name, family[index]->front().name);
            joined.insert(joined.end(), family[index]->begin(), family[index]->end());
            family[index]->clear();
        }
    }
    std::erase_if(buses, [](const Pieces& bus) { return bus.empty(); });
}

std::vector<Pieces> byName(Pieces declared)
{
    std::vector<Pieces> buses;
    std::unordered_map<std::string, size_t> known;
    for (Declared& signal : declared) {
        size_t index = buses.size();
        if (signal.lowestBit)
            index = known.try_emplace(signal.scope + signal.name, index).first->second;
        // The same whole name again is another signal, which the search for streams will doubt.
        if (index == buses.size() || (signal.width > 1 && buses[index][0].width == signal.width &&
                                      buses[index][0].lowestBit == signal.lowestBit))
            buses.emplace_back().push_back(std::move(signal));
        else
            buses[index].push_back(std::move(signal));
    }
    for (Pieces& bus : buses)
        dropOverlaps(bus);
    return buses;
}

} // namespace

Declared declare(std::string_view scope, std::string_view reference, size_t source)
{
    Declared signal{.source = source};
    std::string text(trimmed(reference));
    std::erase(text, '\\');
    std::string_view path = text;

    const size_t open = path.find_last_of("[(<");
    if (open != kNone && open > 0 && std::string_view("])>").find(path.back()) != kNone) {
        const std::string_view range = path.substr(open + 1, path.size() - open - 2);
        const auto left = parseIndex(range.substr(0, range.find_first_of(":.")));
        const auto right = parseIndex(range.substr(range.find_last_of(":.") + 1));
        if (left && right) {
            signal.lowestBit = std::min(*left, *right);
            signal.width = static_cast<unsigned>(
                std::min<int64_t>(std::max(*left, *right) - *signal.lowestBit + 1, INT_MAX));
            path = trimmed(path.substr(0, open));
        }
    }
    const size_t leaf = path.find_last_of("/|") + 1;
    signal.scope = std::string(scope).append(path.substr(0, leaf));
    signal.name = path.substr(leaf);
    return signal;
}

std::vector<BusParts> gatherBuses(std::vector<Declared> declared, WaveformInfo& info)
{
    const bool areProbes = info.set == WireSet::Probes;
    if (areProbes)
        std::erase_if(declared, [&](const Declared& each) { return readSlotColumn(each, info); });
    numberBits(declared);
    std::vector<Pieces> buses = byName(std::move(declared));
    if (areProbes)
        joinRenamedSlices(buses);

    std::vector<BusParts> all;
    std::map<std::vector<size_t>, size_t> nets;
    for (Pieces& bus : buses) {
        const int64_t lowest = bus[0].lowestBit.value_or(0);
        const int64_t width = std::min<int64_t>(endOf(bus.back()) - lowest, INT_MAX);
        BusParts& parts = all.emplace_back();
        std::vector<size_t> sources;
        int64_t present = 0;
        for (const Declared& piece : bus) {
            parts.push_back({piece.source,
                             static_cast<unsigned>(piece.lowestBit.value_or(0) - lowest),
                             piece.width});
            sources.push_back(piece.source);
            present += piece.width;
        }
        // Single sources are even, and joined ones odd.
        const size_t net = sources.size() == 1
                               ? 2 * sources[0]
                               : 2 * nets.try_emplace(sources, nets.size()).first->second + 1;
        const Wire& wire = info.wires.emplace_back(
            Wire{std::move(bus[0].scope), std::move(bus[0].name), static_cast<unsigned>(width),
                 Wire::Direction::Unknown, net});
        if (present < width)
            info.notices[all.size() - 1] =
                fmt::format("The capture has only {} of the {} bits of {}. The others read as 0.",
                            present, width, quote(wire.path()));
        else if (areProbes && lowest != 0 && width > 1)
            info.notices[all.size() - 1] =
                fmt::format("The capture has {} only from bit {} up, which is read as its bit 0.",
                            quote(wire.path()), lowest);
    }
    return all;
}

} // namespace axv
