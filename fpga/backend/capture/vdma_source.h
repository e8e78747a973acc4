#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "fpga/backend/capture/capture_chain.h"
#include "fpga/backend/capture/input_watch.h"
#include "fpga/backend/capture/live_lag.h"
#include "fpga/backend/frame_clock.h"
#include "fpga/backend/frame_source.h"
#include "fpga/stream/reception.h"
#include "fpga/video/repacker.h"

namespace axv {

/// Frames from a VDMA's write channel, by the register drivers, on real cores or their models.
class VdmaSource : public FrameSource {
public:
    struct Options {
        /// The element sets the TPG's pattern. Otherwise a TPG passes its input on, or draws bars.
        bool controlsPattern = false;
        /// No board fixed the bus, so the emulated cores are built to suit each format.
        bool busFollowsCaps = false;
        /// The stream comes from a read channel, which waits while the write channel is halted.
        bool inputWaits = false;
    };

    VdmaSource(std::unique_ptr<CaptureCores> cores, CaptureRoute route, Options options,
               const Settings& settings, Host host);

    std::string_view backend() const override { return cores_->backend(); }
    Pacing pacing() const override;

    void constrain(const VideoHints& fixed) override { fixed_ = fixed; }
    std::optional<FormatOffer> offer() const override;
    bool needsFormat() const override { return !chain_; }
    void configure(const VideoFormat& format) override;
    void plan(const BufferPlan& buffers) override;
    std::optional<unsigned> queueDepth() const override;

    Flow awaitFrame() override;
    std::optional<Nanoseconds> nextTime() const override;
    void setPattern(const PatternSettings& pattern) override;
    bool drawsAhead() const override { return true; }
    Flow read(const FrameView& target, std::optional<FrameInfo>& info) override;
    const LentFrame* lendable() const override;
    std::unique_ptr<LentFrame> lend(FrameInfo& info) override;

    bool canSeek() const override;
    void seek(Nanoseconds time) override;
    void finish() override;

protected:
    /// Asked before each wait for a field, with the time for which none has come.
    virtual bool hasEnded(Nanoseconds /*silence*/) { return false; }
    /// Whether the field that has just been captured is to be passed over.
    virtual bool isSurplus() { return false; }
    /// Those that have been captured or lost, without the surplus.
    uint64_t fieldsSoFar() const { return nextIndex_; }
    bool isWithinField() { return chain_ && chain_->vdma().isWithinFrame(); }

private:
    struct CapturedField {
        BufferPool::Loan buffer;
        FrameInfo info;
    };

    bool generates() const { return route_.tpg && !route_.tpg->config.hasInput; }
    bool isOnDemand() const;
    const char* whyNotLendable() const;
    BusFormat busFor(const PixelFormat& pixels) const;
    std::vector<const PixelFormat*> offeredPixels() const;
    void start();
    void stop();
    void accept(CapturedFrame captured);
    void timestamp(const CapturedFrame& captured, FrameInfo& info);
    size_t fieldsPerBuffer() const { return format_.scan == Scan::Interleaved ? 2 : 1; }
    FrameView viewOf(const DmaBuffer& buffer) const;
    FrameInfo takeInfo();

    std::unique_ptr<CaptureCores> cores_;
    CaptureRoute route_;
    Options options_;
    Settings settings_;
    Host host_;
    InputWatch watch_;

    VideoHints fixed_;
    std::optional<VideoHints> input_;
    VideoFormat format_;
    Layout stored_;
    VdmaGeometry geometry_;
    std::optional<Repacker> unpacker_;
    std::optional<CaptureChain> chain_;

    std::vector<CapturedField> fields_; // Of the awaited buffer.
    mutable LentFrame lendable_;
    bool dmaBufOnly_ = false;
    std::shared_ptr<const int> loans_ = std::make_shared<int>(); // Each lent frame holds a copy.

    FrameClock clock_;
    LiveLag lag_;
    uint64_t nextIndex_ = 0;    // Of fields.
    uint64_t indexOfFirst_ = 0; // Of the chain's sequence number 0.
    bool awaitsFirst_ = false;  // Nothing has been captured since the chain started.
    std::optional<Nanoseconds> seekTime_;
    std::optional<Nanoseconds> lastTime_; // Of a field from hardware.
};

} // namespace axv
