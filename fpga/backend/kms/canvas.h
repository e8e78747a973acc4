#pragma once

#include <array>
#include <optional>

#include "fpga/backend/kms/screen.h"
#include "fpga/video/repacker.h"

namespace axv::kms {

/// Two or three of the device's buffers, for video that cannot be shown from where it lies.
class Canvas {
public:
    /// `video` is the memory format that will be drawn.
    Canvas(std::shared_ptr<const DrmDevice> device, std::shared_ptr<const Scanout> scanout,
           const PixelFormat& video, unsigned threads);

    const std::shared_ptr<const Scanout>& scanout() const { return scanout_; }

    /// Draws in a buffer that is not on the screen, which must have settled. With `rows`, only in
    /// the rows of that field.
    void draw(const ConstFrameView& picture, std::optional<Field> rows = std::nullopt);
    /// The same for a picture in DMA-BUFs. Draws black if the CPU may not read them.
    void draw(const DmaBufPlanes& dmaBufs);

    /// What has been drawn. `field` is as for Framebuffer::add().
    Screen::Picture picture(std::optional<Field> field);
    /// That picture has gone to the screen.
    void swap() { back_ = (back_ + 1) % (2 + device_->flipLag()); }

private:
    DumbBuffer& back();

    std::shared_ptr<const DrmDevice> device_;
    std::shared_ptr<const Scanout> scanout_;
    Repacker repacker_;
    std::array<std::optional<DumbBuffer>, 3> buffers_;
    size_t back_ = 0;
};

} // namespace axv::kms
