#include "fpga/design/translation.h"

#include <algorithm>
#include <filesystem>

#include "fpga/base/input_file.h"
#include "fpga/base/join.h"
#include "fpga/design/address_map.h"
#include "fpga/design/board_file.h"
#include "fpga/design/clock_sources.h"
#include "fpga/design/control_lines.h"
#include "fpga/design/handoff_findings.h"
#include "fpga/design/interrupt_routes.h"
#include "fpga/design/timing_links.h"
#include "fpga/design/video_paths.h"

namespace axv {

namespace {

class Translation {
public:
    /// Errors will name `path`.
    Translation(const Handoff& handoff, const std::string& path)
        : netlist_(handoff), cores_(netlist_, path), file_(path)
    {
        translateVideoPaths(cores_);
        translateTimingControllers(cores_);
        translatePixelClocks(cores_);
        translateControlLines(cores_);
        for (const TranslatedCore* core : cores_.used())
            tableOf(*core).overlay(core->table);
    }

    void overlay(Parameters& boardFile)
    {
        for (const Parameters* table : boardFile.tablesUnder("core"))
            tableOf(coreCalled(boardFile.under("core"), *table)).overlay(*table);
        for (const char* key : {"version", "from", "core"})
            boardFile.remove(key);
        file_.overlay(boardFile);
    }

    Design design()
    {
        Design design = designFrom(std::move(file_), true);
        design.family = netlist_.handoff().family;
        std::ranges::copy(cores_.findings, std::back_inserter(design.findings));
        for (const TranslatedCore* core : cores_.used())
            describe(*core->module,
                     *std::ranges::find(design.cores, core->name(), &Instance::name));
        findWiringMistakes(netlist_, design);
        return design;
    }

private:
    Parameters& tableOf(const TranslatedCore& core)
    {
        return file_.tableFor(core.type->kind).tableFor(core.key);
    }

    /// `table` is one of those in `group`.
    const TranslatedCore& coreCalled(const Parameters& group, const Parameters& table)
    {
        const std::string key = table.name().substr(group.name().size() + 1);
        std::vector<std::string> names;
        for (const TranslatedCore* core : cores_.used()) {
            if (canonicalKey(core->module->instance) == key)
                return *core;
            names.push_back(printable(core->module->instance));
        }
        group.refuse(key, fmt::format("No core of that name is on a video path of {}. It has {}.",
                                      quote(netlist_.handoff().path),
                                      names.empty() ? "none" : join(names, ", ")));
    }

    /// What no board file has a key for.
    void describe(const VivadoModule& module, Instance& instance) const
    {
        instance.name = module.instance;
        instance.vlnv = module.vlnv;
        instance.registers = module.registers;
        const auto window = registerWindowOf(netlist_, module);
        if (window && instance.window && instance.window->first == window->first)
            instance.window = window;
        for (size_t i = 0; i < instance.channels.size(); ++i) {
            const ChannelSpec& spec = instance.type->channels[i];
            Channel& channel = instance.channels[i];
            if (!channel.present)
                continue;
            channel.interrupt = interruptRouteOf(netlist_, module, spec);
            if (spec.input == Port::Memory || spec.output == Port::Memory)
                channel.reach = memoryReachOf(module, spec);
        }
    }

    Netlist netlist_;
    TranslatedCores cores_;
    Parameters file_;
};

} // namespace

Design designOf(const Handoff& handoff)
{
    return Translation(handoff, handoff.path).design();
}

Design designOverHandoff(Parameters& boardFile)
{
    std::string from;
    boardFile.read("from", from);
    const std::string path = std::filesystem::path(boardFile.path()).parent_path() / from;
    std::optional<Handoff> handoff;
    boardFile.blaming("from", [&] {
        Waiter never;
        const InputFile mustOpen(path, never);
        handoff = readHandoff(path);
    });
    if (!handoff)
        boardFile.refuse("from", fmt::format("{} is no .hwh, .xsa or .hdf file.", quote(path)));
    Translation translation(*handoff, boardFile.path());
    translation.overlay(boardFile);
    return translation.design();
}

} // namespace axv
