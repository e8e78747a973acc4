#include "fpga/backend/v4l2/input_signal.h"

#include <cmath>

#include <fmt/core.h>

#include "fpga/backend/v4l2/dv_timings.h"
#include "fpga/video/modes_v4l2.h"

namespace axv::v4l2 {

namespace {

/// Half of the step from 60 to 59.94.
constexpr double kSameRate = 0.0005;
/// Twice that step.
constexpr double kSameMode = 0.002;

bool haveOneKind(const PadFormat& first, const PadFormat& second)
{
    return first.code == second.code && first.colorspace == second.colorspace &&
           first.ycbcr_enc == second.ycbcr_enc && first.quantization == second.quantization &&
           first.xfer_func == second.xfer_func;
}

const DeviceNode& receiverOf(Port& port)
{
    if (port.route().empty())
        return port.node();
    return *port.route().stages().front().device;
}

/// Null if the error says only that there are no timings to ask for.
const char* troubleOf(int error)
{
    switch (error) {
    case ENOLINK:
        return "Its receiver has no signal. Check the cable, and that the source is on.";
    case ENOLCK:
        return "Its receiver cannot lock to the signal, which is not steady.";
    case ERANGE:
        return "The signal's timing is outside the range of its receiver.";
    default:
        return nullptr;
    }
}

} // namespace

InputSignal::InputSignal(Port& port) : port_(port), receiver_(receiverOf(port))
{
    if (!port.route().farNode().empty())
        sender_.emplace(port.route().farNode());
    v4l2_event_subscription subscription{.type = V4L2_EVENT_SOURCE_CHANGE};
    // A video node has a source for each input, and a subdevice one for each pad.
    int input = 0;
    if (port.route().empty() && port.node().tryCall(VIDIOC_G_INPUT, input) == 0)
        subscription.id = input;
    subscribed_ = receiver_.tryCall(VIDIOC_SUBSCRIBE_EVENT, subscription) == 0;
}

int InputSignal::query(v4l2_dv_timings& timings) const
{
    // Subdevices have the same requests under other names.
    const int error = receiver_.tryCall(VIDIOC_QUERY_DV_TIMINGS, timings);
    if (error == ENODEV)
        receiver_.fail(error, "query its signal");
    return error;
}

/// Mends the timings from the receiver's pad, where Xilinx's drivers are more exact.
v4l2_dv_timings InputSignal::corrected(v4l2_dv_timings timings) const
{
    if (port_.route().empty())
        return timings;
    const Route::Stage& first = port_.route().stages().front();
    v4l2_bt_timings& raster = timings.bt;
    // One HDMI receiver counts the lines of a field.
    if (const PadFormat pad = first.device->format(*first.sourcePad);
        raster.interlaced != 0 && pad.field == V4L2_FIELD_ALTERNATE && pad.height == raster.height)
        raster.height *= 2;
    // The SDI receiver gives the timings of 60 Hz for 59.94 too.
    if (const auto rate = first.device->rate(*first.sourcePad); rate && raster.pixelclock != 0) {
        const double ratio =
            1.0 * rate->numerator / rate->denominator / timingOf(raster).frameRate();
        if (std::abs(ratio - 1) < kSameMode)
            raster.pixelclock =
                static_cast<uint64_t>(std::llround(static_cast<double>(raster.pixelclock) * ratio));
    }
    return timings;
}

bool InputSignal::acquire()
{
    takeEvents();
    timings_.reset();
    if (sender_) {
        trouble_ =
            fmt::format("Its video comes from {}, to which nothing is sent.", sender_->label());
        const bool sends = sender_->isInUse(Direction::Output);
        sent_ = port_.route().originFormat();
        return sends;
    }

    v4l2_dv_timings timings{};
    const int error = query(timings);
    if (const char* trouble = troubleOf(error)) {
        trouble_ = trouble;
        return false;
    }
    if (error != 0)
        return true;
    timings_ = corrected(timings);
    port_.route().keepOrigin();
    // A receiver that follows the signal by itself has no such request.
    if (const int refusal = receiver_.tryCall(VIDIOC_S_DV_TIMINGS, timings);
        refusal != 0 && refusal != ENOTTY)
        receiver_.fail(refusal,
                       fmt::format("change to the signal's timing, {}", toString(*timing())));
    if (!port_.route().empty())
        sent_ = port_.route().originFormat();
    return true;
}

std::optional<VideoTiming> InputSignal::timing() const
{
    if (!timings_)
        return std::nullopt;
    return timingOf(timings_->bt);
}

std::optional<Fraction> InputSignal::rate() const
{
    if (timings_ && !rateOf(timings_->bt).isZero())
        return rateOf(timings_->bt);
    if (port_.route().empty())
        return port_.node().rate(Direction::Capture);
    const Route::Stage& first = port_.route().stages().front();
    return sender_ ? std::nullopt : first.device->rate(*first.sourcePad);
}

bool InputSignal::takeEvents()
{
    bool any = false;
    for (v4l2_event event{}; subscribed_ && receiver_.tryCall(VIDIOC_DQEVENT, event) == 0;)
        any = true;
    // Without timings to compare, the event is all that there is to go by.
    return any && (!timings_ || hasChanged());
}

bool InputSignal::hasChanged() const
{
    if (!timings_)
        return senderHasChanged() || (sender_ && !sender_->isInUse(Direction::Output));
    v4l2_dv_timings now{};
    if (query(now) != 0)
        return true;
    if (!port_.route().empty() && !haveOneKind(sent_, port_.route().originFormat()))
        return true;
    now = corrected(now);
    // A measured clock wavers.
    const double drift = timingOf(now.bt).frameRate() / timing()->frameRate() - 1;
    return now.bt.width != timings_->bt.width || now.bt.height != timings_->bt.height ||
           now.bt.interlaced != timings_->bt.interlaced || std::abs(drift) > kSameRate;
}

bool InputSignal::senderHasChanged() const
{
    return sender_ && !agree(sent_, port_.route().originFormat());
}

} // namespace axv::v4l2
