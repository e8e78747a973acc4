#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "fpga/base/fraction.h"
#include "fpga/check/gallery.h"
#include "fpga/check/simulation.h"
#include "fpga/stream/fault.h"

namespace axv {

enum class Verdict : uint8_t { Pass, Fail, Incomplete };

inline constexpr std::array<Named<Verdict>, 3> kVerdictNames{{
    {Verdict::Pass, "pass"},
    {Verdict::Fail, "fail"},
    {Verdict::Incomplete, "incomplete"},
}};

/// In pixels and lines.
struct RasterSummary {
    std::optional<uint64_t> htotal;
    std::optional<uint64_t> hfront;
    std::optional<uint64_t> hsync;
    std::optional<uint64_t> vtotal;
    std::optional<uint64_t> vfront;
    std::optional<uint64_t> vsync;
};

struct AxisTiming {
    std::optional<uint64_t> active;
    std::optional<uint64_t> front;
    std::optional<uint64_t> sync;
    std::optional<uint64_t> total;
};

struct NamedRaster {
    std::string name;
    AxisTiming line;
    AxisTiming frame; // Or its first field.
};

struct StreamSummary {
    std::string name;
    std::optional<uint64_t> beats;
    std::optional<uint64_t> stalls;
    std::optional<uint64_t> sof;
    std::optional<uint64_t> eol;
    std::optional<uint64_t> width;
    std::optional<uint64_t> height;
    std::optional<RasterSummary> raster;
    std::vector<FaultDetail> details; // Further fields.

    // For the page.
    std::vector<std::pair<std::string, std::string>> facts; // Labels and their texts.
    std::vector<NamedRaster> drawnRasters;                  // Its own, and then the nearest mode's.
};

struct LatencySummary {
    uint64_t frames = 0;
    Nanoseconds least{};
    Nanoseconds median{};
    Nanoseconds greatest{};
};

/// The worst figures of some neighbouring frames. The PSNR of identical ones is infinite.
struct QualitySpan {
    uint64_t firstFrame = 0;
    uint64_t lastFrame = 0;
    double psnr = 0;
    std::optional<double> ssim;
};

/// How like the reference the frames were. PSNR is in dB, and its mean is that of the squared
/// error.
struct QualitySummary {
    static constexpr size_t kMostSpans = 512;

    struct Figures {
        double least = 0;
        double mean = 0;
    };
    Figures psnr;
    std::optional<Figures> ssim;
    /// In the order of arrival. A span is one frame, until there would be more than kMostSpans.
    std::vector<QualitySpan> timeline;
};

/// Of the times at which frames came, against the caps' rate.
struct TimingSummary {
    double rate = 0; // Frames a second.
    Nanoseconds greatestJitter{};
};

/// What pictures were judged by. A pass says no more than these do.
struct ChecksMade {
    bool stamps = false;
    bool reference = false;
    bool checksums = false;
    bool count = false; // Against expected-frames.
    uint64_t warmUpFrames = 0;
    unsigned uncomparedColumns = 0; // Under a stamp that the reference lacks.
    bool thresholds = false;        // The reference need not be matched.
    bool regions = false;           // Some of the picture was left out.
    bool frozen = false;
    bool black = false;
    bool timing = false;
    bool latency = false;
    bool latencyIsByTimestamps = false; // There was no framestamp to measure from.
    std::string movedStamps{};          // A sentence, if they were not where they are drawn.
};

/// A property of the checker. Its value is empty for a path that is not set.
struct Setting {
    using Value = std::optional<std::variant<bool, unsigned, double, std::string>>;

    std::string name;
    Value value;
};

/// What a run or a capture showed. Its size is bounded, however many faults it is given.
class Report {
public:
    static constexpr size_t kKeptFaults = 1000;

    void add(const Fault& fault);
    void add(const BackendNote& note) { backends[note.element] = note.backend; }

    /// For faults that were found out of order. Those without a frame go last.
    void sortByFrame();

    /// The first kKeptFaults.
    const std::vector<Fault>& faults() const { return faults_; }
    /// Of all that were added.
    uint64_t count(FaultKind kind) const { return counts_[static_cast<size_t>(kind)]; }
    uint64_t faultCount() const;
    Verdict verdict() const;

    /// "3 faults in 100 frames: 1 frame-dropped, 2 pixels-differ", after any error.
    std::string summary() const;
    /// "Checked: framing, and order by stamps." Needs `checks`.
    std::string whatWasChecked() const;

    uint64_t frames = 0;
    std::map<std::string, std::string> backends; // By element.
    std::vector<StreamSummary> streams;
    std::optional<ChecksMade> checks;
    std::optional<LatencySummary> latency;
    std::optional<QualitySummary> quality;
    std::optional<TimingSummary> timing;
    std::vector<std::string> warnings; // Each starts with the name of its element.
    std::vector<RegisterRead> reads;
    std::vector<SimulationSummary> simulations; // In the order of the video.
    std::vector<Setting> settings;
    Gallery gallery;
    /// Why the run fails, faults aside. Empty if there is no such reason.
    std::string error;
    /// False if the run was stopped before its end.
    bool complete = true;

private:
    std::vector<Fault> faults_;
    std::array<uint64_t, kFaultKindNames.size()> counts_{};
};

/// Both end with a line end, and are well formed whatever bytes the names hold.
std::string toJson(const Report& report);
std::string toJUnit(const Report& report, const std::string& suite);

} // namespace axv
