#include "fpga/stream/avalon/video_decoder.h"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "fpga/base/text.h"

namespace axv::avalon {

namespace {

/// What so many symbols in a beat most likely are: the format, and the pixels in parallel.
std::pair<StreamFormat, unsigned> likelyPixels(unsigned symbols, unsigned pixelsPerClock)
{
    constexpr std::array kFormats{StreamFormat::Mono, StreamFormat::Yuv422, StreamFormat::Rgb,
                                  StreamFormat::Rgba};
    if (pixelsPerClock == 0)
        pixelsPerClock = symbols <= kFormats.size() ? 1 : symbols / (symbols % 3 == 0 ? 3 : 2);
    const size_t planes = std::clamp<size_t>(symbols / pixelsPerClock, 1, kFormats.size());
    return {kFormats[planes - 1], pixelsPerClock};
}

} // namespace

Flow VideoDecoder::next(StreamEvent& event, Timeout timeout)
{
    while (output_.empty() && rest_.beats == 0 && !endIsDue_) {
        if (const Flow flow = input_.next(event, timeout); flow != Flow::Ok)
            return flow;
        if (const auto* run = std::get_if<Run>(&event))
            takeRun(*run);
        else
            takeEvent(event);
    }
    if (!output_.empty()) {
        event = output_.pop();
    } else if (rest_.beats > 0) {
        event = cutter_.cut(rest_);
    } else {
        event = FrameEnd{};
        endIsDue_ = false;
    }
    return Flow::Ok;
}

void VideoDecoder::takeEvent(const StreamEvent& event)
{
    if (const auto* start = std::get_if<FrameStart>(&event)) {
        start_ = *start;
        state_ = State::Between;
        return;
    }
    if (interruptsBeats(event))
        state_ = State::Joining;
    if (const auto* change = std::get_if<Describe>(&event)) {
        given_ = change->description;
        control_.reset();
        descriptionIsDue_ = true;
        // The first control packet would only change it again.
        if (given_->video.width)
            describe();
        return;
    }
    if (const auto* end = std::get_if<End>(&event)) {
        describe();
        if (!sawField_ && skippedBeats_ > 0 && end->how != End::How::Window)
            output_.push(Fault{.kind = FaultKind::NoSof,
                               .observed = skippedBeats_,
                               .message = fmt::format(
                                   "{} came without a control packet and a video packet's SOP, "
                                   "and were dropped. Video that is one bare packet a frame needs "
                                   "protocol=packet and a size.",
                                   counted(skippedBeats_, "beat"))});
    }
    output_.push(event);
}

void VideoDecoder::takeRun(Run run)
{
    const bool ends = run.last;
    if (run.startsFrame()) {
        beginPacket(packetType(run));
        run = run.slice(1, run.beats - 1);
    } else if (state_ == State::Between) {
        beginVideo(false);
    }

    if (state_ == State::InVideo) {
        rest_ = run;
        endIsDue_ = ends;
    } else if (state_ == State::InControl) {
        const size_t room = kControlNibbles * given_->beatBytes() - controlBeats_.size();
        const auto kept = run.data.first(std::min(room, run.data.size()));
        controlBeats_.insert(controlBeats_.end(), kept.begin(), kept.end());
        if (ends)
            endControl();
    } else if (state_ == State::Joining) {
        if (skippedBeats_ == 0)
            reporter_.announce("The stream was joined in the middle of a frame, so video is "
                               "dropped until a control packet gives its size.");
        skippedBeats_ += run.beats;
    }
    if (ends)
        state_ = State::Between;
}

void VideoDecoder::beginPacket(unsigned type)
{
    if (state_ == State::InVideo)
        output_.push(FrameEnd{});
    else if (state_ == State::InControl || state_ == State::InOther)
        malformed("A packet starts before the one before it has had its EOP.");
    controlBeats_.clear();
    state_ = type == kControlPacket ? State::InControl : State::InOther;
    if (type == kVideoPacket)
        beginVideo(true);
}

void VideoDecoder::beginVideo(bool withSof)
{
    if (!control_ && fieldSize(fixed_, given_->video).lineBeats == 0) {
        if (start_ || !withSof)
            output_.push(Fault{.kind = FaultKind::NoSof,
                               .message = "Video came before any control packet, and was dropped. "
                                          "Check that SOP is connected."});
        state_ = State::Joining;
        return;
    }
    describe();
    FrameStart start = std::exchange(start_, std::nullopt).value_or(FrameStart{});
    if (control_)
        start.field = control_->field;
    output_.push(start);
    cutter_.begin(extent_, withSof);
    state_ = State::InVideo;
    sawField_ = true;
}

void VideoDecoder::endControl()
{
    const auto control = readControl(controlBeats_, properties_.orElse(given_->bus));
    if (!control) {
        malformed(fmt::format("A control packet with {} after its header gives no size. It needs "
                              "nine nibbles, one in each symbol, and neither side may be 0.",
                              counted(controlBeats_.size() / given_->beatBytes(), "beat")));
        return;
    }
    descriptionIsDue_ |= !control_ || control_->width != control->width ||
                         control_->lines != control->lines ||
                         control_->field.has_value() != control->field.has_value();
    control_ = control;
}

StreamDescription VideoDecoder::describeVideo() const
{
    StreamDescription description = *given_;
    if (!control_)
        return description;

    VideoHints& video = description.video;
    video.width = control_->width;
    video.height = control_->lines * (control_->field ? 2 : 1);
    if (control_->field.has_value() !=
        (video.scan.value_or(Scan::Progressive) != Scan::Progressive))
        video.scan = control_->field ? Scan::Interleaved : Scan::Progressive;
    if (control_->field && !video.firstField)
        video.firstField = control_->firstField.value_or(*control_->field);

    const BusSettings known = properties_.orElse(description.bus);
    if (!known.pixelLayout.empty())
        return description;
    BusSettings& bus = description.bus;
    bus.componentWidth = control_->symbols.bits;
    const PixelFormat* pixels = fixed_.orElse(video).pixels;
    const unsigned planes = !known.componentOrder.empty()
                                ? static_cast<unsigned>(known.componentOrder.size())
                            : known.format == StreamFormat::Auto && pixels != nullptr
                                ? componentCount(streamFormatOf(pixels->layout.family, false))
                                : componentCount(known.format);
    const auto [format, pixelsPerClock] =
        likelyPixels(control_->symbols.count, known.pixelsPerClock != 0 || planes == 0
                                                  ? known.pixelsPerClock
                                                  : control_->symbols.count / planes);
    bus.pixelsPerClock = pixelsPerClock;
    if (planes == 0)
        bus.format = format;
    return description;
}

void VideoDecoder::describe()
{
    if (std::exchange(descriptionIsDue_, false)) {
        const StreamDescription description = describeVideo();
        if (!described_ || *described_ != description) {
            described_ = std::make_shared<const StreamDescription>(description);
            output_.push(Describe{described_});
        }
    }
    // A receiver that expects another size is to see the lines that were sent.
    extent_ =
        control_ ? FrameExtent{control_->width, control_->lines} : fieldSize(fixed_, given_->video);
    extent_.lineBeats = packingOf(properties_.orElse(described_->bus)).beatsFor(extent_.lineBeats);
}

void VideoDecoder::malformed(std::string message)
{
    output_.push(Fault{.kind = FaultKind::PacketMalformed, .message = std::move(message)});
}

} // namespace axv::avalon
