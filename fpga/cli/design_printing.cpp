#include "fpga/cli/design_printing.h"

#include <algorithm>
#include <set>

#include "fpga/base/join.h"
#include "fpga/base/text.h"
#include "fpga/cli/output.h"

namespace axv::cli {

namespace {

std::string_view severityOf(const DesignFinding& finding)
{
    return finding.severity == DesignFinding::Severity::Error ? "error" : "warning";
}

/// Not one that stands for a hand-off's wires.
bool isRealCore(const Design& design, const Instance& instance)
{
    return !design.isHandoff || !instance.vlnv.empty() || !instance.name.starts_with("wires_to_");
}

/// A switch has two hops, of which the second stands for both.
std::vector<Endpoint> shownHops(const Design& design, const VideoPath& path)
{
    std::vector<Endpoint> hops;
    for (const Endpoint hop : path.hops) {
        if (!hops.empty() && hops.back().core == hop.core && !isDma(design.specAt(hop)))
            hops.pop_back();
        if (isRealCore(design, design.instanceAt(hop)))
            hops.push_back(hop);
    }
    return hops;
}

/// "rgb as bgr, 8 bits, 2 pixels a clock in 48".
std::string busInWords(const Design& design, Endpoint hop)
{
    const Connection& video = videoAt(design, hop);
    if (!design.channelAt(hop).obstacle.empty() || video.bus.order.empty())
        return {};
    const BusFormat& bus = video.bus;
    return fmt::format("{}{} as {}, {} bits, {} {}", video.busIsAssumed ? "assumed " : "",
                       nameIn(kStreamFormatNames, bus.format), toString(bus.order),
                       bus.componentWidth,
                       bus.runOnWidth != 0 ? "running on across beats of"
                                           : counted(bus.pixelsPerClock, "pixel") + " a clock in",
                       bus.wireWidth());
}

/// The formats that a path's DMA has in memory, which need no repacking.
std::vector<std::string_view> memoryFormatsOf(const Design& design, const VideoPath& path,
                                              Endpoint dma)
{
    std::vector<std::string_view> names;
    if (!path.canRun || !isDma(design.specAt(dma)))
        return names;
    const DmaTraits traits =
        design.instanceAt(dma).core->dma(dma.channel, design.wiringOf(dma.core));
    for (const PixelFormat& pixels : pixelFormats()) {
        if (!pixels.bayer && traits.keepsAsItIs(videoAt(design, dma).bus, pixels))
            names.push_back(pixels.name);
    }
    return names;
}

TableRow coreRow(const Design& design, Endpoint at, const std::string& video)
{
    const Instance& instance = design.instanceAt(at);
    return {printable(instance.name), std::string(instance.type->title),
            instance.window ? fmt::format("0x{:08x}", instance.window->first) : "-", video};
}

void printPath(const Design& design, const VideoPath& path)
{
    fmt::print("\n{}{}\n", nameIn(kPathUseNames, path.use),
               path.core.empty() ? "" : " through " + printable(path.core));
    std::vector<TableRow> rows;
    for (const Endpoint hop : shownHops(design, path))
        rows.push_back(coreRow(design, hop, busInWords(design, hop)));
    for (const Endpoint helper : path.helpers)
        rows.push_back(coreRow(design, helper, "beside the path"));
    printTable("<<<<", rows);
    for (const Endpoint end : std::set{path.hops.front(), path.hops.back()}) {
        if (const auto names = memoryFormatsOf(design, path, end); !names.empty())
            fmt::print("  {} without repacking: {}\n",
                       design.specAt(end).input == Port::Memory ? "Read" : "Written",
                       join(names, ", "));
    }
    if (path.mode)
        fmt::print("  Mode: {}\n", path.mode->name);
    for (const std::string& sentence : path.needs)
        fmt::print("  {}{}\n",
                   path.use == PathUse::PassThrough ? "" : "Needs: ", printable(sentence));
    if (path.canRun)
        fmt::print("  $ {}\n", launchLineOf(design, path));
}

Json textOrNull(const std::string& text)
{
    return text.empty() ? Json() : Json(text);
}

Json keysJson(const Parameters& table)
{
    Json keys = Json::object();
    table.visit([&keys]<typename Value>(const std::string& key, const Value& value) {
        if constexpr (std::is_same_v<Value, std::vector<Parameters>>)
            keys[key] = keysJson(value.front());
        else if constexpr (std::is_arithmetic_v<Value> || std::is_same_v<Value, std::string>)
            keys[key] = value;
    });
    return keys;
}

Json dmaJson(const Channel& channel)
{
    Json dma{{"interrupt", nullptr}, {"reaches", channel.reach ? Json::array() : Json()}};
    if (channel.interrupt)
        dma["interrupt"] = {{"controller", textOrNull(channel.interrupt->controller)},
                            {"number", channel.interrupt->number}};
    for (const AddressRange& range : channel.reach.value_or(std::vector<AddressRange>()))
        dma["reaches"].push_back({range.first, range.last});
    return dma;
}

Json coreJson(const Instance& instance)
{
    Json core{{"name", instance.name},
              {"vlnv", textOrNull(instance.vlnv)},
              {"address", instance.window ? Json(instance.window->first) : Json()},
              {"kind", instance.type->kind},
              {"keys", keysJson(*instance.table)}};
    for (size_t i = 0; i < instance.channels.size(); ++i) {
        const ChannelSpec& spec = instance.type->channels[i];
        if (instance.channels[i].present && isDma(spec))
            core["dma"][spec.input == Port::Memory ? "read" : "write"] =
                dmaJson(instance.channels[i]);
    }
    return core;
}

Json pathJson(const Design& design, const VideoPath& path)
{
    Json chain = Json::array();
    for (const Endpoint hop : shownHops(design, path))
        chain.push_back(design.instanceAt(hop).name);
    const Endpoint dma = path.use == PathUse::Capture ? path.hops.back() : path.hops.front();
    return {{"use", nameIn(kPathUseNames, path.use)},
            {"core", textOrNull(path.core)},
            {"chain", chain},
            {"needs", path.needs},
            {"formats", memoryFormatsOf(design, path, dma)},
            {"launch", textOrNull(launchLineOf(design, path))}};
}

/// Graphviz reads entities in a label.
std::string dotLabel(std::string_view text)
{
    std::string plain;
    for (const char each : printable(text))
        plain += each == '&' ? "&amp;" : std::string(1, each);
    return inDoubleQuotes(plain);
}

} // namespace

void printDesignText(const Design& design, const DesignSurvey& survey)
{
    fmt::print("{}: {}\n", printable(design.path), counted(survey.paths.size(), "video path"));
    if (survey.paths.empty() && design.isHandoff) {
        fmt::print(
            "\nA stream counts as video if it has a video core or TUSER at a DMA, or leads "
            "from one DMA to another.\nDescribe any other in a board file. A core that reads "
            "memory by itself is not driven.\n");
        if (survey.findings.empty())
            return;
    }
    for (const VideoPath& path : survey.paths)
        printPath(design, path);
    fmt::print("\n{}\n", survey.findings.empty() ? "No mistakes were found." : "Findings");
    for (const DesignFinding& finding : survey.findings)
        fmt::print("  {}: {}: {} [{}]\n", severityOf(finding), printable(finding.core),
                   printable(finding.message), finding.kind);
}

void printDesignJson(const Design& design, const DesignSurvey& survey)
{
    Json cores = Json::array();
    for (const Instance& instance : design.cores) {
        if (isRealCore(design, instance))
            cores.push_back(coreJson(instance));
    }
    Json paths = Json::array();
    for (const VideoPath& path : survey.paths)
        paths.push_back(pathJson(design, path));
    Json findings = Json::array();
    for (const DesignFinding& finding : survey.findings)
        findings.push_back({{"kind", finding.kind},
                            {"severity", severityOf(finding)},
                            {"core", finding.core},
                            {"message", finding.message}});
    printJson({{"version", 1}, {"cores", cores}, {"paths", paths}, {"findings", findings}});
}

void printDesignDot(const Design& design, const DesignSurvey& survey)
{
    fmt::print("digraph design {{\n  rankdir=LR;\n  node [shape=box];\n");
    std::set<size_t> drawn;
    for (const Connection& each : design.connections) {
        for (const auto& end : {each.from, each.to}) {
            if (!end || !drawn.insert(end->core).second)
                continue;
            const std::string& name = design.instanceAt(*end).name;
            const bool isWrong = std::ranges::any_of(survey.findings, [&](const auto& finding) {
                return finding.core == name && finding.severity == DesignFinding::Severity::Error;
            });
            fmt::print("  core{} [label={}{}{}];\n", end->core, dotLabel(name),
                       isDma(design.specAt(*end)) ? ", shape=cylinder" : "",
                       isWrong ? ", color=red" : "");
        }
        if (!each.from || !each.to ||
            (each.from->core == each.to->core && !isDma(design.specAt(*each.to))))
            continue;
        fmt::print("  core{} -> core{} [{}];\n", each.from->core, each.to->core,
                   each.kind == Port::Stream ? "label=" + dotLabel(busInWords(design, *each.from))
                                             : "style=dashed");
    }
    fmt::print("}}\n");
}

} // namespace axv::cli
