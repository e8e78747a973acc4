#pragma once

#include <memory>
#include <optional>

#include "fpga/backend/rtl/cross_check.h"
#include "fpga/transport/stream_receiver.h"

namespace axv {

/// Frames from a simulated design, with what helps to debug it: the cycles of their pixels, a
/// window of waves, the cross-check and the figures.
class TracedReceiver : public StreamReceiver {
public:
    /// `stream` keeps `run` alive, and `input`, which is the video that goes in.
    TracedReceiver(std::unique_ptr<StreamInput> stream, RtlRun& run,
                   const std::optional<VideoFormat>& input, const ReceiverOptions& options,
                   ElementServices services);

    void constrain(const VideoHints& fixed) override;
    void configure(const VideoFormat& format) override;
    Flow awaitFrame() override;
    Flow read(const FrameView& target, std::optional<FrameInfo>& info) override;
    Flow conclude() override;

protected:
    /// A receiver like this one, for the second run of a cross-check.
    virtual std::unique_ptr<FrameSource> receiverOf(RtlRun& second, const ReceiverOptions& options,
                                                    const ElementServices& services) = 0;

private:
    void startCrossCheck();
    void publishFigures();

    RtlRun& run_;
    const std::optional<VideoFormat>& inputVideo_;
    ReceiverOptions ownOptions_;
    ElementServices element_;
    VideoHints fixedByCaps_;
    std::optional<VideoFormat> outputVideo_;
    CycleFigures figures_;
    bool hasConcluded_ = false;
    std::optional<CrossCheck> crossCheck_;
};

} // namespace axv
