#include <algorithm>
#include <set>

#include "fpga/cores/video_out/video_out.h"
#include "fpga/stream/intel/raster_encoder.h"
#include "fpga/stream/raster_cursor.h"
#include "tests/rtl/bench.h"

namespace axv::test {
namespace {

/// A frame of the stream, and what is wrong with it.
struct Frame {
    int extraLines = 0;
    unsigned oddLine = 0;
    int extraBeats = 0;     // Of the odd line.
    bool stopsHere = false; // Before the odd line, until its picture and the next have gone by.
};

struct Line {
    Bytes data;
    bool sof = false;
    bool odd = false;
    unsigned notBefore = 0; // A picture's number.
};

/// Lies behind the model, and makes a beat of each clock, whose TUSER is the signals.
///
/// The model knows a line's length before it shows any of it. Logic finds out at the line's end, so
/// the row of a short or long line gets what there is of it.
class Screen : public StreamSink {
public:
    Screen(const RecordedReports& reports, size_t beatBytes, StreamSink* encoder)
        : reports_(reports), beatBytes_(beatBytes), encoder_(encoder)
    {
    }

    Flow put(const StreamEvent& event) override
    {
        const auto* run = std::get_if<ClockedRun>(&event);
        if (run == nullptr)
            return Flow::Ok;
        Bytes data(run->data.begin(), run->data.end());
        for (; judged_ < reports_.faults.size(); ++judged_) {
            const FaultKind kind = reports_.faults[judged_].kind;
            if (kind == FaultKind::EolEarly || kind == FaultKind::EolLate) {
                data = oddLines.front();
                oddLines.pop_front();
            }
        }
        data.resize(run->clocks * beatBytes_);
        if (encoder_ != nullptr)
            return encoder_->put(ClockedRun{data, run->clocks, run->signals});
        for (const uint8_t* at = data.data(); at != data.data() + data.size(); at += beatBytes_)
            clocks.push_back({{at, at + beatBytes_}, run->signals});
        return Flow::Ok;
    }

    std::deque<Bytes> oddLines;
    Beats clocks;

private:
    const RecordedReports& reports_;
    size_t beatBytes_;
    StreamSink* encoder_;
    size_t judged_ = 0;
};

/// axv_video_out, against the models of Video Out, the raster and Intel's encoder.
class VideoOutRtl : public DesignTest {
protected:
    VideoOutRtl()
    {
        video_.after.emplace_back([this] { watch(); });
    }

    const Port& port(const std::string& name) const { return (*top_)[name]; }

    void chooseSurroundings()
    {
        const unsigned pairing = bus().family == ColorFamily::Yuv422 ? 2 : 1;
        timing_ = fullRaster_ ? randomTiming(dice_, 1, pairing) : randomTiming(dice_, lanes_, 2);
        // The model drops beats in no time. Logic needs some blanking for it.
        const unsigned recovery = depth_ + 2 * timing_.fieldHeight() * timing_.width / lanes_;
        for (unsigned field = 0; field < timing_.fields(); ++field)
            timing_.vertical[field].lines.back += recovery * lanes_ / timing_.htotal();
        signals_.hblankPolarity = dice_.chance(50) ? Polarity::High : Polarity::Low;
        signals_.vblankPolarity = dice_.chance(50) ? Polarity::High : Polarity::Low;
        mode_ = dice_.chance(50) ? TimingMode::Sync : TimingMode::Blank;

        clocks_.streamPeriod = dice_.between(25, depth_ > 64 ? 110 : 60);
        sender_.idlePercent = dice_.between(0, 15);
        stream_.pausePercent = dice_.chance(30) ? 5 : 0;
        receiver_.stallPercent = dice_.chance(50) ? 30 : 0;
    }

    std::vector<Line> linesOf(const std::vector<Frame>& frames, const BusFormat& format) const
    {
        const auto beatBytes =
            static_cast<int>(format.beatBytes() * lanes_ / format.pixelsPerClock);
        const auto wholeLine = static_cast<int>(ceilDiv(timing_.width, lanes_)) * beatBytes;
        std::vector<Line> lines;
        for (unsigned number = 0; number < frames.size(); ++number) {
            const Frame& frame = frames[number];
            const unsigned height = timing_.fieldHeight() + frame.extraLines;
            std::vector<Bytes> rows =
                drawLines(format, timing_.width, height, {.noiseGain = 99}, number);
            for (unsigned y = 0; y < height; ++y) {
                const bool odd = y == frame.oddLine && frame.extraBeats != 0;
                if (odd)
                    rows[y].resize(wholeLine + frame.extraBeats * beatBytes);
                const bool stops = y == frame.oddLine && frame.stopsHere;
                lines.push_back({rows[y], y == 0, odd, stops ? number + 2 : 0});
            }
        }
        return lines;
    }

