#include "fpga/inspect/inspection.h"

#include <filesystem>

#include "fpga/base/error.h"
#include "fpga/files/file_source.h"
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
    for (const std::string& guess : group.guesses)
        findings.note(guess);
    if (group.clocked)
        return findings;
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
        noteHandshake(findings, capture.counts(stream), info.isAnalyser);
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

    chooseSheet(studies, result);
    for (StreamAnalyser& study : studies) {
        Findings& findings = result.streams.emplace_back(std::move(study.findings()));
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
