#pragma once

#include <vector>

#include "sparse_memory.h"
#include "video_input.h"

// Video that goes in and comes out through memory.

namespace axv::harness {

class MemoryInput;
class MemoryOutput;

/// What all of a design's masters reach.
struct Memory {
    SparseMemory bytes;
    MemoryInput* input = nullptr;
    MemoryOutput* output = nullptr;

    /// It lasts as long as the process.
    static Memory& of(Rig& rig)
    {
        if (rig.memory == nullptr)
            rig.memory = new Memory;
        return *rig.memory;
    }
};

/// Which bytes of a frame's pixels have yet to be touched.
class FrameCoverage {
public:
    explicit FrameCoverage(const MemoryFrame& frame)
        : frame_(frame), states_(frame.end - frame.begin, kPadding)
    {
        reset();
    }

    const MemoryFrame& frame() const { return frame_; }
    bool contains(uint64_t address) const { return address - frame_.begin < states_.size(); }
    bool isPixel(uint64_t address) const
    {
        return contains(address) && states_[address - frame_.begin] != kPadding;
    }
    uint64_t due() const { return due_; }
    uint64_t pixelBytes() const { return pixelBytes_; }

    template <typename Visit>
    void forEachRow(Visit visit) const
    {
        for (const MemoryPlane& plane : frame_.planes) {
            for (uint64_t row = 0; row < plane.rows; ++row)
                visit(plane.address + row * plane.stride, plane.rowBytes);
        }
    }

    void reset()
    {
        due_ = 0;
        forEachRow([this](uint64_t address, uint64_t bytes) {
            std::memset(&states_[address - frame_.begin], kDue, bytes);
            due_ += bytes;
        });
        pixelBytes_ = due_;
    }

    void touch(uint64_t address)
    {
        if (contains(address) && states_[address - frame_.begin] == kDue) {
            states_[address - frame_.begin] = kTouched;
            --due_;
        }
    }

    UntouchedBytes untouched() const
    {
        const auto first = std::find(states_.begin(), states_.end(), kDue) - states_.begin();
        return {due_, frame_.begin + first};
    }

private:
    static constexpr uint8_t kPadding = 0;
    static constexpr uint8_t kDue = 1;
    static constexpr uint8_t kTouched = 2;

    MemoryFrame frame_;
    std::vector<uint8_t> states_;
    uint64_t due_ = 0;
    uint64_t pixelBytes_ = 0;
};

/// Puts each frame into memory, and leaves it there until the design has made a frame of it. A
/// design that runs free would read ahead into the next, so such reads wait until that is there.
class MemoryInput final : public VideoInput {
public:
    MemoryInput(const Seat& seat, const MemoryFrame& frame)
        : VideoInput(seat, 1), memory_(Memory::of(seat.rig)), coverage_(frame)
    {
        memory_.input = this;
    }

    void feed(Bytes frame) override
    {
        put(frame);
        const VideoOutput& output = *rig().output;
        const uint64_t whole = output.frames() - (output.frameIsOpen() ? 1 : 0);
        const uint64_t mostBeats = beats() + output.beats() + 2 * outputBound();
        const uint64_t silence = rig().clocks.stretched(kLongSilence);
        const auto isOver = [&] {
            return isSatisfied() || beats() + output.beats() > mostBeats ||
                   (hasRead_ && output.hasCompleted(std::max(frames(), whole + 1)));
        };
        for (uint64_t quiet = 0, seen = 0; !isOver();) {
            rig().clocks.cycle();
            quiet = beats() + output.beats() == seen ? quiet + 1 : 0;
            seen = beats() + output.beats();
            if (quiet < silence)
                continue;
            // It was no next frame: a window's top row again, or a second pass.
            if (!isHolding_ || (coverage_.due() == 0 && output.frames() > whole))
                break;
            rereads_ = rereads_ || coverage_.due() != 0;
            isHolding_ = hasFirstRead_ = false;
            quiet = 0;
        }
        isOpen_ = false;
        if (beats() == 0) {
            UntouchedBytes unread = coverage_.untouched();
            unread.hasStrayRead = hasStrayRead_ ? 1 : 0;
            unread.strayRead = strayRead_;
            report(&unread, sizeof(unread));
        }
    }

