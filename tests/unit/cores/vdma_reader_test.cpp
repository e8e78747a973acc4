#include <algorithm>

#include "fpga/cores/vdma/read_driver.h"
#include "tests/unit/cores/vdma_rig.h"

namespace axv::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;

struct ReaderRig : VdmaRig {
    explicit ReaderRig(const VdmaConfig& with)
        : VdmaRig(with), reader(vdma.access(VdmaDirection::Read), config, reports)
    {
    }

    VdmaFrame filled(uint8_t fill, VdmaGeometry geometry = {64, 64, 4})
    {
        auto buffer = memory.allocate(static_cast<size_t>(geometry.bytes()));
        std::fill(buffer->bytes().begin(), buffer->bytes().end(), fill);
        return {buffer, 0, geometry};
    }

    VdmaReadDriver reader;
};

using VdmaReaderTest = UnderBothCounterTimings;
INSTANTIATE_TEST_SUITE_P(, VdmaReaderTest, bothCounterTimings());

TEST_P(VdmaReaderTest, SendsAFieldOfImportedMemoryExactlyOnce)
{
    config.read.streamWidth = 24;
    ReaderRig rig(config);
    std::vector<uint8_t> picture(4 * 7);
    std::iota(picture.begin(), picture.end(), 0);

    rig.reader.send(
        {rig.memory.import(picture, nullptr), 7, {.lineBytes = 6, .stride = 14, .lines = 2}});
    EXPECT_TRUE(rig.sent.events().empty());
    ASSERT_EQ(rig.reader.finish(1s), WaitResult::Done);
    EXPECT_THAT(rig.sent.words(), ElementsAre("090807", "0c0b0a", "171615", "1a1918"));

    rig.run(1s);
    ASSERT_EQ(rig.sent.events().size(), 3U);
    EXPECT_TRUE(std::holds_alternative<FrameEnd>(rig.sent.events().back()));
    const auto beats = rig.sent.beats();
    for (size_t i = 0; i < beats.size(); ++i) {
        EXPECT_EQ(beats[i].user, i == 0 ? 1 : 0);
        EXPECT_EQ(beats[i].last, i % 2 == 1);
    }
}

TEST_P(VdmaReaderTest, SendsFramesOfAnySizeOnAStreamWiderThanACoreCouldHave)
{
    config.read.streamWidth = 8192;
    config.addressWidth = 64;
    ReaderRig rig(config);
    for (const unsigned lines : {1U, 3U, 2U}) {
        rig.reader.send(rig.filled(static_cast<uint8_t>(lines), {2048, 2048, lines}));
        ASSERT_EQ(rig.reader.finish(1s), WaitResult::Done);
    }
    EXPECT_THAT(rig.firstBytesSent(), ElementsAre(1, 3, 3, 3, 2, 2));
    EXPECT_EQ(rig.sent.beats().size(), 12U);
}

TEST_P(VdmaReaderTest, AHostSinksRefusalsSurfaceAndLoseNothing)
{
    struct Reluctant : RecordedStream {
        Flow put(const StreamEvent& event) override
        {
            constexpr std::array kAnswers{Flow::Interrupted, Flow::TimedOut, Flow::End, Flow::Ok};
            const Flow answer = kAnswers[calls++ % 4];
            return answer == Flow::Ok ? RecordedStream::put(event) : answer;
        }
        size_t calls = 0;
    } host;
    ReaderRig rig(config);
    rig.vdma.readChannel().output().connectHost(host);

    rig.reader.send(rig.filled(7));
    for (int event = 0; event < 5; ++event) {
        EXPECT_EQ(rig.reader.finish(1s), WaitResult::Interrupted);
        EXPECT_EQ(rig.reader.finish(1s), WaitResult::Blocked);
        EXPECT_EQ(rig.reader.finish(1s), WaitResult::End);
    }
    EXPECT_EQ(rig.reader.finish(1s), WaitResult::Done);
    EXPECT_EQ(host.events().size(), 5U);
    EXPECT_EQ(host.beats().size(), 256U);
}

