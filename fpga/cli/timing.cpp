#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <nlohmann/json.hpp>

#include "fpga/base/error.h"
#include "fpga/base/limits.h"
#include "fpga/cli/command.h"
#include "fpga/cli/numbers.h"
#include "fpga/cli/timing_report.h"
#include "fpga/cores/video_in/fifo.h"

namespace axv::cli {

namespace {

constexpr const char* kTimingFooter = R"(Examples:
  axivideo timing 1080p60 --aclk 140MHz
  axivideo timing vic:97 --pixels-per-clock 2 --vdma-width 128 --vdma-clock 250MHz
  axivideo timing "74.25 1280 1390 1430 1650 720 725 730 750 +hsync +vsync" --json)";

struct TimingOptions {
    std::string mode;
    bool list = false;
    std::string format = "rgb";
    unsigned componentWidth = 8;
    unsigned pixelsPerClock = 1;
    unsigned chromaParity = 1;
    std::string convention = "ug934";
    std::optional<std::string> aclk;
    VdmaOptions vdma;
    bool json = false;
};

void listModes(bool json)
{
    Json modes = Json::array();
    std::vector<TableRow> rows{{"Mode", "VIC", "Picture", "Raster", "Pixel clock"}};
    for (const Mode& mode : standardModes()) {
        const VideoTiming& timing = mode.timing;
        modes.push_back(toJson(mode));
        rows.push_back({mode.name, mode.vic != 0 ? std::to_string(mode.vic) : "",
                        fmt::format("{}x{}", timing.width, timing.height),
                        fmt::format("{}x{}", timing.htotal(), timing.vtotal()),
                        fmt::format("{:.3f} MHz", static_cast<double>(timing.pixelClockHz) / 1e6)});
    }
    if (json)
        printJson({{"version", 1}, {"modes", modes}});
    else
        printTable("<>>>>", rows);
}

StreamFit fitStream(const TimingReport& report, double aclkHz)
{
    StreamFit fit{.aclkHz = aclkHz,
                  .buffering = bufferingFor(report.transfer.rates, aclkHz * report.pixelsPerClock),
                  .leastFifoDepth =
                      leastFifoDepth(report.mode.timing, report.pixelsPerClock, aclkHz)};
    if (fit.leastFifoDepth) {
        const auto* setting =
            std::lower_bound(kFifoDepths.begin(), kFifoDepths.end(), *fit.leastFifoDepth);
        if (setting != kFifoDepths.end())
            fit.fifoSetting = *setting;
    }
    return fit;
}

TimingReport reportOf(const TimingOptions& options)
{
    const StreamFormat format = parseChoice("--stream-format", kStreamFormatNames, options.format);
    TimingReport report{.mode = parseMode(options.mode),
                        .encoding = {format == StreamFormat::Auto ? StreamFormat::Rgb : format,
                                     options.componentWidth, options.chromaParity != 0},
                        .pixelsPerClock = options.pixelsPerClock,
                        .convention =
                            parseChoice("--vsync", kVsyncConventionNames, options.convention)};
    report.tdataWidth = roundUp(componentCount(report.encoding.format) * options.componentWidth *
                                    options.pixelsPerClock,
                                8);

    const VideoTiming& timing = report.mode.timing;
    // A VDMA stores TDATA as it is, padding included.
    report.transfer = transfersOf({.kind = SystemKind::Capture,
                                   .input = report.mode,
                                   .output = report.mode,
                                   .bitsPerPixel = static_cast<double>(report.tdataWidth) /
                                                   options.pixelsPerClock,
                                   .frameRate = timing.frameRate()})
                          .front();
    try {
        report.registers = vtc::timingWords(inClocks(timing, options.pixelsPerClock),
                                            report.encoding, report.convention);
    } catch (const Error& error) {
        report.whyNoRegisters = error.what(); // The rest holds for a raster on a stream too.
    }

    VdmaOptions vdma = options.vdma;
    if (options.aclk)
        report.stream = fitStream(report, parseFrequency("--aclk", *options.aclk));
    if (!vdma.clock)
        vdma.clock = options.aclk;
    if (vdma.width != 0)
        report.vdma.emplace(vdma, report.transfer, options.pixelsPerClock);
    return report;
}

ExitStatus timing(const TimingOptions& options)
{
    if (options.list) {
        listModes(options.json);
        return ExitStatus::Clean;
    }
    if (options.mode.empty())
        throw Error(ErrorKind::Settings, "MODE is required, such as 1080p60. --list shows them.");
    const TimingReport report = reportOf(options);
    if (options.json)
        printJson(toJson(report));
    else
        print(report);
    const bool overflows = report.stream && !report.stream->fifoSetting;
    const bool carried = !report.vdma || report.vdma->carries().value_or(true);
    return carried && !overflows ? ExitStatus::Clean : ExitStatus::Faults;
}

} // namespace

Command addTiming(CLI::App& app)
{
    const auto options = std::make_shared<TimingOptions>();
    CLI::App* parser =
        app.add_subcommand("timing", "A mode's raster, data rates, registers and FIFO depth");
    CLI::Option* mode = parser->add_option(
        "MODE", options->mode, "1080p60, 1080i50, 640x480p60, vic:16, or a modeline in quotes");
    parser->add_flag("--list", options->list, "List the standard modes")->excludes(mode);
    parser->add_option("--stream-format", options->format, "A UG934 format, such as yuv422 (rgb)");
    parser->add_option("--component-width", options->componentWidth, "Bits a component (8)")
        ->check(CLI::Range(1U, limits::kComponentBits));
    parser->add_option("--pixels-per-clock", options->pixelsPerClock, "Pixels a beat (1)")
        ->check(CLI::Range(1U, limits::kPixelsPerClock));
    parser->add_option("--chroma-parity", options->chromaParity, "Of 4:2:0, in ENCODING (1)")
        ->check(CLI::Range(0, 1));
    parser->add_option("--vsync", options->convention,
                       "Where the registers put vsync: ug934 (default) or exact");
    parser->add_option("--aclk", options->aclk,
                       "The stream's clock, such as 150MHz; by default the VDMA's too");
    options->vdma.addTo(*parser);
    parser->add_flag("--json", options->json, "Print JSON");
    parser->footer(kTimingFooter);
    return {parser, [options] { return timing(*options); }};
}

} // namespace axv::cli
