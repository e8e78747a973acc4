#include "fpga/backend/kms/canvas.h"

#include "fpga/base/error.h"
#include "fpga/frames/mapped_dma_bufs.h"
#include "fpga/video/black.h"

namespace axv::kms {

// The processor never reads what it draws here, so the stores go past its cache.
Canvas::Canvas(std::shared_ptr<const DrmDevice> device, std::shared_ptr<const Scanout> scanout,
               const PixelFormat& video, unsigned threads)
    : device_(std::move(device)), scanout_(std::move(scanout)),
      repacker_(video.layout, scanout_->shape.layout(), scanout_->shape.width, Stores::Streaming,
                threads)
{
}

DumbBuffer& Canvas::back()
{
    std::optional<DumbBuffer>& buffer = buffers_.at(back_);
    return buffer ? *buffer : buffer.emplace(device_, scanout_->shape);
}

void Canvas::draw(const ConstFrameView& picture, std::optional<Field> rows)
{
    const FrameView& whole = back().view();
    repacker_.repack(picture, rows ? whole.field(*rows) : whole);
}

void Canvas::draw(const DmaBufPlanes& dmaBufs)
{
    const PictureShape& shape = scanout_->shape;
    std::optional<MappedDmaBufs> source;
    try {
        source.emplace(dmaBufs, ConstFrameView{&shape.layout(), shape.width, shape.height});
    } catch (const Error&) {
        fillBlack(back().view(), scanout_->colorimetry.range);
        return;
    }
    draw(source->view());
}

Screen::Picture Canvas::picture(std::optional<Field> field)
{
    return {scanout_, back().framebuffer(field)};
}

} // namespace axv::kms
