#include <gmock/gmock.h>

#include "fpga/frames/fields.h"
#include "fpga/frames/frame_clock.h"
#include "fpga/transport/stream_outputs.h"
#include "tests/support/recorded_stream.h"

namespace axv::test {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;

TEST(FrameClock, GoesOnFromWhereTheRateChanged)
{
    FrameClock clock;
    clock.setRate({25, 1}, 0);
    clock.setRate({30000, 1001}, 50);
    EXPECT_EQ(clock.timeOf(50), 2s);
    EXPECT_EQ(clock.timeOf(30050), 1003s);
    EXPECT_EQ(clock.durationOf(52), 33'366'667ns);
    EXPECT_EQ(clock.indexAt(1003s - 1ns), 30049U);
    clock.rewind();
    EXPECT_EQ(clock.timeOf(30000), 1001s);
}

TEST(Fields, ShareTheirFramesTimeInFieldOrder)
{
    const PixelFormat* grey = findPixelFormat("GRAY8");
    const FrameBuffer frame(grey->layout, 2, 6);
    const VideoFormat video{.pixels = grey, .scan = Scan::Interleaved, .firstField = Field::Bottom};
    std::vector<FrameStart> starts;
    std::vector<const uint8_t*> rows;
    const auto send = [&](const ConstFrameView& field, const FrameStart& start) {
        starts.push_back(start);
        rows.push_back(field.row(0, field.height - 1));
        return Flow::Ok;
    };
    EXPECT_EQ(forEachField(video, frame.view(), {.time = 100ns, .duration = 41ns}, send), Flow::Ok);
    EXPECT_THAT(starts, ElementsAre(FrameStart{100ns, 20ns, Field::Bottom},
                                    FrameStart{120ns, 21ns, Field::Top}));
    EXPECT_THAT(rows, ElementsAre(frame.view().row(0, 5), frame.view().row(0, 4)));
}

TEST(StreamTee, GoesOnUntilEverySinkHasEnded)
{
    struct Limited : StreamSink {
        explicit Limited(int events) : left(events) {}
        Flow put(const StreamEvent& /*event*/) override
        {
            return left-- > 0 ? Flow::Ok : Flow::End;
        }
        int left;
    };
    RecordedReports reports;
    StreamTee tee(reports);
    tee.add(std::make_unique<Limited>(1), "The first has left.");
    tee.add(std::make_unique<Limited>(3), {});
    for (const Flow expected : {Flow::Ok, Flow::Ok, Flow::Ok, Flow::End})
        EXPECT_EQ(tee.put(FrameEnd{}), expected);
    EXPECT_THAT(reports.warnings, ElementsAre("The first has left."));
}

} // namespace
} // namespace axv::test
