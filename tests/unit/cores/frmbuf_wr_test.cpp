#include <gmock/gmock.h>

#include "fpga/cores/frmbuf_wr/driver.h"
#include "fpga/cores/frmbuf_wr/model.h"
#include "fpga/design/board_file.h"
#include "tests/support/error_of.h"
#include "tests/support/recorded_stream.h"

// Offsets and codes are those of the vendor's drivers, and not taken from our own table.

namespace axv::test {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::HasSubstr;

class FrameBufferWrite : public testing::Test {
protected:
    /// A line of 4:2:0 with two pixels.
    Flow sendLine(std::vector<uint8_t> data, bool sof)
    {
        return model.input(0)->put(
            axv::Run{data, data.size() / 2, sof ? kUserSof : uint8_t{0}, false, true});
    }
    Flow sendFrame(uint8_t fill)
    {
        const Flow flow = sendLine({fill, fill, fill, fill}, true);
        return flow == Flow::Ok ? sendLine({fill, 0, fill, 0}, false) : flow;
    }

    ClaimedCore claimed()
    {
        return {*model.access(0), [this](bool held) { model.holdInReset(held); }};
    }
    DmaWriter& start(bool onDemand, unsigned buffers, Fraction rate = {})
    {
        driver.emplace(DriverContext{claimed(), 0, wiring, memory, reports}, config,
                       CapturePlan{picture, onDemand, buffers, false, rate});
        driver->start();
        return *driver->writer();
    }
    /// Its sequence number, and its first byte.
    std::pair<uint64_t, int> next(CapturedFrame& frame)
    {
        EXPECT_EQ(driver->writer()->next(frame, 1ms), WaitResult::Done);
        return {frame.sequence, frame.buffer ? frame.buffer->bytes()[0] : -1};
    }

