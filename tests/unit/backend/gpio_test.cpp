#include <csignal>
#include <functional>

#include <gmock/gmock.h>
#include <sys/mman.h>
#include <sys/syscall.h>

#include "fpga/backend/chain/input_watch.h"
#include "fpga/backend/chain/real_ends.h"
#include "fpga/backend/emulation/bars_cable.h"
#include "fpga/backend/emulation/emulated_fabric.h"
#include "fpga/backend/uio/core_nodes.h"
#include "fpga/backend/uio/guarded_access.h"
#include "fpga/cores/kit/bus_error.h"
#include "fpga/design/board_file.h"
#include "tests/support/core_examples.h"
#include "tests/support/recorded_stream.h"

// GPIO lines and what hangs on them, bus errors, and finding a core by its address.

namespace axv::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

Design designWith(std::string_view tables)
{
    return parseBoardFile(fmt::format("version = 1\n{}\n", tables), "board.toml");
}

Endpoint channelCalled(const Design& design, std::string_view name)
{
    const std::vector<Endpoint> all = design.endpoints();
    const auto found =
        std::ranges::find(all, name, [&](Endpoint at) { return design.channelAt(at).name; });
    return all.at(static_cast<size_t>(found - all.begin()));
}

struct LinesBench {
    explicit LinesBench(Design given) : design(std::move(given))
    {
        fabric.build(design, design.endpoints(), reports);
    }

    RegisterBus& operator[](std::string_view name)
    {
        return fabric.claim(channelCalled(design, name)).access.registers;
    }
    void set(const std::string& line, bool high)
    {
        fabric.line(line, LineDirection::Output).set(high);
    }

    Design design;
    RecordedReports reports;
    EmulatedFabric fabric{32, nullptr};
};

TEST(Gpio, ALineLeavesTheOthersOfItsCoreAsTheyAre)
{
    LinesBench bench(designWith("[gpio.g]\nwidth = 4\ndefault-levels = 8\nwidth-2 = 2\n"
                                "direction-2 = 'output'\ndefault-levels-2 = 1"));
    RegisterBus& gpio = bench["gpio.g"];
    EXPECT_EQ(gpio.read(0x4), 0xfU);
    EXPECT_EQ(gpio.read(0x8), 1U);

    bench.set("gpio.g:0", true);
    bench.set("gpio.g:2", true);
    bench.set("gpio.g:0", false);
    bench.set("gpio.g:33", true);
    EXPECT_EQ(gpio.read(0x4), 0b1010U);
    EXPECT_EQ(gpio.read(0x0), 0b0100U);
    EXPECT_EQ(gpio.read(0x8), 0b11U);
    gpio.write(0x4, 0);
    EXPECT_EQ(gpio.read(0x0), 0b1100U);
}

