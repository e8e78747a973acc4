#include "fpga/stream/framing_checker.h"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "fpga/base/text.h"

namespace axv {

namespace {

constexpr std::string_view kTlastPerFrame =
    "TLAST marks the end of each frame, as on a packet DMA, but AXI4-Stream video needs it at the "
    "end of each line, and TUSER on the first pixel.";

} // namespace

void FramingChecker::program(const std::optional<ProgrammedSize>& size)
{
    nextSize_ = size;
    if (!open_ && stray_.beats == 0)
        size_ = size;
}

Framer::Placement FramingChecker::put(const Run& run)
{
    if (run.startsFrame()) {
        closeFrame();
        size_ = nextSize_;
        open_ = size_.has_value();
        stray_.hadSof = !open_;
        frameIsDue_ = damaged_ = tlastEndedFrame_ = false;
        if (open_) {
            framer_.setExtent(size_->extent());
            ++nextFrame_;
        } else {
            framer_.seek();
        }
    }

    if (!open_ || (!run.startsFrame() && framer_.state() != Framer::State::InFrame)) {
        if (stray_.beats == 0)
            stray_.followsFrame = size_ && framer_.state() == Framer::State::Complete;
        stray_.beats += run.beats;
        if (run.last && stray_.lines++ == 0)
            stray_.firstLineBeats = stray_.beats;
        return {};
    }

    const Framer::Placement placement = framer_.place(run);
    if (placement.endsLine)
        judgeLine(placement.line, placement.firstBeat + run.beats);
    return placement;
}

bool FramingChecker::closeFrame()
{
    const bool wasDamaged = closeOwnFrame();
    reportNoSof();
    return wasDamaged;
}

bool FramingChecker::closeOwnFrame()
{
    reportNoSof();
    if (open_ && framer_.state() == Framer::State::InFrame) {
        judgeShortFrame();
        framer_.seek();
    }
    judgeStray();
    return std::exchange(open_, false) && damaged_;
}

void FramingChecker::expectFrame()
{
    closeFrame();
    framer_.seek();
    frameIsDue_ = true;
}

void FramingChecker::interrupt()
{
    if (frameIsCut())
        open_ = false;
    closeFrame();
    framer_.seek();
    frameIsDue_ = false;
}

void FramingChecker::finish()
{
    frameIsDue_ = frameIsDue_ || nextFrame_ == 0;
    interrupt();
}

bool FramingChecker::frameIsCut() const
{
    if (!open_ || frameIsComplete() || lineOverran() || tlastEndedFrame_)
        return false;
    return framer_.beat() != 0 || framer_.line() != size_->sentLines;
}

bool FramingChecker::lineOverran() const
{
    return open_ && framer_.state() == Framer::State::InFrame &&
           framer_.beat() >= framer_.extent().lineBeats;
}

void FramingChecker::judgeLine(unsigned line, uint64_t beats)
{
    const FrameExtent extent = framer_.extent();
    if (beats == extent.lineBeats)
        return;

    if (line == 0 && beats == extent.beats()) {
        tlastEndedFrame_ = true;
        report({FaultKind::NoEol, frame(), line, size_->width, beats * size_->pixelsPerClock,
                fmt::format("TLAST first rose after {}, a whole frame. {}", counted(beats, "beat"),
                            kTlastPerFrame)});
        return;
    }

    // The last beat may be partly empty, so the difference is known better than the length.
    const uint64_t padding = extent.lineBeats * size_->pixelsPerClock - size_->width;
    const uint64_t pixels = beats * size_->pixelsPerClock - padding;
    const std::string_view advice =
        beats % extent.lineBeats == 0
            ? "An EOL was lost, or the source's lines are that many times wider."
        : beats + 1 == extent.lineBeats || beats == extent.lineBeats + 1
            ? "Look for a counter that is off by one, or a beat lost or doubled in a stall."
            : "Check that both ends agree on the width and on pixels-per-clock.";
    report({beats < extent.lineBeats ? FaultKind::EolEarly : FaultKind::EolLate, frame(), line,
            size_->width, pixels,
            fmt::format("The line has {} instead of {}. {}", counted(pixels, "pixel"), size_->width,
                        advice)});
}

void FramingChecker::judgeShortFrame()
{
    if (lineOverran()) {
        report({FaultKind::NoEol, frame(), framer_.line(), size_->width,
                framer_.beat() * size_->pixelsPerClock,
                fmt::format("{} came without TLAST, which was due after {}. Check that TLAST is "
                            "connected, and high on the last pixel of each line.",
                            counted(framer_.beat(), "beat"), framer_.extent().lineBeats)});
    } else if (!tlastEndedFrame_) {
        report({FaultKind::SofEarly, frame(), std::nullopt, size_->lines, framer_.line(),
                fmt::format("The frame has {} instead of {}. Check that both ends agree on the "
                            "height, and that TUSER is high on the first pixel only.",
                            counted(framer_.line(), "line"), size_->lines)});
    }
}

void FramingChecker::judgeStray()
{
    if (stray_.beats == 0)
        return;

    const uint64_t frames = size_ ? stray_.beats / size_->extent().beats() : 0;
    if (stray_.hadSof) {
        report({FaultKind::NoEol, nextFrame_++, 0, std::nullopt, std::nullopt,
                fmt::format("{} followed SOF without a line that could be measured. {}",
                            counted(stray_.beats, "beat"),
                            stray_.lines == 1
                                ? kTlastPerFrame
                                : "Check that TLAST is connected, and high on the last pixel of "
                                  "each line.")});
    } else if (stray_.followsFrame) {
        judgeExcess();
    } else if (frames > 0 || frameIsDue_) {
        noteNoSof(stray_.beats, std::max<uint64_t>(frames, 1));
    } else {
        reporter_.announce(fmt::format("The stream was joined in the middle of a frame: {} came "
                                       "before SOF and were dropped.",
                                       counted(stray_.beats, "beat")));
    }
    stray_ = {};
    frameIsDue_ = false;
}

void FramingChecker::judgeExcess()
{
    const uint64_t lineBeats = size_->extent().lineBeats;
    const uint64_t sentLines = std::max(size_->sentLines.value_or(0), size_->lines);
    uint64_t lines =
        size_->lines + (stray_.lines > 0 ? stray_.lines : ceilDiv(stray_.beats, lineBeats));

    // Whole frames in excess are frames that lost their SOF, and no part of this one.
    const uint64_t headless = lines % sentLines == 0 ? lines / sentLines - 1 : 0;
    lines -= headless * sentLines;
    if (lines > size_->lines)
        report({FaultKind::SofLate, nextFrame_ - 1, std::nullopt, size_->lines, lines,
                fmt::format("The frame has {} instead of {}. Check that both ends agree on the "
                            "height.",
                            counted(lines, "line"), size_->lines)});
    if (headless > 0) {
        const uint64_t excessBeats = (lines - size_->lines) * stray_.firstLineBeats;
        noteNoSof(stray_.beats - std::min(excessBeats, stray_.beats), headless);
        framer_.seek();
    }
}

void FramingChecker::noteNoSof(uint64_t beats, uint64_t frames)
{
    noSof_ = {.kind = FaultKind::NoSof,
              .frame = nextFrame_,
              .observed = beats,
              .message = fmt::format("{} came without SOF, and were dropped. {}",
                                     counted(beats, "beat"), tlastAdvice(stray_.firstLineBeats))};
    framesWithoutSof_ = frames;
}

void FramingChecker::reportNoSof()
{
    if (!noSof_)
        return;
    // Not through report(): the frame before these beats is sound.
    reporter_.fault(*std::exchange(noSof_, std::nullopt));
    reporter_.count(Tally::Drops, framesWithoutSof_);
    nextFrame_ += framesWithoutSof_;
}

std::string FramingChecker::tlastAdvice(uint64_t packetBeats) const
{
    constexpr std::string_view kCheckTuser =
        "Check that TUSER is connected, and high on the first pixel of each frame.";
    if (packetBeats == 0)
        return fmt::format("{} TLAST never rose either.", kCheckTuser);
    if (!size_)
        return fmt::format("{} TLAST rose after {}; if that is a whole frame, then {}", kCheckTuser,
                           counted(packetBeats, "beat"), kTlastPerFrame);
    if (size_->lines > 1 && packetBeats == size_->extent().beats())
        return fmt::format("TLAST rose once per frame, after {}. {}", counted(packetBeats, "beat"),
                           kTlastPerFrame);
    return std::string(kCheckTuser);
}

void FramingChecker::report(const Fault& fault)
{
    damaged_ = true;
    reporter_.fault(fault);
}

} // namespace axv
