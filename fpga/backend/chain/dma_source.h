#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "fpga/backend/chain/chain_script.h"
#include "fpga/backend/chain/input_watch.h"
#include "fpga/backend/chain/live_lag.h"
#include "fpga/backend/chain/running_chain.h"
#include "fpga/frames/field_pairer.h"
#include "fpga/frames/frame_clock.h"
#include "fpga/frames/frame_source.h"
#include "fpga/video/repacker.h"

namespace axv {

struct CaptureOptions {
    /// The properties, for a chain whose bus is open.
    BusSettings bus;
    /// If the element sets the pattern of the chain's painter.
    std::optional<PatternSettings> pattern;
    bool live = false;
    bool verticalFlip = false;
    Timeout timeout;
    /// In a filter: what goes in, by the time that this is configured.
    std::shared_ptr<const VideoFormat> filterInput;
    Scripts scripts;
};

/// Frames from a chain that ends in memory, by the register drivers, on any fabric.
class DmaSource : public FrameSource {
public:
    DmaSource(CaptureSide side, CaptureOptions options, ElementServices services);

    std::string_view backend() const override { return side_.fabric->backend(); }
    Pacing pacing() const override;

    void constrain(const VideoHints& fixed) override { fixed_ = fixed; }
    std::optional<FormatOffer> offer() const override;
    bool needsFormat() const override { return !running_; }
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
    Flow conclude() override;
    void finish() override { side_.input->finish(); }

protected:
    /// Asked before each wait for a field, with the time for which none has come.
    virtual bool hasEnded(Nanoseconds /*silence*/) { return false; }
    /// Asked after that. Anything but Ok ends awaitFrame().
    virtual Flow prepareWait(bool /*wasSilent*/) { return Flow::Ok; }
    DmaWriter* writer() const { return running_ ? &running_->writer() : nullptr; }
    /// Whether the field that has just been captured is to be passed over.
    virtual bool isSurplus() { return false; }
    /// Those that have been captured or lost, without the surplus.
    uint64_t fieldsSoFar() const { return nextIndex_; }
    bool isWithinField() { return running_ && running_->writer().isWithinFrame(); }
    /// For a source that is not the chain's input to wait at. Its frames count as fieldsSoFar().
    std::shared_ptr<FrameGate> shareGate();
    Flow concludeAfter(uint64_t frame) { return script_.end(frame); }

private:
    enum class Gate : uint8_t { Unused, AtInput, Shared };

    bool generates() const { return generates_; }
    const ChainInput::Traits& inputTraits() const { return side_.input->traits(); }
    DmaMemory& memory() const { return side_.fabric->memory(); }
    bool isStoredAsWanted() const { return dma_.has(*format_.pixels) || unpacker_->isCopy(); }
    const char* whyNotLendable() const;
    BusFormat busFor(const PixelFormat& pixels) const;
    std::vector<const PixelFormat*> offeredPixels() const;
    Flow awaitFields();
    Flow runScript(bool isQuiet);
    void start();
    void stop();
    PolledLine* steadyLine() const;
    void failIfBlocked() const;
    std::string whySilent() const;
    void accept(CapturedFrame captured);
    FrameInfo takeInfo();

    CaptureSide side_;
    CaptureOptions options_;
    bool generates_;
    DmaTraits dma_;
    ElementServices services_;
    ChainScript script_;
    std::shared_ptr<FrameGate> gate_;
    Gate gateUse_;
    InputWatch watch_;

    VideoHints fixed_;
    std::optional<VideoHints> input_;
    VideoFormat format_;
    Layout stored_;
    StoredPicture picture_;
    std::optional<Repacker> unpacker_;
    std::unique_ptr<RunningChain> running_;

    FieldPairer<BufferPool::Loan> fields_; // Of the awaited buffer.
    mutable LentFrame lendable_;
    bool dmaBufOnly_ = false;
    std::shared_ptr<const int> loans_ = std::make_shared<int>(); // Each lent frame holds a copy.

    FrameClock clock_;
    LiveLag lag_;
    uint64_t nextIndex_ = 0;           // Of fields.
    uint64_t indexOfFirst_ = 0;        // Of the chain's sequence number 0.
    bool awaitsFirst_ = false;         // Nothing has been captured since the chain started.
    std::optional<uint64_t> prepared_; // The latest field whose steps have run, since that start.
    std::optional<Nanoseconds> seekTime_;
};

} // namespace axv
