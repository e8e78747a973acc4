#include <algorithm>
#include <functional>
#include <random>
#include <thread>

#include "fpga/cores/vdma/read_driver.h"
#include "fpga/cores/vdma/write_driver.h"
#include "tests/unit/cores/vdma_rig.h"

namespace axv::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

/// A camera at 100 frames a second, which cannot wait: a line every 2 ms, then blanking. Each
/// frame is filled with its number.
struct Camera : Model {
    struct Size {
        size_t bytes = 64;
        unsigned lines = 4;
    };

    Camera(Scheduler& scheduler, VdmaRig& to) : Model(scheduler), rig(to) {}

    Nanoseconds nextWork() const override { return 1100us + frame * 10ms + line * 2ms; }

    void step() override
    {
        const Size size = sizeOf(frame);
        if (hasSignal && line == 0)
            rig.vdma.writeChannel().frameSync();
        if (hasSignal)
            static_cast<void>(
                rig.putLine(size.bytes, static_cast<uint8_t>(frame), hasSof && line == 0));
        if (++line >= size.lines) {
            line = 0;
            ++frame;
        }
    }

    VdmaRig& rig;
    std::function<Size(unsigned)> sizeOf = [](unsigned) { return Size{}; };
    bool hasSignal = true;
    bool hasSof = true;
    unsigned frame = 0;
    unsigned line = 0;
};

/// The byte that fills the buffer, or -1.
int fillOf(const CapturedFrame& frame)
{
    const auto bytes = frame.buffer->bytes();
    return static_cast<size_t>(std::count(bytes.begin(), bytes.end(), bytes[0])) == bytes.size()
               ? bytes[0]
               : -1;
}

struct CaptureRig : VdmaRig {
    explicit CaptureRig(const VdmaConfig& with,
                        const VdmaWriteDriver::Settings& settings = {.geometry = {64, 64, 4}})
        : VdmaRig(with), camera(scheduler, *this),
          capture(vdma.access(VdmaDirection::Write), config, memory, settings)
    {
    }

    CapturedFrame next()
    {
        CapturedFrame frame;
        if (capture.next(frame, 1s) != WaitResult::Done)
            throw Error(ErrorKind::Stream, "{}", capture.whySilent());
        reports.faults.insert(reports.faults.end(), frame.faults.begin(), frame.faults.end());
        return frame;
    }

    /// The next frame is whole and is this one of the camera's.
    void expectFrame(unsigned number)
    {
        const CapturedFrame frame = next();
        EXPECT_EQ(frame.sequence, number);
        EXPECT_EQ(fillOf(frame), number % 256);
        EXPECT_THAT(frame.faults, IsEmpty());
    }

    Camera camera;
    VdmaWriteDriver capture;
};

using VdmaCaptureTest = UnderBothCounterTimings;
INSTANTIATE_TEST_SUITE_P(, VdmaCaptureTest, bothCounterTimings());

constexpr std::array kSyncSources{FrameSyncSource::Tuser, FrameSyncSource::External,
                                  FrameSyncSource::None};

TEST_P(VdmaCaptureTest, DeliversEveryFrameWhateverTheCoreWasBuiltWith)
{
    for (const FrameSyncSource source : kSyncSources) {
        for (const auto& [stores, addressWidth] :
             {std::pair{1U, 32U}, {2, 32}, {32, 32}, {8, 64}}) {
            config.write.frameSync = source;
            config.stores = stores;
            config.addressWidth = addressWidth;
            CaptureRig rig(config);
            for (unsigned number = 0; number < 40; ++number)
                rig.expectFrame(number);
        }
    }
}

TEST_P(VdmaCaptureTest, StampsAFrameWithinAMillisecondOfItsStart)
{
    CaptureRig rig(config);
    for (int number = 0; number < 5; ++number) {
        const Nanoseconds late = rig.next().time - (1100us + number * 10ms);
        EXPECT_GE(late, 0ms);
        EXPECT_LE(late, 1ms);
    }
}

TEST_P(VdmaCaptureTest, HeldBuffersNeverChangeAndTheFramesMissedAreCounted)
{
    for (const FrameSyncSource source : kSyncSources) {
        config.write.frameSync = source;
        CaptureRig rig(config);
        std::vector<CapturedFrame> held;
        while (held.size() < 3)
            held.push_back(rig.next());

        CapturedFrame none;
        EXPECT_EQ(rig.capture.next(none, 103ms - rig.scheduler.now()), WaitResult::Expired);
        EXPECT_TRUE(rig.capture.isStarved());
        EXPECT_THAT(rig.capture.whySilent(), HasSubstr("given back"));
        for (int number = 0; number < 3; ++number)
            EXPECT_EQ(fillOf(held[number]), number);

        std::thread([&] { held.clear(); }).join();
        rig.expectFrame(10);
        rig.expectFrame(11);
    }
}

