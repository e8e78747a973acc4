#include "fpga/backend/rtl/hdl/top_choice.h"

#include <algorithm>

#include "fpga/backend/rtl/hdl/wrapper.h"
#include "fpga/base/error.h"
#include "fpga/base/join.h"

namespace axv::hdl {

namespace {

/// Of more modules than this, only those whose ports look right are elaborated.
constexpr size_t kMostTried = 6;
constexpr size_t kMostNamed = 40;

bool looksFit(const Unit& module, SourceIndex& index, const TopJudge& judge)
{
    try {
        judge.check(module.name, guessedPorts(module, index));
        return true;
    } catch (const Error&) {
        return false;
    }
}

Error several(const std::vector<const Unit*>& modules)
{
    std::vector<std::string> names;
    names.reserve(modules.size());
    for (const Unit* module : modules)
        names.push_back(module->name);
    std::sort(names.begin(), names.end());
    names.resize(std::min(names.size(), kMostNamed));
    return {ErrorKind::Settings, "Several modules would fit. Set top to one of {}{}.",
            printable(join(names, ", ")),
            modules.size() > names.size()
                ? fmt::format(" and {} more", modules.size() - names.size())
                : ""};
}

} // namespace

std::string chooseTop(const std::vector<const Unit*>& roots, SourceIndex& index,
                      const TopJudge& judge)
{
    std::vector<const Unit*> order = roots;
    const auto unlikely =
        std::stable_partition(order.begin(), order.end(),
                              [&](const Unit* module) { return looksFit(*module, index, judge); });
    const auto likely = static_cast<size_t>(unlikely - order.begin());
    if (likely > kMostTried)
        throw several({order.begin(), unlikely});
    std::stable_partition(unlikely, order.end(),
                          [](const Unit* module) { return module->hasHiddenPorts; });

    std::vector<const Unit*> fitting;
    std::vector<std::string> reasons;
    for (size_t at = 0; at < std::min(order.size(), kMostTried); ++at) {
        const Unit& module = *order[at];
        if (at >= likely && !fitting.empty() && order.size() > kMostTried && !module.hasHiddenPorts)
            break;
        // One that is broken may well be the one that is meant, so no other takes its place.
        bool counts = at < likely && index.isPooled(*module.file);
        try {
            const std::vector<Wire> ports = judge.elaborate(module.name);
            counts = false;
            judge.check(module.name, ports);
            counts = true;
        } catch (const Error& error) {
            reasons.push_back(fmt::format("{}: {}", printable(module.name), error.what()));
        }
        if (counts)
            fitting.push_back(&module);
    }
    if (fitting.size() > 1)
        throw several(fitting);
    if (fitting.empty())
        throw Error(ErrorKind::Settings, "None of the {} fits. Set top, or signals.\n{}",
                    order.size() > kMostTried ? counted(order.size(), "top module") : "top modules",
                    join(reasons, "\n"));
    return fitting.front()->name;
}

} // namespace axv::hdl
