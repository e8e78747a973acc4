#include "fpga/design/video_selection.h"

#include <algorithm>

namespace axv {

namespace {

/// What the modules that links join have among them.
struct Evidence {
    bool hasVideoCore = false;
    bool readsMemory = false;
    bool writesMemory = false;
    bool hasAudio = false;

    bool isVideo() const { return hasVideoCore || (readsMemory && writesMemory && !hasAudio); }
};

/// Modules in groups, as a disjoint-set forest.
class ModuleGroups {
public:
    const VivadoModule* groupOf(const VivadoModule* module)
    {
        for (auto up = parents_.find(module); up != parents_.end(); up = parents_.find(module)) {
            if (const auto next = parents_.find(up->second); next != parents_.end())
                up->second = next->second;
            module = up->second;
        }
        return module;
    }
    const VivadoModule* groupOf(const VideoLink& link)
    {
        return groupOf(link.from.module != nullptr ? link.from.module : link.to.module);
    }

    void join(const VivadoModule* one, const VivadoModule* other)
    {
        if (one != nullptr && other != nullptr && groupOf(one) != groupOf(other))
            parents_.emplace(groupOf(one), groupOf(other));
    }

private:
    std::map<const VivadoModule*, const VivadoModule*> parents_;
};

bool countsFrames(const VivadoModule& module)
{
    return std::ranges::any_of(
        module.ports, [](const VivadoPort& port) { return mentions(port.name, {"frame"}); });
}

void weigh(TranslatedCores& cores, const VideoPort& port, bool isSource, Evidence& evidence)
{
    if (port.module == nullptr)
        return;
    evidence.hasAudio |= mentions(port.module->type, {"audio", "i2s", "spdif", "xfft", "fir_"});
    const TranslatedCore* core = cores.known(*port.module);
    if (core == nullptr) {
        evidence.hasVideoCore |= port.kind == Port::Clocked && !port.interface.empty();
        return;
    }
    for (const ChannelSpec& spec : core->type->channels) {
        const bool isDma = (isSource ? spec.input : spec.output) == Port::Memory;
        (isSource ? evidence.readsMemory : evidence.writesMemory) |= isDma;
        evidence.hasVideoCore |= spec.draws || spec.input == Port::Clocked ||
                                 spec.output == Port::Clocked ||
                                 (isDma && (port.hasTuser || countsFrames(*port.module)));
    }
}

} // namespace

std::vector<VideoLink> linksWithVideo(TranslatedCores& cores)
{
    std::vector<VideoLink> links = findVideoLinks(cores.netlist());
    ModuleGroups groups;
    for (const VideoLink& link : links)
        groups.join(link.from.module, link.to.module);
    std::map<const VivadoModule*, Evidence> evidence;
    for (const VideoLink& link : links) {
        weigh(cores, link.from, true, evidence[groups.groupOf(link)]);
        weigh(cores, link.to, false, evidence[groups.groupOf(link)]);
    }
    std::erase_if(links,
                  [&](const VideoLink& link) { return !evidence[groups.groupOf(link)].isVideo(); });
    return links;
}

} // namespace axv
