#include <random>

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "fpga/stream/overflow_fifo.h"
#include "fpga/stream/receive_plan.h"
#include "fpga/transport/direct_sender.h"
#include "fpga/transport/raster_reader.h"
#include "fpga/transport/raster_stage.h"
#include "fpga/transport/rate_adapter.h"
#include "fpga/video/modes.h"
#include "tests/support/recorded_stream.h"

namespace axv::test {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::IsEmpty;

/// A stream that refuses its `refusal`th event, once.
struct FlakyStream : RecordedStream {
    Flow put(const StreamEvent& event) override
    {
        return ++offered == refusal ? Flow::Interrupted : RecordedStream::put(event);
    }
    size_t offered = 0;
    size_t refusal = 0;
};

struct Sender {
    Sender(const RasterStage::Plan& plan, const char* format)
        : video{findPixelFormat(format), plan.timing.width, plan.timing.height},
          frame(video.pixels->layout, video.width, plan.timing.fieldHeight()),
          lines(plan.inputBus(), video)
    {
        video.scan = plan.timing.interlaced ? Scan::Alternate : Scan::Progressive;
        stage.connect(wire);
        stage.prepare(plan);
        put(Describe{std::make_shared<const StreamDescription>(stage.describe(video))});
    }
    void put(const StreamEvent& event) { EXPECT_EQ(stage.put(event), Flow::Ok); }
    Flow send()
    {
        put(FrameStart{});
        return lines.send(frame.view(), stage);
    }

