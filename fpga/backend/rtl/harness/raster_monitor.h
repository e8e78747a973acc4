#pragma once

#include <algorithm>
#include <vector>

#include "video_output.h"

namespace axv::harness {

/// Takes clocked video as it is on the wires, for the plugin to measure. It knows only enough of
/// the raster to count its frames.
class RasterMonitor final : public VideoOutput {
public:
    RasterMonitor(const Seat& seat, const RasterSpec& spec)
        : VideoOutput(seat), outbox_(seat.rig.outbox), data_(spec.pixels),
          clockBytes_(data_.bytes()), enable_(spec.enable, true), pixelClock_(spec.pixelClock),
          isGated_(enable_.exists() || pixelClock_.exists()), heldData_(clockBytes_ + Bus::kSlack)
    {
        for (const RasterPin& signal : spec.signals) {
            if (signal.pin.bits == 0)
                continue;
            signals_.push_back({Bit(signal.pin).place(), static_cast<uint8_t>(signal.bit)});
            present_ |= signal.bit;
        }
    }

    bool isRaster() const override { return true; }
    bool frameIsOpen() const override { return frameIsOpen_; }

    void open() override
    {
        clockLevel_ = pixelClock_.get();
        sampleEachCycle();
    }

    void flush() override
    {
        closeRun();
        outbox_.send();
    }

    void sample() override
    {
        if (isGated_)
            return sampleGated();
        if (uint8_t* to = addClock(readSignals()))
            data_.get(to);
    }

private:
    struct Signal {
        BitPlace place;
        uint8_t bit;
    };

    static constexpr unsigned kNoLevels = 0x100;
    /// A raster that keeps still for longer has stopped.
    static constexpr uint64_t kLongestRest = uint64_t{1} << 20;

    unsigned readSignals() const
    {
        unsigned levels = 0;
        for (const Signal& signal : signals_)
            levels |= signal.place.get() ? signal.bit : 0U;
        return levels;
    }

    /// A pixel clock that is our own, or its inverse, has one level whenever it is sampled. A
    /// slower one takes what was on the wires before it rose.
    void sampleGated()
    {
        const bool level = pixelClock_.get();
        const bool rose = level && !clockLevel_;
        clockIsSlower_ = clockIsSlower_ || level != clockLevel_;
        clockLevel_ = level;
        if (!clockIsSlower_ && enable_.get()) {
            if (uint8_t* to = addClock(readSignals()))
                data_.get(to);
        } else if (rose && heldLevels_ != kNoLevels) {
            if (uint8_t* to = addClock(heldLevels_))
                std::memcpy(to, heldData_.data(), clockBytes_);
        }
        if (clockIsSlower_) {
            heldLevels_ = readSignals();
            data_.get(heldData_.data());
        }
    }

    /// Where its data goes, unless it is left out.
    uint8_t* addClock(unsigned levels)
    {
        if (levels != levels_)
            takeEdges(levels);
        if (++restingClocks_ > kLongestRest)
            return nullptr;
        if (outbox_.isFull())
            flush();
        if (run_ == nullptr) {
            run_ = outbox_.extend(sizeof(Header) + sizeof(WiredClocks));
            clocks_ = {now(), 0, 0, levels};
        }
        ++clocks_.count;
        return outbox_.extend(clockBytes_);
    }

    bool showsPicture() const
    {
        return (present_ & kRasterEnable) != 0 || (present_ & kRasterBlanks) == kRasterBlanks;
    }

    void takeEdges(unsigned levels)
    {
        hasMoved_ = levels_ != kNoLevels;
        closeRun();
        const unsigned changed = levels_ != kNoLevels ? levels ^ levels_ : 0;
        if (levels_ == kNoLevels)
            firstLevels_ = levels;
        levels_ = levels;
        restingClocks_ = 0;

        if (!showsPicture()) {
            isActive_ = isActive_ || changed != 0;
            if ((changed & (levels ^ firstLevels_) & kRasterVertical) != 0)
                beginPicture();
            return;
        }
        if ((changed & kRasterVertical) != 0 && frameIsOpen_) {
            frameIsOpen_ = false;
            if (rig().input != nullptr)
                noteLastPixel();
        }
        isActive_ = (present_ & kRasterEnable) != 0 ? (levels & kRasterEnable) != 0
                                                    : (levels & kRasterBlanks) == 0;
        if (isActive_ && !frameIsOpen_)
            beginPicture();
    }

    void beginPicture()
    {
        beginFrame();
        noteFirstPixel();
        frameIsOpen_ = true;
    }

    void closeRun()
    {
        if (run_ == nullptr)
            return;
        const size_t bytes = clocks_.count * clockBytes_;
        const Header header{Message::Clocks, static_cast<uint32_t>(sizeof(clocks_) + bytes)};
        clocks_.lastCycle = std::max(now(), clocks_.firstCycle + 1) - 1;
        std::memcpy(run_, &header, sizeof(header));
        std::memcpy(run_ + sizeof(header), &clocks_, sizeof(clocks_));
        if (isActive_ && hasMoved_) {
            countBeats(clocks_.count);
            notePixels(run_ + sizeof(header) + sizeof(clocks_), bytes);
        }
        run_ = nullptr;
    }

    Outbox& outbox_;
    Bus data_;
    size_t clockBytes_;
    std::vector<Signal> signals_;
    unsigned present_ = 0;

    Bit enable_;
    Bit pixelClock_;
    bool isGated_;
    bool clockLevel_ = false;
    bool clockIsSlower_ = false;
    unsigned heldLevels_ = kNoLevels;
    std::vector<uint8_t> heldData_;

    uint8_t* run_ = nullptr; // Where the open run's headers are to go.
    WiredClocks clocks_;
    unsigned levels_ = kNoLevels;
    unsigned firstLevels_ = 0;
    uint64_t restingClocks_ = 0;
    bool isActive_ = false;
    bool hasMoved_ = false; // Blanks that are stuck low show no picture.
    bool frameIsOpen_ = false;
};

} // namespace axv::harness
