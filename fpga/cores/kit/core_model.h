#pragma once

#include <optional>

#include "fpga/cores/kit/core_access.h"
#include "fpga/cores/kit/gpio.h"
#include "fpga/cores/kit/timing_model.h"
#include "fpga/stream/framer.h"
#include "fpga/stream/stream.h"

namespace axv {

/// What an emulation knows of a core's surroundings, and no register says.
struct ModelSurroundings {
    FrameExtent frame;         // At the chain's DMA, in beats of the wire.
    Colorimetry colorimetry;   // What a generator is to draw in.
    uint64_t firstFrame = 0;   // The number of its next frame.
    Nanoseconds framePeriod{}; // Its frames start no more often than this.
    double clockRatio = 1;     // The stream's clock over that of clocked video.
    /// A file or link feeds the chain, and sets its pace and its end whatever a generator draws.
    bool followsInput = false;
    VideoFormat input; // As in StageVideo.
    VideoFormat output;
    std::string_view mosaic; // Such as "rggb", if its input is raw video from a colour sensor.
};

/// How far a channel that writes memory has got.
struct WriteProgress {
    bool withinFrame = false;
    bool hasPartOfFrame = false;  // Without a frame sync, a frame begins before any of it comes.
    uint64_t beatsWithoutSof = 0; // Dropped since the last frame began.
};

/// A core's model, as the emulation wires it. Channels count as in its CoreType.
class CoreModel {
public:
    virtual ~CoreModel() = default;

    /// For a driver. Empty without registers.
    virtual std::optional<CoreAccess> access(unsigned /*channel*/) { return std::nullopt; }
    /// The level of the interrupt line.
    virtual bool interrupting(unsigned /*channel*/) const { return false; }
    virtual void holdInReset(bool /*held*/) {}

    /// Null unless the channel takes a stream or clocked video.
    virtual StreamSink* input(unsigned /*channel*/) { return nullptr; }
    /// Until then the output is discarded.
    virtual void connect(unsigned /*channel*/, StreamSink& /*output*/) {}
    /// Null unless this is a timing controller.
    virtual TimingModel* timing() { return nullptr; }
    /// Null unless it has GPIO lines.
    virtual GpioPins* pins() { return nullptr; }
    /// Of a clock generator; 0 while it is not locked.
    virtual uint64_t clockHz() const { return 0; }

    virtual void adapt(const ModelSurroundings& /*surroundings*/) {}
    virtual WriteProgress progress() const { return {}; }
};

/// Passes events on to a sink that is named later, and discards them until then.
class StreamRelay : public StreamSink {
public:
    void connect(StreamSink& output) { output_ = &output; }

    Flow put(const StreamEvent& event) override
    {
        return output_ != nullptr ? output_->put(event) : Flow::Ok;
    }

private:
    StreamSink* output_ = nullptr;
};

} // namespace axv
