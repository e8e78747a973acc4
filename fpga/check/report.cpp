#include "fpga/check/report.h"

#include <algorithm>
#include <numeric>

#include <nlohmann/json.hpp>

#include "fpga/base/atomic_file.h"
#include "fpga/base/error.h"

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
            {"checksums", checks.checksums}};
}

Json jsonOf(const LatencySummary& latency)
{
    return {{"frames", latency.frames},
            {"least_ns", latency.least.count()},
            {"median_ns", latency.median.count()},
            {"greatest_ns", latency.greatest.count()}};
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
    if (!error.empty())
        return error;
    std::string text =
        fmt::format("{} in {}", faults_.empty() ? "No faults" : counted(faultCount(), "fault"),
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
    }
    root["streams"] = jsonOf(report.streams);
    root["counts"] = std::move(counts);
    root["faults"] = jsonOf(report.faults());
    return root.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

UseMark writeReport(const Report& report, const std::string& path, const std::string& suite)
{
    const std::string name = lowercase(path);
    if (!name.ends_with(".json") && !name.ends_with(".xml"))
        throw Error(ErrorKind::Settings,
                    "The report {} must end in .json, or in .xml for JUnit XML.", quote(path));
    return replaceFile(path, name.ends_with(".xml") ? toJUnit(report, suite) : toJson(report),
                       kReportFile);
}

} // namespace axv
