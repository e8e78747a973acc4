#include "fpga/stream/packet.h"

#include <algorithm>
#include <utility>

#include "fpga/base/error.h"
#include "fpga/base/limits.h"

namespace axv {

FrameExtent fieldSize(const VideoHints& fixed, const VideoHints& described)
{
    const auto linesOf = [](const VideoHints& video) {
        const bool interlaced = video.scan.value_or(Scan::Progressive) != Scan::Progressive;
        return ceilDiv(video.height.value_or(0), interlaced ? 2 : 1);
    };
    const VideoHints video = fixed.orElse(described);
    return {video.width.value_or(0), linesOf(fixed.height ? video : described)};
}

bool interruptsBeats(const StreamEvent& event)
{
    return std::holds_alternative<Describe>(event) || std::holds_alternative<Gap>(event) ||
           std::holds_alternative<FrameStart>(event) || std::holds_alternative<Silence>(event) ||
           std::holds_alternative<End>(event);
}

void LineCutter::begin(FrameExtent extent, bool withSof)
{
    extent_ = extent;
    beat_ = 0;
    line_ = 0;
    sofIsDue_ = withSof;
}

void LineCutter::alignToEnd(uint64_t beats)
{
    beat_ = roundUp(beats, extent_.lineBeats) - beats;
}

Run LineCutter::cut(Run& rest)
{
    const bool isLastLine = line_ + 1 == extent_.lines;
    const auto beats = static_cast<size_t>(
        isLastLine ? rest.beats : std::min<uint64_t>(rest.beats, extent_.lineBeats - beat_));
    Run line = rest.slice(0, beats);
    rest = rest.slice(beats, rest.beats - beats);
    line.user = std::exchange(sofIsDue_, false) ? kUserSof : uint8_t{0};
    line.laterUser1 = false;
    beat_ += beats;
    if (!isLastLine && beat_ == extent_.lineBeats) {
        line.last = true;
        beat_ = 0;
        ++line_;
    }
    return line;
}

Flow PacketEncoder::put(const StreamEvent& event)
{
    const auto* run = std::get_if<Run>(&event);
    if (run == nullptr) {
        if (interruptsBeats(event))
            held_.clear();
        const Flow flow = std::holds_alternative<FrameEnd>(event) ? release(true) : Flow::Ok;
        return flow == Flow::Ok ? output_.put(event) : flow;
    }

    Flow flow = release(false);
    const size_t beats = run->beats - (run->last ? 1 : 0);
    const size_t bytes = beats * run->beatBytes();
    if (flow == Flow::Ok && beats > 0)
        flow = output_.put(Run{run->data.first(bytes), beats});
    if (flow == Flow::Ok)
        held_.assign(run->data.begin() + static_cast<ptrdiff_t>(bytes), run->data.end());
    return flow;
}

Flow PacketEncoder::release(bool last)
{
    const Flow flow =
        held_.empty() ? Flow::Ok : output_.put(Run{.data = held_, .beats = 1, .last = last});
    held_.clear();
    return flow;
}

FrameExtent PacketDecoder::extent() const
{
    FrameExtent extent = fieldSize(fixed_, description_->video);
    if (extent.lineBeats == 0)
        throw Error(ErrorKind::Settings, "protocol=packet does not mark the ends of lines, and the "
                                         "stream does not give its width. Give the size in caps.");
    extent.lineBeats =
        ceilDiv(extent.lineBeats, packingOf(properties_.orElse(description_->bus)).pixelsPerClock);
    return extent;
}

Flow PacketDecoder::next(StreamEvent& event, Timeout timeout)
{
    if (rest_.beats == 0) {
        if (std::exchange(endIsDue_, false)) {
            event = FrameEnd{};
            return Flow::Ok;
        }
        if (const Flow flow = fetch(event, timeout); flow != Flow::Ok)
            return flow;
        const auto* run = std::get_if<Run>(&event);
        if (run == nullptr) {
            note(event);
            return Flow::Ok;
        }
        if (!inPacket_) {
            cutter_.begin(extent(), tailBeats_ == 0);
            cutter_.alignToEnd(std::exchange(tailBeats_, 0));
        }
        rest_ = *run;
        inPacket_ = !run->last;
        endIsDue_ = run->last;
    }
    event = cutter_.cut(rest_);
    return Flow::Ok;
}

Flow PacketDecoder::fetch(StreamEvent& event, Timeout timeout)
{
    while (startIsInDoubt_ && (heldBeats_ > 0 || held_.empty())) {
        const Flow flow = input_.next(event, timeout);
        const auto* run = std::get_if<Run>(&event);
        if (flow != Flow::Ok || (run == nullptr && held_.empty()))
            return flow;
        held_.push(event);
        heldBeats_ += run != nullptr ? run->beats : 0;
        const bool ends = run != nullptr && run->last;
        const uint64_t due = extent().beats();
        if (ends && heldBeats_ < due)
            tailBeats_ = heldBeats_;
        if (ends || heldBeats_ >= due || interruptsBeats(event) ||
            heldBeats_ * description_->beatBytes() > limits::kFrameBytes) {
            startIsInDoubt_ = false;
            heldBeats_ = 0;
        }
    }
    if (held_.empty())
        return input_.next(event, timeout);
    event = held_.pop();
    return Flow::Ok;
}

void PacketDecoder::note(const StreamEvent& event)
{
    if (const auto* describe = std::get_if<Describe>(&event))
        description_ = describe->description;
    if (!interruptsBeats(event))
        return;
    inPacket_ = false;
    startIsInDoubt_ = !description_->video.width && (std::holds_alternative<Describe>(event) ||
                                                     std::holds_alternative<Gap>(event));
}

} // namespace axv
