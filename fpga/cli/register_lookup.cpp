#include "fpga/cli/register_lookup.h"

#include <algorithm>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "fpga/base/error.h"
#include "fpga/base/join.h"
#include "fpga/base/named.h"
#include "fpga/cli/numbers.h"
#include "fpga/cores/catalogue.h"

namespace axv::cli {

namespace {

/// A core takes 64 KiB of the address space, unless its designer chose otherwise.
constexpr uint32_t kOffsetMask = 0xffff;
constexpr size_t kMostTypos = 2;

std::vector<RegisterMap> allMaps()
{
    std::vector<RegisterMap> all;
    for (const auto& [folder, type] : catalogue()) {
        if (type.registerMaps != nullptr)
            std::ranges::copy(type.registerMaps(), std::back_inserter(all));
    }
    return all;
}

std::vector<RegisterMap> mapsOf(std::string_view core)
{
    std::vector<RegisterMap> maps = allMaps();
    std::erase_if(maps,
                  [name = canonicalKey(core)](const RegisterMap& map) { return map.name != name; });
    if (maps.empty())
        throw Error(ErrorKind::Settings, "There is no core {}. The cores are {}.", quote(core),
                    decodableCores());
    return maps;
}

/// The name that stands for this map alone.
std::string_view ownNameOf(const RegisterMap& shared)
{
    for (const RegisterMap& map : allMaps()) {
        if (map.name != shared.name && map.title == shared.title &&
            map.table.size() == shared.table.size())
            return map.name;
    }
    return shared.name;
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
std::string choicesFor(const std::vector<RegisterMap>& maps, std::string_view text)
{
    const std::string wanted = lowercase(text);
    std::vector<Register> nearest;
    size_t fewest = kMostTypos;
    std::string all;
    for (const RegisterMap& map : maps) {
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

FoundRegister atOffset(const std::vector<RegisterMap>& maps, uint32_t offset)
{
    std::vector<FoundRegister> found;
    for (const RegisterMap& map : maps) {
        for (const Register& reg : map.table) {
            if (reg.offset == offset)
                found.push_back({map, reg});
        }
    }
    if (found.empty())
        throw Error(ErrorKind::Settings, "There is no register at offset 0x{:02x}.{}", offset,
                    choicesFor(maps, ""));
    if (found.size() > 1)
        throw Error(
            ErrorKind::Settings,
            "Offset 0x{:02x} is {} in a {} and {} in a {}. Give the version, as in {} or {}.",
            offset, found[0].reg.name, found[0].map.title, found[1].reg.name, found[1].map.title,
            ownNameOf(found[0].map), ownNameOf(found[1].map));
    return found[0];
}

} // namespace

std::string decodableCores()
{
    std::vector<std::string_view> names;
    for (const RegisterMap& map : allMaps()) {
        if (std::ranges::count(names, map.name) == 0)
            names.push_back(map.name);
    }
    return join(names, ", ");
}

RegisterMap lookUpMap(std::string_view core)
{
    const std::vector<RegisterMap> maps = mapsOf(core);
    if (maps.size() > 1)
        throw Error(ErrorKind::Settings,
                    "A {} and a {} have different registers. Give the version, as in {} or {}.",
                    maps[0].title, maps[1].title, ownNameOf(maps[0]), ownNameOf(maps[1]));
    return maps[0];
}

FoundRegister lookUpRegister(std::string_view core, std::string_view nameOrOffset)
{
    const std::vector<RegisterMap> maps = mapsOf(core);
    for (const bool prefixed : {false, true}) {
        for (const RegisterMap& map : maps) {
            const std::string prefix(prefixed ? map.impliedPrefix : "");
            if (const auto* reg = findRegister(map.table, prefix + std::string(nameOrOffset)))
                return {map, *reg};
        }
    }
    for (const RegisterMap& map : maps) {
        for (const auto& alias : map.aliases) {
            if (equalsIgnoringCase(alias.name, nameOrOffset))
                return {map, *findRegister(map.table, alias.value)};
        }
    }
    if (const auto address = parseWordAloud(nameOrOffset))
        return atOffset(maps, *address & kOffsetMask);
    throw Error(ErrorKind::Settings, "There is no register {}.{}", quote(nameOrOffset),
                choicesFor(maps, nameOrOffset));
}

} // namespace axv::cli
