// The machine `stock`: registers through /dev/mem, and memory from zocl or the CMA heap.

#include <csignal>
#include <filesystem>
#include <fstream>
#include <thread>

#include <spawn.h>
#include <sys/wait.h>

#include "fpga/backend/uio/uio_access.h"
#include "fpga/base/file_content.h"
#include "fpga/base/folder.h"
#include "tests/kernel/guest.h"
#include "tests/kernel/uio/board.h"
#include "tests/kernel/uio/zocl_stand_in.h"

namespace axv::test {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::SizeIs;

constexpr std::string_view kByAddress = R"(version = 1
vdma.yuv = { address = 0xe0010000, write.stream-format = "yuv422" }
tpg.yuv = { address = 0xe0020000, version = 6, feeds = "vdma.yuv" }
vtc.yuv = { address = 0xe0030000, feeds = "tpg.yuv" }
vdma.loop = { address = 0xe0070000, read = { stream-format = "yuv422", feeds = "tpg.loop" }, write = {} }
tpg.loop = { address = 0xe0080000, version = 6, feeds = "vdma.loop" }
vdma.taken = { address = 0xe00d0000, write.stream-format = "yuv422" }
vdma.wrong = { address = 0xe0050000, write.stream-format = "yuv422" }
)";

std::string written(const std::string& name, std::string_view text)
{
    std::ofstream("/run/" + name) << text;
    return "/run/" + name;
}

std::string byAddress(std::string_view core)
{
    return fmt::format("board={} core={} timeout-ms=50000", written("stock.toml", kByAddress),
                       core);
}

std::string lookAlike(std::string_view name)
{
    return fmt::format("board={}/{}.hwh timeout-ms=50000", AXV_LOOK_ALIKES, name);
}

CoreState stateInBase(std::string_view core)
{
    const std::vector<CoreState> states = surveyBoard(AXV_LOOK_ALIKES "/base.hwh");
    const auto found = std::ranges::find(states, core, &CoreState::core);
    return found != states.end() ? *found : CoreState{};
}

/// Those of the guest, zombies too.
std::vector<pid_t> guardians()
{
    std::vector<pid_t> ids;
    for (const auto& process : entriesOf("/proc")) {
        if (firstLineOf(process / "comm") == "axivideo-guardi")
            ids.push_back(std::stoi(process.filename()));
    }
    return ids;
}

bool anyDmaBufLives()
{
    return textOf("/sys/kernel/debug/dma_buf/bufinfo").find("Total 0 objects") == std::string::npos;
}

/// The limit only guards against a hang.
bool comesTrue(const std::function<bool()>& condition)
{
    for (int tries = 0; tries < 600; ++tries) {
        if (condition())
            return true;
        std::this_thread::sleep_for(std::chrono::milliseconds(200));
    }
    return false;
}

class Stock : public ElementTest {
protected:
    Stock() { plug(rig::Source::Bars); }
    void TearDown() override
    {
        plug(rig::Source::None);
        EXPECT_EQ(readRig(rig::Control::RecklessAccesses), reckless);
        EXPECT_TRUE(comesTrue([] { return guardians().empty(); }));
        EXPECT_EQ(::waitpid(-1, nullptr, WNOHANG), -1);
    }

    static void plug(rig::Source source)
    {
        controlRig(rig::Control::LookAlikeSource, static_cast<uint32_t>(source));
    }

    uint32_t reckless = readRig(rig::Control::RecklessAccesses);
};

class StockMemory : public Stock, public testing::WithParamInterface<std::string> {
protected:
    StockMemory()
    {
        if (GetParam() == "zocl")
            zocl.emplace();
    }
    void TearDown() override
    {
        if (zocl) {
            EXPECT_GT(zocl->created(), 0U);
            EXPECT_EQ(zocl->open(), 0U);
        }
        Stock::TearDown();
        EXPECT_TRUE(comesTrue([] { return !anyDmaBufLives(); }));
    }

    std::optional<ZoclStandIn> zocl;
};
INSTANTIATE_TEST_SUITE_P(, StockMemory, testing::Values("heap", "zocl"),
                         [](const auto& each) { return each.param; });

TEST_P(StockMemory, TheSurveySaysWhatWasFound)
{
    EXPECT_EQ(surveyChip(), "Zynq 7000");
    const CoreState dma = stateInBase("vdma.vdma.write");
    EXPECT_EQ(dma.device, "/dev/mem");
    EXPECT_EQ(dma.state, "AXI VDMA 6.20, polled, halted");
    EXPECT_THAT(stateInBase("memory").state, AllOf(HasSubstr(GetParam()), HasSubstr("DMA-BUFs")));
}

