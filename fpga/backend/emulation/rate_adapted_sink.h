#pragma once

#include <memory>
#include <optional>

#include "fpga/frames/frame_sink.h"
#include "fpga/frames/mode_choice.h"
#include "fpga/transport/rate_adapter.h"

namespace axv {

/// Gives a raster that takes its pace from the stream one frame for each of its mode's refreshes.
class RateAdaptedSink : public FrameSink {
public:
    RateAdaptedSink(std::unique_ptr<FrameSink> raster, ModeChoice modes, ElementServices services)
        : raster_(std::move(raster)), modes_(std::move(modes)), services_(std::move(services))
    {
    }

    std::string_view backend() const override { return raster_->backend(); }
    bool accepts(const PixelFormat& pixels) const override { return raster_->accepts(pixels); }
    bool prefers(const PixelFormat& pixels) const override { return raster_->prefers(pixels); }
    std::vector<VideoHints> preferredFormats() const override
    {
        return raster_->preferredFormats();
    }
    void configure(const VideoFormat& format) override;

    Flow write(const ConstFrameView& frame, const FrameInfo& info) override;
    void passOn(const StreamEvent& notice) override { raster_->passOn(notice); }
    Flow drain() override;
    void flush() override;

private:
    std::unique_ptr<FrameSink> raster_;
    ModeChoice modes_;
    ElementServices services_;
    std::optional<RateAdapter> rateAdapter_; // Unless the video has the mode's rate.
};

} // namespace axv
