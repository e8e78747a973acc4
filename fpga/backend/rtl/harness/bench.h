#pragma once

#include <vector>

#include "agent.h"

namespace axv::harness {

/// What the plugin has sent up to Message::Start.
struct Plan {
    std::vector<ClockSpec> clocks;
    std::vector<Drive> drives;
    std::vector<std::vector<uint8_t>> agents; // Each message's body, with its spare bytes.
    Setup setup;
};

/// Resets the design, feeds it frames, and judges when its output is over. The clocks stand still
/// while it waits for a message, so a run depends on those alone, and never on the host's timing.
class Bench {
public:
    Bench(Plan& plan, Status& status, Outbox& outbox);

    void reset();
    void command(uint32_t agent, Bytes body);

    /// Until so many frames have come out in all.
    void generate(uint64_t frames);
    void giveFurther(uint32_t agent, Bytes frame) { agents_[agent]->command(frame); }
    void sendFrame(Bytes frame);
    /// Gets out the frames that the design still holds, and none besides.
    void drain(Bytes blank);

    /// Sends what has come out so far.
    void flush() const;
    /// This process is a copy, made to try something out.
    bool isTrial() const { return isTrial_; }

private:
    void openOutput();
    void saySettled();
    uint64_t feed(Bytes frame);
    uint64_t settle(uint64_t patience);

    void checkPixelCount(Bytes frame);
    template <typename Result, typename Trial>
    Result tryInCopy(Trial trial);

    void pushOut(Bytes blank, uint64_t frames);
    uint64_t countHeldFrames(Bytes blank);
    std::vector<uint64_t> tryPushingOut(Bytes blank, bool withNoise);

    Rig rig_;
    Status& status_;
    std::vector<Agent*> agents_;
    std::vector<BitPlace> resets_;
    bool outputIsOpen_ = false;
    bool gapIsDue_ = false; // A frame has gone in back to back.
    uint64_t slowestFrame_ = 0;
    bool isTrial_ = false;
};

} // namespace axv::harness
