#include "fpga/check/picture_bytes.h"
#include "fpga/cores/kit/ug934/control_driver.h"
#include "fpga/cores/tpg/registers.h"
#include "fpga/stream/framer.h"
#include "fpga/stream/wires/handshake_judge.h"
#include "fpga/video/repacker.h"
#include "tests/rtl/bench.h"

namespace axv::test {
namespace {

using namespace std::chrono_literals;

constexpr uint32_t kFrameCrc = 0x100;
constexpr uint32_t kErrorCounts = 0x104;

/// What the monitor should count, by the models of the handshake and of framing.
struct Counts : TimedEventSink {
    void take(const StreamEvent& event, TimeSpan /*seen*/) override
    {
        const auto* run = std::get_if<Run>(&event);
        if (run == nullptr) {
            ++errors[4];
            return;
        }
        const Framer::Placement placed = framer.place(*run);
        width = placed.startsFrame ? nextWidth : width;
        const auto pixelsIn = [&](uint64_t beats) {
            return static_cast<uint32_t>(std::min<uint64_t>(beats * lanes, width));
        };
        frames += placed.endsFrame ? 1 : 0;
        lines += placed.endsLine ? 1 : 0;
        pixels += pixelsIn(placed.firstBeat + placed.keptBeats) - pixelsIn(placed.firstBeat);
        const std::array flags{placed.eolEarly, placed.eolLate, placed.sofEarly, placed.sofLate};
        for (size_t i = 0; i < flags.size(); ++i)
            errors.at(i) += flags.at(i) ? 1 : 0;
    }

    unsigned width = 0, nextWidth = 0, lanes = 1;
    Framer framer;
    uint32_t frames = 0, lines = 0, pixels = 0;
    std::array<uint32_t, 5> errors{};
};

class Monitor : public DesignTest {
protected:
    Monitor()
    {
        tap_.valid.set(0);
        axi_.reset();
        clock_.before.emplace_back([this] {
            const Beat beat = tap_.beat();
            const auto level = [](const Port& port) {
                return port.high() ? Level::High : Level::Low;
            };
            judge_.clock({.valid = level(tap_.valid),
                          .ready = level(tap_.ready),
                          .data = beat.data.data(),
                          .user = beat.user,
                          .last = beat.last},
                         0);
        });
    }

    void program(unsigned width, unsigned height)
    {
        axi_.write(tpg::kActiveSize.offset,
                   tpg::kActivePixels.of(width) | tpg::kActiveLines.of(height));
        counts_.nextWidth = width;
        counts_.lanes = bus_.pixelsPerClock;
        counts_.framer.setExtent({bus_.beatsPerLine(width), height});
    }

    void cycle(bool valid, bool ready, const Beat& beat)
    {
        tap_.valid.set(valid ? 1 : 0);
        tap_.ready.set(ready ? 1 : 0);
        tap_.set(beat);
        do
            clock_.tick();
        while (!clock_.enabled());
        tap_.valid.set(0);
    }

    Beat randomBeat(bool sof, bool eol)
    {
        return {dice_.bits(bus_.tdataWidth), sof ? kUserSof : uint8_t{0}, eol};
    }

    /// After idle clocks and stalls, in which the sender breaks the rules by `fickle` percent.
    void transfer(const Beat& beat, unsigned fickle = 0)
    {
        while (dice_.chance(slowness_))
            cycle(false, dice_.chance(50), randomBeat(dice_.chance(50), dice_.chance(50)));
        while (dice_.chance(slowness_)) {
            Beat offered = beat;
            const unsigned change = dice_.chance(fickle) ? dice_.between(1, 4) : 0;
            offered.data.back() ^= change == 1 ? 0x80 : 0;
            offered.user ^= change == 2 ? kUserSof : 0;
            offered.last ^= change == 3;
            cycle(change != 4, false, offered);
        }
        cycle(true, true, beat);
    }

    /// Sends random pixels, with random padding, and returns what framecheck makes of them.
    uint32_t sendFrame(unsigned width, unsigned height)
    {
        const unsigned beats = bus_.beatsPerLine(width);
        Bytes wires;
        for (unsigned i = 0; i < beats * height; ++i) {
            const Beat beat = randomBeat(i == 0, (i + 1) % beats == 0);
            wires.insert(wires.end(), beat.data.begin(), beat.data.end());
            transfer(beat);
        }
        BusFormat received = bus_;
        if (receivedAsMono()) {
            width *= 2;
            received = BusFormat::resolve({.pixelsPerClock = 2 * bus_.pixelsPerClock},
                                          planarLayout(ColorFamily::Mono, bus_.componentWidth));
        }
        const Layout onBus = received.layout();
        const Layout& inMemory = findPixelFormat(memoryFormat())->layout;
        FrameBuffer picture(inMemory, width, height);
        const auto stride = static_cast<ptrdiff_t>(beats * bus_.beatBytes());
        Repacker(onBus, inMemory, width)
            .repack({&onBus, width, height, {wires.data()}, {stride}}, picture.view());
        return PictureBytes(inMemory, width).checksum(picture.view());
    }

    /// No packed format holds 4:2:2 of more than 10 bits.
    bool receivedAsMono() const
    {
        return bus_.family == ColorFamily::Yuv422 && bus_.componentWidth > 10;
    }

    const char* memoryFormat() const
    {
        const bool deep = bus_.componentWidth > 8;
        switch (bus_.family) {
        case ColorFamily::Rgb:
            return deep ? "ARGB64" : "RGB";
        case ColorFamily::Yuv444:
            return deep ? "AYUV64" : "v308";
        case ColorFamily::Yuv422:
            return receivedAsMono() ? "GRAY16_LE" : deep ? "Y210" : "YUY2";
        default:
            return deep ? "GRAY16_LE" : "GRAY8";
        }
    }

