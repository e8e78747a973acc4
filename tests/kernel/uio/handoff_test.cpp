// Look-alikes of real designs, from their hand-offs alone: no device and no memory is named.

#include <thread>

#include "fpga/backend/uio/uio_core.h"
#include "fpga/design/board_file.h"
#include "tests/kernel/guest.h"
#include "tests/kernel/uio/board.h"
#include "tests/support/recorded_stream.h"

namespace axv::test {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr std::string_view kLargerRgb = "video/x-raw,format=RGB,width=128,height=64";

std::string handoff(std::string_view name)
{
    return fmt::format("{}/{}.hwh", AXV_LOOK_ALIKES, name);
}

std::string from(std::string_view name)
{
    return fmt::format("board={} timeout-ms=50000", handoff(name));
}

void plug(rig::Source source)
{
    controlRig(rig::Control::LookAlikeSource, static_cast<uint32_t>(source));
}

class UioHandoff : public ElementTest {
protected:
    void TearDown() override
    {
        plug(rig::Source::None);
        EXPECT_EQ(readRig(rig::Control::RecklessAccesses), reckless);
    }

    uint32_t reckless = readRig(rig::Control::RecklessAccesses);
};

TEST_F(UioHandoff, EachCoreIsFoundByItsAddressAndEachChannelByItsInterrupt)
{
    std::map<std::string, std::string> states;
    for (const CoreState& core : surveyBoard(handoff("base"))) {
        EXPECT_TRUE(core.usable) << core.core << ": " << core.state;
        states[core.core] = core.state;
    }
    EXPECT_EQ(states.size(), 11U);
    EXPECT_THAT(states["vdma.vdma.write"], HasSubstr("with an interrupt"));
    EXPECT_THAT(states["vdma.vdma.read"], HasSubstr("polled"));
    EXPECT_THAT(states["vtc.detector"], HasSubstr("not read"));

    // The rig does notice a driver that touches it all the same.
    readRegister("core@e0220000", 0);
    ++reckless;
}

TEST_F(UioHandoff, HdmiInputWaitsForItsCableAndFollowsItOutAndInAgain)
{
    Pipeline pipeline("axistreamsrc {} timeout-ms=200 ! video/x-raw,format=RGB ! fakesink name=out",
                      from("base"));
    pipeline.setState(GST_STATE_PLAYING);
    const Observed unplugged = awaitFault(pipeline, FaultKind::NoData);
    ASSERT_THAT(unplugged.errors, IsEmpty());
    EXPECT_THAT(unplugged.faults.at(0).message, HasSubstr("detector has no clock"));
    EXPECT_THAT(unplugged.announcements, Contains(HasSubstr("names no DMA memory")));

    plug(rig::Source::Bars);
    ASSERT_THAT(awaitPicture(pipeline, drawn("tpgsrc", kRgb, 1)[0]).errors, IsEmpty());
    pipeline.forget();
    plug(rig::Source::None);
    ASSERT_THAT(awaitFault(pipeline, FaultKind::LockLost).errors, IsEmpty());
    plug(rig::Source::LargerBars);
    EXPECT_THAT(awaitPicture(pipeline, drawn("tpgsrc", kLargerRgb, 1)[0]).errors, IsEmpty());
}

TEST_F(UioHandoff, HdmiOutputSetsItsClockAndShowsTheRightPixels)
{
    plug(rig::Source::Display);
    const std::string_view generator = "tpgsrc pattern=tartan";
    Pipeline pipeline("{0} backend=emulation ! {1} ! fullrastersink sync=false {2} "
                      "mode=\"1 64 100 140 400 48 50 53 84\" axistreamsrc {2} ! {1} ! "
                      "fakesink name=out",
                      generator, kRgb, from("base"));
    pipeline.setState(GST_STATE_PLAYING);
    EXPECT_THAT(awaitPicture(pipeline, drawn(generator, kRgb, 1)[0]).errors, IsEmpty());
    const std::vector<CoreState> states = surveyBoard(handoff("base"));
    EXPECT_THAT(states, Contains(testing::Field(&CoreState::state, HasSubstr("at 1.000 MHz"))));
}

TEST_F(UioHandoff, ACameraComesOutOfResetAndFillsMemoryWithinItsReach)
{
    plug(rig::Source::LargerBars);
    const Bytes bars = drawn("tpgsrc", kLargerRgb, 1)[0];
    for (int run = 0; run < 2; ++run) {
        Pipeline pipeline("axistreamsrc {} ! {} ! fakesink name=out", from("camera"), kLargerRgb);
        pipeline.setState(GST_STATE_PLAYING);
        const Bytes picture = waitForMoreFrames(pipeline, 2).pictures().back();
        EXPECT_GE(readRegister("core@e0340000", 0x30), 0x2100'0000U);
        ASSERT_EQ(picture.size(), bars.size());
        // Demosaicing blurs the edges between the bars, which are 16 pixels wide.
        size_t wrong = 0;
        for (size_t i = 0; i < bars.size(); ++i) {
            const size_t place = i / 3 % 16;
            wrong += place >= 4 && place < 12 && picture[i] != bars[i] ? 1 : 0;
        }
        EXPECT_EQ(wrong, 0U);
    }
}

TEST_F(UioHandoff, AFilterSendsEachFrameThroughAnAxiDmaAndAnHlsCore)
{
    const std::string_view generator = "tpgsrc pattern=zone-plate motion=true";
    const std::string_view caps = "video/x-raw,format=RGBA,width=64,height=48";
    const auto through = [&](std::string_view board) {
        return Pipeline("{} backend=emulation num-buffers=4 ! {} ! axistreamfilter {} "
                        "stream-format=rgba ! {} ! fakesink name=out",
                        generator, caps, from(board), caps)
            .run();
    };
    for (int run = 0; run < 2; ++run) {
        const Observed seen = through("filter");
        ASSERT_TRUE(isClean(seen));
        EXPECT_TRUE(seen.pictures() == drawn(generator, caps, 4));
    }
    if (!hasUDmaBuf()) {
        EXPECT_TRUE(failsWith(through("short-reach"),
                              {"reaches only 0x10000000-0x1fffffff", "is at 0x20000000"}));
    }
}

/// One element's hold on the lines of a board. Its locks act as those of another process would.
struct LineUser {
    explicit LineUser(const std::string& board) : design(readDesign(board)) {}
    GpioLine& operator[](const std::string& name)
    {
        return lines.line(name, LineDirection::Output);
    }

    Design design;
    std::vector<UioNode> nodes = listUioNodes();
    RecordedReports reports;
    UioLines lines{design, nodes, reports};
};

TEST_F(UioHandoff, AClockThatAnotherUsesIsSharedButNotChanged)
{
    const auto showAt = [](unsigned megahertz) {
        return Pipeline(
                   "tpgsrc backend=emulation num-buffers=1 ! {} ! fullrastersink sync=false {} "
                   "mode=\"{} 64 100 140 400 48 50 53 84\"",
                   kRgb, from("base"), megahertz)
            .run();
    };
    ASSERT_THAT(showAt(1).errors, IsEmpty());
    {
        LineUser other(handoff("base"));
        const std::vector<Endpoint> all = other.design.endpoints();
        const Endpoint at = *std::ranges::find(
            all, Port::Clock, [&other](Endpoint each) { return other.design.specAt(each).output; });
        Waiter waiter;
        UioCore clock(other.design, at, nodeOf(other.design, at, other.nodes), other.lines, waiter);
        EXPECT_FALSE(clock.claimed().isUsedByOthers());
        EXPECT_THAT(showAt(1).errors, IsEmpty());
        EXPECT_TRUE(failsWith(showAt(2), {"at 1.000 MHz for another element"}));
    }
    EXPECT_THAT(showAt(2).errors, IsEmpty());
}

TEST_F(UioHandoff, UsersOfOneGpioLeaveEachOthersBitsAlone)
{
    const auto toggle = [](unsigned bit) {
        LineUser user(handoff("filter"));
        GpioLine& line = user[fmt::format("resets:{}", bit)];
        for (int i = 0; i < 100; ++i) {
            line.set(i % 2 == 0);
            ASSERT_EQ(line.isHigh(), i % 2 == 0);
        }
    };
    const std::jthread other(toggle, 2);
    toggle(3);
}

TEST_F(UioHandoff, NobodyPulsesAResetThatAnotherReliesOn)
{
    const std::string linuxs =
        boardFile("[vdma.yuv]", "[gpio.r]\naddress = 0xe00d0000\n[vdma.yuv]");
    // Through UIO, through Linux's driver of a core, and by Linux's name.
    for (const auto& [board, name] :
         {std::pair{handoff("filter"), "resets:0"}, {linuxs, "gpio.r:0"}, {linuxs, "tpg-reset"}}) {
        SCOPED_TRACE(name);
        const auto isHigh = [isMapped = board != linuxs] {
            return ((isMapped ? readRegister("core@e0400000", 0) : readRig(rig::Control::Resets)) &
                    1) != 0;
        };
        LineUser second(board);
        {
            LineUser first(board);
            first[name].holdInReset(false);
            second[name].holdInReset(false);
            for (LineUser* each : {&first, &second}) {
                (*each)[name].holdInReset(true);
                EXPECT_TRUE(isHigh());
                (*each)[name].holdInReset(false);
            }
        }
        second[name].holdInReset(true);
        EXPECT_FALSE(isHigh());
        second[name].holdInReset(false);
        EXPECT_TRUE(isHigh());
    }
}

} // namespace
} // namespace axv::test
