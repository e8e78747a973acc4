#include <algorithm>

#include "fpga/cores/video_in/video_in.h"
#include "fpga/stream/raster_cursor.h"
#include "tests/rtl/bench.h"

namespace axv::test {
namespace {

/// One clock of the video input.
struct Sample {
    Bytes data;
    uint8_t signals = 0;
    bool enable = true;
};
using Samples = std::vector<Sample>;

/// axv_video_in, and the model for the same video.
class VideoInRtl : public DesignTest, private TimingDetector {
protected:
    VideoInRtl()
    {
        stream_.before.emplace_back([this, ports = StreamPorts(*top_, "m_axis_video")] {
            if (ports.valid.high() && ports.ready.high() && ports.user.high())
                fields_.push_back(port("fid").high());
        });
        video_.before.emplace_back([this] { lost_ += port("wr_error").get(); });
    }

    const Port& port(const std::string& name) const { return (*top_)[name]; }

    void reset(const Sample& resting)
    {
        show(resting);
        port("rst").set(1);
        port("aresetn").set(0);
        clocks_.run(8);
        port("rst").set(0);
        port("aresetn").set(1);
        clocks_.run(100);
        receiver_.beats.clear();
        fields_.clear();
        lost_ = 0;
    }

    void show(const Sample& sample) const
    {
        port("vid_data").setBytes(sample.data);
        port("axis_enable").set(sample.enable ? 1 : 0);
        for (const auto& [name, bit] : kSignals)
            port(name).set((sample.signals & bit) != 0 ? 1 : 0);
    }

    void play(const Samples& samples)
    {
        for (const Sample& sample : samples) {
            show(sample);
            do
                clocks_.tick();
            while (!video_.enabled());
        }
    }

    void drain() { play(Samples(40 + 8 * depth_, {{}, static_cast<uint8_t>(levels() & ~1)})); }

    uint8_t levels(const std::string& prefix = "") const
    {
        unsigned signals = 0;
        for (const auto& [name, bit] : kSignals) {
            const std::string end = bit == kDataEnable ? "active_video" : std::string(name + 4);
            signals |= port(prefix.empty() ? name : prefix + end).high() ? unsigned{bit} : 0;
        }
        return static_cast<uint8_t>(signals);
    }

    Samples rasters(const Raster& raster, unsigned count)
    {
        Samples samples;
        for (unsigned line = 0; line < count * raster.lineCount(); ++line) {
            for (const RasterSpan& span : raster.line(line % raster.lineCount())) {
                for (unsigned x = 0; x < span.length; ++x)
                    samples.push_back({dice_.bits(bits_), span.signals});
            }
        }
        return samples;
    }

    /// A vertical sync, and then lines with `blank` clocks after each.
    Samples frame(unsigned width, unsigned lines, unsigned blank)
    {
        Samples samples{{{}, 0}, {{}, kVsync}, {{}, 0}};
        for (unsigned clock = 0; clock < lines * (width + blank); ++clock) {
            const bool active = clock % (width + blank) < width;
            samples.push_back({dice_.bits(bits_), active ? uint8_t{kDataEnable} : uint8_t{0}});
        }
        return samples;
    }

    Beats model(const Samples& samples, double stall = 0)
    {
        RecordedStream output;
        reports_ = {};
        VideoIn core({depth_, hysteresis_, 1.0 * clocks_.videoPeriod / clocks_.streamPeriod, stall},
                     output, reports_, this);
        const auto description = std::make_shared<const StreamDescription>(
            StreamDescription{{.tdataWidth = roundUp(bits_, 8)}});
        EXPECT_EQ(core.put(Describe{description}), Flow::Ok);
        for (const Sample& sample : samples) {
            enabled_ = sample.enable;
            EXPECT_EQ(core.put(ClockedRun{sample.data, 1, sample.signals}), Flow::Ok);
        }
        EXPECT_EQ(core.put(FrameEnd{}), Flow::Ok);
        return output.beats();
    }