    VideoFormat video;
    FrameBuffer frame;
    DirectSender lines;
    FlakyStream wire;
    RecordedReports reports;
    RasterStage stage{reports};
};

BusFormat busFor(const char* format, BusSettings settings = {})
{
    settings.protocol = Protocol::IntelRaster;
    return BusFormat::resolve(settings, findPixelFormat(format)->layout);
}

RasterReader::Options readerOptions()
{
    return {.protocol = Protocol::IntelRaster, .resolve = [](const StreamDescription& described) {
                return planReception({}, {}, described).bus;
            }};
}

/// The first word of a line of 8-bit mono.
std::string firstWordOf(const RecordedStream& stream, size_t line)
{
    for (const StreamEvent& event : stream.events()) {
        if (const Run* run = std::get_if<Run>(&event); run != nullptr && line-- == 0)
            return fmt::format("{:02x}{:02x},{}", run->data[1], run->data[0], run->user);
    }
    return {};
}

TEST(FullRaster, TheTrueStartOfFrameNeedNotBeVsync)
{
    // Figure 48: in 1080p60 the two coincide, and both syncs are active high.
    Sender hd({busFor("GRAY8"), parseMode("1080p60").timing}, "GRAY8");
    ASSERT_EQ(hd.send(), Flow::Ok);
    EXPECT_EQ(firstWordOf(hd.wire, 0), "6400,1");
    EXPECT_EQ(firstWordOf(hd.wire, 4), "6000,0");
    EXPECT_EQ(firstWordOf(hd.wire, 5), "2000,0");

    // Figure 49: in 480p60 vsync falls on the seventh line, and both are active low.
    Sender sd({busFor("GRAY8"), parseMode("vic:2").timing}, "GRAY8");
    ASSERT_EQ(sd.send(), Flow::Ok);
    EXPECT_EQ(firstWordOf(sd.wire, 0), "4400,1");
    EXPECT_EQ(firstWordOf(sd.wire, 5), "4000,0");
    EXPECT_EQ(firstWordOf(sd.wire, 6), "0000,0");
}

class Dice {
public:
    unsigned operator()(unsigned least, unsigned most)
    {
        return least + static_cast<unsigned>(engine_() % (most - least + 1));
    }

private:
    std::mt19937 engine_{934};
};

RasterStage::Plan anyPlan(Dice& roll, const char* format)
{
    VideoTiming timing{.width = 2 * roll(1, 50),
                       .height = 2 * roll(1, 4),
                       .horizontal = {roll(0, 3), roll(1, 4), roll(0, 4)},
                       .interlaced = roll(0, 2) == 0,
                       .hsyncPolarity = static_cast<Polarity>(roll(0, 1)),
                       .vsyncPolarity = static_cast<Polarity>(roll(0, 1))};
    const Blanking lines{roll(0, 2), roll(1, 3), roll(1, 3)};
    timing.vertical[0].lines = lines;
    if (timing.interlaced)
        timing.vertical[1] = {{lines.front, lines.sync, lines.back + 1}, timing.htotal() / 2};

    BusSettings settings{.pixelsPerClock = roll(1, std::min(timing.htotal(), 16U))};
    settings.componentWidth = roll(findPixelFormat(format)->layout.depth(), 16);
    settings.tdataWidth = busFor(format, settings).tdataWidth + (roll(0, 2) == 0 ? 24 : 0);
    RasterStage::Plan plan{busFor(format, settings), timing};
    if (roll(0, 1) == 0) {
        plan.mode = TimingMode::Blank;
        plan.signals = {kBlankSignals, timing.hsyncPolarity, timing.vsyncPolarity};
    }
    return plan;
}

RecordedStream splitAnywhere(const RecordedStream& stream, Dice& roll)
{
    RecordedStream pieces;
    for (const StreamEvent& event : stream.events()) {
        const Run* run = std::get_if<Run>(&event);
        const size_t head = run != nullptr ? roll(0, static_cast<unsigned>(run->beats) - 1) : 0;
        if (head > 0)
            pieces.add(run->slice(0, head));
        pieces.add(head > 0 ? run->slice(head, run->beats - head) : event);
    }
    return pieces;
}

TEST(FullRaster, AnyTimingOnAnyBusComesBack)
{
    Dice roll;
    for (int round = 0; round < 150; ++round) {
        SCOPED_TRACE(round);
        const char* format = std::array{"GRAY8", "RGB", "YUY2", "RGBA", "AYUV64"}[roll(0, 4)];
        const RasterStage::Plan plan = anyPlan(roll, format);
        Sender sender(plan, format);
        const Layout& layout = sender.video.pixels->layout;
        const size_t rowBytes = layout.rowBytes(0, plan.timing.width);

        std::vector<uint8_t> sent;
        for (unsigned field = 0; field < 3 * plan.timing.fields(); ++field) {
            for (unsigned y = 0; y < plan.timing.fieldHeight(); ++y) {
                for (uint8_t& byte : std::span(sender.frame.view().row(0, y), rowBytes))
                    sent.push_back(byte = static_cast<uint8_t>(roll(0, 255)));
            }
            ASSERT_EQ(sender.send(), Flow::Ok);
        }
        sender.put(End{});
        EXPECT_EQ(sender.wire.beats().size(),
                  ceilDiv(3 * plan.timing.framePixels(), plan.bus.pixelsPerClock));

        RecordedStream pieces = splitAnywhere(sender.wire, roll);
        VideoTiming measured;
        RasterReader::Options options = readerOptions();
        options.onTiming = [&](const VideoTiming& timing) { measured = timing; };
        Waiter waiter;
        RasterReader reader(pieces, options, waiter);
        const Repacker unpacker(plan.bus.layout(), layout, plan.timing.width);
        std::vector<uint8_t> received;
        for (StreamEvent event; reader.next(event, {}) == Flow::Ok;) {
            if (const auto* fault = std::get_if<Fault>(&event))
                FAIL() << toString(*fault);
            if (const auto* run = std::get_if<axv::Run>(&event)) {
                ASSERT_EQ(run->beats, plan.bus.beatsPerLine(plan.timing.width));
                received.resize(received.size() + rowBytes);
                unpacker.repackLine({run->data.data()}, {&received[received.size() - rowBytes]}, 0);
            }
        }
        ASSERT_EQ(received, sent);
        EXPECT_EQ(toString(measured), toString(plan.timing));
        if (plan.mode == TimingMode::Sync) {
            EXPECT_EQ(measured.horizontal, plan.timing.horizontal);
        }
    }
}

TEST(FullRaster, AnInterruptedRasterIsCutOffAndTheNextIsWhole)
{
    const VideoTiming timing = parseModeline("1 4 5 7 10 4 5 6 8");
    for (size_t refusal = 3; refusal < 14; ++refusal) {
        SCOPED_TRACE(refusal);
        Sender sender({busFor("GRAY8", {.pixelsPerClock = 4}), timing}, "GRAY8");
        sender.wire.refusal = refusal;
        ASSERT_EQ(sender.send(), Flow::Interrupted);
        sender.put(Gap{});
        ASSERT_EQ(sender.send(), Flow::Ok);
        sender.put(End{});
        EXPECT_THAT(sender.reports.summary(), IsEmpty());

        Waiter waiter;
        RasterReader reader(sender.wire, readerOptions(), waiter);
        unsigned linesAfterGap = 0;
        for (StreamEvent event; reader.next(event, {}) == Flow::Ok;) {
            EXPECT_FALSE(std::holds_alternative<Fault>(event));
            linesAfterGap += std::holds_alternative<axv::Run>(event) ? 1 : 0;
            linesAfterGap = std::holds_alternative<Gap>(event) ? 0 : linesAfterGap;
        }
        EXPECT_EQ(linesAfterGap, 4U);
    }
}

TEST(RasterReader, EndlessBlankingTimesOutAndCanBeInterrupted)
{
    struct Blanking : StreamSource {
        Flow next(StreamEvent& event, Timeout /*timeout*/) override
        {
            event = ClockedRun{{}, 100, signals ^= kHsync};
            return Flow::Ok;
        }
        uint8_t signals = 0;
    } input;
    Waiter waiter;
    RasterReader reader(input, {}, waiter);
    StreamEvent event;
    EXPECT_EQ(reader.next(event, 1ms), Flow::TimedOut);
    EXPECT_THAT(reader.whySilent(), testing::HasSubstr("data enable stays low"));
    waiter.interrupt();
    EXPECT_EQ(reader.next(event, {}), Flow::Interrupted);
}

TEST(OverflowFifo, RidesOutAShortStallAndLosesOnlyTheFieldOfALongOne)
{
    struct Stalling : RecordedStream {
        Flow put(const StreamEvent& event) override
        {
            return stalls-- > 0 ? Flow::TimedOut : RecordedStream::put(event);
        }
        int stalls = 0;
    };
    auto owner = std::make_unique<Stalling>();
    Stalling& receiver = *owner;
    RecordedReports reports;
    const Nanoseconds slack = 5 * OverflowFifo::kSlice;
    OverflowFifo fifo(std::move(owner), slack, {}, reports);

    uint8_t word = 0;
    for (const int stalls : {5, 6, 0}) {
        ASSERT_EQ(fifo.put(FrameStart{}), Flow::Ok);
        for (int line = 0; line < 3; ++line, ++word) {
            receiver.stalls = line == 1 ? stalls : 0;
            ASSERT_EQ(fifo.put(axv::Run{{&word, 1}, 1}), Flow::Ok);
        }
        ASSERT_EQ(fifo.put(BackendNote{}), Flow::Ok);
    }
    EXPECT_THAT(reports.summary(), ElementsAre("overflow@1"));
    EXPECT_THAT(receiver.words(), ElementsAre("00", "01", "02", "03", "06", "07", "08"));
    EXPECT_TRUE(std::holds_alternative<Gap>(receiver.events().at(7)));
    EXPECT_TRUE(std::holds_alternative<BackendNote>(receiver.events().at(8)));
}

/// Pictures of one column, shown at 100 Hz. Each refresh is noted as its two lines.
struct Refreshing {
    explicit Refreshing(Scan scan = Scan::Progressive)
        : video{findPixelFormat("GRAY8"), 1, 2, {0, 1}, {1, 1}, scan},
          refresher(video, {100, 1}, {waiter, reports}, [this](const auto& frame, const auto&) {
              shown += fmt::format("{:c}{:c} ", *frame.row(0, 0), *frame.row(0, 1));
              return Flow::Ok;
          })
    {
    }
    void write(uint8_t letter, const FrameInfo& info)
    {
        const ConstFrameView frame{&video.pixels->layout, 1, video.bufferHeight(), {&letter}};
        EXPECT_EQ(refresher.write(frame, info), Flow::Ok);
    }

