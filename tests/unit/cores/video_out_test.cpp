#include <random>

#include <gmock/gmock.h>

#include "fpga/cores/video_out/raster_sender.h"
#include "fpga/cores/video_out/video_out.h"
#include "fpga/cores/vtc/driver.h"
#include "fpga/cores/vtc/model.h"
#include "fpga/video/modes.h"
#include "tests/support/clocked_video.h"
#include "tests/support/error_of.h"

namespace axv {
namespace {

using namespace std::chrono_literals;
using test::monoDescription;
using test::RecordedStream;
using test::textOf;
using testing::ElementsAre;
using testing::HasSubstr;

// At 1 MHz: a frame takes 48 us, and its rows start at 16, 24 and 32.
const VideoTiming kSmall = parseModeline("1 4 5 7 8 3 4 5 6");

/// The events that textOf() would spell as `text`. Their data points into it.
std::vector<StreamEvent> eventsOf(std::string_view text)
{
    std::vector<StreamEvent> events;
    while (!text.empty()) {
        if (text[0] == '|' || text[0] == 'T' || text[0] == 'B') {
            const FrameStart start{.field = text[0] == 'T' ? Field::Top : Field::Bottom};
            events.push_back(text[0] == '|' ? StreamEvent(FrameEnd{}) : start);
            text.remove_prefix(text[0] == '|' ? 1 : 2);
            continue;
        }
        const uint8_t user = text[0] == '^' ? kUserSof : 0;
        text.remove_prefix(user);
        const size_t beats = std::min(text.find_first_of(" ^|"), text.size());
        const bool last = text.substr(beats).starts_with(' ');
        events.emplace_back(
            Run{{reinterpret_cast<const uint8_t*>(text.data()), beats}, beats, user, false, last});
        text.remove_prefix(beats + (last ? 1 : 0));
    }
    return events;
}

Flow putAll(StreamSink& sink, std::string_view text)
{
    for (const StreamEvent& event : eventsOf(text)) {
        if (const Flow flow = sink.put(event); flow != Flow::Ok)
            return flow;
    }
    return Flow::Ok;
}

class VideoOutTest : public testing::Test {
protected:
    VideoOutTest()
    {
        vtc.generator().output().connect(core.timingInput());
        vtc.generator().setClockEnable([this] { return core.wantsTiming(); });
        driver.startGenerator(kSmall);
    }

    void run(Nanoseconds time) { ASSERT_EQ(scheduler.sleep(time), WaitResult::Done); }
    void put(std::string_view text) { ASSERT_EQ(putAll(core, text), Flow::Ok); }

    Scheduler scheduler;
    VtcModel vtc{scheduler, 1'000'000};
    VtcDriver driver{vtc.access()};
    RecordedStream screen;
    test::RecordedReports reports;
    VideoOut core{{.fifoDepth = 12}, screen, reports};
};

TEST_F(VideoOutTest, StartsAtHalfAFifoAndPushesBackWhenFull)
{
    put("xxxx ^aaaa ");
    run(1ms);
    EXPECT_TRUE(screen.events().empty());
    EXPECT_THAT(core.whyUnlocked(), HasSubstr("half full"));
    put("bbbb cccc ");
    EXPECT_EQ(putAll(core, "^dddd "), Flow::TimedOut);
    run(16us);
    EXPECT_TRUE(core.locked());
    put("^dddd ");
    run(31us);
    EXPECT_EQ(textOf(screen), "aaaa bbbb cccc |");
    EXPECT_THAT(reports.summary(), ElementsAre());
}

TEST_F(VideoOutTest, FreewheelsWhileStarvedAndRelocksOnSof)
{
    put("^aaaa bbbb ");
    run(95us);
    EXPECT_FALSE(core.locked());
    put("cccc ^dddd eeee ffff ");
    run(96us);
    EXPECT_EQ(textOf(screen), "aaaa bbbb .... |.... .... .... |dddd eeee ffff |.... .... .... |");
    EXPECT_THAT(reports.summary(), ElementsAre("underflow@0:2", "underflow@3:0"));
}

TEST_F(VideoOutTest, NeverLocksTo720pIn1080pAndNamesBothSizes)
{
    vtc.generator().setClock(148'500'000);
    driver.startGenerator(parseMode("1080p60").timing);
    const std::vector<uint8_t> line(1280, 'x');
    for (unsigned sent = 0; scheduler.now() < 70ms; run(20us)) {
        const uint8_t user = sent % 720 == 0 ? kUserSof : 0;
        sent += core.put(axv::Run{line, 1280, user, false, true}) == Flow::Ok ? 1 : 0;
        ASSERT_FALSE(core.locked());
    }
    EXPECT_EQ(core.whyUnlocked(),
              "Video Out cannot lock: the stream is 1280x720 and the timing is 1920x1080.");
    EXPECT_THAT(reports.summary(), ElementsAre("eol-early@0:0 1920/1280", "raster"));
    EXPECT_EQ(textOf(screen).find('x'), std::string::npos);
}

TEST_F(VideoOutTest, LocksOnceTheSizeIsRight)
{
    for (const char* frame : {"^aaaa bbbb |", "^cccc dddd |", "^eeee ffff gggg |"}) {
        put(frame);
        run(scheduler.now() == 0us ? 47us : 48us);
    }
    EXPECT_EQ(textOf(screen), "aaaa bbbb .... |.... .... .... |eeee ffff gggg |");
    EXPECT_THAT(reports.summary(), ElementsAre("sof-early@0:2 -/2", "raster"));
}

class RasterSenderTest : public testing::Test {
protected:
    std::string send(std::string_view text, const VideoTiming& timing = kSmall)
    {
        RasterSender sender(timing, {}, screen, reports);
        EXPECT_EQ(sender.put(monoDescription(Protocol::Xilinx, &timing)), Flow::Ok);
        EXPECT_EQ(putAll(sender, text), Flow::Ok);
        EXPECT_EQ(sender.put(End{}), Flow::Ok);
        return textOf(screen);
    }