    static constexpr std::array<std::pair<const char*, ClockedSignal>, 6> kSignals{{
        {"vid_de", kDataEnable},
        {"vid_hsync", kHsync},
        {"vid_vsync", kVsync},
        {"vid_hblank", kHblank},
        {"vid_vblank", kVblank},
        {"vid_field_id", kFieldId},
    }};

    const unsigned bits_ = parameter("DATA_WIDTH", 24);
    const unsigned depth_ = parameter("FIFO_DEPTH", 1024);
    const unsigned hysteresis_ = parameter("HYSTERESIS", 12);

    std::unique_ptr<Top> top_ = GetParam().build(2);
    ClockDomain stream_{*top_, "aclk", "aclken", dice_};
    ClockDomain video_{*top_, "vid_in_clk", "vid_ce", dice_};
    ClockPair clocks_{stream_, video_};
    Receiver receiver_{*top_, stream_, "aresetn", false, dice_};
    std::vector<bool> fields_;
    uint64_t lost_ = 0;
    RecordedReports reports_;

private:
    void sense(const ClockedRun& /*run*/) override {}
    bool locked() const override { return enabled_; }
    std::optional<unsigned> field() const override { return std::nullopt; }

    bool enabled_ = true;
};

TEST_P(VideoInRtl, EqualsTheModelOnRandomRastersStallsAndClocks)
{
    for (unsigned round = 0; round < 12; ++round) {
        SCOPED_TRACE(round);
        // A deep FIFO holds a whole picture, so its stream may be the slower clock.
        clocks_.streamPeriod = dice_.between(20, depth_ > 64 ? 130 : 60);
        receiver_.stallPercent = dice_.between(0, 15);
        stream_.pausePercent = dice_.chance(30) ? 5 : 0;
        video_.pausePercent = dice_.chance(30) ? 30 : 0;
        const std::array<uint8_t, 3> kinds{kSyncSignals, kBlankSignals,
                                           kSyncSignals | kBlankSignals};
        const RasterSignals signals{static_cast<uint8_t>(kinds.at(round % 3) | kFieldId),
                                    Polarity::High,
                                    dice_.chance(50) ? Polarity::High : Polarity::Low};
        const VideoTiming timing = randomTiming(dice_, 1, 1);
        Samples samples = rasters(Raster(timing, signals), 4);
        // Lock goes and comes well away from the start of a line, since it takes two clocks to
        // cross.
        const size_t lost = timing.htotal() * dice_.between(timing.vtotal(), 2 * timing.vtotal());
        for (size_t i = 0; i < timing.htotal() * dice_.between(1, 6) && round % 2 == 0; ++i)
            samples[lost - 12 + i].enable = false;
        samples.erase(samples.begin(), samples.begin() + dice_.between(0, 600));

        reset(samples.front());
        play(samples);
        drain();
        const Beats expected = model(samples);
        ASSERT_TRUE(beginsWith(receiver_.beats, expected));
        EXPECT_EQ(receiver_.beats.size(), expected.size());
        EXPECT_EQ(lost_, 0U);
        EXPECT_TRUE(port("empty").high());
    }
}

TEST_P(VideoInRtl, LabelsFieldsAndPassesTheTimingOn)
{
    VideoTiming timing;
    while (!timing.interlaced)
        timing = randomTiming(dice_, 1, 1);
    const Samples samples = rasters(Raster(timing), 2);
    reset(samples.front());
    for (const Sample& sample : samples) {
        play({sample});
        ASSERT_EQ(levels("vtd_"), sample.signals);
    }
    EXPECT_EQ(fields_, (std::vector{false, true, false, true}));
}

TEST_P(VideoInRtl, HoldsBackItsCushionButNotTheEndOfALine)
{
    clocks_.streamPeriod = 10;
    reset({});
    size_t written = 0;
    for (const Sample& sample : frame(60, 1, 0)) {
        written += sample.signals == kDataEnable && receiver_.beats.empty() ? 1 : 0;
        play({sample});
    }
    // A pixel takes five clocks to reach the reading side.
    EXPECT_EQ(written, std::max(hysteresis_, 1U) + 5);

    reset({});
    play(frame(1, 1, 8));
    EXPECT_EQ(receiver_.beats.size(), 1U);
}

TEST_P(VideoInRtl, OverflowsWhereTheModelDoes)
{
    // The model takes a crossing to be six clocks, whatever their ratio.
    constexpr double kTolerance = 8;
    unsigned overflows = 0;
    for (unsigned round = 0; round < 8; ++round) {
        clocks_.streamPeriod = dice_.between(115, 170);
        const double ratio = 100.0 / clocks_.streamPeriod;
        const unsigned surplus = round % 2 == 0 ? depth_ + 20 : depth_ - 28 - hysteresis_ / 16;
        const auto width = static_cast<unsigned>(surplus / (1 - ratio));
        SCOPED_TRACE(fmt::format("{} pixels at {}", width, ratio));
        const Samples samples = frame(width, 1, 8);
        reset({});
        play(samples);
        drain();
        const Beats expected = model(samples);
        EXPECT_EQ(port("overflow").high(), !reports_.faults.empty());
        EXPECT_EQ(lost_ + receiver_.beats.size(), width);
        EXPECT_NEAR(static_cast<double>(receiver_.beats.size()),
                    static_cast<double>(expected.size()), kTolerance);
        EXPECT_TRUE(receiver_.beats.back().last);
        overflows += lost_ != 0 ? 1 : 0;
    }
    EXPECT_EQ(overflows, 4U);
}

TEST_P(VideoInRtl, KeepsWhatFittedAndRecoversWithTheNextFrame)
{
    reset({});
    receiver_.stallPercent = 100;
    const Samples first = frame(50, 30, 4);
    play(first);
    EXPECT_TRUE(port("overflow").high());
    receiver_.stallPercent = 0;
    drain();
    Beats fitted = model(first);
    fitted.resize(depth_);
    EXPECT_TRUE(beginsWith(receiver_.beats, fitted));

    receiver_.beats.clear();
    const Samples second = frame(20, 3, 30);
    play(second);
    drain();
    EXPECT_EQ(receiver_.beats, model(second));
    EXPECT_FALSE(port("overflow").high());
}

TEST_P(VideoInRtl, NeverSendsAStaleOrMadeUpPixelAfterEitherReset)
{
    reset({});
    uint32_t count = 0;
    const auto pixelOf = [](const Beat& beat) {
        return uint32_t{beat.data[0]} | uint32_t{beat.data[1]} << 8 | uint32_t{beat.data[2]} << 16;
    };
    for (unsigned round = 0; round < 300; ++round) {
        clocks_.streamPeriod = dice_.chance(50) ? dice_.between(8, 100) : dice_.between(100, 900);
        receiver_.stallPercent = dice_.between(0, 50);
        for (Sample sample : frame(8, 3, 90)) {
            count += sample.signals == kDataEnable ? 1 : 0;
            sample.data = {static_cast<uint8_t>(count), static_cast<uint8_t>(count >> 8)};
            // A clock of each at the least, and sometimes one hard on the heels of another.
            const bool resets = dice_.between(0, 399) == 0;
            port("rst").set(resets && dice_.chance(50) ? 1 : 0);
            if (resets && dice_.chance(50)) {
                port("aresetn").set(0);
                stream_.tick();
                port("aresetn").set(1);
            }
            play({sample});
        }
    }

    unsigned breaks = 0;
    for (size_t i = 1; i < receiver_.beats.size(); ++i) {
        const Beat& beat = receiver_.beats[i];
        const uint32_t previous = pixelOf(receiver_.beats[i - 1]);
        ASSERT_GT(pixelOf(beat), previous);
        ASSERT_EQ(beat.user != 0, pixelOf(beat) % 24 == 1);
        ASSERT_TRUE(pixelOf(beat) == previous + 1 || beat.user != 0) << "beat " << i;
        breaks += pixelOf(beat) != previous + 1 ? 1 : 0;
    }
    EXPECT_GT(breaks, 30U);
}

INSTANTIATE_TEST_SUITE_P(Rtl, VideoInRtl, testing::ValuesIn(designsOf("axv_video_in")));

} // namespace
} // namespace axv::test
