#include <fmt/core.h>

#include "fpga/check/markup.h"
#include "fpga/check/report.h"

// Every report has the same four test cases, so that a CI server can follow each from run to run.

namespace axv {

namespace {

enum class Topic : uint8_t { Stream, Sequence, Pixels };

Topic topicOf(FaultKind kind)
{
    switch (kind) {
    case FaultKind::FrameDropped:
    case FaultKind::FrameRepeated:
    case FaultKind::FrameReordered:
    case FaultKind::FrameTorn:
    case FaultKind::StampUnreadable:
    case FaultKind::FrameTiming:
    case FaultKind::Latency:
        return Topic::Sequence;
    case FaultKind::PixelsDiffer:
    case FaultKind::FrameFrozen:
    case FaultKind::FrameBlack:
        return Topic::Pixels;
    default:
        return Topic::Stream;
    }
}

struct TestCase {
    std::string_view name;
    std::string_view outcome; // "failure", "error" or "skipped"; empty for a pass.
    std::string_view type;
    std::string message;
    std::string escapedText;
};

TestCase runCase(const Report& report)
{
    if (!report.error.empty())
        return {"run", "error", "error", report.error, escaped(report.error)};
    if (report.complete)
        return {"run"};
    const std::string message = fmt::format("The run was stopped after {}, before its end.",
                                            counted(report.frames, "frame"));
    return {"run", "error", "incomplete", message, message};
}

/// `skipReason` is null if the topic was checked.
TestCase faultCase(const Report& report, std::string_view name, Topic topic, const char* skipReason)
{
    TestCase result{name};
    uint64_t unlisted = 0;
    for (const auto& kind : kFaultKindNames) {
        const uint64_t count = report.count(kind.value);
        if (count == 0 || topicOf(kind.value) != topic)
            continue;
        result.message += fmt::format("{}{} {}", unlisted > 0 ? ", " : "", count, kind.name);
        result.outcome = "failure";
        result.type = unlisted > 0 ? result.type : kind.name;
        unlisted += count;
    }
    if (unlisted == 0)
        return skipReason != nullptr ? TestCase{name, "skipped", "", skipReason} : result;

    for (const Fault& fault : report.faults()) {
        if (topicOf(fault.kind) != topic)
            continue;
        const std::string source = fault.stream.empty() ? "" : fault.stream + ": ";
        result.escapedText += escaped(source + toString(fault)) + "\n";
        unlisted -= fault.count();
    }
    if (unlisted > 0)
        result.escapedText += fmt::format("{} more.\n", unlisted);
    return result;
}

std::string xmlOf(const TestCase& test, const std::string& suite)
{
    const std::string start = fmt::format(
        R"(    <testcase classname="axivideo.{}" name="{}" time="0")", suite, test.name);
    if (test.outcome.empty())
        return start + "/>\n";
    const std::string type = test.type.empty() ? "" : fmt::format(R"( type="{}")", test.type);
    return fmt::format("{0}>\n      <{1}{2} message=\"{3}\">{4}</{1}>\n    </testcase>\n", start,
                       test.outcome, type, escaped(test.message), test.escapedText);
}

std::vector<std::pair<std::string, std::string>> propertiesOf(const Report& report)
{
    std::vector<std::pair<std::string, std::string>> properties{
        {"verdict", std::string(nameIn(kVerdictNames, report.verdict()))},
        {"frames", std::to_string(report.frames)}};
    for (const auto& [element, backend] : report.backends)
        properties.emplace_back("backend." + element, backend);
    if (const auto& latency = report.latency) {
        properties.emplace_back("latency.least_ns", std::to_string(latency->least.count()));
        properties.emplace_back("latency.median_ns", std::to_string(latency->median.count()));
        properties.emplace_back("latency.greatest_ns", std::to_string(latency->greatest.count()));
    }
    const auto addFigures = [&](const std::string& name, const QualitySummary::Figures& figures) {
        properties.emplace_back("quality." + name + ".least", fmt::format("{:.6g}", figures.least));
        properties.emplace_back("quality." + name + ".mean", fmt::format("{:.6g}", figures.mean));
    };
    if (report.quality)
        addFigures("psnr", report.quality->psnr);
    if (report.quality && report.quality->ssim)
        addFigures("ssim", *report.quality->ssim);
    if (report.checks)
        properties.emplace_back("checks", report.whatWasChecked());
    for (const Setting& setting : report.settings) {
        const auto textOf = [](const auto& value) { return fmt::format("{}", value); };
        if (setting.value)
            properties.emplace_back("setting." + setting.name, std::visit(textOf, *setting.value));
    }
    for (size_t index = 0; index < report.warnings.size(); ++index)
        properties.emplace_back(fmt::format("warning.{}", index), report.warnings[index]);
    return properties;
}

} // namespace

std::string toJUnit(const Report& report, const std::string& suite)
{
    // Only framecheck makes checks, and the stream that it lists is the video that it saw.
    const ChecksMade checks = report.checks.value_or(ChecksMade{});
    const std::array tests{
        runCase(report),
        faultCase(report, "stream", Topic::Stream,
                  report.backends.empty() && (report.checks || report.streams.empty())
                      ? "No element upstream judges a stream."
                      : nullptr),
        faultCase(report, "sequence", Topic::Sequence,
                  checks.stamps || checks.timing || checks.latency ? nullptr
                                                                   : "No stamps were read."),
        faultCase(report, "pixels", Topic::Pixels,
                  checks.reference || checks.checksums || checks.frozen || checks.black
                      ? nullptr
                      : "Neither a reference nor checksums were given."),
    };

    const std::string name = escaped(suite);
    std::map<std::string_view, unsigned> outcomes;
    std::string cases;
    for (const TestCase& test : tests) {
        ++outcomes[test.outcome];
        cases += xmlOf(test, name);
    }
    // Most servers show a suite's output, and few its properties.
    std::string properties;
    std::string output;
    for (const auto& [key, value] : propertiesOf(report)) {
        properties += fmt::format("      <property name=\"{}\" value=\"{}\"/>\n", escaped(key),
                                  escaped(value));
        output += fmt::format("{}: {}\n", escaped(key), escaped(value));
    }

    return fmt::format(R"(<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="axivideo" tests="{1}" failures="{2}" errors="{3}">
  <testsuite name="{0}" tests="{1}" failures="{2}" errors="{3}" skipped="{4}" time="0">
    <properties>
{5}    </properties>
{6}    <system-out>{7}</system-out>
  </testsuite>
</testsuites>
)",
                       name, tests.size(), outcomes["failure"], outcomes["error"],
                       outcomes["skipped"], properties, cases, output);
}

} // namespace axv
