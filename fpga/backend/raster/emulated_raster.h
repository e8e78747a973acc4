#pragma once

#include <memory>
#include <optional>

#include "fpga/backend/direct_sender.h"
#include "fpga/backend/frame_sink.h"
#include "fpga/backend/raster/board_scanout.h"
#include "fpga/backend/raster/mode_choice.h"
#include "fpga/backend/raster/raster_stage.h"
#include "fpga/backend/raster/refresher.h"
#include "fpga/backend/stream_outlet.h"

namespace axv {

/// Sends frames as rasters, through the models of a timing generator and Video Out.
class EmulatedRaster : public FrameSink {
public:
    /// With a board's `vdma`, the drivers run too, and refuse what its cores cannot do.
    EmulatedRaster(const Settings& settings, Host host, std::optional<VdmaConfig> vdma = {});

    std::string_view backend() const override { return "emulation"; }
    bool accepts(const PixelFormat& pixels) const override { return canCarry(bus_, pixels); }
    std::vector<VideoHints> wishes() const override { return modes_.wishes(); }
    void configure(const VideoFormat& format) override;

    Flow write(const ConstFrameView& frame, const FrameInfo& info) override;
    void passOn(const StreamEvent& remark) override { outlet_.passOn(remark); }
    Flow drain() override;
    void flush() override;

private:
    Flow send(const ConstFrameView& frame, const FrameInfo& info);

    BusSettings bus_;
    RasterSettings settings_;
    ModeChoice modes_;
    std::optional<VdmaConfig> vdma_;
    Host host_;
    RasterStage stage_;
    StreamOutlet outlet_;

    VideoFormat shown_;
    std::unique_ptr<BoardScanout> scanout_;
    std::optional<DirectSender> lines_;  // In its place, without a board.
    std::optional<Refresher> refresher_; // Unless the video has the mode's rate.
};

} // namespace axv
