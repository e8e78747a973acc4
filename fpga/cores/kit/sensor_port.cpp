#include "fpga/cores/kit/sensor_port.h"

#include <utility>

#include <fmt/core.h>

namespace axv {

namespace {

constexpr size_t kBufferedSensorLines = 4;

} // namespace

Flow SensorPort::put(const StreamEvent& event)
{
    while (!refused_.empty() && output_.put(refused_.front()) == Flow::Ok)
        refused_.pop();

    const auto* run = std::get_if<ClockedRun>(&event);
    if (run != nullptr && (run->signals & kDataEnable) != 0) {
        line_.insert(line_.end(), run->data.begin(), run->data.end());
        beats_ += run->clocks;
        return Flow::Ok;
    }
    endLine();
    if (std::holds_alternative<FrameEnd>(event)) {
        if (sends_)
            send(event);
        if (receives_)
            onFrameEnd();
    }
    if (run == nullptr) {
        startsFrame_ = true;
        receives_ = sends_ = false;
    }
    return Flow::Ok;
}

void SensorPort::dropFrame()
{
    receives_ = sends_ = false;
    while (!refused_.empty())
        refused_.pop();
}

void SensorPort::endLine()
{
    if (beats_ == 0)
        return;
    if (std::exchange(startsFrame_, false)) {
        receives_ = sends_ = true;
        lines_ = 0;
    }
    if (!isEnabled())
        dropFrame();
    if (receives_)
        onLine(lines_, beats_);
    if (sends_ && refused_.size() >= kBufferedSensorLines) {
        // Until the chain has started, nobody takes anything, and nothing is missed.
        if (lines_ > refused_.size())
            onOverflow(lines_ - static_cast<unsigned>(refused_.size()));
        dropFrame();
        receives_ = true;
    }
    if (sends_)
        send(Run{.data = line_,
                 .beats = beats_,
                 .user = lines_ == 0 ? kUserSof : uint8_t{0},
                 .last = true});
    ++lines_;
    line_.clear();
    beats_ = 0;
}

void SensorPort::send(const StreamEvent& event)
{
    if (!refused_.empty() || output_.put(event) != Flow::Ok)
        refused_.push(event);
}

Fault sensorOverflow(std::string_view name, unsigned line)
{
    return {
        .kind = FaultKind::Overflow,
        .line = line,
        .message = fmt::format(
            "{} cannot wait, and its receiver held TREADY low, so the rest of the frame was lost.",
            name)};
}

std::string sensorSetupNeed(std::string_view name)
{
    return fmt::format("The sensor on {} must be powered and set up over I2C. Put its table of "
                       "registers in a script.",
                       name);
}

} // namespace axv
