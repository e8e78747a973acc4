#pragma once

#include <memory>
#include <optional>

#include "fpga/backend/emulation/host_output.h"
#include "fpga/frames/frame_sink.h"
#include "fpga/frames/mode_choice.h"
#include "fpga/transport/direct_sender.h"

namespace axv {

/// Sends frames without a DMA, where there is no board and no core's limit applies.
class DirectSink : public FrameSink {
public:
    /// `modes` is for an output that has a raster.
    DirectSink(BusSettings bus, std::optional<ModeChoice> modes, std::unique_ptr<HostOutput> output,
               ElementServices services);

    std::string_view backend() const override { return "emulation"; }
    bool accepts(const PixelFormat& pixels) const override { return canCarry(bus_, pixels); }
    std::vector<VideoHints> preferredFormats() const override;
    void configure(const VideoFormat& format) override;

    Flow write(const ConstFrameView& frame, const FrameInfo& info) override;
    void passOn(const StreamEvent& notice) override { output_->outlet().passOn(notice); }
    Flow drain() override { return output_->outlet().end(); }
    void flush() override { output_->outlet().markGap(); }

private:
    BusSettings bus_;
    std::optional<ModeChoice> modes_;
    std::unique_ptr<HostOutput> output_;
    ElementServices services_;
    VideoFormat format_;
    std::optional<DirectSender> lines_;
};

} // namespace axv
