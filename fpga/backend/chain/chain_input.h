#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "fpga/backend/chain/fabric.h"
#include "fpga/backend/chain/frame_gate.h"
#include "fpga/design/chain.h"
#include "fpga/frames/frame_source.h"

namespace axv {

/// Where the video of a capture's chain comes from: its pace, its description, its times, and why
/// it is silent. No register tells these things.
class ChainInput {
public:
    struct Traits {
        /// Unless the chain generates its video.
        Pacing pacing = Pacing::Arrival;
        /// It heeds TREADY, so the DMA may halt between frames.
        bool waits = false;
        /// It goes on while nobody reads it.
        bool keepsRealTime = false;
        /// It may be in the middle of a frame when the chain starts.
        bool runsAlready = false;
        /// The chain's sensor, if it has one, is to tell its size.
        bool isMeasured = false;
        /// describe() has something to say.
        bool describesItself = false;
        /// It says when it has ended.
        bool marksItsEnd = false;
        /// prepare() can make it start at any frame.
        bool rewinds = false;
    };

    virtual ~ChainInput() = default;

    virtual const Traits& traits() const = 0;

    /// What the input says of itself. For a file or link it waits for the description.
    virtual WaitResult describe(VideoHints& /*hints*/) { return WaitResult::Done; }
    /// The input has changed since describe(), and gives no more frames until that is called again.
    virtual bool hasChanged() const { return false; }
    /// After a wait that gave no frame: it is known to have sent all of the latest, and nothing
    /// since.
    virtual bool isBetweenFrames(WaitResult /*wait*/) const { return false; }

    /// False unless it will ask `gate` before each frame, counted from prepare().
    virtual bool waitAt(FrameGate& /*gate*/) { return false; }

    /// Comes before each run's drivers are made. Unless the input is measured, it may renew the
    /// cores.
    virtual void prepare(const Chain& /*chain*/, const StageVideo& /*video*/) {}
    /// Corrects the times and the field that were counted for a frame.
    virtual void stamp(const CapturedFrame& captured, FrameInfo& info) = 0;
    /// Puts first what it has seen of the frame that was just captured.
    virtual void takeFaults(std::vector<Fault>& /*faults*/) {}

    /// Takes the outcome of each wait for a frame, of at most `slice`: whether that much time has
    /// passed in silence.
    virtual bool wasSilent(WaitResult wait, Nanoseconds /*slice*/)
    {
        return wait == WaitResult::Expired;
    }
    /// A better account of why no frames come than the DMA's driver can give.
    virtual std::optional<Fault> explainSilence() const { return std::nullopt; }
    /// What was lost where it ended or changed, of which the DMA's driver cannot know.
    virtual std::optional<Fault> explainEnd() const { return std::nullopt; }
    /// See FrameSource::finish().
    virtual void finish() {}
};

/// All that a DmaSource runs on.
struct CaptureSide {
    Chain chain;
    std::unique_ptr<Fabric> fabric;
    std::unique_ptr<ChainInput> input;
};

} // namespace axv
