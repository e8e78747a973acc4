#include <chrono>
#include <cstdio>
#include <filesystem>

#include <unistd.h>

#include "fpga/base/atomic_file.h"
#include "fpga/base/file_kind.h"
#include "fpga/base/limits.h"
#include "fpga/check/png.h"
#include "fpga/check/report_html.h"
#include "fpga/cli/command.h"
#include "fpga/cli/inspect_printing.h"
#include "fpga/cli/numbers.h"
#include "fpga/files/read_hints.h"
#include "fpga/inspect/picture.h"

namespace axv::cli {

namespace {

constexpr const char* kInspectFooter = R"(Examples:
  axivideo inspect hw_ila_data_1.ila --png seen.png
  axivideo inspect dump.vcd --stream m_axis --size 1920x1080 --json
  axivideo inspect native.ila --signals data=probe0,hsync=probe1,vsync=probe2,de=probe3

It reads Vivado .ila archives, SignalTap .stp, analysers' CSV and VCD, simulators'
VCD and FST, our stream files, and pictures as text or memory, whatever they are called.)";

struct InspectOptions {
    Request request;
    std::string protocol = "auto";
    std::string format = "auto";
    std::string beatOrder = "auto";
    std::optional<std::string> size;
    std::optional<std::string> mode;
    std::optional<std::string> png;
    std::optional<std::string> html;
    bool json = false;
};

/// Shows on a terminal how far a long file has been read, and leaves no trace.
class ProgressLine {
public:
    ProgressLine() = default;
    ~ProgressLine()
    {
        if (isShown_)
            std::fputs("\r\x1b[K", stderr);
    }
    ProgressLine(const ProgressLine&) = delete;
    ProgressLine& operator=(const ProgressLine&) = delete;

    void show(std::optional<double> share)
    {
        if (!isTerminal_ || Clock::now() < due_)
            return;
        due_ = Clock::now() + kInterval;
        isShown_ = true;
        fmt::print(stderr, "\rReading{}", share ? fmt::format(": {:.0f}%", 100 * *share) : "...");
    }

private:
    using Clock = std::chrono::steady_clock;
    static constexpr std::chrono::milliseconds kInterval{100};

