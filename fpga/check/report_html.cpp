#include "fpga/check/report_html.h"

#include <chrono>
#include <map>
#include <utility>

#include <fmt/core.h>

#include "fpga/base/text.h"
#include "fpga/check/markup.h"
#include "fpga/check/report_charts.h"
#include "fpga/check/report_style.h"

namespace axv {

namespace {

constexpr std::string_view kPageStart = R"(<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="generator" content="axivideo">
)";

// With the gallery's limits, these bound the page.
constexpr size_t kLongestText = 1000;
constexpr size_t kBytesOfAList = 100'000;
constexpr uint64_t kListedOfAKind = 20;

using Entries = std::vector<std::pair<std::string, std::string>>;

std::string shown(std::string_view text)
{
    return escaped(text.substr(0, kLongestText)) + (text.size() > kLongestText ? "…" : "");
}

/// The markup of each item, for as long as there is room.
template <typename Items, typename Markup>
std::string listOf(const Items& items, const Markup& markupOf, std::string_view rest)
{
    std::string list;
    for (const auto& item : items) {
        if (list.size() > kBytesOfAList)
            return list.append(rest);
        list += markupOf(item);
    }
    return list;
}

constexpr std::string_view kMoreRows = R"(<tr><td class="dim" colspan="2">And more.</td></tr>)";
constexpr std::string_view kMore = R"(<p class="dim">And more.</p>)";

std::string sectionOf(std::string_view heading, const std::string& body)
{
    return body.empty()
               ? ""
               : fmt::format("<section>\n<h2>{}</h2>\n{}</section>\n", shown(heading), body);
}

std::string columnsOf(const Entries& entries)
{
    const auto line = [](const auto& entry) {
        return fmt::format("<div><span class=\"dim\">{}</span><span>{}</span></div>\n",
                           shown(entry.first), shown(entry.second));
    };
    return entries.empty() ? ""
                           : "<div class=\"columns\">" + listOf(entries, line, kMore) + "</div>\n";
}

std::string millisecondsText(Nanoseconds time)
{
    return fmt::format("{:.2f} ms", std::chrono::duration<double, std::milli>(time).count());
}

Entries figuresOf(const Report& report)
{
    Entries figures{{"Frames", std::to_string(report.frames)},
                    {"Faults", std::to_string(report.faultCount())}};
    if (const auto& streams = report.streams;
        streams.size() == 1 && streams[0].width && streams[0].height)
        figures.emplace_back("Size", fmt::format("{}x{}", *streams[0].width, *streams[0].height));
    if (const auto& quality = report.quality) {
        figures.emplace_back("Least PSNR", psnrText(quality->psnr.least));
        figures.emplace_back("Mean PSNR", psnrText(quality->psnr.mean));
        if (quality->ssim) {
            figures.emplace_back("Least SSIM", fmt::format("{:.4f}", quality->ssim->least));
            figures.emplace_back("Mean SSIM", fmt::format("{:.4f}", quality->ssim->mean));
        }
    }
    if (report.latency) {
        figures.emplace_back("Median latency", millisecondsText(report.latency->median));
        figures.emplace_back("Greatest latency", millisecondsText(report.latency->greatest));
    }
    if (report.timing) {
        figures.emplace_back("Frames a second", fmt::format("{:.2f}", report.timing->rate));
        figures.emplace_back("Greatest jitter", millisecondsText(report.timing->greatestJitter));
    }
    return figures;
}

std::string headerOf(const Report& report, const std::string& title)
{
    std::string figures;
    for (const auto& [name, value] : figuresOf(report))
        figures += fmt::format("<div><dt>{}</dt><dd>{}</dd></div>", name, value);
    return fmt::format(
        R"(<header class="{0}">
<h1><span id="verdict">{0}</span> {1}</h1>
<p>{2}{3}</p>
<p class="dim">{4}</p>
<dl>{5}</dl>
</header>
)",
        nameIn(kVerdictNames, report.verdict()), shown(title), shown(report.summary()),
        report.verdict() == Verdict::Incomplete ? " The run has not reached its end." : "",
        report.checks            ? shown(report.whatWasChecked())
        : report.streams.empty() ? ""
                                 : "The signals were checked, but not the picture.",
        figures);
}

