#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "fpga/stream/nearest_mode.h"
#include "fpga/stream/receive_plan.h"
#include "fpga/stream/wires/handshake_judge.h"
#include "fpga/stream/wires/raster_adapter.h"

namespace axv::cli {

/// What the user asks of `axivideo inspect`.
struct Request {
    std::string path;
    std::string stream;
    std::string signals;
    BusSettings bus;
    VideoHints video;
    unsigned radix = 0;
    std::optional<Mode> mode; // The raster that was intended.
    bool wantsPicture = false;
};

/// Where something is in a stream: in the file's own time, and among the beats of its video.
struct Place {
    Moment at = 0;
    uint64_t beat = 0;
};

/// All that was found of one stream.
struct Findings {
    std::string name;
    std::vector<std::string> aliases;
    /// Roles, and the signals that have them. Empty unless the file is a capture.
    std::vector<std::pair<std::string, std::string>> signals;

    /// Empty where the file has beats but no cycles.
    std::optional<HandshakeCounts> handshake;
    bool hasReady = false;
    bool isClocked = false;
    bool isStatus = false; // A core's status outputs, with no video.
    WiringFacts wiring;
    uint64_t beats = 0;
    uint64_t sof = 0;
    uint64_t eol = 0;
    std::map<std::string, uint64_t> metapackets; // By kind.

    Protocol protocol = Protocol::Xilinx;
    unsigned dataWidth = 0;
    std::optional<ReceivePlan> reception;
    uint64_t frames = 0; // Whole ones.
    std::optional<uint64_t> width;
    std::optional<uint64_t> height;

    /// Of a raster: all that was measured, and the whole timing if there is one.
    std::optional<SeenTiming> raster;
    std::optional<VideoTiming> timing;
    std::optional<double> pixelClockHz;
    std::vector<std::string> modes;         // The standard ones that fit.
    std::optional<NearestMode> nearestMode; // The likeliest of those, else one that is near.

    std::map<FaultKind, uint64_t> counts;
    /// The first few of each kind.
    std::vector<std::pair<Moment, Fault>> examples;
    /// The first sentence that told of lost video, if any did.
    std::string loss;
    /// What is no fault, but worth knowing.
    std::vector<std::string> notes;

    void lose(const std::string& text)
    {
        if (loss.empty())
            loss = text;
    }
    void note(std::string text)
    {
        constexpr size_t kMostNotes = 20;
        if (notes.size() < kMostNotes && std::find(notes.begin(), notes.end(), text) == notes.end())
            notes.push_back(std::move(text));
    }
};

/// A Reporter for those who need only some of it.
class QuietReporter : public Reporter {
public:
    void passOn(const BackendNote& /*note*/) override {}
    void count(Tally /*tally*/, uint64_t /*amount*/) override {}
    void announce(const std::string& /*text*/) override {}
    void warn(const std::string& /*text*/) override {}
};

} // namespace axv::cli
