#include "fpga/video/bandwidth.h"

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
#include "fpga/cli/output.h"
#include "fpga/cli/vdma_fit.h"

namespace axv::cli {

namespace {

constexpr const char* kBandwidthFooter = R"(Examples:
  axivideo bandwidth 1080p60 --vdma-width 64 --vdma-clock 150MHz
  axivideo bandwidth 720p60 640x480p60 --bpp 16
  axivideo bandwidth 720p60 --crop 640x480 --system memory-scaler --json)";

struct BandwidthOptions {
    std::string input;
    std::optional<std::string> output;
    std::optional<std::string> system;
    std::optional<std::string> crop;
    double bitsPerPixel = 24;
    std::optional<double> frameRate;
    unsigned pixelsPerClock = 1;
    VdmaOptions vdma;
    bool json = false;
};

PictureSize parseCrop(std::string_view text)
{
    const std::string plain = lowercase(text);
    const auto sides = split(plain, 'x');
    const auto width = parseUnsigned(sides.front());
    const auto height = parseUnsigned(sides.back());
    if (sides.size() != 2 || !width || !height || std::max(*width, *height) > limits::kSidePixels)
        throw Error(ErrorKind::Settings, "--crop takes a size such as 640x480, not {}.",
                    quote(text));
    return {static_cast<unsigned>(*width), static_cast<unsigned>(*height)};
}

VideoSystem systemOf(const BandwidthOptions& options)
{
    requireWithin("--bpp", options.bitsPerPixel, 1, 256);
    if (options.frameRate)
        requireWithin("--fps", *options.frameRate, 0.001, 100'000);
    VideoSystem system{.input = parseMode(options.input),
                       .output = parseMode(options.output.value_or(options.input)),
                       .bitsPerPixel = options.bitsPerPixel,
                       .frameRate = options.frameRate};
    if (options.crop)
        system.crop = parseCrop(*options.crop);

    const VideoTiming& input = system.input.timing;
    const VideoTiming& output = system.output.timing;
    if (options.system)
        system.kind = parseChoice("--system", kSystemKindNames, *options.system);
    else if (system.crop || input.width != output.width || input.height != output.height)
        system.kind = SystemKind::Scaler;
    if (options.output &&
        (system.kind == SystemKind::Capture || system.kind == SystemKind::Display))
        throw Error(ErrorKind::Settings, "A {} system has one mode, not two.",
                    nameIn(kSystemKindNames, system.kind));
    return system;
}

struct Budget {
    VideoSystem system;
    unsigned pixelsPerClock = 1;
    std::vector<Transfer> transfers;
    std::vector<VdmaFit> fits; // One for each transfer, or none.
};

Json budgetJson(const Budget& report)
{
    Json transfers = Json::array();
    for (size_t i = 0; i < report.transfers.size(); ++i) {
        const Transfer& transfer = report.transfers[i];
        transfers.push_back(
            {{"name", transfer.name},
             {"direction", transfer.writes ? "write" : "read"},
             {"live", transfer.live},
             {"least_clock_hz", whole(transfer.rates.active / report.pixelsPerClock)},
             {"bits_per_second", whole(transfer.bandwidth())},
             {"average_bits_per_second", whole(transfer.averageBandwidth())},
             {"vdma", report.fits.empty() ? Json() : report.fits[i].toJson()}});
    }
    const MemoryLoad load = loadOf(report.transfers);
    return {{"version", 1},
            {"system", nameIn(kSystemKindNames, report.system.kind)},
            {"input", report.system.input.name},
            {"output", report.system.output.name},
            {"bits_per_pixel", report.system.bitsPerPixel},
            {"pixels_per_clock", report.pixelsPerClock},
            {"transfers", transfers},
            {"least_clock_hz", whole(load.highestPixelRate / report.pixelsPerClock)},
            {"write_bits_per_second", whole(load.write)},
            {"read_bits_per_second", whole(load.read)},
            {"total_bits_per_second", whole(load.total())}};
}

void print(const Budget& report)
{
    const VideoSystem& system = report.system;
    const std::string& input = system.input.name;
    fmt::print("{}{}: {}\n{:g} bits a pixel, {} a clock\n\n", input,
               input != system.output.name ? " to " + system.output.name : "",
               kSystemKindNames.at(static_cast<size_t>(system.kind)).description,
               system.bitsPerPixel, counted(report.pixelsPerClock, "pixel"));

    const auto clock = [&](double pixelRate) {
        return fmt::format("{:.2f} MHz", pixelRate / report.pixelsPerClock / 1e6);
    };
    const auto bytes = [](double bits) { return fmt::format("{:.0f} MB/s", bits / 8e6); };
    std::vector<TableRow> rows{{"Transfer", "Memory", "Rate", "Least clock", "Bandwidth"}};
    for (const Transfer& transfer : report.transfers)
        rows.push_back({std::string(transfer.name), transfer.writes ? "write" : "read",
                        transfer.live ? "peak" : "average", clock(transfer.rates.active),
                        gigabits(transfer.bandwidth()), bytes(transfer.bandwidth())});
    const MemoryLoad load = loadOf(report.transfers);
    if (report.transfers.size() > 2) {
        rows.push_back({"all writes", "", "", "", gigabits(load.write), bytes(load.write)});
        rows.push_back({"all reads", "", "", "", gigabits(load.read), bytes(load.read)});
    }
    rows.push_back({"total", "", "", clock(load.highestPixelRate), gigabits(load.total()),
                    bytes(load.total())});
    printTable("<<<>>>", rows);

    if (report.fits.empty())
        return;
    fmt::print("\nA channel of a {} for each\n", report.fits[0].title());
    rows.clear();
    for (size_t i = 0; i < report.fits.size(); ++i)
        rows.push_back({std::string(report.transfers[i].name), report.fits[i].verdict()});
    printTable("<<", rows);
}

ExitStatus bandwidth(const BandwidthOptions& options)
{
    Budget report{.system = systemOf(options), .pixelsPerClock = options.pixelsPerClock};
    report.transfers = transfersOf(report.system);
    bool carried = true;
    if (options.vdma.width != 0) {
        for (const Transfer& transfer : report.transfers) {
            report.fits.emplace_back(options.vdma, transfer, options.pixelsPerClock);
            carried = carried && report.fits.back().carries().value_or(true);
        }
    }
    if (options.json)
        printJson(budgetJson(report));
    else
        print(report);
    return carried ? ExitStatus::Clean : ExitStatus::Faults;
}

} // namespace

Command addBandwidth(CLI::App& app)
{
    const auto options = std::make_shared<BandwidthOptions>();
    CLI::App* parser = app.add_subcommand(
        "bandwidth", "Memory bandwidth and least clock of a frame buffer or scaler");
    parser->add_option("INPUT,--input", options->input, "A mode, as for 'timing'")->required();
    parser->add_option("OUTPUT,--output", options->output, "Another; by default the same");
    parser->add_option("--system", options->system,
                       namesIn(kSystemKindNames) +
                           " (scaler if the sizes differ, else frame-buffer)");
    parser->add_option("--crop", options->crop, "WxH: the part that the scaler reads, to zoom");
    parser->add_option("--bpp", options->bitsPerPixel, "Bits a pixel in memory (24)");
    parser->add_option("--fps", options->frameRate, "Frames a second, in place of the modes'");
    parser->add_option("--pixels-per-clock", options->pixelsPerClock, "Of the streams (1)")
        ->check(CLI::Range(1U, limits::kPixelsPerClock));
    options->vdma.addTo(*parser);
    parser->add_flag("--json", options->json, "Print JSON");
    parser->footer(kBandwidthFooter);
    return {parser, [options] { return bandwidth(*options); }};
}

} // namespace axv::cli