std::string pictureMarkup(const Exhibit::Picture& picture, const std::optional<Rectangle>& place,
                          std::string_view suffix)
{
    std::string mark;
    if (const Rectangle& window = picture.window; place) {
        const double across = 100.0 / window.width;
        const double down = 100.0 / window.height;
        mark = fmt::format(
            R"(<i{} style="left:{:.2f}%;top:{:.2f}%;width:{:.2f}%;height:{:.2f}%"></i>)",
            place->width > 1 ? R"( class="line")" : "",
            (place->x - window.x + place->width / 2.0) * across,
            (place->y - window.y + place->height / 2.0) * down, place->width * across,
            place->height * down);
    }
    constexpr double kTallestRem = 30;
    return fmt::format(R"(<figure><figcaption>{0}</figcaption><div class="picture" )"
                       R"(style="max-width:{3:.1f}rem"><img alt="{0}" )"
                       R"(src="data:image/png;base64,{1}">{2}</div></figure>)"
                       "\n",
                       shown(picture.caption + std::string(suffix)), picture.png, mark,
                       kTallestRem * picture.window.width / picture.window.height);
}

std::string exhibitMarkup(const Exhibit& exhibit)
{
    const auto row = [&](const std::vector<Exhibit::Picture>& pictures, std::string_view suffix) {
        std::string figures;
        for (const Exhibit::Picture& picture : pictures)
            figures += pictureMarkup(picture, exhibit.mark, suffix);
        return figures.empty() ? "" : "<div class=\"pictures\">\n" + figures + "</div>\n";
    };
    std::string pictures = row(exhibit.pictures, "") + row(exhibit.closeUps, ", close up");
    if (!exhibit.fault)
        return pictures;
    const Fault& fault = *exhibit.fault;
    const auto* cause = std::get_if<std::string>(fault.detail("cause"));
    return fmt::format("<article>\n<h3><code>{}</code>{}{}{}</h3>\n<p>{}</p>\n{}</article>\n",
                       nameIn(kFaultKindNames, fault.kind),
                       fault.frame ? fmt::format(" at frame {}", *fault.frame) : "",
                       fault.line ? fmt::format(", line {}", *fault.line) : "",
                       cause != nullptr ? ": " + shown(*cause) : "", shown(fault.message),
                       pictures);
}

std::string faultTable(const Report& report)
{
    if (report.faults().empty())
        return "";
    std::map<FaultKind, uint64_t> rowsOfKind;
    uint64_t listed = 0;
    const auto row = [&](const Fault& fault) -> std::string {
        if (++rowsOfKind[fault.kind] > kListedOfAKind)
            return "";
        listed += fault.count();
        const auto number = [](std::optional<uint64_t> value) {
            return value ? std::to_string(*value) : "";
        };
        return fmt::format(R"(<tr><th><code>{}</code></th><td class="number">{}</td>)"
                           R"(<td class="number">{}</td><td>{}</td><td>{}</td></tr>)"
                           "\n",
                           nameIn(kFaultKindNames, fault.kind), number(fault.frame),
                           number(fault.line), shown(fault.stream), shown(fault.message));
    };
    const std::string rows = listOf(report.faults(), row, "");
    const uint64_t unlisted = report.faultCount() - listed;
    return fmt::format(
        R"(<div class="wide"><table><tr><th>Kind</th><th class="number">Frame</th>)"
        R"(<th class="number">Line</th><th>Seen in</th><th>What happened</th></tr>)"
        "\n{}</table></div>\n{}",
        rows, unlisted > 0 ? fmt::format("<p class=\"dim\">And {} more.</p>\n", unlisted) : "");
}