    Waiter waiter;
    RecordedReports reports;
    VideoFormat video;
    std::string shown;
    RateAdapter refresher;
};

TEST(RateAdapter, FollowsTimestampsThatHaveHolesOrGoBack)
{
    Refreshing display;
    display.write('a', {.time = 500ms, .duration = 10ms});
    display.write('b', {.time = 531ms, .duration = 2ms}); // Rounded up, so it is on time.
    display.write('c', {.time = 533ms, .duration = 2ms});
    display.write('d', {.time = 535ms});
    display.write('e', {.time = 560ms});
    display.write('f', {.time = 0ms});
    EXPECT_EQ(display.refresher.drain(), Flow::Ok);
    EXPECT_EQ(display.shown, "aa aa aa bb dd dd ee ff ");
    EXPECT_EQ(display.reports.tallies[Tally::Repeats], 3U);
    EXPECT_EQ(display.reports.tallies[Tally::Drops], 1U);
}

TEST(RateAdapter, ShowsFramesWithoutTimestampsOnceEach)
{
    Refreshing display;
    for (const uint8_t letter : {'a', 'b', 'c'})
        display.write(letter, {});
    EXPECT_EQ(display.refresher.drain(), Flow::Ok);
    EXPECT_EQ(display.shown, "aa bb cc ");
}

TEST(RateAdapter, KeepsFieldsInTheirPairs)
{
    Refreshing display(Scan::Alternate);
    for (uint8_t field = 0; field < 4; ++field)
        display.write('a' + field, {.time = field * 10ms,
                                    .duration = 10ms,
                                    .field = field % 2 == 0 ? Field::Top : Field::Bottom});
    EXPECT_EQ(display.shown, "ab ab cd cd ");
}

} // namespace
} // namespace axv::test