    static Beats beatsOf(const std::vector<Line>& lines)
    {
        RecordedStream stream;
        for (const Line& line : lines)
            stream.add(axv::Run{line.data, line.data.size() / bus().beatBytes(),
                                line.sof ? kUserSof : uint8_t{0}, false, true});
        return stream.beats();
    }

    /// Also notes in `pictureStarts_` how many clocks come before each field.
    Beats model(const std::vector<Frame>& frames, unsigned pictures)
    {
        // A full raster's lines need not be whole beats, so its model runs a pixel at a time.
        const BusFormat format =
            fullRaster_ ? bus({.protocol = Protocol::IntelRaster, .pixelsPerClock = 1}) : bus();
        const unsigned step = format.pixelsPerClock;
        RecordedStream encoded;
        intel::RasterEncoder encoder(bus({.protocol = Protocol::IntelRaster}), timing_, mode_,
                                     encoded);
        reports_ = {};
        Screen screen(reports_, format.beatBytes(), fullRaster_ ? &encoder : nullptr);
        VideoOut core({.fifoDepth = depth_ * lanes_ / step,
                       .pixelsPerClock = step,
                       .raster = FrameExtent{timing_.width / step, timing_.fieldHeight()}},
                      screen, reports_);

        const std::vector<Line> lines = linesOf(frames, format);
        auto line = lines.begin();
        RasterCursor cursor{Raster(inClocks(timing_, step), signals_)};
        pictureStarts_ = {0};
        for (; pictureStarts_.size() <= pictures; cursor.advance()) {
            for (; line != lines.end() && line->notBefore < pictureStarts_.size(); ++line) {
                const axv::Run run{line->data, line->data.size() / format.beatBytes(),
                                   line->sof ? kUserSof : uint8_t{0}, false, true};
                if (core.put(run) != Flow::Ok)
                    break;
                if (line->odd)
                    screen.oddLines.push_back(line->data);
            }
            EXPECT_EQ(core.timingInput().put(cursor.event()), Flow::Ok);
            if (std::holds_alternative<FrameEnd>(cursor.event()))
                pictureStarts_.push_back((cursor.lineStart() * step + timing_.htotal()) / lanes_);
        }
        return fullRaster_ ? encoded.beats() : screen.clocks;
    }

    void reset()
    {
        const auto& [first, second] = timing_.vertical;
        const auto low = [](Polarity polarity) { return polarity == Polarity::Low ? 1U : 0U; };
        for (const auto& [name, value] : std::initializer_list<std::pair<const char*, unsigned>>{
                 {"h_active", timing_.width},
                 {"h_front", timing_.horizontal.front},
                 {"h_sync", timing_.horizontal.sync},
                 {"h_back", timing_.horizontal.back},
                 {"v_active", timing_.fieldHeight()},
                 {"v_front", first.lines.front},
                 {"v_sync", first.lines.sync},
                 {"v_back", first.lines.back},
                 {"v_lead", timing_.vsyncLine - 1},
                 {"interlaced", timing_.fields() - 1},
                 {"f1_front", second.lines.front},
                 {"f1_sync", second.lines.sync},
                 {"f1_back", second.lines.back},
                 {"f1_offset", second.syncOffset},
                 {"active_low", low(timing_.hsyncPolarity) | low(timing_.vsyncPolarity) << 1 |
                                    low(signals_.hblankPolarity) << 2 |
                                    low(signals_.vblankPolarity) << 3},
                 {"blank_timing", mode_ == TimingMode::Blank ? 1 : 0}})
            port(name).set(value);
        sender_.abandon();
        port("rst").set(1);
        port("aresetn").set(0);
        clocks_.run(4);
        port("rst").set(0);
        port("aresetn").set(1);
        receiver_.beats.clear();
        shown_.clear();
        kinds_.clear();
    }