TEST_P(StockMemory, AHandoffAloneGivesThePictureOnItsCable)
{
    Pipeline pipeline("axistreamsrc {} ! video/x-raw,format=RGB ! fakesink name=out",
                      lookAlike("base"));
    pipeline.setState(GST_STATE_PLAYING);
    const Observed seen = awaitPicture(pipeline, drawn("tpgsrc", kRgb, 1)[0]);
    EXPECT_THAT(seen.errors, IsEmpty());
    EXPECT_THAT(seen.announcements, Contains(HasSubstr(GetParam())));
}

TEST_P(StockMemory, NoFrameIsCopiedFromCaptureToDisplay)
{
    Pipeline pipeline("axistreamsrc name=camera {0} num-buffers=12 ! fullrastersink name=sink "
                      "sync=false {0} mode=\"1 64 100 140 400 48 50 53 84\"",
                      lookAlike("base"));
    pipeline.setState(GST_STATE_PLAYING);
    ASSERT_THAT(pipeline.waitForEnd().errors, IsEmpty());
    EXPECT_EQ(pipeline.stat("sink", "frames"), 12U);
    EXPECT_EQ(pipeline.stat("camera", "copies"), 0U);
    EXPECT_EQ(pipeline.stat("sink", "copies"), 0U);
}

TEST_P(StockMemory, FramesOfACoreAndOfTheCpuAreSentInPlaceAndArriveWhole)
{
    for (const std::string& from : {byAddress("yuv"), std::string("backend=emulation")}) {
        Pipeline pipeline("{0} {1} num-buffers=10 ! {2} ! vdmasink name=sink sync=false {3} "
                          "axistreamsrc name=back {3} num-buffers=10 ! {2} ! fakesink name=out",
                          kBusy, from, kYuy2, byAddress("loop"));
        const Observed seen = pipeline.run();
        ASSERT_TRUE(isClean(seen));
        EXPECT_TRUE(seen.pictures() == drawn(kBusy, kYuy2, 10));
        EXPECT_EQ(pipeline.stat("sink", "copies"), 0U);
        EXPECT_EQ(pipeline.stat("back", "copies"), 0U);
    }
}

TEST_F(Stock, AFilterRunsThroughAnAxiDmaWithinItsReach)
{
    const std::string_view caps = "video/x-raw,format=RGBA,width=64,height=48";
    const auto through = [&](std::string_view board) {
        return Pipeline("{} backend=emulation num-buffers=3 ! {} ! axistreamfilter {} "
                        "stream-format=rgba ! {} ! fakesink name=out",
                        kBusy, caps, lookAlike(board), caps)
            .run();
    };
    const Observed seen = through("filter");
    ASSERT_TRUE(isClean(seen));
    EXPECT_TRUE(seen.pictures() == drawn(kBusy, caps, 3));
    EXPECT_TRUE(failsWith(through("short-reach"), {"reaches only 0x10000000-0x1fffffff", "cma="}));
}

TEST_F(Stock, RegistersAndAScriptReachRealCores)
{
    const auto runWith = [](const std::string& property) {
        return Pipeline("tpgsrc {} {} num-buffers=2 ! {} ! fakesink name=out", byAddress("yuv"),
                        property, kYuy2)
            .run();
    };
    // 4 is PG103's solid red. The other TPG is on no path of this element.
    const Observed red = runWith("registers=tpg.yuv.pattern_control=4,tpg.loop.0x114=21");
    ASSERT_TRUE(isClean(red));
    EXPECT_TRUE(red.pictures().at(1) == drawn("tpgsrc pattern=red", kYuy2, 1)[0]);

    const auto expecting = [&](int size) {
        return runWith("script=" +
                       written(fmt::format("expect-{}.toml", size),
                               fmt::format("version = 1\n[[step]]\nframe = 1\nexpect = "
                                           "[['tpg.yuv.0x20', 0x300040], ['tpg.loop.0x114', {}]]\n",
                                           size)));
    };
    EXPECT_TRUE(isClean(expecting(21)));
    EXPECT_THAT(expecting(22).faults,
                Contains(testing::Field(&Fault::kind, FaultKind::UnexpectedValue)));
}

