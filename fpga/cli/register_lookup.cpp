#include "fpga/cli/register_lookup.h"

#include <algorithm>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "fpga/base/error.h"
#include "fpga/base/named.h"
#include "fpga/cli/numbers.h"
#include "fpga/cli/standard_registers.h"
#include "fpga/cores/tpg/registers.h"
#include "fpga/cores/vdma/registers.h"
#include "fpga/cores/vtc/registers.h"

namespace axv::cli {

namespace {

/// A core takes 64 KiB of the address space, unless its designer chose otherwise.
constexpr uint32_t kOffsetMask = 0xffff;
constexpr size_t kMostTypos = 2;

struct Map {
    std::string_view title;
    RegisterTable table;
};

std::vector<Map> mapsOf(std::string_view core)
{
    const Map classic{"TPG v4-v6", tpg::registerTable(6)};
    const Map hls{"TPG v7/v8", tpg::registerTable(8)};
    const std::string name = lowercase(core);
    if (name == "vdma")
        return {{"VDMA", vdma::registerTable()}};
    if (name == "vtc")
        return {{"VTC", vtc::kRegisters}};
    if (name == "ug934")
        return {{"UG934", standard::kRegisters}};
    if (name == "tpg")
        return {classic, hls};
    for (unsigned version = 4; version <= 8; ++version) {
        if (name == fmt::format("tpg{}", version))
            return {{version < 7 ? classic.title : hls.title, tpg::registerTable(version)}};
    }
    throw Error(
        ErrorKind::Settings,
        "There is no core {}. The cores are vdma, vtc, tpg (or tpg4 to tpg8, by version) and "
        "ug934, for the standard registers.",
        quote(core));
}

size_t editDistance(std::string_view left, std::string_view right)
{
    std::vector<size_t> costs(right.size() + 1);
    std::iota(costs.begin(), costs.end(), 0);
    for (const char letter : left) {
        size_t diagonal = costs[0]++;
        for (size_t i = 1; i < costs.size(); ++i) {
            const size_t replaced = diagonal + (letter != right[i - 1] ? 1 : 0);
            diagonal =
                std::exchange(costs[i], std::min({replaced, costs[i] + 1, costs[i - 1] + 1}));
        }
    }
    return costs.back();
}

/// The names that contain `text` or are fewest typos from it, else all of them.
std::string choicesFor(const std::vector<Map>& maps, std::string_view text)
{
    const std::string wanted = lowercase(text);
    std::vector<Register> nearest;
    size_t fewest = kMostTypos;
    std::string all;
    for (const Map& map : maps) {
        all += fmt::format(" The {} has {}.", map.title, namesIn(map.table));
        for (const Register& reg : map.table) {
            const std::string name = lowercase(reg.name);
            const bool contains = wanted.size() > 2 && name.find(wanted) != std::string::npos;
            const size_t typos = contains ? 0 : editDistance(wanted, name);
            if (typos < fewest)
                nearest.clear();
            fewest = std::min(fewest, typos);
            if (typos == fewest && findRegister(nearest, name) == nullptr)
                nearest.push_back(reg);
        }
    }
    if (nearest.empty())
        return all;
    return fmt::format(" Did you mean {}{}?", nearest.size() > 1 ? "one of " : "",
                       namesIn(nearest));
}

FoundRegister atOffset(const std::vector<Map>& maps, uint32_t offset)
{
    std::vector<FoundRegister> found;
    for (const Map& map : maps) {
        for (const Register& reg : map.table) {
            if (reg.offset == offset)
                found.push_back({map.title, reg});
        }
    }
    if (found.empty())
        throw Error(ErrorKind::Settings, "There is no register at offset 0x{:02x}.{}", offset,
                    choicesFor(maps, ""));
    if (found.size() > 1)
        throw Error(ErrorKind::Settings,
                    "Offset 0x{:02x} is {} in a {} and {} in a {}. Give the version, as in tpg6 or "
                    "tpg8.",
                    offset, found[0].reg.name, found[0].core, found[1].reg.name, found[1].core);
    return found[0];
}

} // namespace

FoundRegister lookUpRegister(std::string_view core, std::string_view nameOrOffset)
{
    const std::vector<Map> maps = mapsOf(core);
    // UG934's names for the timing registers stand for the timing generator's.
    for (const std::string_view prefix : {"", "GEN_"}) {
        for (const Map& map : maps) {
            if (const auto* reg = findRegister(map.table, std::string(prefix).append(nameOrOffset)))
                return {map.title, *reg};
        }
    }
    if (const auto address = parseWordAloud(nameOrOffset))
        return atOffset(maps, *address & kOffsetMask);
    throw Error(ErrorKind::Settings, "There is no register {}.{}", quote(nameOrOffset),
                choicesFor(maps, nameOrOffset));
}

} // namespace axv::cli
