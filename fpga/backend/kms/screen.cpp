#include "fpga/backend/kms/screen.h"

#include <algorithm>
#include <future>
#include <mutex>
#include <tuple>

#include <xf86drm.h>

#include "fpga/base/error.h"
#include "fpga/frames/stall_timer.h"
#include "fpga/video/black.h"

namespace axv::kms {

namespace {

using namespace std::chrono_literals;

/// Between attempts, while a commit that is not ours is under way.
constexpr auto kRetryInterval = 4ms;
/// How long a stop waits for the last flip. Every usual mode has one sooner.
constexpr int kLastFlipMs = 60;
/// How long a start waits for the last stop to finish.
constexpr auto kLateRestoreWait = 2s;

/// Restores that outlive their Screen. The process waits for them when it ends.
struct LateRestores {
    std::mutex mutex;
    std::vector<std::future<void>> all;
};

LateRestores& lateRestores()
{
    static LateRestores restores;
    return restores;
}

/// One that only a plane held, such as a legacy cursor or a boot splash, went when we took its
/// place. Its number may now be that of one of ours.
bool isAnothersFramebuffer(const DrmDevice& device, uint32_t id)
{
    const Drm<drmModeRes> resources(drmModeGetResources(device.fd()));
    drm_mode_fb_cmd query{.fb_id = id};
    return resources &&
           std::count(resources->fbs, resources->fbs + resources->count_fbs, id) == 0 &&
           device.node().tryCall(DRM_IOCTL_MODE_GETFB, query) != ENOENT;
}

std::string_view encodingOf(ColorMatrix matrix)
{
    switch (matrix) {
    case ColorMatrix::Bt709:
    case ColorMatrix::Smpte240M: // Its weights are all but the same.
        return "ITU-R BT.709 YCbCr";
    case ColorMatrix::Bt2020:
        return "ITU-R BT.2020 YCbCr";
    default:
        return "ITU-R BT.601 YCbCr";
    }
}

} // namespace

void awaitLateRestores()
{
    const auto deadline = std::chrono::steady_clock::now() + kLateRestoreWait;
    const std::lock_guard lock(lateRestores().mutex);
    std::erase_if(lateRestores().all, [deadline](const std::future<void>& restore) {
        return restore.wait_until(deadline) == std::future_status::ready;
    });
}

Screen::Screen(std::shared_ptr<const DrmDevice> device, const Options& options,
               const ElementServices& services)
    : device_(std::move(device)), services_(services), timeout_(options.timeout),
      output_(findOutput(*device_, options.connector))
{
    if (const auto id = static_cast<uint32_t>(output_.crtc.at("MODE_ID").value)) {
        const auto blob = device_->own(drmModeGetPropertyBlob(device_->fd(), id));
        formerMode_ = std::make_shared<const ModeBlob>(
            device_, *static_cast<const drmModeModeInfo*>(blob->data));
    }
}

Screen::~Screen()
{
    try {
        if (changes_)
            restore();
    } catch (const std::exception& error) {
        services_.reporter.warn(error.what());
    }
}

AtomicChange Screen::formerState() const
{
    AtomicChange former = changes_->undone();
    former.set(output_.crtc, "MODE_ID", formerMode_ ? formerMode_->id() : 0);
    const auto offIfGone = [&](const DrmObject& plane) {
        if (!isAnothersFramebuffer(*device_, static_cast<uint32_t>(plane.at("FB_ID").value))) {
            former.set(plane, "FB_ID", 0);
            former.set(plane, "CRTC_ID", 0);
        }
    };
    for (const DrmPlane& plane : output_.planes)
        offIfGone(plane.object);
    std::ranges::for_each(output_.otherPlanes, offIfGone);
    return former;
}

void Screen::restore()
{
    const AtomicChange former = formerState();
    // Some drivers run no CRTC without a picture.
    AtomicChange dark = former;
    dark.set(output_.crtc, "ACTIVE", 0);
    const auto commitFormer = [former, dark](const DrmDevice& device) {
        const int error = former.commit(device, DRM_MODE_ATOMIC_ALLOW_MODESET);
        return error == EINVAL ? dark.commit(device, DRM_MODE_ATOMIC_ALLOW_MODESET) : error;
    };

    pollfd event{device_->fd(), POLLIN, 0};
    if (pending_ && ::poll(&event, 1, kLastFlipMs) == 0) {
        // On a stalled display, the kernel holds each of the calls that are left for ten seconds.
        auto restoreLater = [commitFormer,
                             held = std::tuple(device_, formerMode_, shown_.framebuffer,
                                               lingering_.framebuffer, pending_->framebuffer,
                                               pending_->scanout->backdrop)]() mutable {
            const auto untilDone = std::move(held);
            commitFormer(*std::get<0>(untilDone));
        };
        const std::lock_guard lock(lateRestores().mutex);
        lateRestores().all.push_back(std::async(std::launch::async, std::move(restoreLater)));
        return;
    }
    const int error = commitFormer(*device_);
    if (error != 0 && error != ENODEV)
        throw Error::fromErrno(error, ErrorKind::Device,
                               fmt::format("Cannot restore the previous mode of {}", output_.name));
}

/// A mixer takes its size from its primary plane. A DisplayPort's lies above the video, and goes
/// off.
std::shared_ptr<const Framebuffer> Screen::backdropFor(size_t plane,
                                                       const PictureShape& shape) const
{
    const DrmPlane& primary = output_.planes.front();
    const auto heightOf = [](const DrmPlane& of) {
        const auto* position = of.object.find("zpos");
        return position != nullptr ? position->value : 0;
    };
    if (plane == 0 || heightOf(primary) > heightOf(output_.planes[plane]))
        return nullptr;
    for (const PixelFormat& pixels : pixelFormats()) {
        if (const auto format = scanFormatFor(pixels, primary.fourccs)) {
            DumbBuffer black(device_, {*format, shape.width, shape.height});
            fillBlack(black.view(), ColorRange::Unknown);
            return black.framebuffer(std::nullopt);
        }
    }
    return nullptr;
}

/// Puts a plane over the whole screen, whatever another program has left in its properties.
void Screen::cover(AtomicChange& change, const DrmObject& plane, const PictureShape& shape,
                   bool opaque) const
{
    constexpr unsigned kFractionBits = 16;
    change.set(plane, "CRTC_ID", output_.crtc.id());
    for (const char* origin : {"SRC_X", "SRC_Y", "CRTC_X", "CRTC_Y"})
        change.set(plane, origin, 0);
    change.set(plane, "SRC_W", uint64_t{shape.width} << kFractionBits);
    change.set(plane, "SRC_H", uint64_t{shape.height} << kFractionBits);
    change.set(plane, "CRTC_W", shape.width);
    change.set(plane, "CRTC_H", shape.height);
    change.choose(plane, "rotation", "rotate-0");
    if (const auto* alpha = plane.find("alpha"))
        change.set(plane, "alpha", opaque ? alpha->greatest : 0);
    // A mixer's doubling of pixels.
    if (device_->isXlnx() && plane.find("scale") != nullptr)
        change.set(plane, "scale", 0);
}

AtomicChange Screen::setUp(const Scanout& scanout) const
{
    AtomicChange change;
    const auto turnOff = [&change](const DrmObject& other) {
        change.set(other, "CRTC_ID", 0);
        change.set(other, "FB_ID", 0);
    };
    std::ranges::for_each(output_.otherPlanes, turnOff);
    for (const DrmPlane& other : output_.planes)
        turnOff(other.object);

    const DrmObject& plane = planeOf(scanout);
    change.set(output_.connector, "CRTC_ID", output_.crtc.id());
    change.set(output_.crtc, "MODE_ID", scanout.mode->id());
    change.set(output_.crtc, "ACTIVE", 1);
    cover(change, plane, scanout.shape, true);
    if (scanout.backdrop) {
        // It is clear as well, for a driver that does not say which plane is on top.
        const DrmObject& primary = output_.planes.front().object;
        cover(change, primary, scanout.shape, false);
        change.set(primary, "FB_ID", scanout.backdrop->id());
    }
    if (isYuv(scanout.shape.layout().family)) {
        // A plane without these properties passes YUV on as it is.
        const auto require = [&](std::string_view name, std::string_view choice) {
            if (const auto* property = plane.find(name);
                property && !property->choices.contains(choice))
                throw Error(ErrorKind::Format,
                            "{} has no {} of {}, and would show the wrong colours. Put "
                            "videoconvert and caps with another colorimetry before the sink.",
                            output_.name, name, quote(choice));
            change.choose(plane, name, choice);
        };
        require("COLOR_ENCODING", encodingOf(scanout.colorimetry.matrix));
        require("COLOR_RANGE", scanout.colorimetry.range == ColorRange::Full
                                   ? "YCbCr full range"
                                   : "YCbCr limited range");
    }

    for (const DrmObject& other : output_.otherConnectors)
        change.set(other, "CRTC_ID", 0);
    return change;
}

int Screen::check(const Scanout& scanout, const Framebuffer& framebuffer) const
{
    AtomicChange change = setUp(scanout);
    change.set(planeOf(scanout), "FB_ID", framebuffer.id());
    return change.commit(*device_, DRM_MODE_ATOMIC_TEST_ONLY | DRM_MODE_ATOMIC_ALLOW_MODESET);
}

Flow Screen::settle()
{
    while (pending_) {
        const Flow flow = services_.waiter.waitFor(device_->fd(), POLLIN, timeout_);
        if (flow == Flow::TimedOut)
            failBlocked("The display has no vertical blanking: check its pixel clock, its timing "
                        "controller and the interrupt of its DMA.");
        if (flow != Flow::Ok)
            return flow;
        readEvents();
    }
    return Flow::Ok;
}

Flow Screen::repeat()
{
    markGap();
    const Flow flow = show(latest());
    markGap();
    return flow == Flow::Ok ? settle() : flow;
}

Flow Screen::show(Picture picture)
{
    if (const Flow flow = settle(); flow != Flow::Ok)
        return flow;

    const bool setsUp = picture.scanout != shown_.scanout;
    AtomicChange change = setsUp ? setUp(*picture.scanout) : AtomicChange();
    change.set(planeOf(*picture.scanout), "FB_ID", picture.framebuffer->id());
    if (const Flow flow = commit(change, setsUp ? DRM_MODE_ATOMIC_ALLOW_MODESET : 0);
        flow != Flow::Ok)
        return flow;

    if (!changes_)
        changes_.emplace();
    changes_->fillFrom(change);
    pending_ = std::move(picture);
    ++commits_;
    const unsigned pauses = services_.waiter.pauseCount();
    pendingContinues_ = continues_ && !setsUp && pauses == pauseCount_;
    pauseCount_ = pauses;
    continues_ = true;
    return Flow::Ok;
}

Flow Screen::commit(const AtomicChange& change, uint32_t flags)
{
    flags |= DRM_MODE_ATOMIC_NONBLOCK | DRM_MODE_PAGE_FLIP_EVENT;
    for (StallTimer stall(services_.waiter, timeout_, kRetryInterval);; stall.slicePassed()) {
        const int error = change.commit(*device_, flags, this);
        if (error == 0)
            return Flow::Ok;
        if (error == EACCES)
            throw Error(ErrorKind::Busy, "Another program has taken the display {} over.",
                        output_.name);
        if (error != EBUSY)
            device_->node().fail(error, fmt::format("show a picture on {}", output_.name));
        if (stall.hasExpired())
            failBlocked("The display has not finished another program's update.");
        if (const Flow flow = services_.waiter.sleep(stall.slice()); flow != Flow::Ok)
            return flow;
    }
}

void Screen::readEvents()
{
    drmEventContext handlers{.version = 2};
    handlers.page_flip_handler = [](int /*fd*/, unsigned sequence, unsigned /*seconds*/,
                                    unsigned /*microseconds*/, void* screen) noexcept {
        static_cast<Screen*>(screen)->onFlip(sequence);
    };
    errno = 0;
    if (drmHandleEvent(device_->fd(), &handlers) != 0 && errno != EAGAIN && errno != EINTR)
        device_->node().fail(errno, "read its events");
}

void Screen::onFlip(uint32_t sequence) noexcept
{
    if (!pending_)
        return;
    // A driver without a vblank interrupt leaves the count at 0.
    const Scanout& scanout = *pending_->scanout;
    if (const uint32_t passed = sequence - sequence_;
        pendingContinues_ && passed > scanout.pictureFields) {
        idleFields_ += passed - scanout.pictureFields;
        services_.reporter.count(Tally::Repeats, idleFields_ / scanout.frameFields);
        idleFields_ %= scanout.frameFields;
    }
    sequence_ = sequence;
    if (device_->flipLag() > 0)
        lingering_ = std::move(shown_);
    shown_ = *std::exchange(pending_, std::nullopt);
}

void Screen::failBlocked(std::string_view why)
{
    const Fault fault{
        .kind = FaultKind::Blocked,
        .frame = commits_ - (pending_ ? 1 : 0),
        .message = fmt::format(
            "{} took no picture for {} ms. {}", output_.name,
            std::chrono::round<std::chrono::milliseconds>(timeout_.value_or(0ms)).count(), why)};
    services_.reporter.fault(fault);
    throw Error(ErrorKind::Write, "{}", toString(fault));
}

} // namespace axv::kms