    void watch()
    {
        constexpr std::array kErrors{FaultKind::EolEarly, FaultKind::EolLate, FaultKind::SofEarly,
                                     FaultKind::SofLate};
        for (size_t bit = 0; errors_.high() && bit < kErrors.size(); ++bit) {
            if ((errors_.get() >> bit & 1) != 0)
                kinds_.push_back(kErrors.at(bit));
        }
        if (underflow_.high())
            kinds_.push_back(FaultKind::Underflow);
        if (fullRaster_)
            return;

        uint8_t signals = 0;
        for (size_t bit = 0; bit < levels_.size(); ++bit)
            signals |= static_cast<uint8_t>(levels_.at(bit).get() << bit);
        // The raster begins with its first hsync.
        if (!shown_.empty() ||
            ((signals & kHsync) != 0) == (timing_.hsyncPolarity == Polarity::High))
            shown_.push_back({data_.bytes(), signals});
    }

    /// Gives the core and the model the same frames, and good ones after them.
    testing::AssertionResult coreFollowsModel(std::vector<Frame> frames, unsigned pictures)
    {
        frames.resize(pictures + 2 + depth_ * lanes_ / timing_.width / timing_.fieldHeight());
        const Beats expected = model(frames, pictures);
        const std::vector<Line> lines = linesOf(frames, bus());
        const Beats& seen = fullRaster_ ? receiver_.beats : shown_;
        auto line = lines.begin();

        reset();
        video_.pausePercent = dice_.chance(30) ? 20 : 0;
        // Until the FIFO has been cleared, it may yet take a beat and lose it.
        while (!port("s_axis_video_tready").high())
            clocks_.tick();
        for (size_t left = 4 * expected.size() + 4000; left > 0 && seen.size() < expected.size();
             --left) {
            for (; line != lines.end() && pictureStarts_.at(line->notBefore) <= seen.size(); ++line)
                sender_.send(beatsOf({*line}));
            clocks_.tick();
        }
        return beginsWith(seen, expected);
    }

    /// In any order: the model finds a long frame as it enters the FIFO, and logic as it leaves.
    void expectModelsFaults()
    {
        std::multiset<FaultKind> modelled;
        for (const Fault& fault : reports_.faults)
            modelled.insert(fault.kind);
        EXPECT_EQ(std::multiset(kinds_.begin(), kinds_.end()), modelled);
    }

    const bool fullRaster_ = parameter("FULL_RASTER", 0) != 0;
    const unsigned lanes_ = parameter("PIXELS_PER_CLOCK", 1);
    const unsigned depth_ = parameter("FIFO_DEPTH", 1024);
    VideoTiming timing_;
    RasterSignals signals_;
    TimingMode mode_ = TimingMode::Sync;
    RecordedReports reports_;
    std::vector<uint64_t> pictureStarts_;