TEST_P(VdmaReaderTest, ExpiresWhileTreadyIsLowAndThenGoesOn)
{
    ReaderRig rig(config);
    rig.sent.ready = false;
    rig.reader.send(rig.filled(7));
    EXPECT_EQ(rig.reader.finish(20ms), WaitResult::Expired);
    rig.sent.ready = true;
    EXPECT_EQ(rig.reader.finish(20ms), WaitResult::Done);
    EXPECT_THAT(rig.firstBytesSent(), ElementsAre(7, 7, 7, 7));
}

TEST_P(VdmaReaderTest, FlipsAndResizesOnlyBetweenFramesAndSkipsNone)
{
    for (const unsigned stores : {1U, 2U, 3U, 32U}) {
        config.stores = stores;
        ReaderRig rig(config);
        rig.vdma.readChannel().setLinePeriod(1ms);
        std::weak_ptr<DmaBuffer> previous;
        for (uint8_t lines = 2; lines < 7; ++lines) {
            VdmaFrame frame = rig.filled(lines, {8U * lines, 64, lines});
            const std::weak_ptr<DmaBuffer> shown = frame.buffer;
            rig.reader.show(std::move(frame));
            ASSERT_EQ(rig.reader.finish(1s), WaitResult::Done);
            EXPECT_TRUE(previous.expired());
            EXPECT_FALSE(shown.expired());
            previous = shown;
        }
        rig.run(6ms);

        // Each frame's bytes say how many lines it has.
        std::vector<int> bytes = rig.firstBytesSent();
        for (int lines = 2; lines < 6; ++lines)
            EXPECT_EQ(std::count(bytes.begin(), bytes.end(), lines) % lines, 0);
        bytes.erase(std::unique(bytes.begin(), bytes.end()), bytes.end());
        EXPECT_THAT(bytes, ElementsAre(2, 3, 4, 5, 6));
        EXPECT_TRUE(rig.reports.faults.empty());
    }
}

TEST_P(VdmaReaderTest, AFlipWaitsForFrameSync)
{
    config.read.frameSync = FrameSyncSource::External;
    ReaderRig rig(config);
    for (uint8_t fill = 1; fill <= 2; ++fill) {
        rig.reader.show(rig.filled(fill, {64, 64, 1}));
        EXPECT_EQ(rig.reader.finish(5ms), WaitResult::Expired);
        rig.vdma.readChannel().frameSync();
        EXPECT_EQ(rig.reader.finish(5ms), WaitResult::Done);
    }
    rig.run(1ms);
    EXPECT_THAT(rig.firstBytesSent(), ElementsAre(1, 2));
}

TEST_P(VdmaReaderTest, FieldCase5KeepsTheBufferUntilALateHalt)
{
    config.haltLatency = 5ms;
    ReaderRig rig(config);
    rig.vdma.readChannel().setLinePeriod(1ms);
    const std::vector<uint8_t> picture(64 * 100);
    uint32_t statusAtRelease = 0;
    std::shared_ptr<const void> owner(
        picture.data(), [&](const void*) { statusAtRelease = rig.status(VdmaRig::kMm2s); });
    rig.reader.show({rig.memory.import(picture, std::move(owner)), 0, {64, 64, 100}});
    ASSERT_EQ(rig.reader.finish(1s), WaitResult::Done);

    const size_t linesBefore = rig.sent.events().size();
    rig.reader.stop();
    EXPECT_GE(rig.sent.events().size(), linesBefore + 4);
    EXPECT_EQ(statusAtRelease, 0x0001U);
}

TEST_P(VdmaReaderTest, NeverFreesTheBufferOfAChannelThatWillNotStop)
{
    config.haltLatency = 1h;
    VdmaRig rig(config);
    VdmaReadDriver reader(rig.vdma.access(VdmaDirection::Read), config, rig.reports);
    EXPECT_THAT(errorOf([&] {
                    reader.show({rig.memory.allocate(256), 0, {64, 64, 4}});
                }),
                HasSubstr("MM2S channel neither halts nor resets"));

    // A core whose clock stops later: reads work, and writes no longer do.
    struct Freezing : RegisterBus {
        explicit Freezing(RegisterBus& to) : bus(to) {}
        uint32_t read(uint32_t offset) override { return bus.read(offset); }
        void write(uint32_t offset, uint32_t value) override
        {
            if (!frozen)
                bus.write(offset, value);
        }
        RegisterBus& bus;
        bool frozen = false;
    };
    VdmaRig other;
    other.sent.ready = false;
    Freezing bus(other.vdma);
    std::weak_ptr<DmaBuffer> watched;
    {
        VdmaReadDriver doomed({bus, other.vdma.readChannel().interrupt(), other.scheduler},
                              other.config, other.reports);
        const auto buffer = other.memory.allocate(256);
        watched = buffer;
        doomed.show({buffer, 0, {64, 64, 4}});
        bus.frozen = true;
    }
    EXPECT_FALSE(watched.expired());
}