TEST_F(Stock, EachThingThatIsMissingOrWrongGivesOneErrorThatSaysWhatToDo)
{
    const auto capture = [](std::string_view core) {
        return Pipeline("axistreamsrc {} ! {} ! fakesink", byAddress(core), kYuy2).run();
    };
    EXPECT_TRUE(failsWith(capture("taken"), {"vdma.taken", "gpio-xilinx/unbind"}));
    EXPECT_TRUE(failsWith(capture("wrong"), {"0xe0050000", "not an AXI VDMA", "bitstream"}));

    Pipeline unprivileged("axistreamsrc {} ! fakesink", byAddress("loop"));
    ASSERT_EQ(::seteuid(65534), 0);
    const Observed seen = unprivileged.run();
    ASSERT_EQ(::seteuid(0), 0);
    EXPECT_TRUE(failsWith(seen, {"/dev/mem", "Run as root"}));

    std::filesystem::rename("/dev/dma_heap", "/dev/hidden");
    EXPECT_TRUE(failsWith(capture("loop"), {"no zocl and no CMA heap", "Load zocl"}));
    std::filesystem::rename("/dev/hidden", "/dev/dma_heap");

    ZoclStandIn zocl;
    zocl.isFull = true;
    EXPECT_TRUE(failsWith(capture("loop"), {"out of memory", "cma="}));
    zocl.isFull = false;
    zocl.hasIommu = true;
    EXPECT_TRUE(failsWith(capture("loop"), {"IOMMU", "not contiguous"}));
}

/// A gst-launch-1.0 that captures from base.hwh, in a session of its own.
pid_t startCapture()
{
    const std::string command = fmt::format(
        "exec gst-launch-1.0 -q axistreamsrc {} ! fakesink >/dev/null", lookAlike("base"));
    const std::array arguments{"sh", "-c", command.c_str(), static_cast<const char*>(nullptr)};
    posix_spawnattr_t options{};
    posix_spawnattr_init(&options);
    posix_spawnattr_setflags(&options, POSIX_SPAWN_SETSID);
    pid_t id = 0;
    const int failed = ::posix_spawnp(&id, "sh", nullptr, &options,
                                      const_cast<char* const*>(arguments.data()), environ);
    posix_spawnattr_destroy(&options);
    return failed == 0 ? id : -1;
}

/// Of the VDMA in base.hwh, at the offsets of PG020.
uint32_t vdmaRegister(uint32_t offset)
{
    return UioRegisters(
               {.path = "/dev/mem", .address = 0xe020'0000, .bytes = 4096, .isAllMemory = true})
        .read(offset);
}

bool isHalted()
{
    return (vdmaRegister(0x34) & 1) != 0;
}

bool isCapturing()
{
    return !isHalted() && vdmaRegister(0xa0) == 48;
}

TEST_F(Stock, AfterSigkillTheGuardianHoldsTheBuffersUntilItHasHaltedTheChannel)
{
    const pid_t owner = startCapture();
    ASSERT_GT(owner, 0);
    ASSERT_TRUE(comesTrue(isCapturing));
    ::kill(owner, SIGSTOP); // It keeps its locks, and leaves the guest its time.
    EXPECT_TRUE(failsWith(Pipeline("axistreamsrc {} ! fakesink", lookAlike("base")).run(),
                          {"busy", fmt::format("process {} (gst-launch-1.0)", owner)}));
    ASSERT_THAT(guardians(), SizeIs(1));
    const pid_t guardian = guardians()[0];

    // Stopped, so that the moment between the death and the halt can be looked at.
    ::kill(guardian, SIGSTOP);
    ::kill(-owner, SIGKILL);
    ::waitpid(owner, nullptr, 0);
    EXPECT_TRUE(isCapturing());
    EXPECT_THAT(textOf("/sys/kernel/debug/dma_buf/bufinfo"), HasSubstr("Total 6 objects"));

    ::kill(guardian, SIGCONT);
    EXPECT_TRUE(comesTrue([] { return !anyDmaBufLives(); }));
    EXPECT_TRUE(isHalted());
}

TEST_F(Stock, TheGuardianOutlivesCtrlCAndAClosedTerminal)
{
    const pid_t owner = startCapture();
    ASSERT_GT(owner, 0);
    ASSERT_TRUE(comesTrue(isCapturing));
    ASSERT_THAT(guardians(), SizeIs(1));
    const pid_t guardian = guardians()[0];
    EXPECT_NE(::getsid(guardian), owner);
    for (const int signal : {SIGINT, SIGHUP, SIGTERM, SIGQUIT, SIGTSTP})
        ::kill(guardian, signal);

    ::kill(-owner, SIGHUP);
    ::kill(-owner, SIGTERM); // gst-launch-1.0 survives the first.
    int status = 0;
    ::waitpid(owner, &status, 0);
    EXPECT_TRUE(WIFSIGNALED(status));
    EXPECT_TRUE(comesTrue([] { return guardians().empty(); }));
    EXPECT_TRUE(isHalted());
}

} // namespace
} // namespace axv::test
