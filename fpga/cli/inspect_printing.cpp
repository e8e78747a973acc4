#include "fpga/cli/inspect_printing.h"

#include <cmath>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "fpga/base/join.h"
#include "fpga/cli/output.h"
#include "fpga/video/modes.h"

namespace axv::cli {

namespace {

constexpr size_t kLineWidth = 80;
constexpr size_t kLabelWidth = 12;
constexpr size_t kMostModes = 12;
constexpr double kBottleneckStallShare = 0.01;

std::optional<double> shareOfCycles(const Findings& stream, uint64_t count)
{
    if (!stream.handshake || stream.handshake->cycles == 0)
        return std::nullopt;
    return static_cast<double>(count) / static_cast<double>(stream.handshake->cycles);
}

std::optional<uint64_t> stallsOf(const Findings& stream)
{
    return stream.handshake && !stream.isClocked ? std::optional(stream.handshake->stalls)
                                                 : std::nullopt;
}

std::optional<double> stallShareOf(const Findings& stream)
{
    return stallsOf(stream) ? shareOfCycles(stream, *stallsOf(stream)) : std::nullopt;
}

std::optional<RasterSummary> rasterOf(const Findings& stream)
{
    if (!stream.raster)
        return std::nullopt;
    const SeenAxis& line = stream.raster->line;
    const SeenAxis& frame = stream.raster->frame;
    return RasterSummary{line.total, line.front, line.sync, frame.total, frame.front, frame.sync};
}

// Text.

/// Wraps `text` at spaces, beside a label.
void printEntry(std::string_view label, std::string_view text, size_t indent = kLabelWidth)
{
    std::string line =
        fmt::format("{:<{}}", label.empty() ? "" : fmt::format("  {}", label), indent);
    const std::string safe = printable(text);
    for (const std::string_view word : split(safe, ' ')) {
        if (line.size() > indent && line.size() + 1 + word.size() > kLineWidth)
            fmt::print("{}\n", std::exchange(line, std::string(indent, ' ')));
        line.append(line.size() > indent ? " " : "").append(word);
    }
    fmt::print("{}\n", line);
}

std::string percent(std::optional<double> share)
{
    return share ? fmt::format("{:.1f}%", 100 * *share) : "-";
}

std::string trafficOf(const Findings& stream)
{
    if (stream.isStatus || stream.wiring.lacksEnable)
        return counted(stream.handshake->cycles, "cycle");
    if (stream.isClocked)
        return counted(stream.beats, "clock") + " with data enable high" +
               (stream.handshake ? fmt::format(", of {}", stream.handshake->cycles) : "");
    if (!stream.handshake || stream.handshake->cycles == 0)
        return counted(stream.beats, "beat");
    return fmt::format("{} ({}) and {} ({}) in {}", counted(stream.beats, "beat"),
                       percent(shareOfCycles(stream, stream.beats)),
                       counted(stream.handshake->stalls, "stall"), percent(stallShareOf(stream)),
                       counted(stream.handshake->cycles, "cycle"));
}

std::string videoOf(const Findings& stream)
{
    std::string text =
        fmt::format("{}, {} bits", nameIn(kProtocolNames, stream.protocol), stream.dataWidth);
    if (const auto& reception = stream.reception; reception && stream.beats > 0) {
        const bool isGuess =
            !reception->guesses.empty() && reception->guesses[0].find("TDATA") != std::string::npos;
        text += fmt::format(": {}{}-bit {}{}, {} per clock", isGuess ? "by its width, " : "",
                            reception->depth, toString(reception->bus.family),
                            reception->bus.hasAlpha() ? " with alpha" : "",
                            counted(reception->bus.pixelsPerClock, "pixel"));
    }
    return text;
}

std::string framingOf(const Findings& stream)
{
    std::string text =
        fmt::format("{} SOF, {} EOL", stream.sof == 0 ? "no" : std::to_string(stream.sof),
                    stream.eol == 0 ? "no" : std::to_string(stream.eol));
    const bool isInterlaced = stream.reception && stream.reception->video.scan != Scan::Progressive;
    if (stream.width && stream.height)
        return text + fmt::format("; {} of {}x{}{}", counted(stream.frames, "whole frame"),
                                  *stream.width, *stream.height,
                                  isInterlaced ? ", interlaced" : "");
    if (stream.width)
        text += stream.eol == 1 ? fmt::format("; a {}-pixel line", *stream.width)
                                : fmt::format("; {}-pixel lines", *stream.width);
    return text;
}

std::string describeAxis(const SeenAxis& axis)
{
    std::vector<std::string> parts;
    const auto add = [&parts](std::string_view name, std::optional<unsigned> value) {
        if (value)
            parts.push_back(fmt::format("{} {}", name, *value));
    };
    add("active", axis.active);
    add("front porch", axis.front);
    add("sync", axis.sync);
    add("back porch", axis.back);
    add("total", axis.total);
    if (parts.empty())
        return "not enough was captured";
    return join(parts, ", ") + (!axis.polarity                    ? ""
                                : axis.polarity == Polarity::High ? "; sync high"
                                                                  : "; sync low");
}

std::string describeModes(const Findings& stream)
{
    std::vector<std::string> modes = stream.modes;
    if (modes.size() > kMostModes) {
        modes.resize(kMostModes);
        modes.emplace_back("and more");
    }
    if (modes.empty())
        return stream.raster->line.total ? "no standard mode has this timing" : "";
    const unsigned clocks = stream.wiring.clocksPerPixel;
    return join(modes, ", ") + (clocks > 1 ? fmt::format(" at {} clocks a pixel", clocks) : "") +
           (stream.raster->frame.total ? "" : ", going by the line alone");
}

using Entries = std::vector<std::pair<std::string, std::string>>;

/// Of interlaced video, the first field.
SeenAxis fieldOf(SeenAxis frame, const std::optional<VideoTiming>& timing)
{
    if (timing && timing->interlaced) {
        frame.active = timing->fieldHeight();
        frame.total = timing->fieldLines(0);
    }
    return frame;
}

void addRaster(Entries& entries, const Findings& stream)
{
    constexpr double kMegahertz = 1e6;
    entries.emplace_back("Line", describeAxis(stream.raster->line));
    const SeenAxis frame = fieldOf(stream.raster->frame, stream.timing);
    const bool isField = stream.timing && stream.timing->interlaced;
    if (frame.total || frame.sync)
        entries.emplace_back(isField ? "Field" : "Frame", describeAxis(frame));
    if (stream.pixelClockHz)
        entries.emplace_back("Pixels",
                             fmt::format("{:.6g} MHz", *stream.pixelClockHz / kMegahertz));
    if (const std::string modes = describeModes(stream); !modes.empty())
        entries.emplace_back("Modes", modes);
}

void addFaults(Entries& entries, const Findings& stream, const Timeline& timeline)
{
    std::map<FaultKind, uint64_t> unshown = stream.counts;
    for (const auto& [at, fault] : stream.examples) {
        std::string place = timeline.name(at);
        if (fault.frame)
            place += fmt::format(", frame {}", *fault.frame);
        if (fault.line)
            place += fmt::format(", line {}", *fault.line);
        entries.emplace_back("FAULT",
                             fmt::format("{} at {}", nameIn(kFaultKindNames, fault.kind), place));
        entries.emplace_back("", fault.message);
        --unshown[fault.kind];
    }
    for (const auto& [kind, count] : unshown) {
        if (count > 0)
            entries.emplace_back("FAULT",
                                 fmt::format("{} more {}", count, nameIn(kFaultKindNames, kind)));
    }
}

bool isSlot(const Findings& stream)
{
    return !stream.aliases.empty() && stream.aliases[0].starts_with("slot ");
}

/// Labels and their texts. One without a label goes on from the one before.
Entries entriesOf(const Findings& stream, const Timeline& timeline)
{
    Entries entries;
    if (!stream.aliases.empty() && !isSlot(stream))
        entries.emplace_back("Also", join(stream.aliases, ", "));
    if (!stream.isStatus)
        entries.emplace_back("Bus", videoOf(stream));
    for (const auto& [role, name] : stream.signals) {
        if (role == "clock")
            entries.emplace_back("Clock", name);
    }
    entries.emplace_back("Traffic", trafficOf(stream));
    if (stream.beats > 0)
        entries.emplace_back("Framing", framingOf(stream));
    std::vector<std::string> packets;
    for (const auto& [kind, count] : stream.metapackets)
        packets.push_back(fmt::format("{} {}", count, kind));
    if (std::string text = join(packets, ", "); !text.empty()) {
        std::replace(text.begin(), text.end(), '_', ' ');
        entries.emplace_back("Packets", text);
    }
    if (stream.raster)
        addRaster(entries, stream);
    addFaults(entries, stream, timeline);
    for (const std::string& note : stream.notes)
        entries.emplace_back("Note", note);
    return entries;
}

void printStream(const Findings& stream, const Timeline& timeline)
{
    fmt::print("\n{}{}\n", printable(stream.name),
               isSlot(stream) ? " (" + stream.aliases[0] + ")" : "");
    for (const auto& [label, text] : entriesOf(stream, timeline))
        printEntry(label, text);
}

void printComparison(const std::vector<Findings>& streams)
{
    std::vector<TableRow> rows{{"Stream", "Beats", "Throughput", "Stalled", "Faults"}};
    const Findings* worst = nullptr;
    for (const Findings& stream : streams) {
        uint64_t faults = 0;
        for (const auto& [kind, count] : stream.counts)
            faults += count;
        rows.push_back({printable(stream.name), std::to_string(stream.beats),
                        percent(shareOfCycles(stream, stream.beats)), percent(stallShareOf(stream)),
                        std::to_string(faults)});
        if (stallShareOf(stream) > (worst != nullptr ? stallShareOf(*worst) : 0.0))
            worst = &stream;
    }
    fmt::print("\n");
    printTable("<>>>>", rows);
    if (worst != nullptr && stallShareOf(*worst) >= kBottleneckStallShare)
        printEntry("",
                   fmt::format("The bottleneck is at or after the sink of {}, which stalls most.",
                               worst->name),
                   2);
}

// JSON.

Json nearestModeOf(const Findings& stream)
{
    if (!stream.modes.empty() || !stream.nearestMode)
        return {};
    Json differs = Json::array();
    for (const TimingDifference& each : stream.nearestMode->differs)
        differs.push_back(
            {{"field", each.field}, {"expected", each.expected}, {"observed", each.observed}});
    return {{"name", stream.nearestMode->mode->name}, {"differs", differs}};
}

void addFields(Json& object, const Findings& stream)
{
    object["frames"] = stream.frames;
    object["cycles"] = stream.handshake ? Json(stream.handshake->cycles) : Json();
    object["throughput"] = orNull(shareOfCycles(stream, stream.beats));
    object["stall_share"] = orNull(stallShareOf(stream));
    object["protocol"] = nameIn(kProtocolNames, stream.protocol);
    object["tdata_width"] = stream.dataWidth;
    object["pixels_per_clock"] =
        stream.reception ? Json(stream.reception->bus.pixelsPerClock) : Json();
    object["stream_format"] =
        stream.reception ? Json(nameIn(kStreamFormatNames, stream.reception->bus.format)) : Json();
    object["pixel_clock_hz"] =
        stream.pixelClockHz ? Json(std::llround(*stream.pixelClockHz)) : Json();
    if (stream.raster) {
        object["hback"] = orNull(stream.raster->line.back);
        object["clocks_per_pixel"] = stream.wiring.clocksPerPixel;
        object["modes"] = stream.modes;
        object["nearest_mode"] = nearestModeOf(stream);
    }
    if (stream.protocol == Protocol::IntelFull)
        object["metapackets"] = stream.metapackets;
    object["aliases"] = stream.aliases;
    Json& signals = object["signals"] = Json::object();
    for (const auto& [role, name] : stream.signals)
        signals[role] = name;
    object["notes"] = stream.notes;
}

// The page.

NamedRaster namedRaster(std::string name, const SeenTiming& seen,
                        const std::optional<VideoTiming>& timing)
{
    const auto figuresOf = [](const SeenAxis& axis) {
        return AxisTiming{axis.active, axis.front, axis.sync, axis.total};
    };
    return {std::move(name), figuresOf(seen.line), figuresOf(fieldOf(seen.frame, timing))};
}

std::vector<NamedRaster> drawnRastersOf(const Findings& stream)
{
    if (!stream.raster)
        return {};
    std::vector rasters{namedRaster("Measured", *stream.raster, stream.timing)};
    if (stream.nearestMode) {
        const Mode& mode = *stream.nearestMode->mode;
        rasters.push_back(namedRaster(mode.name, SeenTiming::of(mode.timing), mode.timing));
    }
    return rasters;
}

} // namespace

Report reportOf(const Inspection& inspection)
{
    Report report = inspection.report;
    report.warnings = inspection.notes;
    for (const Findings& stream : inspection.streams) {
        Entries facts = entriesOf(stream, inspection.timeline);
        // Those are the messages of faults, which the report has already.
        std::erase_if(facts, [](const auto& fact) { return fact.first.empty(); });
        report.streams.push_back({stream.name,
                                  stream.beats,
                                  stallsOf(stream),
                                  stream.sof,
                                  stream.eol,
                                  stream.width,
                                  stream.height,
                                  rasterOf(stream),
                                  {},
                                  std::move(facts),
                                  drawnRastersOf(stream)});
    }
    return report;
}

void printAsText(const Inspection& inspection, const std::string& path)
{
    const uint64_t windows = inspection.windows.value_or(1);
    fmt::print("{}: {}, {}{}\n", printable(path), inspection.format,
               counted(inspection.streams.size(), "stream"),
               windows > 1 ? fmt::format(", {} windows", windows) : "");
    for (const Findings& stream : inspection.streams)
        printStream(stream, inspection.timeline);
    if (inspection.streams.size() > 1)
        printComparison(inspection.streams);

    fmt::print("\n");
    for (const Fault& fault : inspection.report.faults()) {
        if (fault.stream.empty())
            printEntry("", toString(fault), 0);
    }
    for (const std::string& note : inspection.notes)
        printEntry("", note, 0);
    std::vector<std::string> counts;
    for (const auto& kind : kFaultKindNames) {
        if (const uint64_t count = inspection.report.count(kind.value); count > 0)
            counts.push_back(fmt::format("{} {}", count, kind.name));
    }
    const Report& report = inspection.report;
    if (!report.complete)
        counts.emplace_back("lost video");
    printEntry("",
               fmt::format("Verdict: {}, with {}.{}", nameIn(kVerdictNames, report.verdict()),
                           counts.empty() ? "no faults" : join(counts, ", "),
                           report.verdict() == Verdict::Pass
                               ? " The signals were checked, but not the picture."
                               : ""),
               0);
}

void printAsJson(const Inspection& inspection, const std::string& path)
{
    const Report report = reportOf(inspection);
    Json root = Json::parse(toJson(report));
    for (size_t index = 0; index < inspection.streams.size(); ++index)
        addFields(root["streams"][index], inspection.streams[index]);
    root["file"] = path;
    root["format"] = inspection.format;
    root["windows"] = orNull(inspection.windows);
    root["time_unit"] = inspection.timeline.exponent ? Json(inspection.timeline.unit()) : Json();
    root["cut"] = !report.complete;
    root["notes"] = inspection.notes;
    printJson(root);
}

} // namespace axv::cli