    const PixelFormat* nv12 = findPixelFormat("NV12");
    StoredPicture picture{&nv12->layout, 2, 2, {0, 16}, {8, 8}};
    frame_buffer::Config config{
        .bus = BusFormat::resolve({}, nv12->layout), .formats = {{19, nv12}}, .addressWidth = 64};
    Scheduler scheduler;
    EmulatedMemory memory{64};
    RecordedReports reports;
    Wiring wiring;
    frmbuf_wr::WriteModel model{{scheduler, memory, wiring, reports, nullptr}, config};
    RegisterBus& registers = model.access(0)->registers;
    std::optional<frmbuf_wr::WriteDriver> driver;
};

TEST_F(FrameBufferWrite, TheVendorsSequenceStoresTwoPlanes)
{
    const auto buffer = memory.allocate(64);
    EXPECT_EQ(registers.read(0x00), 0x04U);
    EXPECT_EQ(sendFrame(9), Flow::TimedOut);
    const auto low = static_cast<uint32_t>(buffer->address());
    const auto high = static_cast<uint32_t>(buffer->address() >> 32);
    for (const auto& [offset, value] :
         std::initializer_list<std::pair<uint32_t, uint32_t>>{{0x08, 1},
                                                              {0x04, 1},
                                                              {0x30, low},
                                                              {0x34, high},
                                                              {0x3c, low + 32},
                                                              {0x40, high},
                                                              {0x10, 2},
                                                              {0x18, 2},
                                                              {0x20, 8},
                                                              {0x28, 19},
                                                              {0x00, 1}})
        registers.write(offset, value);

    ASSERT_EQ(sendLine({1, 0x80, 2, 0x90}, true), Flow::Ok);
    EXPECT_FALSE(model.interrupting(0));
    ASSERT_EQ(sendLine({3, 0, 4, 0}, false), Flow::Ok);
    std::vector<uint8_t> expected(64);
    std::tie(expected[0], expected[1], expected[8], expected[9]) = std::tuple(1, 2, 3, 4);
    std::tie(expected[32], expected[33]) = std::pair(0x80, 0x90);
    EXPECT_THAT(buffer->bytes(), testing::ElementsAreArray(expected));

    EXPECT_TRUE(model.interrupting(0));
    EXPECT_EQ(registers.read(0x00), 0x0eU); // Done, idle and ready.
    EXPECT_EQ(sendFrame(9), Flow::TimedOut);
    registers.write(0x0c, 1);
    EXPECT_FALSE(model.interrupting(0));
    registers.write(0x00, 0x20);
    EXPECT_EQ(registers.read(0x00) & 0x40, 0x40U);
}

TEST_F(FrameBufferWrite, TheFormatDecidesWhatTheStreamIsTakenFor)
{
    // Linux's driver does this behind a generator that it has changed from RGB to 4:2:2.
    const PixelFormat* rgb = findPixelFormat("RGB");
    frmbuf_wr::WriteModel core{{scheduler, memory, wiring, reports, nullptr},
                               {.bus = BusFormat::resolve({}, rgb->layout),
                                .formats = {{20, rgb}, {28, findPixelFormat("UYVY")}},
                                .addressWidth = 64}};
    const auto buffer = memory.allocate(8);
    for (const auto& [offset, value] : std::initializer_list<std::pair<uint32_t, uint32_t>>{
             {0x30, static_cast<uint32_t>(buffer->address())},
             {0x34, static_cast<uint32_t>(buffer->address() >> 32)},
             {0x10, 2},
             {0x18, 1},
             {0x20, 8},
             {0x28, 28},
             {0x00, 1}})
        core.access(0)->registers.write(offset, value);
    const std::vector<uint8_t> beats{1, 0x80, 0, 2, 0x90, 0};
    ASSERT_EQ(core.input(0)->put(axv::Run{beats, 2, kUserSof, false, true}), Flow::Ok);
    EXPECT_THAT(buffer->bytes().first(4), ElementsAre(0x80, 1, 0x90, 2));
}

TEST_F(FrameBufferWrite, OnDemandTheStreamWaitsForABuffer)
{
    DmaWriter& writer = start(true, 1);
    CapturedFrame frame;
    ASSERT_EQ(sendFrame(10), Flow::Ok);
    EXPECT_EQ(next(frame), std::pair(uint64_t{0}, 10));
    EXPECT_EQ(sendFrame(11), Flow::TimedOut);
    EXPECT_THAT(writer.whySilent(), HasSubstr("given back"));
    EXPECT_EQ(writer.next(frame, 1ms), WaitResult::Expired);
    ASSERT_EQ(sendFrame(11), Flow::Ok);
    EXPECT_EQ(next(frame), std::pair(uint64_t{1}, 11));
}

TEST_F(FrameBufferWrite, LiveItNeverWritesToAFrameThatIsHeldAndCountsWhatItOverwrote)
{
    DmaWriter& writer = start(false, 2);
    CapturedFrame held;
    CapturedFrame later;
    ASSERT_EQ(sendFrame(10), Flow::Ok);
    EXPECT_EQ(next(held), std::pair(uint64_t{0}, 10));
    for (uint8_t fill = 11; fill <= 12; ++fill) {
        ASSERT_EQ(sendFrame(fill), Flow::Ok);
        EXPECT_EQ(writer.next(later, 1ms), WaitResult::Expired);
    }
    EXPECT_EQ(held.buffer->bytes()[0], 10);

    EXPECT_EQ(writer.next(held, 1ms), WaitResult::Expired);
    ASSERT_EQ(sendFrame(13), Flow::Ok);
    EXPECT_EQ(next(held), std::pair(uint64_t{3}, 13));
}

TEST_F(FrameBufferWrite, FramesThatEndWhileNobodyLooksAreCountedByTheirTime)
{
    start(false, 4, {100, 1});
    CapturedFrame frame;
    // Frame n ends at 10n + 10 ms. The reader comes back in the middle of frame 4.
    for (uint8_t n = 0; n < 4; ++n) {
        (void)scheduler.sleep(10ms);
        ASSERT_EQ(sendFrame(n), Flow::Ok);
    }
    (void)scheduler.sleep(5ms);
    EXPECT_EQ(next(frame), std::pair(uint64_t{0}, 0));
    (void)scheduler.sleep(5ms);
    ASSERT_EQ(sendFrame(4), Flow::Ok);
    EXPECT_EQ(next(frame), std::pair(uint64_t{4}, 4));
}

TEST_F(FrameBufferWrite, StopsWithinAFrameAndWritesNoMore)
{
    start(false, 2);
    ASSERT_EQ(sendLine({1, 1, 1, 1}, true), Flow::Ok);
    driver->stop();
    EXPECT_EQ(registers.read(0x00), 0x04U);
    EXPECT_EQ(sendLine({1, 0, 1, 0}, false), Flow::TimedOut);
}

TEST_F(FrameBufferWrite, LiveItGivesNoFrameWithThePlanesOfTwo)
{
    // Lets a frame end between the writes of the two planes' addresses.
    struct Interloper : RegisterBus {
        explicit Interloper(RegisterBus& real) : core(real) {}
        uint32_t read(uint32_t offset) override { return core.read(offset); }
        void write(uint32_t offset, uint32_t value) override
        {
            if (offset == 0x3c && beforeChroma)
                std::exchange(beforeChroma, nullptr)();
            core.write(offset, value);
        }

        RegisterBus& core;
        std::function<void()> beforeChroma;
    } bus(registers);
    const ClaimedCore core = claimed();
    driver.emplace(DriverContext{{{bus, core.access.interrupt, core.access.clock}, core.reset},
                                 0,
                                 wiring,
                                 memory,
                                 reports},
                   config, CapturePlan{picture});
    driver->start();

    CapturedFrame frame;
    ASSERT_EQ(sendFrame(10), Flow::Ok);
    bus.beforeChroma = [this] { (void)sendFrame(11); };
    EXPECT_EQ(next(frame), std::pair(uint64_t{0}, 10));
    ASSERT_EQ(sendFrame(12), Flow::Ok);
    EXPECT_EQ(driver->writer()->next(frame, 1ms), WaitResult::Expired);
    ASSERT_EQ(sendFrame(13), Flow::Ok);
    EXPECT_EQ(next(frame), std::pair(uint64_t{3}, 13));
    EXPECT_EQ(frame.buffer->bytes()[16], 13);
    frame = {};
    driver.reset();
}

TEST_F(FrameBufferWrite, OnlyVersionTwoPointZeroIsStoppedWithoutAFlush)
{
    for (const auto& [version, flushes] : {std::pair("'2.0'", false),
                                           {"2.0", false},
                                           {"'v2.1'", true},
                                           {"2", true},
                                           {"3.0", true}}) {
        SCOPED_TRACE(version);
        const Design design =
            parseBoardFile(fmt::format("version = 1\nfrmbuf-wr.f = {{ stream-format = 'yuv420', "
                                       "formats = 'nv12', version = {} }}",
                                       version),
                           "board.toml");
        config.hasFlush = false;
        frmbuf_wr::WriteModel old({scheduler, memory, wiring, reports, nullptr}, config);
        const ClaimedCore core{*old.access(0), [&old](bool held) { old.holdInReset(held); }};
        core.access.registers.write(0x00, 0x81);
        const auto halt = [&] { return design.cores[0].core->haltLeftover(core, 0); };
        if (flushes) {
            EXPECT_THAT(errorOf(halt), HasSubstr("Version 2.0 has no flush"));
        } else {
            EXPECT_TRUE(halt());
            EXPECT_EQ(core.access.registers.read(0x00), 0x04U);
        }
    }
}

TEST_F(FrameBufferWrite, TheModelNamesWrongSizesThatNoRegisterShows)
{
    start(false, 2);
    for (const auto& [bytes, sof] :
         {std::pair(2, true), {6, false}, {4, false}, {4, true}, {4, true}})
        (void)sendLine(std::vector<uint8_t>(bytes), sof);
    std::vector<FaultKind> kinds;
    for (const Fault& fault : reports.faults)
        kinds.push_back(fault.kind);
    EXPECT_THAT(kinds, ElementsAre(FaultKind::EolEarly, FaultKind::EolLate, FaultKind::SofLate,
                                   FaultKind::SofEarly));
}

TEST_F(FrameBufferWrite, WithoutAResetItIsCalledOnlyForAFrameThatIsAwaited)
{
    for (uint8_t fill = 1; fill <= 2; ++fill) {
        driver.emplace(DriverContext{{*model.access(0)}, 0, wiring, memory, reports}, config,
                       CapturePlan{picture, true});
        driver->start();
        CapturedFrame frame;
        EXPECT_EQ(driver->writer()->next(frame, 1ms), WaitResult::Expired);
        ASSERT_EQ(sendFrame(fill), Flow::Ok);
        EXPECT_EQ(next(frame), std::pair(uint64_t{0}, int{fill}));
        driver->stop();
        EXPECT_EQ(registers.read(0x00) & 0x65, 0x04U); // Idle, and not flushed.
    }
}

TEST_F(FrameBufferWrite, RefusesWhatItCannotDo)
{
    const auto errorWith = [this](const ClaimedCore& core) {
        return errorOf([&] {
            driver.emplace(DriverContext{core, 0, wiring, memory, reports}, config,
                           CapturePlan{picture});
            return 0;
        });
    };
    config.addressWidth = 32;
    EXPECT_THAT(errorWith(claimed()), HasSubstr("beyond the reach"));
    picture.width = 3842;
    EXPECT_THAT(errorWith(claimed()), HasSubstr("up to 3840x2160"));
}

} // namespace
} // namespace axv::test
