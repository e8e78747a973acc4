// Devices that are missing, wrong or forbidden, and a board with more than one user.

#include <csignal>
#include <fstream>
#include <thread>

#include <spawn.h>
#include <sys/wait.h>

#include "tests/kernel/uio/board.h"

namespace axv::test {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::EndsWith;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

/// A gst-launch-1.0 that plays until it is killed.
class OtherProcess {
public:
    explicit OtherProcess(const std::string& line)
    {
        const std::string command = "exec gst-launch-1.0 " + line + " >/dev/null";
        const std::array arguments{"sh", "-c", command.c_str(), static_cast<const char*>(nullptr)};
        EXPECT_EQ(::posix_spawnp(&id_, "sh", nullptr, nullptr,
                                 const_cast<char* const*>(arguments.data()), environ),
                  0);
    }
    ~OtherProcess()
    {
        if (id_ > 0 && ::kill(id_, SIGKILL) == 0)
            ::waitpid(id_, nullptr, 0);
    }
    OtherProcess(const OtherProcess&) = delete;
    OtherProcess& operator=(const OtherProcess&) = delete;

    pid_t id() const { return id_; }

private:
    pid_t id_ = 0;
};

/// Nothing tells one process of another's progress but the cores themselves.
bool becomesRunning(std::string_view core)
{
    for (int tries = 0; tries < 600; ++tries) {
        if (stateOf(core).state.find("running, 48 lines") != std::string::npos)
            return true;
        std::this_thread::sleep_for(std::chrono::milliseconds(200));
    }
    return false;
}

Observed capture(std::string_view core, const std::string& board)
{
    return Pipeline("tpgsrc {} board={} num-buffers=1 ! {} ! fakesink name=out", on(core), board,
                    kYuy2)
        .run();
}

std::string memoryKey()
{
    return hasUDmaBuf() ? R"(u-dma-buf = "udmabuf0")" : R"(uio = "frames")";
}

using UioSharing = ElementTest;

TEST_F(UioSharing, TheSurveyFindsEveryCore)
{
    const std::vector<CoreState> states = surveyBoard(boardFile());
    EXPECT_EQ(states.size(), 19U);
    for (const CoreState& core : states)
        EXPECT_TRUE(core.usable && core.device.starts_with("/dev/u")) << core.core << core.state;
    EXPECT_EQ(stateOf("vdma.yuv.write").state, "AXI VDMA 6.20, with an interrupt, halted");
    EXPECT_EQ(stateOf("vdma.rgb.write").state, "AXI VDMA 6.20, polled, halted");
    EXPECT_EQ(stateOf("tpg.rgb").state, "version 6 TPG, stopped");
    EXPECT_THAT(stateOf("memory").state,
                AllOf(HasSubstr("32768 KiB at 0x"), HasSubstr("32768 KiB free")));

    const CoreState wrong = surveyBoard(boardFile("yuv-vdma", "yuv-vtc")).at(1);
    EXPECT_FALSE(wrong.usable);
    EXPECT_THAT(wrong.state, HasSubstr("is not an AXI VDMA"));
}

// A board that is named is never emulated instead.
TEST_F(UioSharing, AMissingOrWrongDeviceSaysWhichAndWhatToDo)
{
    const auto failure = [](std::string_view from, std::string_view to) {
        return capture("yuv", boardFile(from, to));
    };
    EXPECT_TRUE(failsWith(failure("yuv-vdma", "nothing"),
                          {"nothing", "vdma.yuv", "does not exist", "rgb-vdma@e0040000 (/dev/uio",
                           "of_id=generic-uio"}));
    EXPECT_TRUE(failsWith(failure("tpg@e0020000", "tpg"),
                          {"Several", "0xe0020000", "0xe0050000", "NAME@ADDRESS"}));
    EXPECT_TRUE(failsWith(failure(R"(uio = "yuv-vtc")", ""), {"no UIO device for vtc.yuv"}));
    EXPECT_TRUE(failsWith(failure("yuv-vdma", "loop-tpg"), {"not an AXI VDMA", "offset 0x2c"}));
    EXPECT_TRUE(failsWith(failure("tpg@e0020000", "rgb-vdma"), {"not a version 6 TPG", "a VDMA"}));
    EXPECT_TRUE(failsWith(failure("version = 6", "version = 8"), {"not a version 8 TPG", "0x06"}));
    EXPECT_TRUE(failsWith(failure(memoryKey(), R"(uio = "rgb-vdma")"), {"not memory", "vdma.rgb"}));
    EXPECT_TRUE(failsWith(failure(memoryKey(), R"(u-dma-buf = "none")"),
                          {"u-dma-buf", "none", "does not exist"}));
    EXPECT_TRUE(failsWith(capture("hls", boardFile("tpg-reset", "nothing")),
                          {"reset-gpio", "tpg.hls", "with 3 lines"}));
    EXPECT_TRUE(failsWith(
        Pipeline("tpgsrc {} ! video/x-raw,width=3840,height=2160 ! fakesink", on("yuv")).run(),
        {"no room", "33554432"}));
}

TEST_F(UioSharing, ABoardThatNamesNoMemoryTakesWhatThereIsAndSaysSo)
{
    const Observed seen = capture("yuv", boardFile(memoryKey(), ""));
    EXPECT_THAT(seen.announcements, Contains(HasSubstr(stateOf("memory").device + " is taken")));
    EXPECT_TRUE(seen.pictures() == drawn("tpgsrc", kYuy2, 1));
}

TEST_F(UioSharing, AForbiddenDeviceSaysSo)
{
    constexpr uid_t kNobody = 65534;
    Pipeline pipeline("tpgsrc {} ! fakesink", on("yuv"));
    ASSERT_EQ(::seteuid(kNobody), 0);
    const Observed seen = pipeline.run();
    ASSERT_EQ(::seteuid(0), 0);
    EXPECT_TRUE(failsWith(seen, {"no permission", "/dev/uio", "udev"}));
}

TEST_F(UioSharing, ADeviceThatIsUnboundEndsThePipeline)
{
    const auto tell = [](const char* order) {
        std::ofstream(fmt::format("/sys/bus/platform/drivers/uio_pdrv_genirq/{}", order))
            << "e0040000.rgb-vdma";
    };
    Pipeline pipeline("tpgsrc {} ! {} ! fakesink name=out", on("rgb"), kRgb);
    pipeline.setState(GST_STATE_PLAYING);
    waitForMoreFrames(pipeline, 1);
    tell("unbind");
    EXPECT_TRUE(failsWith(pipeline.waitForEnd(), {"/dev/uio", "has been removed"}));
    pipeline.setState(GST_STATE_NULL);
    tell("bind");
    EXPECT_THAT(stateOf("vdma.rgb.write").state, EndsWith("halted"));
}

TEST_F(UioSharing, TwoElementsCannotDriveOneChannelThroughEitherOfItsDevices)
{
    Pipeline first("axistreamsrc {} ! {} ! fakesink", on("loop"), kYuy2);
    settle(first, GST_STATE_PAUSED);
    EXPECT_TRUE(failsWith(capture("loop", boardFile("loop-write", "loop-read")),
                          {"write channel of vdma.loop", "busy", "another element"}));
}

TEST_F(UioSharing, AnotherProcessKeepsItsCoresUntilItIsKilledAndThenTheyAreTakenOver)
{
    const std::string display = fmt::format("fullrastersink sync=false {} {}", on("video"), kMode);
    const std::string camera =
        fmt::format("axistreamsrc {} ! {} ! fakesink name=out", on("video"), kRgb);
    {
        const OtherProcess other(fmt::format("tpgsrc backend=emulation pattern=blue ! {} ! {} {}",
                                             kRgb, display, camera));
        ASSERT_TRUE(becomesRunning("vdma.video.write"));
        const std::string holder = fmt::format("process {} (gst-launch-1.0)", other.id());
        EXPECT_TRUE(failsWith(Pipeline("{}", camera).run(), {"write channel", "busy", holder}));
        EXPECT_TRUE(failsWith(Pipeline("tpgsrc backend=emulation ! {}", display).run(),
                              {"read channel", "busy", holder}));
        EXPECT_FALSE(stateOf("vtc.generator").usable);
        // The rest of the board is free, and its use does not disturb the other.
        EXPECT_TRUE(capture("yuv", boardFile()).pictures() == drawn("tpgsrc", kYuy2, 1));
        EXPECT_THAT(stateOf("vdma.video.write").state,
                    AllOf(HasSubstr("running"), HasSubstr(holder)));
    }
    EXPECT_THAT(stateOf("vdma.video.write").state,
                AllOf(HasSubstr("running"), Not(HasSubstr("busy"))));

    // That channel still writes to memory, which another core is now given.
    const Observed neighbour = capture("yuv", boardFile());
    EXPECT_THAT(neighbour.announcements,
                Contains(HasSubstr("write channel of vdma.video was left running")));
    EXPECT_TRUE(neighbour.pictures() == drawn("tpgsrc", kYuy2, 1));
    EXPECT_THAT(stateOf("vdma.video.write").state, EndsWith("halted"));

    Pipeline heir("tpgsrc backend=emulation pattern=red ! {} ! {} {}", kRgb, display, camera);
    heir.setState(GST_STATE_PLAYING);
    const Observed seen = awaitPicture(heir, drawn("tpgsrc pattern=red", kRgb, 1)[0]);
    EXPECT_THAT(seen.errors, IsEmpty());
    EXPECT_THAT(seen.announcements,
                Contains(HasSubstr("read channel of vdma.video was left running")));
    heir.setState(GST_STATE_NULL);
    for (const char* channel : {"vdma.video.read", "vdma.video.write"})
        EXPECT_THAT(stateOf(channel).state, EndsWith("halted"));
}

} // namespace
} // namespace axv::test
