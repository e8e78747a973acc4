#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "monitor.h"

namespace axv::harness {

/// Seeded, and the same on every machine: SplitMix64.
class Random {
public:
    explicit Random(uint64_t seed) : state_(seed) {}

    uint32_t next()
    {
        uint64_t mixed = state_ += 0x9e3779b97f4a7c15;
        mixed = (mixed ^ mixed >> 30) * 0xbf58476d1ce4e5b9;
        mixed = (mixed ^ mixed >> 27) * 0x94d049bb133111eb;
        return static_cast<uint32_t>((mixed ^ mixed >> 31) >> 32);
    }

private:
    uint64_t state_;
};

/// The body of a Frame or Drain message.
struct Runs {
    uint8_t* begin;
    uint8_t* end;
};

/// Clocks the design. Its clock stands still while it waits for a frame, so what it does depends
/// on the frames and the seed alone, and never on the host's timing.
class Bench {
public:
    Bench(const Setup& setup, const std::vector<Drive>& drives, Status& status, Outbox& outbox);

    void reset();
    void write(const RegisterWrite& write);

    [[noreturn]] void generate();
    void sendFrame(Runs frame);
    /// Gets out the frames that the design still holds, and none besides.
    void drain(Runs blank);

    /// Sends what has come out so far.
    void flush() { monitor_.flush(); }
    /// This process is a copy, made to try something out.
    bool isTrial() const { return isTrial_; }

private:
    void fall();
    void rise();
    bool cycle();
    void idle(unsigned cycles);

    template <typename Visit>
    void forEachRun(Runs runs, Visit visit) const;
    uint64_t feed(Runs runs);
    void sendRun(const RunHeader& run, const uint8_t* data);
    bool sendPlain(const uint8_t*& data, uint32_t& beat, uint32_t end);
    template <typename Word>
    bool sendPlainAs(const uint8_t*& data, uint32_t& beat, uint32_t end);
    bool finishCycle();
    void stallInput();
    void awaitReady();
    uint64_t settle(uint64_t patience);
    uint64_t outputBound() const;

    void pushOut(Runs blank, uint64_t frames);
    uint64_t countHeldFrames(Runs blank);
    std::vector<uint64_t> tryPushingOut(Runs blank, bool withNoise);
    void fillWithNoise(Runs runs) const;

    Setup setup_;
    Status& status_;
    Outbox& outbox_;
    StreamPorts input_;
    Monitor monitor_;
    std::deque<Bit> controls_;
    std::vector<Bit*> clocks_;
    std::vector<Bit*> resets_;
    Random inputStalls_;
    Random outputStalls_;

    uint64_t cycles_ = 0;
    uint64_t quietCycles_ = 0; // Since TVALID was last high on the output.
    uint64_t beats_ = 0;
    uint64_t frames_ = 0;
    uint64_t frameBeats_ = 0;
    uint64_t lineBeats_ = 0;
    std::optional<uint64_t> firstPixelAt_;
    uint64_t firstBeatAt_ = 0;
    uint64_t slowestFrame_ = 0;
    std::optional<uint64_t> goal_; // While draining: the frames that are to come out in all.
    bool isTrial_ = false;
};

} // namespace axv::harness