TEST_P(VdmaReaderTest, ReportsABusErrorAndSendsTheNextFrame)
{
    ReaderRig rig(config);
    const VdmaFrame bad = rig.filled(1);
    rig.memory.plantSlaveError(bad.address() + 128, 1);
    rig.reader.send(bad);
    ASSERT_EQ(rig.reader.finish(1s), WaitResult::Done);
    rig.reader.send(rig.filled(2));
    ASSERT_EQ(rig.reader.finish(1s), WaitResult::Done);

    EXPECT_THAT(rig.firstBytesSent(), ElementsAre(1, 1, 2, 2, 2, 2));
    ASSERT_THAT(rig.reports.summary(), ElementsAre("dma-error@0"));
    EXPECT_THAT(rig.reports.faults[0].message,
                AllOf(HasSubstr("halted, slave error"), HasSubstr("0x10000000")));
}

TEST_P(VdmaReaderTest, TakesOverAChannelThatWasLeftRunning)
{
    ReaderRig rig(config);
    rig.start(VdmaRig::kMm2s, 0x03);
    rig.run(100us);
    rig.reader.send(rig.filled(9));
    const auto before = static_cast<ptrdiff_t>(rig.firstBytesSent().size());
    ASSERT_EQ(rig.reader.finish(1s), WaitResult::Done);
    const std::vector<int> bytes = rig.firstBytesSent();
    EXPECT_THAT(std::vector(bytes.begin() + before, bytes.end()), ElementsAre(9, 9, 9, 9));
}

TEST(VdmaReadDriver, RefusesWhatTheCoreCannotTakeBeforeWritingARegister)
{
    struct Untouchable : RegisterBus {
        uint32_t read(uint32_t /*offset*/) override { return 0; }
        void write(uint32_t offset, uint32_t /*value*/) override { ADD_FAILURE() << offset; }
    } bus;
    VdmaRig rig{VdmaConfig{}};
    VdmaReadDriver reader({bus, rig.vdma.readChannel().interrupt(), rig.scheduler}, rig.config,
                          rig.reports);
    const auto buffer = rig.memory.allocate(4096);
    const auto refusal = [&](const VdmaFrame& frame) {
        EXPECT_FALSE(reader.canTake(frame));
        return errorOf([&] { reader.send(frame); });
    };

    EXPECT_THAT(refusal({buffer, 0, {0, 64, 4}}), HasSubstr("1 to 65535 bytes, not 0"));
    EXPECT_THAT(refusal({buffer, 0, {65536, 65536, 1}}), HasSubstr("not 65536"));
    EXPECT_THAT(refusal({buffer, 0, {64, 64, 8192}}), HasSubstr("1 to 8191 lines, not 8192"));
    EXPECT_THAT(refusal({buffer, 0, {64, 56, 4}}), HasSubstr("stride"));
    EXPECT_THAT(refusal({buffer, 0, {64, 65536, 1}}), HasSubstr("stride"));
    EXPECT_THAT(refusal({buffer, 0, {60, 64, 4}}), HasSubstr("multiples of 8 bytes"));
    EXPECT_THAT(refusal({buffer, 0, {64, 68, 4}}), HasSubstr("multiples of 8 bytes"));
    EXPECT_THAT(refusal({buffer, 4, {64, 64, 4}}), HasSubstr("0x10000004"));
    EXPECT_THAT(refusal({buffer, 8, {64, 64, 64}}), HasSubstr("does not fit"));
    EXPECT_THAT(refusal({EmulatedMemory(64).allocate(256), 0, {64, 64, 4}}),
                HasSubstr("32-bit addresses"));
}

} // namespace
} // namespace axv::test
