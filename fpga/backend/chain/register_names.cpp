#include "fpga/backend/chain/register_names.h"

#include <algorithm>
#include <set>
#include <string>
#include <vector>

#include "fpga/base/error.h"
#include "fpga/base/join.h"
#include "fpga/base/text.h"
#include "fpga/script/item_list.h"

namespace axv {

namespace {

using RegisterPlaces = std::vector<RegisterPlace>;

/// Offset 0 of each core that has registers.
RegisterPlaces coresWithRegisters(const Chain& chain)
{
    const std::vector<Endpoint> own = chain.withHelpers();
    RegisterPlaces cores;
    for (const Endpoint at : chain.design.endpoints()) {
        if (!chain.design.specAt(at).hasRegisters)
            continue;
        if (cores.empty() || cores.back().at.core != at.core)
            cores.push_back({at});
        if (std::ranges::count(own, at) > 0)
            cores.back() = {.at = at, .isOnChain = true};
    }
    return cores;
}

std::string shortList(std::vector<std::string> names)
{
    constexpr size_t kMostNames = 24;
    if (names.size() > kMostNames) {
        names.resize(kMostNames);
        names.emplace_back("and more");
    }
    return printable(join(names, ", "));
}

std::string coreNamesOf(const Design& design, const RegisterPlaces& places)
{
    std::vector<std::string> names;
    for (const RegisterPlace& place : places)
        names.push_back(design.instanceAt(place.at).name);
    return shortList(std::move(names));
}

template <typename Condition>
RegisterPlaces placesWhere(RegisterPlaces places, const Condition& condition)
{
    std::erase_if(places, [&](const RegisterPlace& place) { return !condition(place); });
    return places;
}

/// By its whole name, else by NAME of "KIND.NAME", else by its kind.
RegisterPlaces coresCalled(const Design& design, const RegisterPlaces& cores, std::string_view name)
{
    RegisterPlaces found;
    for (unsigned form = 0; form < 3 && found.empty(); ++form) {
        found = placesWhere(cores, [&](const RegisterPlace& place) {
            const Instance& core = design.instanceAt(place.at);
            return form == 0 ? equalsIgnoringCase(core.name, name)
                   : form == 1
                       ? equalsIgnoringCase(core.name, fmt::format("{}.{}", core.type->kind, name))
                       : canonicalKey(name) == core.type->kind;
        });
    }
    if (found.empty())
        throw Error(ErrorKind::Settings, "No core with registers is called {}. There are: {}.",
                    quote(name), coreNamesOf(design, cores));
    return found;
}

/// Those of its kind's registers that this core has.
std::vector<Register> cataloguedRegisters(const Instance& core)
{
    const RegisterTable own = core.core->registers();
    std::vector<Register> all(own.begin(), own.end());
    if (own.empty() && core.type->registerMaps != nullptr) {
        for (const RegisterMap& map : core.type->registerMaps())
            all.insert(all.end(), map.table.begin(), map.table.end());
    }
    return all;
}

/// False if the core has no register of that name.
bool moveTo(RegisterPlace& place, const Instance& core, std::string_view name)
{
    const auto isCalled = [key = canonicalKey(name)](const auto& each) {
        return canonicalKey(each.name) == key;
    };
    if (const auto named = std::ranges::find_if(core.registers, isCalled);
        named != core.registers.end()) {
        place.offset = named->offset;
        place.arrayBytes = named->bytes > 4 ? std::optional(named->bytes) : std::nullopt;
        return true;
    }
    std::set<uint32_t> offsets;
    for (const Register& each : cataloguedRegisters(core)) {
        if (isCalled(each))
            offsets.insert(each.offset);
    }
    if (offsets.size() > 1)
        throw Error(ErrorKind::Settings, "A {} may have {} at several offsets. Give the offset.",
                    core.type->title, quote(name));
    place.offset = offsets.empty() ? 0 : *offsets.begin();
    return !offsets.empty();
}

RegisterPlaces registersCalled(const Design& design, const RegisterPlaces& cores,
                               std::string_view name)
{
    RegisterPlaces found;
    for (RegisterPlace place : cores) {
        if (moveTo(place, design.instanceAt(place.at), name))
            found.push_back(place);
    }
    if (!found.empty())
        return found;
    if (cores.size() != 1)
        throw Error(ErrorKind::Settings, "No register is called {} in any of: {}.", quote(name),
                    coreNamesOf(design, cores));

    const Instance& core = design.instanceAt(cores.front().at);
    std::vector<std::string> names;
    for (const NamedRegister& each : core.registers)
        names.push_back(each.name);
    for (const Register& each : names.empty() ? cataloguedRegisters(core) : std::vector<Register>())
        names.emplace_back(each.name);
    throw Error(ErrorKind::Settings, "{} has no register {}. {}", printable(core.name), quote(name),
                names.empty() ? "None of its registers has a name, so give an offset."
                              : fmt::format("It has: {}.", shortList(names)));
}

/// A bare offset is for a core that works on the video, never for a DMA or a clock.
RegisterPlaces coresForBareOffsets(const Design& design, const RegisterPlaces& cores)
{
    RegisterPlaces found = placesWhere(cores, [&design](const RegisterPlace& place) {
        const ChannelSpec& spec = design.specAt(place.at);
        const bool isDma = spec.input == Port::Memory || spec.output == Port::Memory;
        return !isDma && (spec.output == Port::Stream || spec.input == Port::Stream ||
                          design.instanceAt(place.at).core->isStandIn());
    });
    if (found.empty())
        throw Error(ErrorKind::Settings, "Say which core is meant, as in CORE.0x10. There are: {}.",
                    coreNamesOf(design, cores));
    return found;
}

} // namespace

RegisterPlace findRegisterPlace(const Chain& chain, std::string_view text, bool isShared)
{
    const Design& design = chain.design;
    const size_t dot = text.rfind('.');
    const bool namesCore = dot != std::string_view::npos;
    const std::string_view name = namesCore ? text.substr(dot + 1) : text;
    const auto offset = rtlNumberIn(name);

    RegisterPlaces found = coresWithRegisters(chain);
    if (namesCore)
        found = coresCalled(design, found, text.substr(0, dot));
    if (!offset)
        found = registersCalled(design, found, name);
    else if (!namesCore)
        found = coresForBareOffsets(design, found);
    RegisterPlaces own = placesWhere(found, [](const auto& place) { return place.isOnChain; });
    // A write must not reach another path's core just because this one has none.
    if (own.empty() && offset && !namesCore && !isShared &&
        design.specAt(found.front().at).output != Port::None)
        throw Error(ErrorKind::Settings,
                    "No core on this element's path takes {}. Say which is meant, as in {}.{}.",
                    quote(name), printable(design.instanceAt(found.front().at).name), name);
    if (!own.empty() && !isShared)
        found = std::move(own);
    if (found.size() > 1)
        throw Error(ErrorKind::Settings, "{} could be of any of: {}. Say which, as in {}.{}.",
                    quote(text), coreNamesOf(design, found),
                    printable(design.instanceAt(found.front().at).name), printable(name));
    found.front().offset = offset.value_or(found.front().offset);
    return found.front();
}

} // namespace axv
