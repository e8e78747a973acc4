#include "fpga/design/translated_cores.h"

#include <algorithm>

#include "fpga/base/text.h"
#include "fpga/cores/catalogue.h"
#include "fpga/design/address_map.h"

namespace axv {

Parameters& TranslatedChannel::table() const
{
    return spec().name.empty() ? core->table : core->table.tableFor(spec().name);
}

void TranslatedChannel::feed(const TranslatedChannel& other) const
{
    std::string feeds;
    table().read("feeds", feeds);
    feeds += (feeds.empty() ? "" : ", ") + other.core->name();
    if (!other.spec().name.empty())
        feeds.append(".").append(other.spec().name);
    table().set("feeds", feeds);
}

std::vector<TranslatedChannel> channelsOf(TranslatedCore& core)
{
    std::vector<TranslatedChannel> channels;
    for (unsigned i = 0; i < core.type->channels.size(); ++i) {
        const std::string_view name = core.type->channels[i].name;
        if (name.empty() || core.table.has(name))
            channels.push_back({&core, i});
    }
    return channels;
}

TranslatedCore* TranslatedCores::known(const VivadoModule& module)
{
    const auto [place, isNew] = known_.try_emplace(&module);
    if (isNew && module.type != "*")
        place->second = translate(module, module, module.type);
    return place->second;
}

TranslatedCore* TranslatedCores::unknown(const VivadoModule& module, bool hasInput, bool hasOutput)
{
    VivadoModule shown = module;
    shown.interfaces.clear();
    const auto addStream = [&shown](const std::string& name, VivadoInterface::Role role) {
        shown.interfaces.push_back({.name = name,
                                    .vlnv = "xilinx.com:interface:axis:1.0",
                                    .bus = name,
                                    .role = role,
                                    .ports = {{"TDATA", name + "_tdata"}}});
    };
    if (hasInput)
        addStream("s_axis", VivadoInterface::Role::Sink);
    if (hasOutput)
        addStream("m_axis", VivadoInterface::Role::Source);
    TranslatedCore* core = translate(module, shown, "*");
    if (core != nullptr)
        core->isUnknown = true;
    return core;
}

TranslatedCore* TranslatedCores::madeUp(VivadoModule module)
{
    return known(madeUp_.emplace_back(std::move(module)));
}

TranslatedCore* TranslatedCores::translate(const VivadoModule& module, const VivadoModule& shown,
                                           std::string_view vivadoName)
{
    const auto isOwn = [vivadoName](std::string_view name) {
        return equalsIgnoringCase(name, vivadoName);
    };
    for (const auto& [folder, type] : catalogue()) {
        if (std::ranges::none_of(type.vivadoNames, isOwn))
            continue;
        Parameters table(path_);
        if (!type.fromVivado(shown, table))
            continue;
        if (const auto window = registerWindowOf(netlist_, module))
            table.set("address", window->first);
        const CoreType& built = type.asBuilt != nullptr ? type.asBuilt(table) : type;
        return &cores_.emplace_back(
            TranslatedCore{&module, &built, freeKeyFor(module.instance), std::move(table)});
    }
    return nullptr;
}

std::string TranslatedCores::freeKeyFor(std::string_view instance)
{
    // Dots, commas and colons mean something where a table is named.
    std::string key = lowercase(instance);
    std::ranges::replace_if(
        key, [](char c) { return (c < 'a' || c > 'z') && (c < '0' || c > '9'); }, '-');
    while (key.empty() || !keys_.insert(key).second)
        key += fmt::format("-{}", keys_.size());
    return key;
}

std::vector<TranslatedCore*> TranslatedCores::used()
{
    std::vector<TranslatedCore*> cores;
    for (TranslatedCore& core : cores_) {
        if (core.isUsed)
            cores.push_back(&core);
    }
    return cores;
}

std::vector<TranslatedChannel> TranslatedCores::channels()
{
    std::vector<TranslatedChannel> all;
    for (TranslatedCore* core : used())
        std::ranges::copy(channelsOf(*core), std::back_inserter(all));
    return all;
}

std::optional<TranslatedChannel> TranslatedCores::feederOf(const TranslatedChannel& channel) const
{
    const auto link = std::ranges::find(links, channel, &TranslatedLink::to);
    return link != links.end() ? std::optional(link->from) : std::nullopt;
}

} // namespace axv
