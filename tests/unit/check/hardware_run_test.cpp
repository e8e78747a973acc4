// What a checker makes of video that has come back over a cable, which no pipeline here can give.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "fpga/check/frame_checker.h"
#include "tests/support/recorded_stream.h"
#include "tests/unit/check/raw_picture.h"

namespace axv::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

class HardwareRun : public testing::Test {
protected:
    static constexpr int kBlack = -1;

    void start(const CheckSettings& settings)
    {
        reports = {};
        checker.emplace(settings, "check", reports);
        checker->learn({.origin = {.isHardware = true, .mayBeStamped = true, .isEndless = true}});
        checker->setFormat(picture.format, picture.layout);
    }

    void show(std::initializer_list<int> stamps)
    {
        for (const int stamp : stamps) {
            EXPECT_EQ(checker->dueEnding(), std::nullopt) << "before " << stamp;
            RawPicture frame(picture.format);
            if (stamp != kBlack)
                StampWriter(frame.format).draw(stamp, frame.view());
            checker->check(frame.view());
        }
    }

    std::vector<std::string> faultsAtEnd()
    {
        checker->finish(Ending::Unwanted);
        EXPECT_EQ(checker->report().error, "");
        return reports.summary();
    }

    RawPicture picture{videoOf("GRAY8", 64, 2)};
    RecordedReports reports;
    std::optional<FrameChecker> checker;
};

TEST_F(HardwareRun, CountsFromTheFirstStampUnlessTheNumberOfFramesIsSet)
{
    start({});
    show({2, 3, 4});
    EXPECT_THAT(faultsAtEnd(), IsEmpty());

    start({.expectedFrames = 5});
    show({2, 3, 4});
    EXPECT_EQ(checker->dueEnding(), Ending::Unwanted);
    EXPECT_THAT(faultsAtEnd(), ElementsAre("frame-dropped@0", "frame-dropped@1"));
}

TEST_F(HardwareRun, NeedsAWarmUpForBlackAndStaleFrames)
{
    start({});
    show({kBlack, 1, 2});
    EXPECT_THAT(faultsAtEnd(), ElementsAre("stamp-unreadable@0"));

    for (const unsigned expected : {0U, 7U}) {
        start({.expectedFrames = expected, .warmUpFrames = 3});
        show({kBlack, 99, 3, 4, 5, 6});
        EXPECT_EQ(checker->dueEnding().has_value(), expected > 0);
        EXPECT_THAT(faultsAtEnd(), IsEmpty());
    }
}

TEST_F(HardwareRun, AWarmUpExcusesNoLaterLoss)
{
    start({.expectedFrames = 7, .warmUpFrames = 2});
    show({kBlack, kBlack, 3, 4, 5, 6});
    EXPECT_THAT(faultsAtEnd(), ElementsAre("frame-dropped@2"));
}

TEST_F(HardwareRun, EndsWhenItsLastFrameNeverComes)
{
    start({.expectedFrames = 3});
    show({0, 1});
    checker->add(Fault{.kind = FaultKind::NoData, .frame = 2, .stream = "in"});
    EXPECT_EQ(checker->dueEnding(), Ending::Unwanted);
    EXPECT_THAT(faultsAtEnd(), ElementsAre("frame-dropped@2"));
}

TEST_F(HardwareRun, CountsADropOnceThoughBothTheSourceAndTheStampsShowIt)
{
    start({});
    show({0, 1});
    checker->add(droppedFault(2, 2, ""));
    show({4, 5});
    EXPECT_THAT(faultsAtEnd(), IsEmpty());
    EXPECT_EQ(checker->report().count(FaultKind::FrameDropped), 2U);
}

} // namespace
} // namespace axv::test
