#pragma once

#include "bus_protocol.h"
#include "pins.h"

// The bursts of AXI, by section A3.4 of its specification.

namespace axv::harness {

/// Up to 64 bits, in each cycle.
class Field {
public:
    explicit Field(Pin pin, uint64_t ifAbsent = 0)
        : bus_(Pin{pin.port, pin.firstBit, pin.bits < 64 ? pin.bits : 64}), ifAbsent_(ifAbsent)
    {
    }

    bool exists() const { return bus_.bytes() != 0; }
    uint64_t get() const
    {
        uint64_t value = exists() ? 0 : ifAbsent_;
        if (exists())
            bus_.get(reinterpret_cast<uint8_t*>(&value));
        return value;
    }
    void set(uint64_t value)
    {
        if (exists())
            bus_.set(reinterpret_cast<const uint8_t*>(&value));
    }

private:
    Bus bus_;
    uint64_t ifAbsent_;
};

struct Burst {
    enum Type : uint64_t { kFixed, kIncrementing, kWrapping };

    uint64_t id = 0;
    uint64_t start = 0;
    uint64_t beats = 0;
    uint64_t beatBytes = 0;
    uint64_t type = kIncrementing;

    bool isSameAs(const Burst& other) const
    {
        return id == other.id && start == other.start && beats == other.beats &&
               beatBytes == other.beatBytes && type == other.type;
    }

    uint64_t addressOf(uint64_t beat) const
    {
        if (beat == 0 || type == kFixed)
            return start;
        const uint64_t address = (start & ~(beatBytes - 1)) + beat * beatBytes;
        const uint64_t span = beats * beatBytes;
        return type == kWrapping ? start - start % span + address % span : address;
    }
    /// Past the last byte of a beat at `address`.
    uint64_t endOfBeat(uint64_t address) const { return (address | (beatBytes - 1)) + 1; }
    uint64_t end() const { return endOfBeat(type == kIncrementing ? addressOf(beats - 1) : start); }

    /// False if it breaks a rule, which it then gives.
    bool isLegal(uint64_t busBytes, BurstRule& broken) const
    {
        constexpr uint64_t kBoundary = 4096;
        constexpr uint64_t kShort = 16;
        const bool wraps = type == kWrapping;
        if (beatBytes > busBytes)
            broken = BurstRule::Size;
        else if (type > kWrapping)
            broken = BurstRule::Type;
        else if ((type != kIncrementing && beats > kShort) ||
                 (wraps && (beats == 1 || (beats & (beats - 1)) != 0)))
            broken = BurstRule::Length;
        else if (wraps && start % beatBytes != 0)
            broken = BurstRule::WrapAlignment;
        else if (start / kBoundary != (end() - 1) / kBoundary)
            broken = BurstRule::Boundary;
        else
            return true;
        return false;
    }
};

/// The bursts that are under way in one channel, oldest first.
class BurstQueue {
public:
    struct Entry {
        Burst burst;
        uint64_t dueAt = 0;
        uint64_t beat = 0;
    };

    bool isEmpty() const { return count_ == 0; }
    bool isFull() const { return count_ == entries_.size(); }
    Entry& front() { return entries_[first_]; }

    void push(const Burst& burst, uint64_t dueAt)
    {
        if (!isFull())
            entries_[(first_ + count_++) % entries_.size()] = {burst, dueAt};
    }
    void pop()
    {
        first_ = (first_ + 1) % entries_.size();
        --count_;
    }

private:
    std::array<Entry, 16> entries_{};
    size_t first_ = 0;
    size_t count_ = 0;
};

} // namespace axv::harness
