#include "fpga/frames/pattern_source.h"

#include "fpga/base/error.h"

namespace axv {

namespace {

void drawBuffer(PatternGenerator& generator, const PatternSettings& pattern, const FrameInfo& info,
                const FrameView& target)
{
    if (info.field)
        generator.drawField(pattern, info.index / 2, *info.field, target);
    else
        generator.draw(pattern, info.index, target);
}

} // namespace

FormatOffer offerAnything()
{
    FormatOffer offer{.scans = {Scan::Progressive, Scan::Interleaved, Scan::Alternate},
                      .video = {.width = 640, .height = 480, .rate = VideoFormat{}.rate},
                      .adjustable = true};
    for (const PixelFormat& format : pixelFormats())
        offer.pixels.push_back(&format);
    return offer;
}

std::vector<const PixelFormat*> pixelsCarriedBy(const BusSettings& bus, const PixelFormat* wanted)
{
    std::vector<const PixelFormat*> pixels = offerAnything().pixels;
    std::erase_if(pixels, [&bus](const PixelFormat* each) { return !canCarry(bus, *each); });
    if (wanted == nullptr && pixels.empty())
        wanted = &pixelFormats().front();
    if (wanted != nullptr)
        BusFormat::resolve(bus, wanted->layout).checkDepth(*wanted);
    return pixels;
}

void checkNeedsNoInput(const PatternSettings& pattern)
{
    if (pattern.pattern == Pattern::Passthrough)
        throw Error(ErrorKind::Settings,
                    "pattern=passthrough has no input to pass through. Set location or link.");
}

std::optional<FormatOffer> PatternSource::offer() const
{
    FormatOffer offer = offerAnything();
    if (bus_ != BusSettings())
        offer.pixels = pixelsCarriedBy(bus_, wanted_);
    return offer;
}

void PatternSource::configure(const VideoFormat& format)
{
    const bool first = !generator_;
    generator_.emplace(format, threads_);
    format_ = format;
    clock_.setRate(format.bufferRate(), index_);
    if (first)
        seek(start_);
}

Flow PatternSource::awaitFrame()
{
    // As in videotestsrc, a rate of 0/1 asks for one still picture.
    return drewStill_ ? Flow::End : Flow::Ok;
}

void PatternSource::setPattern(const PatternSettings& pattern)
{
    checkNeedsNoInput(pattern);
    const bool betweenFields = format_.scan == Scan::Alternate && index_ % 2 == 1;
    if (!betweenFields)
        pattern_ = pattern;
}

Flow PatternSource::read(const FrameView& target, std::optional<FrameInfo>& info)
{
    info = {.index = index_, .time = clock_.timeOf(index_)};
    if (format_.scan == Scan::Alternate)
        info->field = index_ % 2 == 0 ? format_.firstField : opposite(format_.firstField);
    drewStill_ = format_.rate.isZero();
    if (!drewStill_)
        info->duration = clock_.durationOf(index_);
    drawBuffer(*generator_, pattern_, *info, target);
    ++index_;
    return Flow::Ok;
}

void PatternSource::seek(Nanoseconds time)
{
    start_ = time;
    drewStill_ = false;
    clock_.rewind();
    index_ = generator_ ? clock_.indexAt(time) : 0;
    if (format_.scan == Scan::Alternate)
        index_ -= index_ % 2;
}

Pacing PatternOverlay::pacing() const
{
    return live_ && input_->pacing() == Pacing::OnDemand ? Pacing::ByClock : input_->pacing();
}

void PatternOverlay::configure(const VideoFormat& format)
{
    input_->configure(format);
    generator_.emplace(format, threads_);
}

Flow PatternOverlay::read(const FrameView& target, std::optional<FrameInfo>& info)
{
    const Flow flow = input_->read(target, info);
    if (!info)
        return flow;
    const bool betweenFields = pattern_ && info->field && info->index % 2 == 1;
    if (!betweenFields)
        pattern_ = nextPattern_;
    drawBuffer(*generator_, *pattern_, *info, target);
    return flow;
}

} // namespace axv
