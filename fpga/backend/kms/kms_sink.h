#pragma once

#include <memory>
#include <optional>
#include <string>

#include "fpga/backend/kms/canvas.h"
#include "fpga/backend/kms/importer.h"
#include "fpga/frames/field_pairer.h"
#include "fpga/frames/frame_sink.h"
#include "fpga/frames/mode_choice.h"

namespace axv::kms {

/// fullrastersink on a DRM device.
class KmsSink : public FrameSink {
public:
    struct Options {
        std::string device;
        ModeChoice modes;
        Screen::Options screen;
    };

    KmsSink(const Options& options, ElementServices services);

    std::string_view backend() const override { return "kms"; }
    bool accepts(const PixelFormat& pixels) const override;
    std::vector<VideoHints> preferredFormats() const override;
    void configure(const VideoFormat& format) override;
    bool carriesPresentation() const override { return false; }
    Nanoseconds renderDelay() const override;

    Flow write(const ConstFrameView& frame, const FrameInfo& info) override;
    void passOn(const StreamEvent& /*notice*/) override {}
    Flow drain() override;
    void flush() override;

    /// One on the screen, and those that wait for a vertical blanking.
    unsigned heldDmaBufs() const override { return 2 + device_->flipLag(); }
    std::optional<Flow> writeDmaBuf(const DmaBufFrame& frame, const FrameInfo& info) override;
    Flow releaseDmaBufs() override;
    std::vector<std::unique_ptr<LentFrame>> lendDmaBufs(unsigned count) override;

private:
    /// What has to happen to a buffer's fields to make framebuffers of it.
    enum class Fields : uint8_t { AsTheyAre, Weave, Separate };

    /// Upstream's memory that is on the screen, and where to copy it when upstream wants it back.
    struct Borrowed {
        DmaBufPlanes planes;
        std::optional<Field> field;
        std::shared_ptr<Canvas> canvas;
    };

    std::vector<const PixelFormat*> nativeFormats() const;
    PlaneChoice planeFor(const PixelFormat& pixels) const;
    void checkSize(const VideoTiming& timing) const;
    void checkShows(Canvas& canvas, const Mode& mode);
    /// Null if it can be shown from a DMA-BUF.
    const char* whyItIsAlwaysCopied() const;
    std::optional<Field> flaggedField(std::optional<Field> field) const;

    bool fallsBetweenRasters(const FrameInfo& info);
    Flow drawAndShow(const ConstFrameView& picture, std::optional<Field> field);
    Flow weave(const ConstFrameView& picture, FrameInfo info);
    void dropLoneField();
    Flow present(Canvas& canvas, std::optional<Field> field);
    void countCopy(const char* reason);

    ElementServices services_;
    ModeChoice modes_;
    std::shared_ptr<const DrmDevice> device_;
    Interlacing interlacing_;
    Importer importer_;
    Screen screen_;

    VideoFormat video_;
    Mode mode_;
    Fields fields_ = Fields::AsTheyAre;
    std::shared_ptr<Canvas> canvas_;
    std::optional<Borrowed> borrowed_;

    /// Why the DMA-BUF of the frame that write() gets next was not imported.
    const char* refusal_ = nullptr;
    /// Those that have been drawn on the canvas.
    FieldPairer<Field> woven_;
    /// The time of the first raster, for video that is faster than the mode.
    std::optional<Nanoseconds> origin_;
    bool dropsSecondField_ = false;
};

} // namespace axv::kms
