#include "fpga/stream/intel/raster_encoder.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "fpga/base/error.h"
#include "fpga/stream/intel/beat_padding.h"

namespace axv::intel {

RasterEncoder::RasterEncoder(const BusFormat& bus, const VideoTiming& timing, TimingMode mode,
                             StreamSink& output)
    : bus_(bus), linePixels_(timing.htotal()), lines_(timing.vtotal()), mode_(mode),
      output_(output), plane_(bus),
      pixels_((linePixels_ + bus.pixelsPerClock) * plane_.pixelBytes())
{
    if (linePixels_ < bus.pixelsPerClock)
        throw Error(ErrorKind::Format,
                    "A line of {} with its blanking does not fill a beat of {} (pixels-per-clock), "
                    "so TLAST could not mark each line.",
                    counted(linePixels_, "pixel"), bus.pixelsPerClock);
}

Flow RasterEncoder::put(const StreamEvent& event)
{
    if (const auto* run = std::get_if<ClockedRun>(&event))
        return take(*run);

    const auto* describe = std::get_if<Describe>(&event);
    if (describe != nullptr || std::holds_alternative<Gap>(event) ||
        std::holds_alternative<End>(event)) {
        if (const Flow flow = finish(); flow != Flow::Ok)
            return flow;
    } else if (leftIsActive_) {
        deferred_.push(event);
        return Flow::Ok;
    }
    if (describe == nullptr)
        return output_.put(event);
    return output_.put(Describe{std::make_shared<const StreamDescription>(
        StreamDescription{bus_.settings(), describe->description->video})});
}

Flow RasterEncoder::take(const ClockedRun& run)
{
    const size_t bytes = run.clocks * plane_.pixelBytes();
    if (run.clocks > linePixels_ - x_ || (!run.data.empty() && run.data.size() != bytes))
        throw Error(ErrorKind::Data, "Clocked video does not fit the full raster that carries it.");
    plane_.stamp({pixel(left_ + x_), bytes}, run.data, controlOf(run.signals, mode_));
    x_ += run.clocks;
    return x_ == linePixels_ ? sendLine() : Flow::Ok;
}

Flow RasterEncoder::sendLine()
{
    const size_t perBeat = bus_.pixelsPerClock;
    const size_t carried = std::exchange(left_, 0);
    const size_t total = carried + std::exchange(x_, 0);
    const auto mark = [this](size_t index, ControlBit bit) {
        plane_.write(pixel(index), plane_.read(pixel(index)) | bit);
    };
    // Inferred: an interlaced frame has one true start, before its first field.
    const uint8_t user = line_ == 0 ? kUserSof : uint8_t{0};
    if (line_ == 0)
        mark(carried, kStartOfFrame);
    mark(total - 1, kEndOfLine);
    line_ = (line_ + 1) % lines_;

    const size_t beats = total / perBeat;
    const size_t shared = carried > 0 ? 1 : 0;
    Flow flow = shared != 0 ? send(0, 1, user, true) : Flow::Ok;
    if (flow == Flow::Ok)
        flow = sendDeferred();
    if (flow == Flow::Ok && beats > shared)
        flow = send(shared, beats - shared, shared != 0 ? uint8_t{0} : user, total % perBeat == 0);
    if (flow != Flow::Ok)
        return flow;

    left_ = total % perBeat;
    if (left_ > 0)
        std::memmove(pixel(0), pixel(total - left_), left_ * plane_.pixelBytes());
    for (size_t i = 0; i < left_; ++i)
        leftIsActive_ |= (plane_.read(pixel(i)) & kActive) != 0;
    return Flow::Ok;
}

Flow RasterEncoder::send(size_t firstBeat, size_t beats, uint8_t user, bool last)
{
    const size_t perBeat = bus_.pixelsPerClock;
    const std::span<const uint8_t> pixels(pixel(firstBeat * perBeat),
                                          beats * perBeat * plane_.pixelBytes());
    return output_.put(Run{asBeats(bus_, pixels, widened_), beats, user, false, last});
}

Flow RasterEncoder::sendDeferred()
{
    leftIsActive_ = false;
    Flow flow = Flow::Ok;
    while (!deferred_.empty()) {
        const StreamEvent event = deferred_.pop();
        if (flow == Flow::Ok)
            flow = output_.put(event);
    }
    return flow;
}

Flow RasterEncoder::finish()
{
    x_ = line_ = 0;
    if (const size_t left = std::exchange(left_, 0); left > 0) {
        const auto idle =
            static_cast<uint8_t>(plane_.read(pixel(left - 1)) & ~(kEndOfLine | kActive));
        plane_.stamp({pixel(left), (bus_.pixelsPerClock - left) * plane_.pixelBytes()}, {}, idle);
        if (const Flow flow = send(0, 1, 0, true); flow != Flow::Ok)
            return flow;
    }
    return sendDeferred();
}

} // namespace axv::intel
