#pragma once

#include <memory>
#include <optional>

#include "fpga/backend/frame_sink.h"
#include "fpga/backend/raster/mode_choice.h"
#include "fpga/backend/raster/refresher.h"

namespace axv {

/// Gives a raster that takes its pace from the stream one frame for each of its mode's refreshes.
class RateAdaptedSink : public FrameSink {
public:
    RateAdaptedSink(std::unique_ptr<FrameSink> raster, ModeChoice modes, Host host)
        : raster_(std::move(raster)), modes_(std::move(modes)), host_(std::move(host))
    {
    }

    std::string_view backend() const override { return raster_->backend(); }
    bool accepts(const PixelFormat& pixels) const override { return raster_->accepts(pixels); }
    std::vector<VideoHints> wishes() const override { return raster_->wishes(); }
    void configure(const VideoFormat& format) override;

    Flow write(const ConstFrameView& frame, const FrameInfo& info) override;
    void passOn(const StreamEvent& remark) override { raster_->passOn(remark); }
    Flow drain() override;
    void flush() override;

private:
    std::unique_ptr<FrameSink> raster_;
    ModeChoice modes_;
    Host host_;
    std::optional<Refresher> refresher_; // Unless the video has the mode's rate.
};

} // namespace axv
