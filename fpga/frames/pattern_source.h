#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "fpga/frames/frame_clock.h"
#include "fpga/frames/frame_source.h"
#include "fpga/pattern/pattern_generator.h"
#include "fpga/stream/bus_format.h"

namespace axv {

/// What a generator offers: anything, and by default RGB at 640x480 and 30 frames a second.
FormatOffer offerAnything();

/// The formats that `bus` can carry. Throws, saying why, if there is none or `wanted` is not one.
std::vector<const PixelFormat*> pixelsCarriedBy(const BusSettings& bus, const PixelFormat* wanted);

/// Throws if `pattern` needs the input that a generator without one lacks.
void checkNeedsNoInput(const PatternSettings& pattern);

/// Draws test patterns straight into the element's buffers, in the formats that `bus` can carry.
class PatternSource : public FrameSource {
public:
    PatternSource(BusSettings bus, bool live, unsigned threads)
        : bus_(std::move(bus)), live_(live), threads_(threads)
    {
    }

    std::string_view backend() const override { return "emulation"; }
    Pacing pacing() const override { return live_ ? Pacing::ByClock : Pacing::OnDemand; }

    void constrain(const VideoHints& fixed) override { wanted_ = fixed.pixels; }
    std::optional<FormatOffer> offer() const override;
    bool needsFormat() const override { return !generator_; }
    void configure(const VideoFormat& format) override;

    Flow awaitFrame() override;
    std::optional<Nanoseconds> nextTime() const override { return clock_.timeOf(index_); }
    void setPattern(const PatternSettings& pattern) override;
    Flow read(const FrameView& target, std::optional<FrameInfo>& info) override;

    bool canSeek() const override { return true; }
    void seek(Nanoseconds time) override;

private:
    BusSettings bus_;
    bool live_;
    unsigned threads_;
    const PixelFormat* wanted_ = nullptr;
    VideoFormat format_;
    std::optional<PatternGenerator> generator_;
    PatternSettings pattern_;
    FrameClock clock_;
    uint64_t index_ = 0;  // Of the next buffer.
    Nanoseconds start_{}; // Of a seek that came before the rate was known.
    bool drewStill_ = false;
};

/// A generator with an input, as the core has: the input gives the size and timing, and shows
/// under the overlays while the pattern is `passthrough`.
class PatternOverlay : public FrameSource {
public:
    PatternOverlay(std::unique_ptr<FrameSource> input, bool live, unsigned threads)
        : input_(std::move(input)), live_(live), threads_(threads)
    {
    }

    std::string_view backend() const override { return input_->backend(); }
    Pacing pacing() const override;

    void constrain(const VideoHints& fixed) override { input_->constrain(fixed); }
    std::optional<FormatOffer> offer() const override { return input_->offer(); }
    bool needsFormat() const override { return input_->needsFormat(); }
    void configure(const VideoFormat& format) override;

    Flow awaitFrame() override { return input_->awaitFrame(); }
    std::optional<Nanoseconds> nextTime() const override { return input_->nextTime(); }
    void setPattern(const PatternSettings& pattern) override { nextPattern_ = pattern; }
    Flow read(const FrameView& target, std::optional<FrameInfo>& info) override;

    bool canSeek() const override { return input_->canSeek(); }
    void seek(Nanoseconds time) override { input_->seek(time); }
    void finish() override { input_->finish(); }

private:
    std::unique_ptr<FrameSource> input_;
    bool live_;
    unsigned threads_;
    std::optional<PatternGenerator> generator_;
    PatternSettings nextPattern_;
    std::optional<PatternSettings> pattern_; // Of the frame that is under way.
};

} // namespace axv
