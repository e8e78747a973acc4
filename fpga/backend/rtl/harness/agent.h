#pragma once

#include "clocks.h"

namespace axv::harness {

class VideoInput;
class VideoOutput;
struct Memory;

/// What all agents share.
struct Rig {
    Setup setup;
    Status& status;
    Outbox& outbox;
    Clocks clocks;
    VideoInput* input = nullptr; // Null for a generator.
    VideoOutput* output = nullptr;
    Memory* memory = nullptr;
};

/// The body of a message. Bus::kSlack spare bytes follow it.
struct Bytes {
    uint8_t* begin;
    uint8_t* end;
};

/// An agent's place in the rig.
struct Seat {
    Rig& rig;
    uint32_t number;
    uint32_t clock;
};

/// Plays the other side of some of the design's ports, on one clock. It either acts in each cycle,
/// or runs the clocks itself when it is called upon. Its constructor sets its idle levels.
class Agent : public Clocked {
public:
    explicit Agent(const Seat& seat) : rig_(seat.rig), number_(seat.number), clock_(seat.clock) {}
    Agent(const Agent&) = delete;
    Agent& operator=(const Agent&) = delete;

    /// After the reset. This is the place for sampleEachCycle() and driveEachCycle().
    virtual void start() {}
    /// From the plugin, between frames. It may run the clocks.
    virtual void command(Bytes /*body*/) {}
    /// Nothing more will come out of the design.
    virtual void finish() {}
    /// Before each blank frame with which the design is drained.
    virtual void accompanyBlankFrame() {}

protected:
    void sampleEachCycle() { rig_.clocks.addSampler(clock_, *this); }
    void driveEachCycle() { rig_.clocks.addDriver(clock_, *this); }
    /// To BoundAgent::hear in the plugin, in order with the video. At most 64 KiB.
    void report(const void* body, size_t bytes) const;
    /// Ends a command.
    void answer(uint64_t value) const;

    Rig& rig() const { return rig_; }
    uint32_t number() const { return number_; }
    uint32_t clock() const { return clock_; }
    /// In cycles of clock 0.
    uint64_t now() const { return rig_.clocks.cycles(); }

private:
    Rig& rig_;
    uint32_t number_;
    uint32_t clock_;
};

} // namespace axv::harness