    std::unique_ptr<Top> top_ = GetParam().build(3);
    ClockDomain stream_{*top_, "aclk", "aclken", dice_};
    ClockDomain video_{*top_, "vid_out_clk", "vid_ce", dice_};
    ClockPair clocks_{stream_, video_};
    Sender sender_{*top_, stream_, dice_};
    Receiver receiver_{*top_, video_, "rst", true, dice_};
    const Port errors_ = port("errors"), underflow_ = port("underflow"), data_ = port("vid_data");
    const std::array<Port, 6> levels_{port("vid_de"),     port("vid_hsync"),  port("vid_vsync"),
                                      port("vid_hblank"), port("vid_vblank"), port("vid_field_id")};
    Beats shown_;
    std::vector<FaultKind> kinds_;
};

TEST_P(VideoOutRtl, EqualsTheModelOnRandomRastersStallsAndClocks)
{
    for (unsigned round = 0; round < 12; ++round) {
        chooseSurroundings();
        SCOPED_TRACE(toString(timing_));
        ASSERT_TRUE(coreFollowsModel({}, 4));
        EXPECT_TRUE(port("locked").high());
        EXPECT_TRUE(kinds_.empty());
    }
}

TEST_P(VideoOutRtl, EqualsTheModelAtTheLongestSides)
{
    const VideoTiming wide{
        .width = 7680, .height = 1, .horizontal = {552, 176, 592}, .vertical = {{{{0, 1, 0}}}}};
    const VideoTiming tall{
        .width = 4, .height = 4320, .horizontal = {0, 4, 0}, .vertical = {{{{16, 20, 144}}}}};
    clocks_.streamPeriod = 60;
    for (const VideoTiming& timing : {wide, tall}) {
        timing_ = timing;
        EXPECT_TRUE(coreFollowsModel({}, 2)) << toString(timing);
    }
}

TEST_P(VideoOutRtl, LosesAndFindsLockAsTheModelDoes)
{
    for (unsigned round = 0; round < 4; ++round) {
        chooseSurroundings();
        SCOPED_TRACE(toString(timing_));
        const auto some = [&] { return static_cast<int>(dice_.between(1, 3)); };
        const auto anyLine = [&] { return dice_.between(0, timing_.fieldHeight() - 1); };
        std::vector<Frame> frames{{.extraLines = some()},
                                  {.extraLines = -some()},
                                  {.oddLine = anyLine(), .extraBeats = some()},
                                  {.oddLine = anyLine(), .extraBeats = -some()}};
        std::rotate(frames.begin(), frames.begin() + round, frames.end());
        frames.insert(frames.begin(), Frame{});
        ASSERT_TRUE(coreFollowsModel(frames, 6));
        EXPECT_EQ(kinds_.size(), 4U);
        expectModelsFaults();
        EXPECT_TRUE(port("locked").high());
    }
}

TEST_P(VideoOutRtl, RunsOnWhileStarvedAndLocksAgain)
{
    for (unsigned round = 0; round < 3; ++round) {
        chooseSurroundings();
        std::vector<Frame> frames(4);
        frames.back() = {.oddLine = 2 * round, .stopsHere = true};
        ASSERT_TRUE(coreFollowsModel(frames, 7));
        EXPECT_EQ(kinds_, std::vector{FaultKind::Underflow});
        EXPECT_TRUE(port("locked").high());
    }
}

TEST_P(VideoOutRtl, LocksAgainAfterOneClockOfEitherReset)
{
    for (unsigned round = 0; round < 6; ++round) {
        chooseSurroundings();
        SCOPED_TRACE(toString(timing_));
        receiver_.stallPercent = 0;
        const Beats frame = beatsOf(linesOf({Frame{}}, bus()));
        const Beats& seen = fullRaster_ ? receiver_.beats : shown_;
        // With frames that are all alike, the output repeats after this many clocks.
        const unsigned period = timing_.htotal() * timing_.vtotal();
        const auto steadyOutput = [&] {
            clocks_.run(3 * period / lanes_ + 2 * depth_);
            kinds_.clear();
            clocks_.run(period);
            EXPECT_TRUE(port("locked").high());
            EXPECT_TRUE(kinds_.empty());
            return Beats(seen.end() - period, seen.end());
        };

        reset();
        for (size_t i = 0; i < 24 * lanes_ + 8 * depth_ / frame.size(); ++i)
            sender_.send(frame);
        const Beats once = steadyOutput();
        Beats twice = once;
        twice.insert(twice.end(), once.begin(), once.end());
        clocks_.run(dice_.between(0, period / lanes_));

        const bool video = round % 2 == 0;
        const Port& pin = port(video ? "rst" : "aresetn");
        pin.set(video ? 1 : 0);
        (video ? video_ : stream_).tick();
        pin.set(video ? 0 : 1);

        const Beats after = steadyOutput();
        EXPECT_TRUE(std::search(twice.begin(), twice.end(), after.begin(), after.end()) !=
                    twice.end());
    }
}

TEST_P(VideoOutRtl, DoesNotLockToAnotherSize)
{
    chooseSurroundings();
    const Frame wrong{.extraLines = 2};
    if (depth_ > 64) {
        // The model measures frames as they enter the FIFO, which is sooner if it holds several.
        timing_.height = timing_.fields() * 40;
    }
    ASSERT_TRUE(coreFollowsModel({wrong, wrong, wrong, wrong}, 3));
    EXPECT_TRUE(port("wrong_size").high());
    EXPECT_FALSE(port("locked").high());

    ASSERT_TRUE(coreFollowsModel({{}, wrong, wrong, wrong}, 7));
    EXPECT_FALSE(port("wrong_size").high());
    EXPECT_TRUE(port("locked").high());
}

TEST_P(VideoOutRtl, WaitsForTheStreamOnlyIfAskedTo)
{
    chooseSurroundings();
    reset();
    clocks_.run(200);
    EXPECT_EQ(receiver_.beats.empty() && shown_.empty(), parameter("WAIT_FOR_STREAM", 0) != 0);
    EXPECT_FALSE(port("locked").high());
}

INSTANTIATE_TEST_SUITE_P(Rtl, VideoOutRtl, testing::ValuesIn(designsOf("axv_video_out")));

} // namespace
} // namespace axv::test
