#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "fpga/stream/event_queue.h"
#include "fpga/stream/intel/control_plane.h"
#include "fpga/stream/intel/raster_rules.h"

namespace axv::intel {

/// Turns full-raster beats into clocked video at one pixel of the bus a clock, whose data still has
/// the control symbol. Broken rules come as Fault events, each kind once from picture to picture.
class RasterDecoder : public StreamSource {
public:
    /// Says which bus a description stands for. May throw.
    using BusResolver = std::function<BusFormat(const StreamDescription&)>;

    RasterDecoder(StreamSource& input, BusResolver resolve)
        : input_(input), resolve_(std::move(resolve))
    {
    }

    Flow next(StreamEvent& event, Timeout timeout) override;
    std::string whySilent() const override { return input_.whySilent(); }

private:
    bool takeEvent(StreamEvent& event);
    void describe(StreamEvent& event);
    void takeRun(const Run& run);
    bool leadIsPadding() const;
    void judgeBeat(size_t beat, bool user, bool last);
    ClockedRun takeSpan();
    void reportMismatch(ControlBit bit, bool inData);
    void report(const Fault& fault);

    StreamSource& input_;
    BusResolver resolve_;
    std::shared_ptr<const StreamDescription> given_;
    BusFormat bus_;
    std::optional<ControlPlane> plane_;
    RasterRules rules_;
    EventQueue faults_;
    uint32_t reportedKinds_ = 0;
    uint64_t reportedPicture_ = 0;

    std::span<const uint8_t> run_;  // As pixels.
    std::span<const uint8_t> rest_; // Of those, what has yet to go out.
    std::vector<uint8_t> narrowed_;
    /// What follows the end of a line in its beat is padding unless another beat comes.
    std::vector<uint8_t> pending_;
    std::vector<uint8_t> lead_; // The same, once one has come.
    std::span<const uint8_t> restOfLead_;
};

} // namespace axv::intel
