#pragma once

#include <memory>
#include <optional>

#include "fpga/backend/kms/drm_output.h"
#include "fpga/backend/kms/framebuffer.h"
#include "fpga/frames/element_services.h"
#include "fpga/video/colorimetry.h"

namespace axv::kms {

/// All that a commit sets, but for the framebuffer.
struct Scanout {
    std::shared_ptr<const ModeBlob> mode;
    PictureShape shape;
    Colorimetry colorimetry;
    /// Vertical blankings from one framebuffer to the next, and from one frame to the next.
    unsigned pictureFields = 1;
    unsigned frameFields = 1;
    size_t plane = 0; // Of DrmOutput::planes.
    /// For the primary plane, where it must stay on beneath that one.
    std::shared_ptr<const Framebuffer> backdrop;
};

/// One output of a DRM device. It shows a framebuffer from each vertical blanking to the next, and
/// in the end what it found there. It counts the frames that were shown again as repeats.
class Screen {
public:
    struct Picture {
        std::shared_ptr<const Scanout> scanout;
        std::shared_ptr<const Framebuffer> framebuffer;
        /// Keeps whoever owns the memory from drawing in it.
        std::shared_ptr<const void> owner;
    };

    struct Options {
        std::string connector; // Empty for the first that is connected.
        Timeout timeout;
    };

    Screen(std::shared_ptr<const DrmDevice> device, const Options& options,
           const ElementServices& services);
    ~Screen();
    Screen(const Screen&) = delete;
    Screen& operator=(const Screen&) = delete;

    const DrmOutput& output() const { return output_; }

    /// 0 if the driver would show this, or else the errno.
    int check(const Scanout& scanout, const Framebuffer& framebuffer) const;
    /// Waits until the latest picture is on the screen, or on linux-xlnx is the next to be, and
    /// lets go of those that no longer are.
    Flow settle();
    /// Shows the latest picture once more, outside the stream, and settles.
    Flow repeat();
    /// Whether somebody else's memory is on the screen until the next flip.
    bool lingersOnBorrowed() const { return lingering_.owner != nullptr; }
    /// For Scanout::backdrop. Null if that plane needs none.
    std::shared_ptr<const Framebuffer> backdropFor(size_t plane, const PictureShape& shape) const;
    /// Settles, and has `picture` shown from the next vertical blanking on.
    Flow show(Picture picture);

    /// Its members are null before the first.
    const Picture& latest() const { return pending_ ? *pending_ : shown_; }
    /// The time until the next picture is no part of the stream.
    void markGap() { continues_ = false; }

private:
    const DrmObject& planeOf(const Scanout& scanout) const
    {
        return output_.planes[scanout.plane].object;
    }
    void cover(AtomicChange& change, const DrmObject& plane, const PictureShape& shape,
               bool opaque) const;
    AtomicChange setUp(const Scanout& scanout) const;
    Flow commit(const AtomicChange& change, uint32_t flags);
    void readEvents();
    void onFlip(uint32_t sequence) noexcept;
    [[noreturn]] void failBlocked(std::string_view why);
    AtomicChange formerState() const;
    void restore();

    std::shared_ptr<const DrmDevice> device_;
    ElementServices services_;
    Timeout timeout_;
    DrmOutput output_;
    /// Our own copy, since the kernel frees a mode that nobody uses.
    std::shared_ptr<const ModeBlob> formerMode_;
    /// All that we have set.
    std::optional<AtomicChange> changes_;

    Picture shown_;
    Picture lingering_; // The one before, where the flip's event comes a raster early.
    std::optional<Picture> pending_;
    uint64_t commits_ = 0;

    bool continues_ = false;
    bool pendingContinues_ = false;
    unsigned pauseCount_ = 0;
    uint32_t sequence_ = 0;
    uint32_t idleFields_ = 0;
};

/// A Screen whose last flip is late leaves the restoring to a thread, which holds the device until
/// it is done. This waits a little for such threads.
void awaitLateRestores();

} // namespace axv::kms