TEST_P(VdmaCaptureTest, CountsFramesThatPassWhileNobodyAsks)
{
    for (const unsigned frames : {1U, 2U, 20U, 300U}) {
        CaptureRig rig(config);
        rig.expectFrame(0);
        rig.run(frames * 10ms);
        rig.expectFrame(1);
        rig.expectFrame(1 + frames);
    }
}

/// Lets time pass at each access, as it does on a board, where a process can lose the CPU.
struct SlowBus : RegisterBus {
    SlowBus(VdmaRig& to, std::mt19937& dice) : rig(to), random(dice) {}

    uint32_t read(uint32_t offset) override
    {
        dawdle();
        return rig.vdma.read(offset);
    }
    void write(uint32_t offset, uint32_t value) override
    {
        dawdle();
        rig.vdma.write(offset, value);
    }
    void dawdle() { rig.scheduler.delay(1us * (random() % 12 == 0 ? random() % 14000 : 1)); }

    VdmaRig& rig;
    std::mt19937& random;
};

TEST_P(VdmaCaptureTest, NoRaceHandsOutABufferThatIsStillWritten)
{
    std::mt19937 random(20);
    for (const FrameSyncSource source : kSyncSources) {
        for (const unsigned stores : {2U, 3U}) {
            config.write.frameSync = source;
            config.stores = stores;
            VdmaRig rig(config);
            SlowBus bus(rig, random);
            VdmaWriteDriver capture({bus, rig.vdma.writeChannel().interrupt(), rig.scheduler},
                                    config, rig.memory, {.geometry = {64, 64, 4}});
            capture.start();
            Camera camera(rig.scheduler, rig);
            camera.frame = static_cast<unsigned>(rig.scheduler.now() / 10ms) + 1;

            std::vector<std::pair<CapturedFrame, int>> held;
            for (int delivered = 0; delivered < 400; ++delivered) {
                CapturedFrame frame;
                ASSERT_EQ(capture.next(frame, 1s), WaitResult::Done);
                const int fill = fillOf(frame);
                ASSERT_GE(fill, 0);
                held.emplace_back(std::move(frame), fill);
                rig.run(1us * (random() % 15000));
                for (const auto& each : held)
                    ASSERT_EQ(fillOf(each.first), each.second);
                while (held.size() > random() % 3)
                    held.erase(held.begin() + static_cast<ptrdiff_t>(random() % held.size()));
            }
        }
    }
}

TEST_P(VdmaCaptureTest, FieldCase6NamesEachWrongSizeOnItsOwnFrame)
{
    config.debugRegisters = true;
    CaptureRig rig(config);
    rig.camera.sizeOf = [](unsigned frame) {
        constexpr std::array<Camera::Size, 4> kWrong{{{63, 4}, {65, 4}, {64, 3}, {64, 5}}};
        return frame % 2 == 1 && frame < 8 ? kWrong[frame / 2] : Camera::Size{};
    };
    for (unsigned number = 0; number < 8; number += 2) {
        rig.expectFrame(number);
        rig.next();
    }
    rig.expectFrame(8);
    EXPECT_THAT(rig.reports.summary(), ElementsAre("eol-early@1 64/63", "eol-late@3 64/-",
                                                   "sof-early@5 4/3", "sof-late@7 4/-"));
}

TEST_P(VdmaCaptureTest, ErrorsThatPiledUpLeaveNoBadFrameUnflagged)
{
    CaptureRig rig(config, {.geometry = {64, 64, 4}, .pixelsPerBeat = 2});
    rig.camera.sizeOf = [](unsigned frame) {
        return Camera::Size{frame == 1 || frame == 2 ? 60U : 64U};
    };
    rig.expectFrame(0);
    rig.run(17ms);
    rig.next();
    rig.next();
    rig.expectFrame(3);
    EXPECT_THAT(rig.reports.summary(), ElementsAre("eol-early@1 128/-", "eol-early@2 128/-"));
}

/// Memory of which the core reaches all but the buffer allocated second.
struct PartlyUnmapped : DmaMemory {
    explicit PartlyUnmapped(EmulatedMemory& real) : memory(real) {}
    std::shared_ptr<DmaBuffer> allocate(size_t bytes) override
    {
        return ++count == 2 ? std::make_shared<DmaBuffer>(stray, 0x80000000)
                            : memory.allocate(bytes);
    }
    std::shared_ptr<DmaBuffer> import(std::span<const uint8_t> /*bytes*/,
                                      std::shared_ptr<const void> /*owner*/) override
    {
        return nullptr;
    }