TEST(Gpio, AChangedInputInterruptsUntilItsStatusIsToggled)
{
    LinesBench bench(designWith("[gpio.g]\nwidth-2 = 1\nhas-interrupt = true"));
    CoreModel& model = bench.fabric.model({});
    bench["gpio.g"].write(0x11c, 0x8000'0000);
    bench["gpio.g"].write(0x128, 2);
    model.pins()->feed(0, true);
    EXPECT_FALSE(model.interrupting(0));
    model.pins()->feed(32, true);
    EXPECT_TRUE(model.interrupting(0));
    bench["gpio.g"].write(0x120, 2);
    EXPECT_EQ(bench["gpio.g"].read(0x120), 1U);
    EXPECT_FALSE(model.interrupting(0));
}

TEST(Gpio, ALineThatDoesNotExistIsRefusedWithItsKey)
{
    for (const auto& [line, words] : {std::pair{"gpio.g:2", "lines 0 to 1 and 32 to 32"},
                                      {"gpio.g:64", "no line 64"},
                                      {"gpio.g:32", "an input only"},
                                      {"gpio.g", "no line's number"},
                                      {"gpio.h:0", "no core"}}) {
        const std::string tables =
            fmt::format("gpio.g = {{ width = 2, width-2 = 1, direction-2 = 'input' }}\n"
                        "vdma.v = {{ reset-gpio = '{}', write.stream-format = 'rgb' }}",
                        line);
        EXPECT_THAT(
            [&] { designWith(tables); },
            ThrowsMessage<Error>(testing::AllOf(HasSubstr("vdma.v.reset-gpio"), HasSubstr(words))));
    }
}

TEST(Gpio, CoresOnALineThatPowersUpLowAreInResetUntilItIsRaised)
{
    for (const std::string line : {"gpio.g:3", "zynq_gpio:54"}) {
        LinesBench bench(designWith(
            fmt::format("[gpio.g]\n[tpg.t]\nversion = 8\nreset-gpio = '{0}'\nfeeds = 'vdma.v'\n"
                        "[vdma.v]\nreset-gpio = '{0}'\nwrite.stream-format = 'rgb'",
                        line)));
        for (const char* core : {"tpg.t", "vdma.v.write"})
            EXPECT_THAT([&] { bench[core].read(0); }, ThrowsMessage<Error>(HasSubstr("in reset")));
        bench.set(line, true);
        bench["tpg.t"].write(0x10, 48);
        EXPECT_EQ(bench["tpg.t"].read(0x10), 48U);
        bench.set(line, false);
        bench.set(line, true);
        EXPECT_NE(bench["tpg.t"].read(0x10), 48U);
    }
}

TEST(Gpio, ACoreOnALineThatPowersUpHighAnswersAtOnce)
{
    LinesBench bench(designWith("gpio.g.default-levels = 2\n[vdma.v]\nreset-gpio = 'gpio.g:1'\n"
                                "write.stream-format = 'rgb'"));
    EXPECT_EQ(bench["vdma.v.write"].read(0x2c) >> 28, 6U);
}

TEST(Gpio, ACoreTakesNothingUntilItsStartPinIsRaised)
{
    LinesBench bench(designWith("video-in.c = { stream-format = 'rgb', feeds = 'subset.s' }\n"
                                "subset.s = { start-gpio = 'go', feeds = 'vdma.v' }\n"
                                "[vdma.v.write]"));
    const Endpoint core = channelCalled(bench.design, "subset.s");
    StreamRelay drain;
    bench.fabric.model(core).connect(0, drain);
    const std::array<uint8_t, 3> beat{};
    const auto takes = [&] {
        return bench.fabric.input(core).put(axv::Run{.data = beat, .beats = 1}) == Flow::Ok;
    };

    ChainLines lines(findCaptureChain(bench.design, "", false), bench.fabric);
    EXPECT_FALSE(takes());
    lines.afterStart();
    EXPECT_TRUE(takes());
    lines.afterStop();
    EXPECT_FALSE(takes());
}

TEST(Gpio, ACommonResetIsPulsedOnceAtTheStartAndRestartsTheOthersLater)
{
    LinesBench bench(designWith(
        "tpg.t = { version = 8, stream-format = 'rgb', reset-gpio = 'r', feeds = 'frmbuf-wr.f' }\n"
        "frmbuf-wr.f = { formats = 'RGB8', reset-gpio = 'r' }"));
    ChainLines lines(findCaptureChain(bench.design, "", false), bench.fabric);
    int restarts = 0;
    lines.claim(bench.design, channelCalled(bench.design, "tpg.t"), [&] { ++restarts; });
    const ClaimedCore dma = lines.claim(bench.design, channelCalled(bench.design, "frmbuf-wr.f"));
    const auto resets = [&](const std::function<void()>& action) {
        bench["tpg.t"].write(0x10, 48);
        action();
        return bench["tpg.t"].read(0x10) != 48;
    };
    const auto pulse = [&dma] {
        dma.reset(true);
        dma.reset(false);
    };
    EXPECT_TRUE(resets([&] { lines.beforeStart(); }));
    EXPECT_FALSE(resets(pulse));
    lines.afterStart();
    EXPECT_EQ(restarts, 0);
    EXPECT_TRUE(resets(pulse));
    EXPECT_EQ(restarts, 1);
}

TEST(HdmiInput, TheDetectorAnswersSlverrWithoutHotPlugOrWithoutACable)
{
    LinesBench bench(readDesign(exampleOf("gpio")));
    EXPECT_THROW(bench["vtc.detector"].read(0), BusError);
    EXPECT_EQ(bench["gpio.control"].read(0x8), 0U);

    bench.set("gpio.control:0", true);
    EXPECT_EQ(bench["gpio.control"].read(0x8), 1U);
    bench["vtc.detector"].write(0, 8);

    const Endpoint input = channelCalled(bench.design, "video-in.hdmi");
    bench.fabric.plug(input, false);
    EXPECT_EQ(bench["gpio.control"].read(0x8), 0U);
    EXPECT_THROW(bench["vtc.detector"].write(0, 8), BusError);
    bench.fabric.plug(input, true);
    EXPECT_EQ(bench["vtc.detector"].read(0), 0U);
}

/// Ends a wait for the input at its first fault.
struct InterruptingReports : Reporter {
    void fault(const Fault& seen) override
    {
        faults.push_back(seen);
        waiter.interrupt();
    }

    Waiter waiter;
    std::vector<Fault> faults;
};

TEST(HdmiInput, IsMeasuredAgainWhenItsCableComesBack)
{
    // Without a lock line, only bus errors tell.
    for (const std::string_view lock : {"lock-gpio = 'locked'", ""}) {
        const Design design = designWith(fmt::format(
            "vtc.d.feeds = 'video-in.c'\n[vdma.v.write]\n[video-in.c]\nstream-format = 'rgb'\n"
            "feeds = 'vdma.v'\nhot-plug-gpio = 'hpd'\n{}",
            lock));
        InterruptingReports reports;
        const ElementServices services{reports.waiter, reports};
        auto owned = std::make_unique<EmulatedFabric>(32, &reports.waiter);
        EmulatedFabric& fabric = *owned;
        fabric.build(design, design.endpoints(), reports);
        CaptureSide side =
            captureOnWires(findCaptureChain(design, "", false), std::move(owned), false, services);
        const Endpoint input = channelCalled(design, "video-in.c");
        BarsCable cable(fabric.scheduler(), fabric.input(input));
        cable.plug(side.chain.dmaBus(), parseMode("2.8 64 68 72 80 48 50 52 54").timing,
                   {.width = 64}, "");
        InputWatch watch(side, std::chrono::milliseconds(300), services);
        const auto widthFound = [&] {
            reports.waiter.rearm();
            VideoHints hints;
            return watch.sense(hints) == Flow::Ok ? hints.width.value_or(0) : 0;
        };

        EXPECT_EQ(widthFound(), 64U);
        EXPECT_FALSE(watch.hasChanged(0));
        fabric.plug(input, false);
        EXPECT_TRUE(watch.hasChanged(0));
        EXPECT_EQ(widthFound(), 0U);
        ASSERT_EQ(reports.faults.size(), 2U);
        EXPECT_EQ(reports.faults[0].kind, FaultKind::LockLost);
        EXPECT_THAT(reports.faults[1].message, HasSubstr("vtc.d has no clock"));
        fabric.plug(input, true);
        EXPECT_EQ(widthFound(), 64U);

        // Out and in again while nobody looked.
        fabric.plug(input, false);
        fabric.plug(input, true);
        EXPECT_TRUE(watch.hasChanged(0));
        EXPECT_EQ(widthFound(), 64U);
    }
}

TEST(HdmiInput, VideoWithoutSyncsHasTheSizeOfItsActiveArea)
{
    struct LockedWithoutSyncs : RegisterBus {
        uint32_t read(uint32_t offset) override
        {
            return offset == 0x20 ? 48U << 16 | 64 : offset == 0x24 ? 1 : 0;
        }
        void write(uint32_t /*offset*/, uint32_t /*value*/) override {}
    } registers;
    LinesBench bench(readDesign(exampleOf("video_in")));
    const Endpoint at = channelCalled(bench.design, "vtc.detector");
    const CoreAccess model = bench.fabric.claim(at).access;
    const auto video = bench.design.instanceAt(at)
                           .core
                           ->makeSensor({{{registers, model.interrupt, model.clock}},
                                         0,
                                         bench.design.wiringOf(at.core),
                                         bench.fabric.memory(),
                                         bench.reports})
                           ->video();
    ASSERT_TRUE(video);
    EXPECT_EQ(video->width, 64U);
    EXPECT_EQ(video->height, 48U);
    EXPECT_FALSE(video->rate);
}

// A mapping past the end of its file raises SIGBUS, as SLVERR does on Arm.
TEST(BusErrors, AGuardedAccessSurvivesOneAndAnyOtherIsStillFatal)
{
    const UniqueFd file(::memfd_create("registers", MFD_CLOEXEC));
    const MemoryMapping mapping(file.get(), 4096, 0);
    auto& word = *reinterpret_cast<volatile uint32_t*>(mapping.bytes().data());
    for (int again = 0; again < 2; ++again) {
        EXPECT_EQ(guardedRead(word), std::nullopt);
        EXPECT_FALSE(guardedWrite(word, 1));
    }
    EXPECT_EXIT(word = 1, testing::KilledBySignal(SIGBUS), "");

    ASSERT_EQ(::ftruncate(file.get(), 4096), 0);
    EXPECT_TRUE(guardedWrite(word, 7));
    EXPECT_EQ(guardedRead(word), 7U);
}

/// Reads a word whose fault comes as from arch/arm/mm/fsr-2level.c: SIGBUS, with the code of
/// kill().
[[noreturn]] void readAsOnAZynq(bool isAtTheWord)
{
    static bool hasAddress = false;
    hasAddress = isAtTheWord;
    struct sigaction action {};
    action.sa_flags = SA_SIGINFO;
    action.sa_sigaction = [](int /*number*/, siginfo_t* fault, void* /*context*/) {
        siginfo_t sent{};
        sent.si_signo = SIGBUS;
        sent.si_addr = hasAddress ? fault->si_addr : nullptr;
        ::syscall(SYS_rt_tgsigqueueinfo, ::getpid(), ::gettid(), SIGBUS, &sent);
        ::_exit(2);
    };
    ::sigaction(SIGSEGV, &action, nullptr);
    void* page = ::mmap(nullptr, 4096, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    ::_exit(guardedRead(*static_cast<volatile uint32_t*>(page)) ? 1 : 0);
}

TEST(BusErrors, AnExternalAbortOf32BitArmIsToldFromASignalThatWasSent)
{
    EXPECT_EXIT(readAsOnAZynq(true), testing::ExitedWithCode(0), "");
    EXPECT_EXIT(readAsOnAZynq(false), std::not_fn(testing::ExitedWithCode(0)), "");
}

TEST(CoreNodes, EachChannelGetsTheNodeAtItsAddressThatHasItsInterrupt)
{
    Design design = designWith("[vdma.v]\naddress = 0x43000000\nread.stream-format = 'rgb'\n"
                               "write.stream-format = 'rgb'");
    const Endpoint read = channelCalled(design, "vdma.v.read");
    const Endpoint write = channelCalled(design, "vdma.v.write");
    const auto node = [](const char* name, uint64_t address, TreeInterrupt interrupt) {
        return UioNode{.name = name, .address = address, .bytes = 4096, .interrupt = interrupt};
    };
    const std::vector nodes{node("other", 0x4301'0000, {30, true}),
                            node("a", 0x4300'0000, {29, true}), node("b", 0x4300'0000, {30, true}),
                            node("c", 0x4300'0000, {30, false})};
    const auto found = [&](Endpoint at, std::optional<InterruptRoute> route) {
        design.cores[at.core].channels[at.channel].interrupt = std::move(route);
        const UioNode& chosen = nodeOf(design, at, nodes);
        return chosen.name + (ownsInterrupt(design, at, chosen) ? "" : ", polled");
    };
    EXPECT_EQ(found(read, InterruptRoute{"", 29}), "a");
    EXPECT_EQ(found(write, InterruptRoute{"", 30}), "b");
    EXPECT_EQ(found(write, InterruptRoute{"intc", 30}), "c");
    EXPECT_EQ(found(write, InterruptRoute{"", 31}), "a, polled");
    EXPECT_EQ(found(write, std::nullopt), "a, polled");
    EXPECT_THAT([&] { nodeOf(design, read, {nodes[0]}, Machine("/nonexistent")); },
                ThrowsMessage<Error>(HasSubstr("no UIO device at 0x43000000, where vdma.v")));
}

TEST(DmaReach, EmulatedBuffersLieWithinIt)
{
    Chain chain = findCaptureChain(designWith("vdma.v.write.stream-format = 'rgb'"), "", false);
    auto& reach = chain.design.cores[0].channels[chain.dma().channel].reach;
    reach = {
        {0x1180'0000, 0x11ff'ffff}, {0x1100'0000, 0x117f'ffff}, {0x8'0000'0000, 0x8'7fff'ffff}};
    EmulatedFabric fabric(chain, nullptr);
    const auto buffer = fabric.memory().allocate(12 << 20);
    EXPECT_EQ(buffer->address(), 0x1100'0000U);
    EXPECT_THAT([&] { fabric.memory().allocate(5 << 20); },
                ThrowsMessage<Error>(HasSubstr("write channel of vdma.v reaches only")));

    reach->clear();
    EXPECT_THAT([&] { EmulatedFabric(chain, nullptr); },
                ThrowsMessage<Error>(HasSubstr("can reach no memory")));
}

} // namespace
} // namespace axv::test
