#pragma once

#include <memory>
#include <optional>

#include "fpga/backend/v4l2/buffer_exporter.h"
#include "fpga/backend/v4l2/frame_timer.h"
#include "fpga/backend/v4l2/input_signal.h"
#include "fpga/backend/v4l2/tpg_controls.h"
#include "fpga/backend/v4l2/watchdog.h"
#include "fpga/frames/field_pairer.h"

namespace axv::v4l2 {

/// Frames from a capture node.
class Source : public FrameSource {
public:
    Source(std::shared_ptr<const VideoNode> node, const SourceOptions& options,
           ElementServices services);

    std::string_view backend() const override { return "v4l2"; }
    Pacing pacing() const override { return Pacing::Arrival; }

    void constrain(const VideoHints& fixed) override { fixed_ = fixed; }
    std::optional<FormatOffer> offer() const override;
    bool needsFormat() const override { return !exporter_; }
    void configure(const VideoFormat& format) override;
    void plan(const BufferPlan& buffers) override;
    std::optional<unsigned> queueDepth() const override;

    Flow awaitFrame() override;
    std::optional<Nanoseconds> nextTime() const override;
    void setPattern(const PatternSettings& pattern) override;
    bool drawsAhead() const override { return controlsPattern_; }
    Flow read(const FrameView& target, std::optional<FrameInfo>& info) override;
    const LentFrame* lendable() const override;
    std::unique_ptr<LentFrame> lend(FrameInfo& info) override;

private:
    bool generates() const { return controlsPattern_ && pattern_.pattern != Pattern::Passthrough; }
    void openPort();
    void sense();
    void applyPattern();
    unsigned buffersNeeded() const;
    size_t mostLoans() const;

    void start();
    void stop();
    void restart();
    void inputChanged();
    Flow advance();
    Flow awaitSignal();
    void takeSendersLast();
    Flow wait();
    void endureSilence();
    void accept(Captured captured);

    std::shared_ptr<const VideoNode> node_;
    bool controlsPattern_;
    PortOptions options_;
    bool flips_;
    ElementServices services_;
    PatternSettings pattern_;
    bool rerouteIsDue_ = false;

    std::optional<Port> port_;
    std::optional<InputSignal> signal_;
    std::optional<TpgControls> tpg_;
    std::optional<VideoHints> input_; // Empty without a signal.
    VideoHints fixed_;

    VideoFormat format_;
    BufferPlan plan_;
    std::optional<BufferExporter> exporter_;
    std::optional<CaptureQueue> queue_;
    FrameTimer timer_;
    Watchdog watchdog_;
    unsigned pauseCount_ = 0;
    bool senderHasEnded_ = false; // Its stream in this format.

    FieldPairer<Captured> awaited_;
};

} // namespace axv::v4l2