    /// Whether a burst that reads from `address` up to `end` may begin.
    bool admits(uint64_t address, uint64_t end)
    {
        if (end <= coverage_.frame().begin || address >= coverage_.frame().end) {
            hasStrayRead_ = true;
            strayRead_ = address;
            return true;
        }
        if (!isOpen_)
            return false;
        if (hasFirstRead_ && address == firstRead_ && (!rereads_ || coverage_.due() == 0)) {
            isHolding_ = true;
            return false;
        }
        if (!hasFirstRead_)
            firstRead_ = address;
        hasFirstRead_ = true;
        return true;
    }

    void noteRead(uint64_t address, uint64_t end)
    {
        if (!isOpen_ || (!coverage_.contains(address) && !coverage_.contains(end - 1)))
            return;
        for (; address < end; ++address)
            coverage_.touch(address);
        if (!hasRead_)
            noteFirstBeat({1, 1});
        hasRead_ = true;
        countBeats(1);
    }

private:
    void put(Bytes frame)
    {
        const uint8_t* at = frame.begin;
        coverage_.forEachRow([&](uint64_t address, uint64_t bytes) {
            memory_.bytes.write(address, at + sizeof(RunHeader), bytes);
            at += sizeof(RunHeader) + bytes;
        });
        coverage_.reset();
        isOpen_ = true;
        hasRead_ = hasFirstRead_ = isHolding_ = false;
    }

    Memory& memory_;
    FrameCoverage coverage_;
    bool isOpen_ = false;
    bool hasRead_ = false;
    bool hasFirstRead_ = false;
    uint64_t firstRead_ = 0;
    bool isHolding_ = false;
    bool rereads_ = false; // It comes back to its first burst within a frame.
    bool hasStrayRead_ = false;
    uint64_t strayRead_ = 0;
};

/// Takes a frame from memory once each of its bytes has been written.
class MemoryOutput final : public VideoOutput {
public:
    MemoryOutput(const Seat& seat, const MemoryFrame& frame)
        : VideoOutput(seat), memory_(Memory::of(seat.rig)), coverage_(frame)
    {
        memory_.output = this;
    }

    void start() override { sampleEachCycle(); }
    void open() override { isTaking_ = true; }
    void pause(bool paused) override { isTaking_ = !paused; }
    void sample() override { noteActivity(false); }
    bool frameIsOpen() const override { return isOpen_; }

    void finish() override
    {
        if (isOpen_)
            reportUnwritten();
    }

    bool isTaking() const { return isTaking_; }
    const FrameCoverage& coverage() const { return coverage_; }

    void noteByte(uint64_t address)
    {
        if (!coverage_.isPixel(address))
            return;
        if (!isOpen_) {
            isOpen_ = true;
            written_ = 0;
            beginFrame();
            noteFirstPixel();
        }
        coverage_.touch(address);
        if (coverage_.due() == 0)
            take();
        else if (++written_ == kLongSilence + kMostOverwrites * coverage_.pixelBytes())
            reportUnwritten();
    }

    void noteBeat()
    {
        countBeats(1);
        noteActivity(true);
    }

private:
    static constexpr uint64_t kMostOverwrites = 16;

    void reportUnwritten() const
    {
        const UntouchedBytes unwritten = coverage_.untouched();
        report(&unwritten, sizeof(unwritten));
    }

    void take()
    {
        noteLastPixel();
        Outbox& outbox = rig().outbox;
        coverage_.forEachRow([&](uint64_t address, uint64_t left) {
            while (left > 0) {
                const auto bytes =
                    static_cast<uint32_t>(std::min(left, SparseMemory::roomAt(address)));
                const uint8_t* data = memory_.bytes.at(address);
                address += bytes;
                left -= bytes;
                notePixels(data, bytes);
                outbox.add(Header{Message::Run, static_cast<uint32_t>(sizeof(RunHeader)) + bytes});
                outbox.add(RunHeader{bytes, 0, 0, static_cast<uint8_t>(left == 0)});
                outbox.add(data, bytes);
                if (outbox.isFull())
                    outbox.send();
            }
        });
        outbox.send();
        coverage_.reset();
        isOpen_ = false;
    }

    Memory& memory_;
    FrameCoverage coverage_;
    bool isTaking_ = false;
    bool isOpen_ = false;
    uint64_t written_ = 0;
};

} // namespace axv::harness
