#include "fpga/check/report.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "fpga/base/join.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

using Json = nlohmann::ordered_json;

constexpr int kReportVersion = 1;

Json orNull(std::optional<uint64_t> number)
{
    return number ? Json(*number) : Json();
}

void addDetails(Json& object, const std::vector<FaultDetail>& details)
{
    for (const FaultDetail& detail : details) {
        std::string name = detail.name;
        std::replace(name.begin(), name.end(), '-', '_');
        std::visit([&](const auto& value) { object[name] = value; }, detail.value);
    }
}

Json jsonOf(const StreamSummary& stream)
{
    Json object{{"name", stream.name},
                {"beats", orNull(stream.beats)},
                {"stalls", orNull(stream.stalls)},
                {"sof", orNull(stream.sof)},
                {"eol", orNull(stream.eol)},
                {"width", orNull(stream.width)},
                {"height", orNull(stream.height)}};
    if (const auto& raster = stream.raster) {
        object["htotal"] = orNull(raster->htotal);
        object["hfront"] = orNull(raster->hfront);
        object["hsync"] = orNull(raster->hsync);
        object["vtotal"] = orNull(raster->vtotal);
        object["vfront"] = orNull(raster->vfront);
        object["vsync"] = orNull(raster->vsync);
    }
    addDetails(object, stream.details);
    return object;
}

Json jsonOf(const Fault& fault)
{
    Json object{{"kind", nameIn(kFaultKindNames, fault.kind)},
                {"stream", fault.stream.empty() ? Json() : Json(fault.stream)},
                {"frame", orNull(fault.frame)},
                {"line", orNull(fault.line)},
                {"expected", orNull(fault.expected)},
                {"observed", orNull(fault.observed)},
                {"message", fault.message}};
    if (fault.kind == FaultKind::PixelsDiffer)
        object["cause"] = nullptr;
    addDetails(object, fault.details);
    return object;
}

Json jsonOf(const ChecksMade& checks)
{
    return {{"stamps", checks.stamps},
            {"reference", checks.reference},
            {"checksums", checks.checksums},
            {"uncompared_columns", checks.uncomparedColumns}};
}

Json jsonOf(const std::vector<Setting>& settings)
{
    Json object = Json::object();
    for (const Setting& setting : settings) {
        Json& field = object[setting.name];
        if (setting.value)
            std::visit([&field](const auto& value) { field = value; }, *setting.value);
    }
    return object;
}

Json jsonOf(const LatencySummary& latency)
{
    return {{"frames", latency.frames},
            {"least_ns", latency.least.count()},
            {"median_ns", latency.median.count()},
            {"greatest_ns", latency.greatest.count()}};
}

Json jsonOf(const QualitySummary::Figures& figures)
{
    const auto number = [](double value) { return std::isfinite(value) ? Json(value) : Json(); };
    return {{"least", number(figures.least)}, {"mean", number(figures.mean)}};
}

Json jsonOf(const QualitySummary& quality)
{
    return {{"psnr", jsonOf(quality.psnr)},
            {"ssim", quality.ssim ? jsonOf(*quality.ssim) : Json()}};
}

Json jsonOf(const TimingSummary& timing)
{
    return {{"rate", timing.rate}, {"greatest_jitter_ns", timing.greatestJitter.count()}};
}

Json jsonOf(const RegisterRead& read)
{
    return {{"frame", orNull(read.frame)}, {"register", read.name}, {"value", read.value}};
}

Json jsonOf(const SimulationSummary& simulation)
{
    return {{"element", simulation.element},        {"top", simulation.top},
            {"cycles", simulation.cycles},          {"cycles_per_frame", simulation.cyclesPerFrame},
            {"latency_cycles", simulation.latency}, {"min_clock_hz", simulation.leastClockHz}};
}

template <typename Item>
Json jsonOf(const std::vector<Item>& items)
{
    Json array = Json::array();
    for (const Item& item : items)
        array.push_back(jsonOf(item));
    return array;
}

} // namespace

void Report::add(const Fault& fault)
{
    counts_[static_cast<size_t>(fault.kind)] += fault.count();
    if (faults_.size() < kKeptFaults)
        faults_.push_back(fault);
}

