#pragma once

#include <algorithm>
#include <vector>

#include "channel.h"

namespace axv::harness {

/// What acts in each cycle of one clock.
class Clocked {
public:
    virtual ~Clocked() = default;
    /// Just before a rising edge: reads the design's outputs.
    virtual void sample() {}
    /// Just after it: sets the design's inputs.
    virtual void drive() {}
};

/// The design's clocks. They run only while somebody waits for an edge.
class Clocks {
public:
    Clocks(const std::vector<ClockSpec>& specs, Status& status)
        : status_(status), clocks_(specs.size()), isSingle_(specs.size() == 1)
    {
        for (size_t i = 0; i < specs.size(); ++i) {
            Clock& clock = clocks_[i];
            clock.edgesPerSecond = 2 * specs[i].hertz;
            clock.halfPeriod = kPicosecondsPerSecond / clock.edgesPerSecond;
            clock.halfPeriodRest = kPicosecondsPerSecond % clock.edgesPerSecond;
            clock.scheduleEdge();
        }
    }

    void addPin(uint32_t clock, Pin pin)
    {
        const Bit bit(pin);
        clocks_[clock].pins.push_back(bit.place());
        clocks_[clock].pins.back().set(false);
    }
    void addSampler(uint32_t clock, Clocked& agent) { clocks_[clock].samplers.push_back(&agent); }
    void addDriver(uint32_t clock, Clocked& agent) { clocks_[clock].drivers.push_back(&agent); }

    /// Runs until just before that clock's next rising edge, where the caller may read outputs.
    void approach(uint32_t clock)
    {
        if (!isSingle_)
            return approachAmongSeveral(clocks_[clock]);
        clocks_.front().set(false);
        evaluate();
    }

    /// The edge that approach() stopped before. After it the caller may set inputs.
    void rise()
    {
        if (!isSingle_)
            return passNextEdges();
        const Clock& clock = clocks_.front();
        clock.sample();
        clock.set(true);
        evaluate();
        countCycle();
        clock.drive();
        if (stopRequested != 0)
            quit();
    }

    /// Inputs of any clock may have been set since the last edge.
    void unsettle() { approached_ = nullptr; }

    void cycle(uint32_t clock = 0)
    {
        approach(clock);
        rise();
    }

    /// The rising edges of clock 0 so far, and so the number of the cycle that is being sampled.
    uint64_t cycles() const { return cycles_; }
    void countCycle() { status_.cycles.set(++cycles_); }

    size_t count() const { return clocks_.size(); }
    uint32_t slowest() const
    {
        const auto found =
            std::min_element(clocks_.begin(), clocks_.end(), [](const Clock& a, const Clock& b) {
                return a.edgesPerSecond < b.edgesPerSecond;
            });
        return static_cast<uint32_t>(found - clocks_.begin());
    }

    /// The cycles of `clock` that last as long as so many of the slowest.
    uint64_t stretched(uint64_t cycles, uint32_t clock = 0) const
    {
        const uint64_t least = clocks_[slowest()].edgesPerSecond;
        return cycles * ((clocks_[clock].edgesPerSecond + least - 1) / least);
    }

    /// The clock's byte, if there is one plain clock and nothing but `agent` acts on it. A loop of
    /// its own may then toggle that, and call countCycle().
    uint8_t* plainFor(const Clocked& agent) const
    {
        const Clock& clock = clocks_.front();
        const bool isAlone = isSingle_ && clock.pins.size() == 1 && clock.drivers.empty() &&
                             clock.samplers.size() == 1 && clock.samplers.front() == &agent;
        return isAlone ? clock.pins.front().plain() : nullptr;
    }

private:
    static constexpr uint64_t kPicosecondsPerSecond = 1'000'000'000'000;

    struct Clock {
        void set(bool level) const
        {
            for (const BitPlace& pin : pins)
                pin.set(level);
        }
        void sample() const
        {
            for (Clocked* agent : samplers)
                agent->sample();
        }
        void drive() const
        {
            for (Clocked* agent : drivers)
                agent->drive();
        }
        /// Rounding does not add up, so clocks in a whole ratio keep rising together.
        void scheduleEdge()
        {
            edgeAt += halfPeriod;
            rest += halfPeriodRest;
            if (rest >= edgesPerSecond) {
                rest -= edgesPerSecond;
                ++edgeAt;
            }
        }

        std::vector<BitPlace> pins;
        std::vector<Clocked*> samplers;
        std::vector<Clocked*> drivers;
        uint64_t edgesPerSecond = 0;
        uint64_t halfPeriod = 0; // In picoseconds, like edgeAt.
        uint64_t halfPeriodRest = 0;
        uint64_t edgeAt = 0;
        uint64_t rest = 0;
        bool risesNext = false;
    };

    uint64_t nextEdgeAt() const
    {
        uint64_t next = ~uint64_t{0};
        for (const Clock& clock : clocks_)
            next = std::min(next, clock.edgeAt);
        return next;
    }

    void approachAmongSeveral(const Clock& clock)
    {
        // The caller has set inputs, perhaps after this clock has fallen.
        if (approached_ != &clock)
            evaluateAt(passed_);
        approached_ = &clock;
        while (!clock.risesNext || clock.edgeAt != nextEdgeAt())
            passNextEdges();
    }

    /// Each clock falls between drive() and sample(), which settles what its agents drove.
    [[gnu::noinline]] void passNextEdges()
    {
        const uint64_t now = nextEdgeAt();
        for (const Clock& clock : clocks_) {
            if (clock.edgeAt == now && clock.risesNext)
                clock.sample();
        }
        for (const Clock& clock : clocks_) {
            if (clock.edgeAt == now)
                clock.set(clock.risesNext);
        }
        evaluateAt(now);
        passed_ = now;
        for (Clock& clock : clocks_) {
            if (clock.edgeAt != now)
                continue;
            if (clock.risesNext && &clock == &clocks_.front())
                countCycle();
            if (clock.risesNext)
                clock.drive();
            clock.risesNext = !clock.risesNext;
            clock.scheduleEdge();
        }
        if (stopRequested != 0)
            quit();
    }

    Status& status_;
    std::vector<Clock> clocks_;
    bool isSingle_;
    const Clock* approached_ = nullptr;
    uint64_t passed_ = 0; // The time of the last edge.
    uint64_t cycles_ = 0;
};

} // namespace axv::harness
