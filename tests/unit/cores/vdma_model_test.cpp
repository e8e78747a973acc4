#include <algorithm>
#include <random>

#include "tests/unit/cores/vdma_rig.h"

namespace axv::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr uint32_t kMm2s = VdmaRig::kMm2s;
constexpr uint32_t kS2mm = VdmaRig::kS2mm;
constexpr uint32_t kNotFrameIrq = ~0x1000U;

VdmaConfig synchronisedBy(FrameSyncSource write, FrameSyncSource read = FrameSyncSource::External)
{
    VdmaConfig config = byteWideVdma();
    config.write.frameSync = write;
    config.read.frameSync = read;
    config.debugRegisters = true;
    return config;
}

TEST(VdmaModel, NothingMovesUntilVsizeIsWrittenWhileRunningAndTimePasses)
{
    VdmaRig rig;
    rig.start(kMm2s, 0x02);
    rig.vdma.write(0x00, 0x03);
    rig.run(1ms);
    EXPECT_EQ(rig.status(kMm2s), 0U);
    rig.vdma.write(0x50, 4);
    rig.run(639ns); // A line is 64 beats at 100 MHz.
    EXPECT_THAT(rig.sent.events(), IsEmpty());
    rig.run(1ns);
    ASSERT_EQ(rig.sent.events().size(), 1U);
    EXPECT_EQ(std::get<axv::Run>(rig.sent.events()[0]).beats, 64U);
}

TEST(VdmaModel, NewParametersWaitForVsizeAndThenForAFrameBoundary)
{
    VdmaRig rig(synchronisedBy(FrameSyncSource::Tuser));
    rig.start(kMm2s, 0x03, 8, 2);
    rig.vdma.write(0x54, 3);
    rig.vdma.readChannel().frameSync();
    rig.run(80ns);
    rig.vdma.write(0x50, 1);
    rig.run(1ms);
    EXPECT_EQ(rig.sent.beats().size(), 16U);
    rig.readFrame();
    EXPECT_EQ(rig.sent.beats().size(), 19U);
}

TEST(VdmaModel, CirclesThrough32StoresAndParks)
{
    VdmaConfig config = byteWideVdma();
    config.stores = 32;
    VdmaRig rig(config);
    rig.start(kS2mm, 0x03);
    for (uint8_t frame = 0; frame < 33; ++frame)
        rig.putFrame(frame);
    rig.vdma.write(0x28, 20 << 8);
    rig.vdma.write(0x30, 0x01);
    rig.putFrame(98);
    rig.putFrame(99);
    for (int store = 0; store < 32; ++store)
        EXPECT_EQ(rig.stores[store]->bytes()[255], store == 0 ? 32 : store == 20 ? 99 : store);
    EXPECT_EQ(rig.vdma.read(0x28), 0x14001400U);
}

TEST(VdmaModel, TheFrameStoreRegisterShortensTheCircle)
{
    VdmaRig rig(synchronisedBy(FrameSyncSource::Tuser));
    rig.vdma.write(0x48, 2);
    rig.start(kS2mm, 0x03);
    for (uint8_t frame = 0; frame < 4; ++frame)
        rig.putFrame(frame);
    EXPECT_THAT(rig.storesWritten, ElementsAre(0, 1, 0, 1));
}

