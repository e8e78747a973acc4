#pragma once

#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "fpga/base/flow.h"
#include "fpga/frames/frame_info.h"
#include "fpga/frames/lent_frame.h"
#include "fpga/pattern/pattern_settings.h"
#include "fpga/video/video_format.h"

namespace axv {

/// The formats that a source can give. Each list starts with what it prefers.
struct FormatOffer {
    std::vector<const PixelFormat*> pixels;
    std::vector<Scan> scans;
    /// Size and rate are always set; the rest are defaults for whatever downstream leaves open.
    VideoHints video;
    /// Size and rate are defaults too.
    bool adjustable = false;
    /// Those of `pixels` that it lends as DMA-BUFs.
    std::vector<const PixelFormat*> dmaBufPixels;
    /// What the video says of itself, whatever downstream has fixed. Its pixel aspect, field order,
    /// colours and presentation are kept wherever downstream allows.
    VideoHints described;
    /// Likewise for YUV, where the formats on offer are of several families.
    std::optional<Colorimetry> yuvColorimetry;
};

/// What downstream will do with the buffers.
struct BufferPlan {
    unsigned held = 0;       // It keeps at least this many at a time.
    bool dmaBufOnly = false; // It takes no copy, so a frame that cannot be lent must be dropped.
};

enum class Pacing : uint8_t {
    OnDemand, // Not live.
    ByClock,  // Live, and made on demand: the element holds each frame until its time.
    Arrival,  // Live, and late enough already.
};

/// The frame seam, as a source element sees it. For each frame the element calls awaitFrame(),
/// negotiates if needsFormat(), and then calls read(). One thread at a time calls it, but
/// for finish().
class FrameSource {
public:
    virtual ~FrameSource() = default;

    /// For `active-backend`.
    virtual std::string_view backend() const = 0;
    virtual Pacing pacing() const = 0;

    /// The fields on which downstream leaves no choice. Comes before anything else, and again
    /// before each negotiation.
    virtual void constrain(const VideoHints& /*fixed*/) {}
    /// Empty until awaitFrame() has seen enough of the stream.
    virtual std::optional<FormatOffer> offer() const = 0;
    virtual bool needsFormat() const = 0;
    virtual void configure(const VideoFormat& format) = 0;
    /// Follows each configure().
    virtual void plan(const BufferPlan& /*buffers*/) {}
    /// How many frames can wait for a late reader. Empty if back-pressure loses none.
    virtual std::optional<unsigned> queueDepth() const { return std::nullopt; }

    /// Waits until a frame starts, and so its format is known.
    virtual Flow awaitFrame() = 0;
    /// The time of that frame, if it is known yet.
    virtual std::optional<Nanoseconds> nextTime() const = 0;
    /// Applies from the next read() on.
    virtual void setPattern(const PatternSettings& /*pattern*/) {}
    /// Whether a frame is drawn in awaitFrame(), so that setPattern() must come before that too.
    virtual bool drawsAhead() const { return false; }
    /// Fills `target`. Ok without `info` means that this frame came to nothing.
    virtual Flow read(const FrameView& target, std::optional<FrameInfo>& info) = 0;

    /// The awaited frame, if it lies in the source's own memory in the configured format, and the
    /// source can spare that memory. The element may then call lend() instead of read().
    virtual const LentFrame* lendable() const { return nullptr; }
    virtual std::unique_ptr<LentFrame> lend(FrameInfo& /*info*/) { return nullptr; }

    virtual bool canSeek() const { return false; }
    /// Goes to the frame that is showing at `time`.
    virtual void seek(Nanoseconds /*time*/) {}

    /// The last frame has been read, and the end of the stream is about to go downstream. It may
    /// come more than once, and is not needed after Flow::End.
    virtual Flow conclude() { return Flow::Ok; }
    /// No more frames are wanted, although the element has not stopped.
    virtual void finish() {}
};

} // namespace axv
