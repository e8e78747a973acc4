// Capture without an interrupt, in virtual time.

#include "fpga/backend/chain/polled_line.h"
#include "fpga/cores/vdma/write_driver.h"
#include "tests/unit/cores/vdma_rig.h"

namespace axv::test {
namespace {

/// 1080 of 1125 lines, of a few bytes each. Each frame is filled with its number.
struct Cable : Model {
    Cable(Scheduler& scheduler, VdmaRig& to) : Model(scheduler), rig(to) {}

    Nanoseconds nextWork() const override { return start + period * line / 1125; }
    void step() override
    {
        static_cast<void>(rig.putLine(8, frame, line == 0));
        if (++line < 1080)
            return;
        line = 0;
        ++frame;
        start += std::exchange(period, nextPeriod);
    }

    VdmaRig& rig;
    Nanoseconds start = 1100us;
    Nanoseconds period = 16'666'667ns;
    Nanoseconds nextPeriod = period;
    unsigned line = 0;
    uint8_t frame = 0;
};

/// Each sleep ends a little late, as Linux's do.
struct CountingClock : CoreClock {
    explicit CountingClock(CoreClock& given) : real(given) {}

    Nanoseconds now() const override { return real.now(); }
    WaitResult sleep(Nanoseconds duration) override
    {
        ++wakes;
        return real.sleep(duration + 60us);
    }
    void delay(Nanoseconds duration) override
    {
        ++wakes;
        real.delay(duration);
    }

    CoreClock& real;
    unsigned wakes = 0;
};

struct PolledCapture : VdmaRig {
    explicit PolledCapture(const VdmaConfig& with) : VdmaRig(with) {}

    /// Expects that frame whole, and returns the wakes that it took.
    unsigned take(unsigned number)
    {
        clock.wakes = 0;
        EXPECT_EQ(capture.next(frame, 1s), WaitResult::Done);
        line.noteFrame();
        EXPECT_EQ(frame.sequence, number);
        EXPECT_THAT(frame.buffer->bytes().first(size_t{8} * 1080), testing::Each(number));
        return clock.wakes;
    }

    Cable cable{scheduler, *this};
    CoreAccess core = vdma.access(VdmaDirection::Write);
    CountingClock clock{core.clock};
    PolledLine line{clock};
    VdmaWriteDriver capture{{core.registers, line, clock}, config, memory, {{8, 8, 1080}}};
    CapturedFrame frame;
};

using Polling = UnderBothCounterTimings;
INSTANTIATE_TEST_SUITE_P(, Polling, bothCounterTimings());

TEST_P(Polling, A1080p60CaptureWakesAtMostFiveTimesAFrameAndIsAMillisecondLateAtMost)
{
    PolledCapture rig(config);
    unsigned number = 0;
    while (number < 7)
        EXPECT_GT(rig.take(number++), 5U); // Until it knows the rate.
    for (; number < 60; ++number) {
        EXPECT_LE(rig.take(number), 5U) << number;
        EXPECT_LE(rig.frame.time - (1100us + number * rig.cable.period), 1060us) << number;
    }
}

TEST_P(Polling, NoFrameIsLostWhenTheSourceChangesItsRate)
{
    PolledCapture rig(config);
    unsigned number = 0;
    for (const Nanoseconds period : {16ms, 9ms, 40ms, 21ms}) {
        rig.cable.nextPeriod = period;
        for (int i = 0; i < 10; ++i)
            rig.take(number++);
    }
}

} // namespace
} // namespace axv::test