std::string readTable(const Report& report)
{
    if (report.reads.empty())
        return "";
    const auto row = [](const RegisterRead& read) {
        const std::string when =
            !read.frame
                ? "At the start"
                : fmt::format("{} frame {}", read.isAtEnd ? "After" : "Before", *read.frame);
        return fmt::format(R"(<tr><th><code>{0}</code></th><td>{1}</td><td class="number">{2}</td>)"
                           R"(<td class="number">{2:#x}</td></tr>)"
                           "\n",
                           shown(read.name), when, read.value);
    };
    return R"(<table><tr><th>Register</th><th>When</th><th class="number">Value</th>)"
           R"(<th class="number">In hex</th></tr>)"
           "\n" +
           listOf(report.reads, row, kMoreRows) + "</table>\n";
}

std::string simulationSection(const SimulationSummary& simulation)
{
    return sectionOf(
        fmt::format("Simulation of {} in {}", simulation.top, simulation.element),
        columnsOf(
            {{"Cycles", std::to_string(simulation.cycles)},
             {"Cycles of the slowest frame", std::to_string(simulation.cyclesPerFrame)},
             {"Latency", counted(simulation.latency, "cycle")},
             {"Least clock",
              fmt::format("{:.6g} MHz", static_cast<double>(simulation.leastClockHz) / 1e6)}}));
}

std::string streamSection(const StreamSummary& stream)
{
    const auto row = [](const auto& fact) {
        return fmt::format("<tr><th>{}</th><td>{}</td></tr>\n", shown(fact.first),
                           shown(fact.second));
    };
    if (stream.facts.empty())
        return "";
    return sectionOf("Stream " + stream.name, "<table>" + listOf(stream.facts, row, kMoreRows) +
                                                  "</table>\n" + drawingOf(stream.drawnRasters));
}

Entries settingsOf(const Report& report)
{
    Entries entries;
    for (const Setting& setting : report.settings) {
        const auto textOf = [](const auto& value) { return fmt::format("{}", value); };
        if (setting.value)
            entries.emplace_back(setting.name, std::visit(textOf, *setting.value));
    }
    return entries;
}

} // namespace

const FileKind kPageFile{"a page as axivideo writes them",
                         [](std::string_view start) { return start.starts_with(kPageStart); }};

std::string toHtml(const Report& report, const std::string& title)
{
    std::string timeline = timelineOf(report);
    if (!timeline.empty() && report.faults().size() == Report::kKeptFaults)
        timeline += fmt::format("<p class=\"dim\">Only the first {} faults are drawn.</p>\n",
                                Report::kKeptFaults);
    std::string pictures;
    for (const auto& exhibit : report.gallery.exhibits())
        pictures += exhibitMarkup(*exhibit);
    const auto paragraph = [](const std::string& text) { return "<p>" + shown(text) + "</p>\n"; };

    std::string page = fmt::format(
        R"({}<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{}: {}</title>
<style>{}</style>
</head>
<body>
)",
        kPageStart, nameIn(kVerdictNames, report.verdict()), shown(title), kPageStyle);
    page += headerOf(report, title);
    page +=
        sectionOf(report.checks ? "Warnings" : "Notes", listOf(report.warnings, paragraph, kMore));
    page += sectionOf("Timeline", timeline);
    page += sectionOf("Pictures", pictures);
    page += sectionOf("Faults", faultTable(report));
    page += sectionOf("Reads", readTable(report));
    page += listOf(report.simulations, simulationSection, kMore);
    page += listOf(report.streams, streamSection, kMore);
    page += sectionOf("Back ends", columnsOf({report.backends.begin(), report.backends.end()}));
    page += sectionOf("Settings", columnsOf(settingsOf(report)));
    return page + "<footer>Written by axivideo</footer>\n</body>\n</html>\n";
}

} // namespace axv