TEST(VdmaModel, AWideAddressIsTwoRegistersLowHalfFirst)
{
    VdmaRig rig(
        {.stores = 2, .addressWidth = 40, .read = {.streamWidth = 16, .realignment = true}});
    std::array<uint8_t, 3> ram{1, 2, 3};
    const auto attached = rig.memory.attach(0x12'34567001, ram);
    for (const auto& [offset, value] : {std::pair{0x28U, 1U},
                                        {0x00, 0x11},
                                        {0x64, 0x34567001},
                                        {0x68, 0x12},
                                        {0x54, 3},
                                        {0x50, 1}})
        rig.vdma.write(offset, value);
    rig.run(1ms);
    EXPECT_THAT(rig.sent.words(), ElementsAre("0201", "0003"));
}

TEST(VdmaModel, FieldCase3AnUnfilledStoreIsADecodeErrorThatOnlyAResetClears)
{
    VdmaRig rig;
    const auto store = rig.memory.allocate(256);
    for (const auto& [offset, value] :
         {std::pair{0x00U, 0x4003U}, {0x5C, store->address()}, {0x58, 64}, {0x54, 64}, {0x50, 4}})
        rig.vdma.write(offset, value);
    rig.run(1ms);
    EXPECT_THAT(rig.storesRead, ElementsAre(0));
    EXPECT_EQ(rig.status(kMm2s), 0x5041U);
    EXPECT_EQ(rig.vdma.read(0x28), 0x00010000U);
    EXPECT_TRUE(rig.vdma.readChannel().interruptIsHigh());

    rig.vdma.write(0x04, 0xFFFFFFFF);
    rig.vdma.write(0x00, 0x03);
    EXPECT_EQ(rig.status(kMm2s), 0x0041U);
    EXPECT_EQ(rig.vdma.read(0x00) & 1, 0U);
    rig.vdma.write(0x00, 0x04);
    rig.run(1us);
    rig.start(kMm2s, 0x03);
    rig.run(8us);
    EXPECT_THAT(rig.storesRead, ElementsAre(0, 0, 1, 2));
}

TEST(VdmaModel, ASlaveErrorOrAZeroSizeHalts)
{
    VdmaRig slave;
    slave.start(kS2mm, 0x03);
    slave.memory.plantSlaveError(slave.stores[0]->address(), 1);
    EXPECT_EQ(slave.putLine(64, 1, true), Flow::Ok);
    EXPECT_EQ(slave.putLine(64, 1, false), Flow::TimedOut);
    slave.run(1us);
    EXPECT_EQ(slave.status(kS2mm), 0x5021U);

    for (const auto& [hsize, vsize] : {std::pair{0U, 4U}, {64, 0}}) {
        VdmaRig rig;
        rig.start(kMm2s, 0x03, hsize, vsize);
        rig.start(kS2mm, 0x03, hsize, vsize);
        EXPECT_EQ(rig.status(kS2mm), 0U); // Not before the frame boundary.
        EXPECT_EQ(rig.putLine(64, 1, true), Flow::TimedOut);
        rig.run(2us);
        EXPECT_EQ(rig.status(kMm2s), 0x4011U);
        EXPECT_EQ(rig.status(kS2mm), 0x4011U);
    }
}

struct WrongSize {
    size_t bytes;
    unsigned lines;
    uint32_t status;
    uint32_t maskBit;
};
constexpr std::array<WrongSize, 4> kWrongSizes{
    {{63, 4, 0x4100, 2}, {65, 4, 0xC000, 8}, {64, 3, 0x4090, 1}, {64, 5, 0x4810, 4}}};

TEST(VdmaModel, FieldCase6WrongSizesSetTheirBitsAndDoNotHalt)
{
    for (const FrameSyncSource source : {FrameSyncSource::Tuser, FrameSyncSource::External}) {
        for (const WrongSize& size : kWrongSizes) {
            VdmaRig rig(synchronisedBy(source));
            rig.start(kS2mm, 0x03);
            rig.vdma.writeChannel().frameSync();
            rig.putFrame(1, size.bytes, size.lines);
            rig.vdma.writeChannel().frameSync();
            rig.putFrame(2);
            rig.run(1ms);
            EXPECT_EQ(rig.status(kS2mm) & kNotFrameIrq, size.status);
            EXPECT_EQ(rig.vdma.read(0xF0), size.bytes == 63 ? 63U : 0U);
            EXPECT_EQ(rig.vdma.read(0xF4), size.lines == 3 ? 3U : 0U);

            // Nothing is padded, and nothing surplus is stored.
            const auto stored = [&](int store, int fill) {
                const auto bytes = rig.stores[store]->bytes();
                return static_cast<size_t>(std::count(bytes.begin(), bytes.end(), fill));
            };
            EXPECT_EQ(stored(0, 1), std::min<size_t>(size.bytes, 64) * std::min(size.lines, 4U));
            EXPECT_EQ(stored(1, 2), 256U);

            EXPECT_EQ(rig.vdma.read(0x28) >> 24, 0U); // Frozen on the store that had the error.
            rig.vdma.write(0x34, 0xFFFFFFFF);
            EXPECT_EQ(rig.vdma.read(0x28) >> 24, 1U);
            EXPECT_EQ(rig.status(kS2mm) | rig.vdma.read(0xF0) | rig.vdma.read(0xF4), 0U);
        }
    }
}

TEST(VdmaModel, FieldCase6FreeRunRaisesNoSofError)
{
    VdmaRig rig(synchronisedBy(FrameSyncSource::None));
    rig.start(kS2mm, 0x03);
    rig.putFrame(1, 64, 3);
    rig.putFrame(2, 64, 5);
    EXPECT_EQ(rig.status(kS2mm) & kNotFrameIrq, 0U);
    EXPECT_EQ(rig.stores[0]->bytes()[3 * 64], 2);
    rig.putFrame(3, 63);
    rig.putFrame(3, 65);
    EXPECT_EQ(rig.status(kS2mm) & kNotFrameIrq, 0xC100U);
}

TEST(VdmaModel, TheMaskSilencesOnlyItsOwnError)
{
    for (const WrongSize& size : kWrongSizes) {
        for (const bool masked : {true, false}) {
            VdmaRig rig;
            rig.vdma.write(0x3C, masked ? size.maskBit : 0xF ^ size.maskBit);
            rig.start(kS2mm, 0x4003);
            rig.putFrame(1, size.bytes, size.lines);
            rig.putFrame(2);
            EXPECT_EQ(rig.vdma.writeChannel().interruptIsHigh(), !masked);
            EXPECT_EQ(rig.status(kS2mm) & ~0x5000U, size.status & ~0x4000U);
        }
    }
}

TEST(VdmaModel, AnEarlySyncSilencesTheReadChannelUntilTheNext)
{
    VdmaRig rig(synchronisedBy(FrameSyncSource::Tuser));
    rig.start(kMm2s, 0x03);
    rig.vdma.readChannel().frameSync();
    rig.run(1300ns);
    rig.readFrame();
    EXPECT_EQ(rig.firstBytesSent().size(), 2U);
    EXPECT_EQ(rig.status(kMm2s) & kNotFrameIrq, 0x4090U);
    rig.readFrame();
    EXPECT_EQ(rig.firstBytesSent().size(), 6U);
}

using VdmaModelTest = UnderBothCounterTimings;
INSTANTIATE_TEST_SUITE_P(, VdmaModelTest, bothCounterTimings());

TEST_P(VdmaModelTest, InterruptsAtTheFrameCount)
{
    VdmaRig rig(config);
    rig.start(kS2mm, 0x00031003);
    rig.putFrame(1);
    rig.putFrame(2);
    EXPECT_EQ(rig.vdma.read(0x34), 0x00010000U);
    rig.putFrame(3, 64, 1);
    EXPECT_EQ(rig.vdma.writeChannel().interruptIsHigh(), GetParam() == FrameCounterTiming::Start);
    for (int line = 1; line < 4; ++line)
        ASSERT_EQ(rig.putLine(64, 3, false), Flow::Ok);
    EXPECT_EQ(rig.vdma.read(0x34), 0x00031000U);
    rig.vdma.write(0x34, 0x1000);
    EXPECT_FALSE(rig.vdma.writeChannel().interruptIsHigh());
}

TEST_P(VdmaModelTest, HaltsAfterTheFrameCount)
{
    VdmaRig rig(config);
    rig.start(kMm2s, 0x00050013);
    rig.run(1s);
    EXPECT_EQ(rig.firstBytesSent().size(), 20U);
    EXPECT_EQ(rig.vdma.read(0x00), 0x00050012U);
    EXPECT_EQ(rig.status(kMm2s), 0x1001U);
}

TEST(VdmaModel, TheDelayInterruptComesWhenDataIsLate)
{
    for (const FrameSyncSource source : {FrameSyncSource::External, FrameSyncSource::None}) {
        VdmaRig rig(synchronisedBy(source));
        const auto startTimer = [&] {
            if (source == FrameSyncSource::None)
                rig.putFrame(1);
            rig.vdma.writeChannel().frameSync();
        };
        rig.start(kS2mm, 0x08012003); // 8 ticks of 125 clocks are 10 us.
        rig.run(1ms);
        startTimer();
        rig.run(9us);
        EXPECT_EQ(rig.vdma.read(0x34) >> 24, 7U);
        rig.putFrame(1);
        startTimer();
        rig.run(9999ns);
        EXPECT_FALSE(rig.vdma.writeChannel().interruptIsHigh());
        rig.run(1ns);
        EXPECT_EQ(rig.status(kS2mm) & kNotFrameIrq, 0x2000U);
        EXPECT_TRUE(rig.vdma.writeChannel().interruptIsHigh());
    }
}

TEST(VdmaModel, FieldCase5TheChannelGoesOnWritingUntilItHasHalted)
{
    VdmaConfig config = byteWideVdma();
    config.haltLatency = 5ms;
    VdmaRig rig(config);
    rig.start(kS2mm, 0x03);
    rig.putFrame(1, 64, 1);
    rig.vdma.write(0x30, 0x02);
    rig.run(4999us);
    EXPECT_EQ(rig.putLine(64, 2, false), Flow::Ok);
    EXPECT_EQ(rig.stores[0]->bytes()[64], 2);
    EXPECT_EQ(rig.status(kS2mm), 0x1000U);
    rig.run(1us);
    EXPECT_EQ(rig.status(kS2mm), 0x1001U);
    EXPECT_EQ(rig.putLine(64, 3, false), Flow::TimedOut);
}

TEST(VdmaModel, WithoutRealignmentAnUnalignedSizeStopsTheStream)
{
    VdmaRig rig{VdmaConfig{}};
    rig.start(kS2mm, 0x03, 60);
    rig.start(kMm2s, 0x03, 60);
    EXPECT_EQ(rig.putLine(60, 1, true), Flow::TimedOut);
    rig.run(1ms);
    EXPECT_THAT(rig.sent.events(), IsEmpty());
    EXPECT_EQ(rig.status(kS2mm), 0U);
    ASSERT_EQ(rig.misuse.faults.size(), 2U);
    for (const Fault& fault : rig.misuse.faults)
        EXPECT_THAT(fault.message, HasSubstr("HSIZE (60) and stride (60) must be multiples of 8"));
}

TEST(VdmaModel, NamesAWriteThatAResetLoses)
{
    VdmaRig rig;
    rig.vdma.write(0x30, 0x04);
    rig.vdma.write(0x30, 0x04);
    rig.vdma.write(0x28, 1);
    rig.vdma.write(0x54, 64);
    EXPECT_THAT(rig.misuse.faults, IsEmpty());
    rig.vdma.write(0xA4, 64);
    ASSERT_EQ(rig.misuse.faults.size(), 1U);
    EXPECT_THAT(rig.misuse.faults[0].message,
                HasSubstr("S2MM channel is being reset, so the write to offset 0xa4 is lost"));
}

TEST(VdmaModel, NamesParkingPastTheLastStore)
{
    VdmaRig rig;
    rig.vdma.write(0x28, 2);
    rig.start(kMm2s, 0x01);
    rig.run(10us);
    EXPECT_THAT(rig.misuse.faults, IsEmpty());
    rig.vdma.write(0x28, 3);
    rig.run(10us);
    ASSERT_EQ(rig.misuse.faults.size(), 1U);
    EXPECT_THAT(rig.misuse.faults[0].message, HasSubstr("parked on store 3, and its last is 2"));
}

TEST(VdmaModel, TheFrameInterruptComesAtTheSyncAndOnlyInFreeRunAtTheEnd)
{
    for (const FrameSyncSource source :
         {FrameSyncSource::Tuser, FrameSyncSource::External, FrameSyncSource::None}) {
        VdmaRig rig(synchronisedBy(source));
        rig.start(kS2mm, 0x00011003);
        rig.vdma.writeChannel().frameSync();
        rig.putFrame(1);
        rig.vdma.write(0x34, 0x1000);

        rig.vdma.writeChannel().frameSync();
        std::vector<bool> levels;
        for (int line = 0; line < 4; ++line) {
            ASSERT_EQ(rig.putLine(64, 2, line == 0), Flow::Ok);
            levels.push_back(rig.vdma.writeChannel().interruptIsHigh());
            rig.vdma.write(0x34, 0x1000);
        }
        const bool runsFree = source == FrameSyncSource::None;
        EXPECT_THAT(levels, ElementsAre(!runsFree, false, false, runsFree));
    }
}

TEST(VdmaModel, CountersThatWereLeftOutReadZeroAndNeitherInterruptNorHalt)
{
    VdmaConfig config = byteWideVdma();
    config.read.hasFrameCounter = config.read.hasDelayCounter = false;
    VdmaRig rig(config);
    rig.start(kMm2s, 0x01013013);
    rig.run(8us);
    EXPECT_THAT(rig.storesRead, ElementsAre(0, 1, 2));
    EXPECT_EQ(rig.vdma.read(0x00), 0x03U);
    EXPECT_EQ(rig.vdma.read(0x04), 0U);
}

TEST(VdmaModel, FlipsFromResetWhereItWasBuiltTo)
{
    VdmaConfig config = byteWideVdma();
    config.verticalFlip = true;
    VdmaRig rig(config);
    rig.start(kS2mm, 0x03, 1, 3);
    for (uint8_t line = 1; line <= 3; ++line)
        ASSERT_EQ(rig.putLine(1, line, line == 1), Flow::Ok);
    const auto bytes = rig.stores[0]->bytes();
    EXPECT_THAT(std::vector(bytes.begin(), bytes.begin() + 4), ElementsAre(3, 2, 1, 0));
}

TEST(VdmaModel, CapturesAsLinuxProgramsIt)
{
    // Parked, a store further for each buffer, whose address is the only one written.
    VdmaRig rig{VdmaConfig{}};
    for (uint32_t frame = 0; frame < 5; ++frame) {
        const auto buffer = rig.memory.allocate(256);
        rig.vdma.write(0x28, frame % 3 << 8);
        rig.vdma.write(0x30, 0x00017001);
        EXPECT_EQ(rig.vdma.read(0x34), 0x00010000U);
        rig.vdma.write(0xAC + 4 * (frame % 3), static_cast<uint32_t>(buffer->address()));
        rig.vdma.write(0xA4, 64);
        rig.vdma.write(0xA8, 64);
        rig.vdma.write(0xA0, 4);
        rig.putFrame(0x5A);
        EXPECT_EQ(rig.vdma.read(0x34), 0x00011000U);
        EXPECT_EQ(buffer->bytes()[255], 0x5A);
        rig.vdma.write(0x34, 0x1000);
    }
}

TEST(VdmaModel, RefusesAStreamOfAnotherWidth)
{
    VdmaRig rig;
    const std::array<uint8_t, 6> data{};
    EXPECT_THAT(
        errorOf([&] { return rig.vdma.writeChannel().put(axv::Run{.data = data, .beats = 2}); }),
        HasSubstr("24-bit stream"));
}

/// Software that does anything at all, though often something close to sense.
class Abuse {
public:
    explicit Abuse(unsigned seed) : random_(seed), rig_(randomConfig())
    {
        for (size_t i = 0; i < kWindows; ++i)
            rig_.stores.push_back(rig_.memory.attach(
                kBase + i * 0x1000, std::span(ram_).subspan((2 * i + 1) * kWindow, kWindow)));
        if (below(2) == 0)
            rig_.vdma.readChannel().output().connect(rig_.vdma.writeChannel());
        rig_.vdma.readChannel().connectFramePointer(0, [this] { return below(256); });
        rig_.vdma.writeChannel().connectFramePointer(0, [this] { return below(256); });
    }

    void act()
    {
        const uint32_t choice = below(20);
        if (choice < 5)
            rig_.vdma.write(below(8) == 0 ? any() : 4 * below(0x40), anyValue());
        else if (choice < 7)
            rig_.vdma.read(below(0x110));
        else if (choice < 14)
            putRun();
        else if (choice < 17)
            rig_.run(1ns * below(1500));
        else if (choice == 17)
            rig_.vdma.readChannel().frameSync();
        else if (choice == 18)
            rig_.vdma.writeChannel().frameSync();
        else if (below(3) == 0)
            restart(below(2) == 0 ? kMm2s : kS2mm);
        rig_.sent.ready = below(4) != 0;
    }

    bool guardsAreIntact() const
    {
        for (size_t i = 0; i < ram_.size(); ++i) {
            if (i / kWindow % 2 == 0 && ram_[i] != 0)
                return false;
        }
        return true;
    }
    size_t framesMoved() const { return rig_.storesRead.size() + rig_.storesWritten.size(); }

private:
    static constexpr uint32_t kBase = 0x40000000;
    static constexpr size_t kWindows = 4;
    static constexpr size_t kWindow = 256;

    uint32_t any() { return static_cast<uint32_t>(random_()); }
    uint32_t below(uint32_t limit) { return any() % limit; }
    uint32_t anyAddress() { return kBase + below(kWindows) * 0x1000 + 8 * below(below(32) + 1); }
    uint32_t anyValue()
    {
        const std::array values{any(), below(8), below(300), anyAddress(), ~0U};
        return values[below(values.size())];
    }

    VdmaConfig randomConfig()
    {
        VdmaConfig config{.addressWidth = below(2) == 0 ? 32 : 33 + below(32),
                          .verticalFlip = below(2) == 0,
                          .debugRegisters = below(2) == 0,
                          .counterTiming = static_cast<FrameCounterTiming>(below(3)),
                          .haltLatency = 1ns * below(1000)};
        config.stores = 1 + below(config.addressWidth == 32 ? 32 : 8);
        config.read = {.streamWidth = 8 * (1 + below(4)),
                       .realignment = below(4) != 0,
                       .frameSync = static_cast<FrameSyncSource>(below(2)),
                       .genlock = static_cast<GenlockMode>(below(4))};
        config.write = config.read;
        config.write.frameSync = static_cast<FrameSyncSource>(below(3));
        config.write.genlock = static_cast<GenlockMode>(below(4));
        return config;
    }

    void restart(uint32_t channel)
    {
        const uint32_t sizes = channel == kMm2s ? 0x50 : 0xA0;
        rig_.vdma.write(channel, 4);
        rig_.run(1us);
        rig_.vdma.write(channel, (any() & ~4U) | 1);
        for (uint32_t word = 0; word < 32; ++word) {
            rig_.vdma.write(channel + 0x14, word / 16);
            const bool isHighHalf = word % rig_.config.addressWords() == 1;
            rig_.vdma.write(sizes + 0x0C + 4 * (word % 16), isHighHalf ? 0 : anyAddress());
        }
        rig_.vdma.write(sizes + 8, 8 * below(8));
        rig_.vdma.write(sizes + 4, below(2) == 0 ? 8 * below(6) : below(48));
        rig_.vdma.write(sizes, below(6));
    }

    void putRun()
    {
        const size_t beats = 1 + below(24);
        const std::vector<uint8_t> data(beats * rig_.config.write.beatBytes(), 0xEE);
        static_cast<void>(
            rig_.vdma.writeChannel().put(axv::Run{.data = data,
                                                  .beats = beats,
                                                  .user = static_cast<uint8_t>(below(5)),
                                                  .last = below(3) != 0}));
    }

    std::mt19937 random_;
    std::vector<uint8_t> ram_ = std::vector<uint8_t>((2 * kWindows + 1) * kWindow);
    VdmaRig rig_;
};

TEST(VdmaModel, RandomWritesAndStreamsNeverReachBeyondItsBuffers)
{
    size_t frames = 0;
    for (unsigned seed = 0; seed < 150; ++seed) {
        Abuse abuse(seed);
        for (int i = 0; i < 1500; ++i)
            abuse.act();
        ASSERT_TRUE(abuse.guardsAreIntact()) << "seed " << seed;
        frames += abuse.framesMoved();
    }
    EXPECT_GT(frames, 5000U); // The abuse must get as far as moving data.
}

} // namespace
} // namespace axv::test
