#pragma once

#include <deque>
#include <random>

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "fpga/cores/kit/core_access.h"
#include "fpga/pattern/pattern_settings.h"
#include "fpga/stream/bus_format.h"
#include "fpga/video/timing.h"
#include "tests/rtl/design.h"
#include "tests/support/recorded_stream.h"

// What surrounds a simulated core: clocks, the ends of streams, and an AXI4-Lite master.

namespace axv::test {

using Bytes = std::vector<uint8_t>;
using Beats = std::vector<Beat>;

class Dice {
public:
    explicit Dice(unsigned seed) : engine_(seed) {}

    uint32_t word() { return static_cast<uint32_t>(engine_()); }
    /// Both ends count.
    unsigned between(unsigned least, unsigned most) { return least + word() % (most - least + 1); }
    bool chance(unsigned percent) { return word() % 100 < percent; }
    /// With zeros above the last bit.
    Bytes bits(unsigned count);

private:
    std::mt19937 engine_;
};

/// A test for each build of a core.
class DesignTest : public testing::TestWithParam<Design> {
protected:
    static unsigned parameter(const std::string& name, unsigned byDefault)
    {
        return GetParam().parameter(name, byDefault);
    }
    /// From VIDEO_FORMAT, COMPONENT_WIDTH and PIXELS_PER_CLOCK.
    static BusFormat bus(const BusSettings& settings = {});

    /// --gtest_random_seed gives other settings.
    Dice dice_{934 + static_cast<unsigned>(testing::GTEST_FLAG(random_seed))};
};

/// Whether `seen` begins with `expected`, and if not, where they part.
testing::AssertionResult beginsWith(const Beats& seen, const Beats& expected);

/// A small raster. Its horizontal values are multiples of `step`, and its width of `widthStep`.
VideoTiming randomTiming(Dice& dice, unsigned step, unsigned widthStep);

/// The lines of a pattern's frame on a bus.
std::vector<Bytes> drawLines(const BusFormat& bus, unsigned width, unsigned height,
                             const PatternSettings& settings, uint64_t frame);

/// One clock, with its enable.
class ClockDomain {
public:
    ClockDomain(Top& top, const std::string& clock, const std::string& enable, Dice& dice);

    void tick();
    void run(unsigned clocks);
    uint64_t clocks() const { return clocks_; }
    bool enabled() const { return enable_.high(); }

    unsigned pausePercent = 0;
    /// Called for each enabled edge: just before it, and just after.
    std::vector<std::function<void()>> before, after;

private:
    Top& top_;
    Port clock_, enable_;
    Dice& dice_;
    uint64_t clocks_ = 0;
};

/// Two clocks, each with its own period.
struct ClockPair {
    ClockDomain& stream;
    ClockDomain& video;
    unsigned streamPeriod = 100;
    unsigned videoPeriod = 100;
    int64_t streamLead = 0;

    /// One clock of video, and those of the stream that come before it.
    void tick();
    void run(unsigned videoClocks);
};

struct StreamPorts {
    StreamPorts(const Top& top, const std::string& prefix);

    Beat beat() const;
    void set(const Beat& beat) const;

    Port data, valid, ready, user, last;
};

/// Drives s_axis_video.
class Sender {
public:
    Sender(const Top& top, ClockDomain& clock, Dice& dice);

    void send(const Beats& beats) { queue_.insert(queue_.end(), beats.begin(), beats.end()); }
    /// For a reset.
    void abandon();

    unsigned idlePercent = 0;

private:
    StreamPorts ports_;
    std::deque<Beat> queue_;
    bool offering_ = false;
};

/// Takes from m_axis_video, and fails the test if a beat does not wait for TREADY.
class Receiver {
public:
    Receiver(const Top& top, ClockDomain& clock, const std::string& reset, bool resetLevel,
             Dice& dice);

    unsigned stallPercent = 0;
    Beats beats;
    std::vector<uint64_t> clocks; // Of each beat.

private:
    StreamPorts ports_;
    std::optional<Beat> waiting_;
};

/// What a driver needs of a core with s_axi, whose clock runs at 100 MHz while the driver waits.
class AxiMaster : public RegisterBus, public InterruptLine, public CoreClock {
public:
    AxiMaster(const Top& top, ClockDomain& clock, Dice& dice);

    CoreAccess access() { return {*this, *this, *this}; }
    void reset();

    uint32_t read(uint32_t offset) override;
    void write(uint32_t offset, uint32_t value) override { write(offset, value, 0xf); }
    void write(uint32_t offset, uint32_t value, unsigned strobes);
    WaitResult wait(Nanoseconds timeout) override;
    Nanoseconds now() const override;
    WaitResult sleep(Nanoseconds duration) override;
    void delay(Nanoseconds duration) override;

private:
    const Port& port(const std::string& name) const { return top_["s_axi_" + name]; }
    uint32_t takeResponse(const std::string& channel);

    const Top& top_;
    ClockDomain& clock_;
    Dice& dice_;
};

} // namespace axv::test
