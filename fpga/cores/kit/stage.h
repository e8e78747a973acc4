#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fpga/cores/kit/dma.h"
#include "fpga/cores/kit/timing_model.h"
#include "fpga/pattern/pattern_settings.h"

namespace axv {

/// What one run of a chain asks of a core.
struct StageVideo {
    /// As it is on this core's output stream, or for a channel that has none, on its input.
    VideoFormat format;
    /// On its input. Only a filter's cores can have another size there.
    VideoFormat input;
    PatternSettings pattern;          // For a core that draws.
    std::optional<RasterPlan> raster; // Of a chain that ends in clocked video.
    CapturePlan capture;              // For a channel that writes memory.
    uint64_t firstFrame = 0;          // The number of the run's first field.

    /// Each field as a picture of its own, for cores that know nothing of interlacing.
    VideoFormat field() const
    {
        VideoFormat picture = format;
        picture.height = format.fieldHeight();
        picture.scan = Scan::Progressive;
        return picture;
    }
};

/// A driver, as a chain sees it. It serves one run. Making it writes no register, and throws if
/// the core cannot do what is asked.
class Stage {
public:
    virtual ~Stage() = default;

    /// Comes first, since a core without its clock answers no access.
    virtual void startClock() {}
    virtual void holdInReset(bool /*held*/) {}
    /// Configures and enables.
    virtual void start() {}
    /// The part of enabling that must wait for the user's writes, which follow every start(): an
    /// HLS core takes its arguments as it starts. With `once` it is to make only one frame if it
    /// can, and this comes again before the next.
    virtual void launch(bool /*once*/) {}
    /// From the next frame on.
    virtual void setPattern(const PatternSettings& /*pattern*/) {}
    virtual void stop() {}
    /// Appends what the core has seen since the last call, and has not passed on to the DMA.
    virtual void takeFaults(std::vector<Fault>& /*faults*/) {}
    /// A sentence, if its registers show why it passes no video.
    virtual std::string whyStuck() { return {}; }

    /// Not null for the channel that ends a capture,
    virtual DmaWriter* writer() { return nullptr; }
    /// or that starts an output.
    virtual DmaReader* reader() { return nullptr; }
};

/// The driver of a core that knows the incoming video, such as a timing detector.
class InputSensor {
public:
    virtual ~InputSensor() = default;

    /// Resets it, and sets it going.
    virtual void start() = 0;
    /// Done at once if it is locked already.
    virtual WaitResult awaitLock(Nanoseconds timeout) = 0;
    /// Whether lock has been lost since the last call, even if it is back by now.
    virtual bool takeLockLoss() = 0;
    /// Empty unless locked.
    virtual std::optional<VideoHints> video() = 0;
    /// As a sentence. Empty for a timing detector.
    virtual std::string whyUnlocked() { return {}; }
};

} // namespace axv