    RecordedStream screen;
    test::RecordedReports reports;
};

TEST_F(RasterSenderTest, GivesOneRasterAFrameWithNoLeadIn)
{
    EXPECT_EQ(send("^aaaa bbbb cccc |^dddd eeee ffff ^gggg hhhh iiii "),
              "[4x3]aaaa bbbb cccc |dddd eeee ffff |gggg hhhh iiii |");
    EXPECT_THAT(reports.summary(), ElementsAre());
    std::string vsync;
    for (const StreamEvent& event : screen.events()) {
        if (const auto* run = std::get_if<ClockedRun>(&event))
            vsync.append(run->clocks, (run->signals & kVsync) != 0 ? '#' : '.');
    }
    const std::string frame = std::string(8, '#') + std::string(40, '.');
    EXPECT_EQ(vsync, frame + frame + frame);
    EXPECT_EQ(std::get<Describe>(screen.events()[0]).description->bus.protocol, Protocol::Clocked);
}

TEST_F(RasterSenderTest, BlanksOnlyWhatIsDamaged)
{
    EXPECT_EQ(send("^aaaa bbbb |^aaaa bbb cccc |^aaaa bbbb cccc dddd |^aaaaa bbbb cccc |"
                   "^dddd eeee ffff |"),
              "[4x3]aaaa bbbb .... |aaaa .... .... |aaaa bbbb cccc |.... .... .... |"
              "dddd eeee ffff |");
    EXPECT_THAT(reports.summary(), ElementsAre("sof-early@0:2 3/2", "eol-early@1:1 4/3",
                                               "sof-late@2:3 3/-", "eol-late@3:0 4/5"));
}

TEST_F(RasterSenderTest, KeepsFieldsInTheirPlaces)
{
    EXPECT_EQ(send("T:^aaaa |B:^bbbb |B:^cccc |", parseModeline("1 4 5 7 8 2 4 6 9 interlace")),
              "[4x2i]T:aaaa |B:bbbb |.... |B:cccc |");
    EXPECT_THAT(reports.summary(), ElementsAre("underflow@2:0"));
}

TEST_F(RasterSenderTest, RefusesVideoThatDoesNotFit)
{
    const VideoTiming small = parseMode("720p60").timing;
    RasterSender large(parseMode("1080p60").timing, {}, screen, reports);
    EXPECT_EQ(test::errorOf([&] { return large.put(monoDescription(Protocol::Xilinx, &small)); }),
              "The video is 1280x720, but the mode shows 1920x1080.");
    const Describe wide{std::make_shared<StreamDescription>(
        StreamDescription{.bus = {.pixelsPerClock = 4, .tdataWidth = 32}})};
    EXPECT_THAT(test::errorOf([&] { return RasterSender(small, {}, screen, reports).put(wide); }),
                HasSubstr("whole clocks"));
}

/// Refuses one event in three, and notes where rows' data lies.
class FickleSink : public RecordedStream {
public:
    Flow put(const StreamEvent& event) override
    {
        if (random() % 3 == 0)
            return Flow::Interrupted;
        if (const auto* run = std::get_if<ClockedRun>(&event); run && !run->data.empty())
            lastRow = run->data.data();
        return RecordedStream::put(event);
    }

    std::mt19937 random{13};
    const uint8_t* lastRow = nullptr;
};

TEST_F(RasterSenderTest, ResumesAfterRefusalsAndSurvivesAnyStream)
{
    FickleSink sink;
    const char* const pieces[] = {"^aaaa ", "bbbb ", "cccc ", "dd", "ee ", "^ff", "|", "T:"};
    for (int round = 0; round < 200; ++round) {
        std::string text;
        for (int i = 0; i < 20; ++i)
            text += pieces[sink.random() % std::size(pieces)];
        text += "|^gggg hhhh iiii |^jjjj kkkk llll |";
        screen = {};
        static_cast<RecordedStream&>(sink) = {};

        RasterSender sender(kSmall, {}, sink, reports);
        auto events = eventsOf(text);
        events.insert(events.begin(), monoDescription(Protocol::Xilinx, &kSmall));
        for (const StreamEvent& event : events) {
            Flow flow = Flow::Interrupted;
            while (flow == Flow::Interrupted)
                flow = sender.put(event);
            ASSERT_EQ(flow, Flow::Ok) << text;
        }
        ASSERT_EQ(textOf(sink), send(text)) << text;
        ASSERT_THAT(textOf(sink), testing::EndsWith("|jjjj kkkk llll |")) << text;
        ASSERT_EQ(static_cast<const void*>(sink.lastRow), &text[text.size() - 6]) << "a copy";
    }
}

} // namespace
} // namespace axv
