#pragma once

#include <memory>
#include <optional>

#include "fpga/backend/direct_sender.h"
#include "fpga/backend/emulation/host_output.h"
#include "fpga/backend/frame_sink.h"
#include "fpga/backend/raster/mode_choice.h"

namespace axv {

/// Sends frames without a DMA, where there is no board and no core's limit applies.
class DirectSink : public FrameSink {
public:
    /// `modes` is for an output that has a raster.
    DirectSink(BusSettings bus, std::optional<ModeChoice> modes, std::unique_ptr<HostOutput> output,
               Host host);

    std::string_view backend() const override { return "emulation"; }
    bool accepts(const PixelFormat& pixels) const override { return canCarry(bus_, pixels); }
    std::vector<VideoHints> wishes() const override;
    void configure(const VideoFormat& format) override;

    Flow write(const ConstFrameView& frame, const FrameInfo& info) override;
    void passOn(const StreamEvent& remark) override { output_->outlet().passOn(remark); }
    Flow drain() override { return output_->outlet().end(); }
    void flush() override { output_->outlet().markGap(); }

private:
    BusSettings bus_;
    std::optional<ModeChoice> modes_;
    std::unique_ptr<HostOutput> output_;
    Host host_;
    VideoFormat format_;
    std::optional<DirectSender> lines_;
};

} // namespace axv