    bool isTerminal_ = isatty(STDERR_FILENO) != 0;
    bool isShown_ = false;
    Clock::time_point due_ = Clock::now() + kInterval;
};

VideoHints parseSize(std::string_view text)
{
    const std::string lower = lowercase(text);
    const auto sides = split(lower, 'x');
    const auto width = parseUnsigned(sides.front());
    const auto height = parseUnsigned(sides.back());
    if (sides.size() != 2 || !width || !height)
        throw Error(ErrorKind::Settings, "--size is WIDTHxHEIGHT, such as 1920x1080, not {}.",
                    quote(text));
    checkSideLimits(*width, *height);
    return {.width = static_cast<unsigned>(*width), .height = static_cast<unsigned>(*height)};
}

void requireNotInput(std::string_view option, const std::string& output, const std::string& input)
{
    if (std::error_code ignored; std::filesystem::equivalent(output, input, ignored))
        throw Error(ErrorKind::Settings, "{} would replace {}, the file to inspect.", option,
                    quote(input));
}

Request requestOf(const InspectOptions& options)
{
    Request request = options.request;
    request.bus.protocol = parseChoice("--protocol", kProtocolNames, options.protocol);
    request.bus.format = parseChoice("--stream-format", kStreamFormatNames, options.format);
    request.bus.beatOrder = parseChoice("--beat-order", kBeatOrderNames, options.beatOrder);
    if (!request.bus.pixelLayout.empty())
        BusFormat::resolve(
            request.bus,
            planarLayout(familyOf(request.bus.format)
                             .value_or(parsePixelLayout(request.bus.pixelLayout).family),
                         8));
    checkRadix(request.radix);
    if (options.size)
        request.video = parseSize(*options.size);
    if (options.mode)
        request.mode = parseMode(*options.mode);
    request.wantsPicture = options.png || options.html;
    if (options.png) {
        requireNotInput("--png", *options.png, request.path);
        requireKindOrNothing(*options.png, kPngFile);
    }
    return request;
}

/// Into the report's gallery and the PNG, for those that are wanted.
void draw(Inspection& inspection, const InspectOptions& options)
{
    if (!inspection.sheet) {
        if (options.png)
            inspection.notes.push_back(fmt::format(
                "{} was not written: no stream has pixels to show.", quote(*options.png)));
        return;
    }
    const Drawing drawing = drawSheet(*inspection.sheet);
    const std::string what =
        fmt::format("{}: {}", inspection.streams[inspection.drawnStream].name, drawing.what);
    if (options.html)
        inspection.report.gallery.addDrawing(what, drawing.picture.view(), drawing.colorimetry);
    if (options.png) {
        writePng(*options.png, drawing.picture.view(), drawing.colorimetry);
        inspection.notes.push_back(fmt::format("{} shows {}.", quote(*options.png), what));
    }
}

Inspection inspectAloud(const Request& request)
{
    ProgressLine progress;
    try {
        return inspect(request, [&progress](std::optional<double> share) { progress.show(share); });
    } catch (const Error& error) {
        // The size meter speaks to the user of an element.
        constexpr std::string_view kAdvice = "Give the size in caps.";
        std::string_view message = error.what();
        if (!message.ends_with(kAdvice))
            throw;
        message.remove_suffix(kAdvice.size());
        throw Error(error.kind(), "{}Give the size with --size, or another stream with --stream.",
                    message);
    }
}

Inspection inspectAndDraw(const InspectOptions& options)
{
    Inspection inspection = inspectAloud(requestOf(options));
    draw(inspection, options);
    return inspection;
}

/// From its start, the page is this run's, so that an error or a kill leaves no earlier pass.
Inspection inspectOntoPage(const InspectOptions& options)
{
    requireNotInput("--html", *options.html, options.request.path);
    const std::string title = std::filesystem::path(options.request.path).filename().string();
    RevisedFile page(*options.html, kPageFile);
    Report unfinished;
    unfinished.complete = false;
    page.update(toHtml(unfinished, title));
    Inspection inspection;
    try {
        inspection = inspectAndDraw(options);
    } catch (const Error& error) {
        unfinished.error = error.what();
        page.finish(toHtml(unfinished, title));
        throw;
    }
    page.finish(toHtml(reportOf(inspection), title));
    return inspection;
}

ExitStatus run(const InspectOptions& options)
{
    const Request& request = options.request;
    const Inspection inspection = options.html ? inspectOntoPage(options) : inspectAndDraw(options);
    if (options.json)
        printAsJson(inspection, request.path);
    else
        printAsText(inspection, request.path);
    return inspection.report.verdict() == Verdict::Pass ? ExitStatus::Clean : ExitStatus::Faults;
}

} // namespace

Command addInspect(CLI::App& app)
{
    const auto options = std::make_shared<InspectOptions>();
    Request& request = options->request;
    CLI::App* parser =
        app.add_subcommand("inspect", "The streams in a capture or stream file, and their faults");
    parser->add_option("FILE", request.path, "A capture, a stream file or a pipe")->required();
    parser->add_flag("--json", options->json, "Print JSON");
    parser->add_option("--png", options->png, "Draw what there is into this file");
    parser->add_option("--html", options->html, "Write one page with the findings and pictures");
    parser->add_option("--stream", request.stream, "Only this stream: any unique part of its name");
    parser->add_option("--signals", request.signals,
                       "Roles that names do not tell: tdata=probe0,...");
    parser->add_option("--size", options->size, "WIDTHxHEIGHT, against which streams are judged");
    parser->add_option("--mode", options->mode,
                       "The raster that was intended, such as 720p60. Any difference is a fault");
    parser->add_option("--protocol", options->protocol, namesIn(kProtocolNames));
    parser->add_option("--stream-format", options->format, "A UG934 format, such as yuv422");
    parser->add_option("--pixels-per-clock", request.bus.pixelsPerClock, "Pixels a beat")
        ->check(CLI::Range(0U, limits::kPixelsPerClock));
    parser->add_option("--component-width", request.bus.componentWidth, "Bits a component")
        ->check(CLI::Range(0U, limits::kComponentBits));
    parser->add_option("--tdata-width", request.bus.tdataWidth, "Bits, where the file does not say")
        ->check(CLI::Range(0U, limits::kTdataBits));
    parser->add_option("--component-order", request.bus.componentOrder,
                       "Lowest first, such as bgr");
    parser->add_option("--pixel-layout", request.bus.pixelLayout,
                       "A pixel's bits from the highest down, such as r5g6b5");
    parser->add_option("--beat-order", options->beatOrder,
                       "low-first, or high-first if a pixel's top byte comes first");
    parser->add_option("--radix", request.radix, "Of a text file that does not say: 2, 10 or 16");
    parser->footer(kInspectFooter);
    return {parser, [options] { return run(*options); }};
}

} // namespace axv::cli
