#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "fpga/base/fraction.h"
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
};

struct LatencySummary {
    uint64_t frames = 0;
    Nanoseconds least{};
    Nanoseconds median{};
    Nanoseconds greatest{};
};

/// What pictures were judged by. A pass says no more than these do.
struct ChecksMade {
    bool stamps = false;
    bool reference = false;
    bool checksums = false;
    bool count = false; // Against expected-frames.
    uint64_t warmUpFrames = 0;
    unsigned uncomparedColumns = 0; // Under a stamp that the reference lacks.
};

/// A property of the checker. Its value is empty for a path that is not set.
struct Setting {
    using Value = std::optional<std::variant<bool, unsigned, std::string>>;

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
    std::vector<std::string> warnings; // Each starts with the name of its element.
    std::vector<Setting> settings;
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
