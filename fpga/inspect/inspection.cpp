#include "fpga/inspect/inspection.h"

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "fpga/base/error.h"
#include "fpga/files/file_source.h"
#include "fpga/inspect/raster_review.h"
#include "fpga/inspect/stream_analyser.h"

namespace axv::cli {

namespace {

using Progress = std::function<void(std::optional<double>)>;
using Studies = std::deque<StreamAnalyser>;

constexpr uint64_t kEventsPerProgress = 256;
constexpr uint64_t kLongStall = 64;

ReadHints hintsFor(const Request& request)
{
    ReadHints hints = readHintsFor(request.bus, request.video);
    hints.howToGiveSize = "with --size, as in --size 320x240";
    hints.stream = request.stream;
    hints.signals = request.signals;
    hints.takesSeveralStreams = true;
    hints.radix = request.radix;
    return hints;
}

Findings startFindings(const WireGroup& group, const WaveformInfo& info)
{
    Findings findings{.name = group.name, .aliases = group.aliases};
    for (const auto& role : kWireRoleNames) {
        if (const auto& slice = group[role.value])
            findings.signals.emplace_back(role.name, toString(*slice, info.wires));
    }
    findings.hasReady = group.has(WireRole::Tready);
    findings.isClocked = group.clocked;
    findings.isStatus = group.isStatus();
    for (const std::string& guess : group.guesses)
        findings.note(guess);
    if (group.clocked || group.isStatus())
        return findings;
    if (!group.has(WireRole::Tdata) && !group.has(WireRole::Tlast) && !findings.hasReady &&
        !group.has(WireRole::Tuser)) {
        findings.note("Only its TVALID was captured, so each cycle with that high is a beat.");
        return findings;
    }
    if (!group.has(WireRole::Tvalid))
        findings.note("TVALID is not among its signals, and is taken as high.");
    if (!group.has(WireRole::Tready) && info.isAnalyser)
        findings.note("TREADY is not among its signals, so a stall would count as more beats.");
    if (!group.has(WireRole::Tlast))
        findings.note("TLAST is not among its signals.");
    return findings;
}

void noteHandshake(Findings& findings, const HandshakeCounts& counts, bool isAnalyser)
{
    findings.handshake = counts;
    if (counts.beats > 0 && counts.openStall >= kLongStall)
        findings.note(
            fmt::format("It ends in a stall that has lasted {}: its sink may have stopped.",
                        counted(counts.openStall, "cycle")));
    if (counts.beatsInReset > 0)
        findings.note(fmt::format("{} came during reset.", counted(counts.beatsInReset, "beat")));
    if (isAnalyser && findings.hasReady && counts.beats > 0 && counts.beats == counts.cycles)
        findings.note("Every sample is a beat. If the analyser stored only those, the throughput "
                      "says nothing.");
}

void noteWiring(Findings& findings, const Sampler& sampler, const Capture& capture)
{
    constexpr double kFemtosecondsASecond = 1e15;
    const WaveformInfo& info = capture.info();
    const HandshakeCounts counts = sampler.counts();
    findings.wiring = sampler.facts();
    findings.wiring.namedLayout = sampler.description().bus.pixelLayout;
    for (const std::string& note : findings.wiring.notes)
        findings.note(note);
    if (counts.beatsWithHoles > 0) {
        findings.beats = counts.beats;
        findings.note(fmt::format(
            "TKEEP marks null bytes within a line on {}, first at {}. They are no data, and are "
            "left out here, but most video cores ignore TKEEP and take them for pixels. The usual "
            "cause is a DMA whose address, stride or line length is not a multiple of its bus "
            "width, or a width converter.",
            counted(counts.beatsWithHoles, "beat"), info.timeline.name(counts.firstHole)));
    }
    // An analyser's times are those of its samples' numbers, and may be in any file with no clock.
    const bool hasClock = std::ranges::any_of(findings.signals, [](const auto& signal) {
        return signal.first == nameIn(kWireRoleNames, WireRole::Clock);
    });
    const TimeSpan span = sampler.span();
    if (info.isAnalyser || !hasClock || !info.timeline.exponent || capture.windows() != 1 ||
        span.last <= span.first || findings.isStatus)
        return;
    const double seconds = static_cast<double>(span.last - span.first) *
                           std::pow(10.0, *info.timeline.exponent) / kFemtosecondsASecond;
    constexpr uint64_t kBeats = 1 << 20;
    const double beatPixels =
        findings.reception
            ? static_cast<double>(packingOf(findings.reception->bus.settings()).pixelsIn(kBeats)) /
                  kBeats
            : 1;
    findings.pixelClockHz = static_cast<double>(counts.cycles - 1) / seconds * beatPixels /
                            findings.wiring.clocksPerPixel;
}

void readCapture(FileSource& file, const Request& request, const Progress& onProgress,
                 Studies& studies, Inspection& result)
{
    Capture& capture = *file.capture();
    static_cast<void>(capture.open({}));
    const WaveformInfo& info = capture.info();
    result.format = capture.format();
    result.timeline = info.timeline;
    for (const WireGroup& group : capture.streams()) {
        capture.connect(studies.emplace_back(
            startFindings(group, info), request,
            FramingAnalyser::Traits{.isAnalyser = info.isAnalyser,
                                    .mayBeVideo = group.clocked || group.has(WireRole::Tuser),
                                    .showsEol = !info.isAnalyser || group.clocked ||
                                                group.has(WireRole::Tlast)},
            result.timeline, result.report));
    }
    while (capture.advance({}) == Flow::Ok)
        onProgress(file.progress());

    result.windows = capture.windows();
    result.notes = info.notes;
    if (capture.windows() == 0)
        result.report.add(Fault{
            .kind = FaultKind::NoData,
            .message = info.isAnalyser
                           ? "The capture has no samples. The analyser may not have triggered, or "
                             "its clock may have stopped."
                           : "The file has not one cycle of a clock."});
    for (size_t stream = 0; stream < studies.size(); ++stream) {
        Findings& findings = studies[stream].findings();
        noteHandshake(findings, capture.sampler(stream).counts(), info.isAnalyser);
        noteWiring(findings, capture.sampler(stream), capture);
        if (capture.windows() > 0 && findings.handshake->cycles == 0)
            studies[stream].record(
                {.kind = FaultKind::NoData,
                 .message = "Its clock never rises, or its clock enable stays low."},
                0);
    }
}

void readStreamFile(FileSource& file, const Request& request, const Progress& onProgress,
                    Studies& studies, Inspection& result)
{
    result.format = file.format();
    result.timeline = {"beat"};
    StreamAnalyser& study = studies.emplace_back(
        Findings{.name = std::filesystem::path(request.path).filename().string()}, request,
        FramingAnalyser::Traits{}, result.timeline, result.report);
    Moment at = 0;
    uint64_t events = 0;
    for (StreamEvent event; file.next(event, {}) == Flow::Ok;) {
        const auto* run = std::get_if<Run>(&event);
        const auto* clocks = std::get_if<ClockedRun>(&event);
        const auto count = static_cast<Moment>(run != nullptr      ? run->beats
                                               : clocks != nullptr ? clocks->clocks
                                                                   : 0);
        if (clocks != nullptr)
            result.timeline.noun = "clock";
        study.take(event, {at, at + std::max<Moment>(count, 1) - 1});
        at += count;
        if (++events % kEventsPerProgress == 0)
            onProgress(file.progress());
    }
    result.notes = file.notes();
    if (at == 0 && result.report.faultCount() == 0)
        study.record({.kind = FaultKind::NoData, .message = "The file has not one beat."}, 0);
}

bool hasPixels(const Findings& findings)
{
    return findings.signals.empty() ||
           std::any_of(findings.signals.begin(), findings.signals.end(), [](const auto& signal) {
               return signal.first == "tdata" || signal.first == "data" || signal.first == "red";
           });
}

bool isFromCamera(const Findings& findings)
{
    return std::any_of(findings.signals.begin(), findings.signals.end(),
                       [](const auto& signal) { return isLineValid(signal.second); });
}

/// Says what was assumed of the colours, unless the file or an option has settled them.
void noteColours(Findings& findings, const BusSettings& options)
{
    if (!findings.reception || findings.beats == 0 || !hasPixels(findings) ||
        !options.pixelLayout.empty() || !options.componentOrder.empty())
        return;
    const ReceivePlan& plan = *findings.reception;
    const std::string& named = findings.wiring.namedLayout;
    const bool isGuess =
        !plan.guesses.empty() && plan.guesses[0].find("TDATA") != std::string::npos;
    if (!named.empty() && plan.bus.settings().pixelLayout == named)
        findings.note(fmt::format("By its name, the data is taken as {}, from the top bit down. "
                                  "--pixel-layout changes that.",
                                  named));
    else if (isGuess && findings.dataWidth == 8 && isFromCamera(findings))
        findings.note("A camera that sends a pixel in two clocks needs --pixel-layout, as in "
                      "--pixel-layout r5g6b5 --beat-order high-first.");
    else if (isGuess && plan.bus.family == ColorFamily::Rgb && !plan.bus.hasAlpha() &&
             plan.bus.protocol != Protocol::AvalonSt && !isIntel(plan.bus.protocol))
        findings.note(fmt::format("The colours are taken in UG934's order, which is red, blue and "
                                  "green from the top. For red, green and blue, give "
                                  "--pixel-layout {1}r{0}g{0}b{0}.",
                                  plan.bus.componentWidth,
                                  plan.bus.order.back() == Slot::Unused
                                      ? fmt::format("x{}", plan.bus.componentWidth)
                                      : ""));
}

/// A stream with faults comes first, and then the one with most to show.
void chooseSheet(Studies& studies, Inspection& result)
{
    const auto merit = [&](size_t stream) {
        const Findings& findings = studies[stream].findings();
        return std::pair(!findings.counts.empty(), findings.beats);
    };
    for (size_t stream = 0; stream < studies.size(); ++stream) {
        auto sheet = studies[stream].takeSheet();
        if (sheet && hasPixels(studies[stream].findings()) &&
            (!result.sheet || merit(stream) > merit(result.drawnStream))) {
            result.sheet = std::move(sheet);
            result.drawnStream = stream;
        }
    }
}

} // namespace

Inspection inspect(const Request& request, const Progress& onProgress)
{
    Waiter waiter;
    FileSource file(request.path, hintsFor(request), waiter);
    // Nothing interrupts this waiter, and nothing has a timeout.
    static_cast<void>(file.recognise({}));

    Inspection result;
    Studies studies;
    if (file.capture() != nullptr)
        readCapture(file, request, onProgress, studies, result);
    else
        readStreamFile(file, request, onProgress, studies, result);

    for (StreamAnalyser& study : studies) {
        for (Fault& fault : reviewRaster(study.findings(), request.mode))
            study.record(std::move(fault), 0);
    }
    chooseSheet(studies, result);
    for (StreamAnalyser& study : studies) {
        Findings& findings = result.streams.emplace_back(std::move(study.findings()));
        noteColours(findings, request.bus);
        if (study.hasOnlyZeros() && hasPixels(findings))
            findings.note("Every pixel is 0. If a picture was due, it is lost before this stream.");
        std::stable_sort(
            findings.examples.begin(), findings.examples.end(),
            [](const auto& left, const auto& right) { return left.first < right.first; });
        result.report.frames = std::max(result.report.frames, findings.frames);
        if (!findings.loss.empty() && std::exchange(result.report.complete, false)) {
            result.report.error = findings.loss;
            result.notes.push_back(findings.loss);
        }
    }
    return result;
}

} // namespace axv::cli