    EmulatedMemory& memory;
    std::array<uint8_t, 256> stray{};
    int count = 0;
};

TEST_P(VdmaCaptureTest, FieldCase2SaysHaltedDecodeErrorAndTheAddress)
{
    VdmaRig rig(config);
    Camera camera(rig.scheduler, rig);
    PartlyUnmapped memory(rig.memory);
    VdmaWriteDriver capture(rig.vdma.access(VdmaDirection::Write), config, memory,
                            {.geometry = {64, 64, 4}});
    std::array<CapturedFrame, 3> frames;
    for (CapturedFrame& frame : frames)
        ASSERT_EQ(capture.next(frame, 1s), WaitResult::Done);

    EXPECT_THAT(frames[0].faults, IsEmpty());
    EXPECT_EQ(fillOf(frames[0]), 0);
    ASSERT_EQ(frames[1].faults.size(), 1U);
    EXPECT_THAT(toString(frames[1].faults[0]),
                AllOf(HasSubstr("dma-error at frame 1"), HasSubstr("halted, decode error"),
                      HasSubstr("0x80000000")));
    EXPECT_THAT(frames[2].faults, IsEmpty());
    EXPECT_EQ(fillOf(frames[2]), 2);
}

TEST_P(VdmaCaptureTest, CountsTheFramesThatPassWhileTheChannelIsHalted)
{
    CaptureRig rig(config, {.geometry = {64, 64, 4}, .frameRate = {100, 1}});
    rig.expectFrame(0);
    rig.memory.plantSlaveError(0, ~uint64_t{0});
    rig.run(52ms);
    rig.memory.plantSlaveError(0, 0);

    rig.next();
    EXPECT_THAT(rig.reports.summary(), ElementsAre("dma-error@1"));
    rig.expectFrame(7);
    rig.expectFrame(8);
}

TEST_P(VdmaCaptureTest, RestartsAChannelThatSomebodyElseStopped)
{
    CaptureRig rig(config);
    rig.expectFrame(0);
    rig.vdma.write(0x30, rig.vdma.read(0x30) & ~1U);
    rig.next();
    EXPECT_THAT(rig.reports.summary(), ElementsAre("dma-error@1"));
    rig.expectFrame(2);
}

TEST_P(VdmaCaptureTest, FieldCase5KeepsTheBuffersUntilALateHalt)
{
    config.haltLatency = 5ms;
    VdmaRig rig(config);
    Camera camera(rig.scheduler, rig);
    CapturedFrame frame;
    unsigned linesWhileStopping = 0;
    {
        VdmaWriteDriver capture(rig.vdma.access(VdmaDirection::Write), config, rig.memory,
                                {.geometry = {64, 64, 4}});
        ASSERT_EQ(capture.next(frame, 1s), WaitResult::Done);
        rig.vdma.writeChannel().observeLines([&](const VdmaLine&) { ++linesWhileStopping; });
    }
    // Had their buffer been freed, these lines would have been a decode error.
    EXPECT_EQ(linesWhileStopping, 2U);
    EXPECT_EQ(rig.status(VdmaRig::kS2mm), 0x0001U);
    EXPECT_EQ(fillOf(frame), 1);
}

TEST_P(VdmaCaptureTest, FieldCase15ExpiresWithoutASignalAndRecovers)
{
    CaptureRig rig(config);
    rig.camera.hasSignal = false;
    CapturedFrame frame;
    EXPECT_EQ(rig.capture.next(frame, 2s), WaitResult::Expired);
    EXPECT_LT(rig.scheduler.now(), 2001ms);
    EXPECT_FALSE(rig.capture.isStarved());
    EXPECT_THAT(rig.capture.whySilent(), HasSubstr("no signal"));

    rig.camera.hasSignal = true;
    EXPECT_EQ(fillOf(rig.next()), 200);

    rig.camera.hasSignal = false; // One line into frame 201.
    EXPECT_EQ(rig.capture.next(frame, 2208ms - rig.scheduler.now()), WaitResult::Expired);
    EXPECT_THAT(rig.capture.whySilent(), HasSubstr("stopped"));
    rig.camera.hasSignal = true;
    rig.next();
    EXPECT_THAT(rig.reports.summary(), ElementsAre("sof-early@1 4/-"));
    EXPECT_EQ(fillOf(rig.next()), 221);
}

TEST(VdmaWriteDriver, FieldCase15CanBeInterrupted)
{
    Waiter waiter;
    Scheduler scheduler(&waiter);
    EmulatedMemory memory;
    VdmaModel vdma(scheduler, memory, {});
    VdmaWriteDriver capture(vdma.access(VdmaDirection::Write), {}, memory,
                            {.geometry = {64, 64, 4}});
    std::thread stopper([&] { waiter.interrupt(); });
    CapturedFrame frame;
    EXPECT_EQ(capture.next(frame, Nanoseconds::max()), WaitResult::Interrupted);
    stopper.join();
    capture.stop();
    EXPECT_EQ(vdma.read(0x34) & 1, 1U);
}