void Report::sortByFrame()
{
    std::stable_sort(faults_.begin(), faults_.end(), [](const Fault& left, const Fault& right) {
        return left.frame.value_or(UINT64_MAX) < right.frame.value_or(UINT64_MAX);
    });
}

uint64_t Report::faultCount() const
{
    return std::accumulate(counts_.begin(), counts_.end(), uint64_t{0});
}

Verdict Report::verdict() const
{
    if (!faults_.empty() || !error.empty())
        return Verdict::Fail;
    return complete ? Verdict::Pass : Verdict::Incomplete;
}

std::string Report::summary() const
{
    if (!error.empty() && faults_.empty())
        return error;
    std::string text = error.empty() ? "" : error + " ";
    text += fmt::format("{} in {}", faults_.empty() ? "No faults" : counted(faultCount(), "fault"),
                        counted(frames, "frame"));
    const char* separator = ": ";
    for (const auto& kind : kFaultKindNames) {
        if (count(kind.value) > 0) {
            text += fmt::format("{}{} {}", separator, count(kind.value), kind.name);
            separator = ", ";
        }
    }
    return text + ".";
}

std::string Report::whatWasChecked() const
{
    std::vector<std::string> topics;
    if (!backends.empty())
        topics.emplace_back("framing");
    if (checks->count)
        topics.emplace_back("the number of frames");
    if (checks->stamps)
        topics.emplace_back("order and tears by stamps");
    if (checks->reference)
        topics.emplace_back(checks->thresholds ? "quality against the reference"
                                               : "pixels against the reference");
    if (checks->checksums)
        topics.emplace_back("pixels against the checksums");
    if (checks->frozen)
        topics.emplace_back("for frozen video");
    if (checks->black)
        topics.emplace_back("for black video");
    if (checks->timing)
        topics.emplace_back("rate and jitter");
    if (checks->latency)
        topics.emplace_back(checks->latencyIsByTimestamps ? "latency since the timestamps"
                                                          : "latency");

    std::string text = topics.empty()       ? "Checked only that frames arrived."
                       : topics.size() == 1 ? "Checked only " + topics[0] + "."
                                            : "Checked " + join(topics, ", ") + ".";
    if (checks->uncomparedColumns > 0)
        text += fmt::format(" The stamp's {} columns were not compared with the reference.",
                            checks->uncomparedColumns);
    if (!checks->movedStamps.empty())
        text += " " + checks->movedStamps;
    if (checks->regions)
        text += " Parts of the picture were left out by ignore or border.";
    if (checks->thresholds && quality) {
        if (std::isfinite(quality->psnr.least))
            text += fmt::format(" The least PSNR was {:.2f} dB.", quality->psnr.least);
        if (quality->ssim)
            text += fmt::format(" The least SSIM was {:.4f}.", quality->ssim->least);
    }
    if (checks->warmUpFrames > 0)
        text += fmt::format(" The warm-up took {}.", counted(checks->warmUpFrames, "frame"));
    return text;
}

std::string toJson(const Report& report)
{
    Json counts = Json::object();
    for (const auto& kind : kFaultKindNames) {
        if (report.count(kind.value) > 0)
            counts[kind.name] = report.count(kind.value);
    }

    Json root{{"version", kReportVersion},
              {"verdict", nameIn(kVerdictNames, report.verdict())},
              {"frames", report.frames}};
    if (!report.error.empty())
        root["error"] = report.error;
    root["backends"] = report.backends;
    if (report.checks) {
        root["checks"] = jsonOf(*report.checks);
        root["latency"] = report.latency ? jsonOf(*report.latency) : Json();
        if (report.checks->reference)
            root["quality"] = report.quality ? jsonOf(*report.quality) : Json();
        if (report.timing)
            root["timing"] = jsonOf(*report.timing);
        root["settings"] = jsonOf(report.settings);
        root["warnings"] = report.warnings;
        root["reads"] = jsonOf(report.reads);
        if (!report.simulations.empty())
            root["simulations"] = jsonOf(report.simulations);
    }
    root["streams"] = jsonOf(report.streams);
    root["counts"] = std::move(counts);
    root["faults"] = jsonOf(report.faults());
    return root.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

} // namespace axv
