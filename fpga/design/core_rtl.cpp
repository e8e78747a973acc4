#include "fpga/design/core_rtl.h"

#include <filesystem>
#include <vector>

#include "fpga/base/join.h"
#include "fpga/base/text.h"

namespace axv {

std::optional<CoreRtl> readCoreRtl(Parameters& table)
{
    CoreRtl rtl;
    table.read("rtl", rtl.sources);
    table.read("top", rtl.top);
    table.read("parameters", rtl.parameters);
    table.read("ports", rtl.ports);
    table.read("signals", rtl.signals);
    table.read("clocks", rtl.clocks);
    table.read("waves", rtl.waves);
    table.read("stall", rtl.stall);
    table.read("seed", rtl.seed);
    if (!table.has("rtl")) {
        for (const char* key :
             {"top", "parameters", "ports", "signals", "clocks", "waves", "stall", "seed"}) {
            if (table.has(key))
                table.refuse(key, "It is for a simulation. Set rtl.");
        }
        return std::nullopt;
    }
    if (!(rtl.stall >= 0 && rtl.stall < 1))
        table.refuse("stall", "It is a chance, from 0 to less than 1.");

    const auto folder = std::filesystem::path(table.path()).parent_path();
    std::vector<std::string> sources;
    for (const std::string_view source : split(rtl.sources, ',')) {
        if (!source.empty())
            sources.push_back(folder / source);
    }
    if (sources.empty())
        table.refuse("rtl", "It names no source file.");
    rtl.sources = join(sources, ",");
    if (!rtl.waves.empty())
        rtl.waves = folder / rtl.waves;
    return rtl;
}

std::optional<CoreRtl> rtlOf(const Instance& instance)
{
    if (!instance.core->isStandIn() || instance.table == nullptr)
        return std::nullopt;
    Parameters table(instance.table->path());
    table.overlay(*instance.table);
    return readCoreRtl(table);
}

} // namespace axv
