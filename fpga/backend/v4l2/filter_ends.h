#pragma once

#include "fpga/backend/v4l2/buffer_exporter.h"
#include "fpga/backend/v4l2/filter_device.h"
#include "fpga/frames/frame_sink.h"

namespace axv::v4l2 {

/// Where frames enter a FilterDevice.
class FilterInput : public FrameSink {
public:
    explicit FilterInput(std::shared_ptr<FilterDevice> device);

    std::string_view backend() const override { return "v4l2"; }
    bool accepts(const PixelFormat& pixels) const override;
    void configure(const VideoFormat& format) override;

    Flow write(const ConstFrameView& frame, const FrameInfo& info) override;
    void passOn(const StreamEvent& /*notice*/) override {}
    Flow drain() override;
    void flush() override {}

    unsigned heldDmaBufs() const override;
    std::optional<Flow> writeDmaBuf(const DmaBufFrame& frame, const FrameInfo& info) override;
    Flow releaseDmaBufs() override;
    std::vector<std::unique_ptr<LentFrame>> lendDmaBufs(unsigned count) override;

private:
    /// Until no more than that many pictures are unfinished.
    Flow awaitRoom(size_t unfinished);

    std::shared_ptr<FilterDevice> device_;
};

/// Where they leave it.
class FilterOutput : public FrameSource {
public:
    FilterOutput(std::shared_ptr<FilterDevice> device, ElementServices services);

    std::string_view backend() const override { return "v4l2"; }
    Pacing pacing() const override { return Pacing::OnDemand; }

    void constrain(const VideoHints& fixed) override { fixed_ = fixed; }
    std::optional<FormatOffer> offer() const override;
    bool needsFormat() const override { return !exporter_; }
    void configure(const VideoFormat& format) override;
    void plan(const BufferPlan& buffers) override;

    Flow awaitFrame() override;
    std::optional<Nanoseconds> nextTime() const override { return std::nullopt; }
    Flow read(const FrameView& target, std::optional<FrameInfo>& info) override;
    const LentFrame* lendable() const override;
    std::unique_ptr<LentFrame> lend(FrameInfo& info) override;

private:
    void makeQueue(FilterDevice::State& state);
    FrameInfo takeInfo();

    std::shared_ptr<FilterDevice> device_;
    ElementServices services_;
    VideoHints fixed_;
    VideoFormat format_;
    BufferPlan plan_;
    std::optional<BufferExporter> exporter_;
    size_t mostLoans_ = 0;
    std::optional<Captured> awaited_;
    uint64_t index_ = 0;
};

} // namespace axv::v4l2