TEST(VdmaWriteDriver, FieldCase4TheModelCountsBeatsWithoutSof)
{
    CaptureRig rig(byteWideVdma());
    rig.camera.hasSof = false;
    CapturedFrame frame;
    EXPECT_EQ(rig.capture.next(frame, 20ms), WaitResult::Expired);
    EXPECT_EQ(rig.vdma.writeChannel().beatsWithoutSof(), 512U);
}

TEST(VdmaWriteDriver, TheTimeTellsAFrameWithoutSofFromSurplusLines)
{
    for (const bool losesSof : {true, false}) {
        CaptureRig rig(byteWideVdma(), {.geometry = {64, 64, 4}, .frameRate = {100, 1}});
        rig.camera.sizeOf = [&](unsigned frame) {
            rig.camera.hasSof = !losesSof || frame != 2;
            return Camera::Size{64, !losesSof && frame == 1 ? 5U : 4U};
        };
        rig.expectFrame(0);
        rig.next();
        const CapturedFrame frame = rig.next();
        EXPECT_EQ(frame.sequence, losesSof ? 3U : 2U);
        EXPECT_EQ(fillOf(frame), losesSof ? 3 : 2);
        EXPECT_EQ(frame.loss.has_value(), losesSof);
    }
}

TEST(VdmaWriteDriver, ACoreThatCountsCompletionsGivesUpTheLastFrame)
{
    VdmaConfig config = byteWideVdma();
    config.counterTiming = FrameCounterTiming::Completion;
    CaptureRig rig(config);
    rig.expectFrame(0);
    rig.run(7ms);
    rig.camera.hasSignal = false;
    rig.expectFrame(1);
}

TEST_P(VdmaCaptureTest, TakesOverAChannelThatWasLeftRunning)
{
    CaptureRig rig(config);
    rig.start(VdmaRig::kS2mm, 0x8B, 32, 2);
    rig.run(23ms);
    EXPECT_EQ(fillOf(rig.next()), 3);
    EXPECT_THAT(rig.reports.faults, IsEmpty());
}

TEST_P(VdmaCaptureTest, OnDemandLoopBackLosesNothingAndFlipsIfAsked)
{
    config.verticalFlip = true;
    for (const bool flip : {false, true}) {
        VdmaRig rig(config);
        rig.vdma.readChannel().output().connect(rig.vdma.writeChannel());
        VdmaReadDriver reader(rig.vdma.access(VdmaDirection::Read), config, rig.reports);
        VdmaWriteDriver capture(rig.vdma.access(VdmaDirection::Write), config, rig.memory,
                                {.geometry = {2, 3, 2},
                                 .mode = VdmaWriteDriver::Mode::OnDemand,
                                 .buffers = 2,
                                 .verticalFlip = flip});
        CapturedFrame frame;
        for (uint8_t number = 0; number < 5; ++number) {
            const std::array<uint8_t, 4> picture{number, 20, 30, 40};
            reader.send({rig.memory.import(picture, nullptr), 0, {2, 2, 2}});
            rig.run(1s);
            ASSERT_EQ(capture.next(frame, 1s), WaitResult::Done);
            ASSERT_EQ(reader.finish(1s), WaitResult::Done);
            EXPECT_EQ(frame.sequence, number);
            const std::vector<int> bytes(frame.buffer->bytes().begin(),
                                         frame.buffer->bytes().end());
            EXPECT_EQ(bytes, (flip ? std::vector<int>{30, 40, 0, number, 20, 0}
                                   : std::vector<int>{number, 20, 0, 30, 40, 0}));
        }
    }
}

TEST(VdmaWriteDriver, RefusesWhatTheCoreCannotDo)
{
    const auto refusal = [](const VdmaConfig& config, const VdmaWriteDriver::Settings& settings) {
        return errorOf([&] { CaptureRig(config, settings); });
    };
    EXPECT_THAT(refusal({}, {.geometry = {60, 64, 4}}), HasSubstr("without realignment"));
    EXPECT_THAT(refusal({}, {.geometry = {64, 64, 4}, .verticalFlip = true}),
                HasSubstr("without vertical flip"));
    EXPECT_THAT(refusal({}, {.geometry = {64, 64, 4}, .buffers = 1}), HasSubstr("two buffers"));
    EXPECT_THAT(refusal({.write = {.present = false}}, {.geometry = {64, 64, 4}}),
                HasSubstr("without a write (S2MM) channel"));
}

} // namespace
} // namespace axv::test