    const BusFormat bus_ = bus();
    const unsigned pairing_ = bus_.family == ColorFamily::Yuv422 ? 2 : 1;
    unsigned slowness_ = 0;
    Counts counts_;
    HandshakeJudge judge_{bus_.beatBytes(), [](Moment) { return ""; }, counts_};

    std::unique_ptr<Top> top_ = GetParam().build(4);
    ClockDomain clock_{*top_, "aclk", "aclken", dice_};
    StreamPorts tap_{*top_, "s_axis_video"};
    AxiMaster axi_{*top_, clock_, dice_};
    ug934::ControlDriver control_{axi_.access()};
};

TEST_P(Monitor, GivesFramechecksChecksum)
{
    std::vector<uint32_t> seen;
    clock_.before.emplace_back([&] {
        if ((*top_)["frame_done"].high())
            seen.push_back(static_cast<uint32_t>((*top_)["frame_crc"].get()));
    });
    for (unsigned round = 0; round < 40; ++round) {
        const unsigned width = pairing_ * dice_.between(1, 12);
        const unsigned height = dice_.between(1, 4);
        SCOPED_TRACE(fmt::format("{}x{}", width, height));
        slowness_ = round % 2 == 0 ? 0 : 40;
        program(width, height);
        seen.clear();
        const std::vector expected{sendFrame(width, height), sendFrame(width, height)};
        clock_.run(8);
        ASSERT_EQ(seen, expected);
        EXPECT_EQ(axi_.read(kFrameCrc), expected.back());
    }
    EXPECT_EQ(control_.takeErrors(), 0U);
}

TEST_P(Monitor, TakesTheLongestSides)
{
    for (const auto& [width, height] : {std::pair{7680U, 1U}, {2U, 7680U}}) {
        program(width, height);
        const uint32_t expected = sendFrame(width, height);
        clock_.run(8);
        EXPECT_EQ(axi_.read(kFrameCrc), expected);
    }
    EXPECT_EQ(control_.throughput().pixels, 3 * 7680U);
}

TEST_P(Monitor, CountsAsTheModelsDoOnADamagedStream)
{
    for (unsigned round = 0; round < 30; ++round) {
        SCOPED_TRACE(round);
        const unsigned width = pairing_ * dice_.between(1, 16);
        const unsigned height = dice_.between(1, 5);
        const unsigned beats = bus_.beatsPerLine(width);
        slowness_ = dice_.between(0, 50);
        clock_.pausePercent = dice_.chance(30) ? 20 : 0;
        program(width, height);
        const std::array<uint32_t, 5> before = counts_.errors;
        for (unsigned i = 0; i < 4 * beats * height; ++i) {
            const bool sof = i % (beats * height) == 0 ? dice_.chance(85) : dice_.chance(1);
            const bool eol = (i + 1) % beats == 0 ? dice_.chance(90) : dice_.chance(2);
            transfer(randomBeat(sof, eol), 3);
        }
        judge_.flush();
        clock_.run(8);

        const ug934::Throughput counted = control_.throughput();
        ASSERT_EQ(counted.frames, counts_.frames);
        ASSERT_EQ(counted.lines, counts_.lines);
        ASSERT_EQ(counted.pixels, counts_.pixels);
        uint32_t flags = 0;
        for (uint32_t i = 0; i < before.size(); ++i) {
            ASSERT_EQ(axi_.read(kErrorCounts + 4 * i), counts_.errors.at(i)) << "error " << i;
            flags |= counts_.errors.at(i) != before.at(i) ? 1U << i : 0;
        }
        ASSERT_EQ(axi_.read(ug934::kError.offset), flags);
        axi_.write(ug934::kError.offset, flags);
    }
    for (const uint32_t count : counts_.errors)
        EXPECT_GT(count, 0U);
}

TEST_P(Monitor, InterruptsStopsAndResetsAsUg934Says)
{
    program(8, 2);
    sendFrame(8, 2);
    EXPECT_EQ(control_.awaitStatus(ug934::kEof.mask(), 1us), WaitResult::Done);
    EXPECT_EQ(axi_.wait(1us), WaitResult::Done);
    EXPECT_EQ(control_.awaitStatus(ug934::kSlaveError.mask(), 1us), WaitResult::Expired);
    sendFrame(8, 3);
    EXPECT_EQ(axi_.wait(1us), WaitResult::Done);

    control_.set(ug934::kSwEnable, false);
    sendFrame(8, 2);
    clock_.run(8);
    EXPECT_EQ(control_.throughput().frames, 2U);

    axi_.write(ug934::kControl.offset, ug934::kSwReset.mask());
    EXPECT_EQ(control_.throughput().pixels, 0U);
    EXPECT_EQ(axi_.read(ug934::kControl.offset), ug934::kSwEnable.mask());
    EXPECT_EQ(axi_.read(tpg::kActiveSize.offset), 1080U << 16 | 1920);
}

TEST_P(Monitor, ExcusesABeatThatAResetTookAway)
{
    cycle(true, false, randomBeat(true, false));
    axi_.reset();
    clock_.run(8);
    EXPECT_EQ(axi_.read(ug934::kError.offset), 0U);
}

INSTANTIATE_TEST_SUITE_P(Rtl, Monitor, testing::ValuesIn(designsOf("axv_monitor")));

} // namespace
} // namespace axv::test
