#include <cstring>

#include <gmock/gmock.h>

#include "fpga/cores/axi_dma/model.h"
#include "fpga/cores/axi_dma/read_driver.h"
#include "fpga/cores/axi_dma/write_driver.h"
#include "fpga/cores/frmbuf_rd/driver.h"
#include "fpga/cores/frmbuf_rd/model.h"
#include "tests/support/error_of.h"
#include "tests/support/recorded_stream.h"

// Offsets and codes are those of the vendor's drivers, and not taken from our own tables.

namespace axv::test {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::HasSubstr;

struct DmaBench : StreamSink {
    Flow put(const StreamEvent& event) override
    {
        const auto* run = std::get_if<axv::Run>(&event);
        if (run != nullptr && takes)
            sent.insert(sent.end(), run->data.begin(), run->data.end());
        return takes ? Flow::Ok : Flow::TimedOut;
    }

    DmaFrame frameOf(uint8_t fill)
    {
        DmaFrame frame{memory.allocate(picture.bytes()), picture};
        std::ranges::fill(frame.buffer->bytes(), fill);
        return frame;
    }

    const PixelFormat* grey = findPixelFormat("GRAY8");
    StoredPicture picture{&grey->layout, 8, 2, {}, {8}};
    Scheduler scheduler;
    EmulatedMemory memory;
    RecordedReports reports;
    Wiring wiring{2};
    ModelContext context{scheduler, memory, wiring, reports, nullptr};
    bool takes = true;
    std::vector<uint8_t> sent;
};

class AxiDma : public testing::TestWithParam<bool>, protected DmaBench {
protected:
    axi_dma::ChannelConfig channel{.present = true, .bus = BusFormat::resolve({}, grey->layout)};
    axi_dma::Config config{.descriptors = GetParam(), .channels = {channel, channel}};
    axi_dma::DmaModel model{context, config};
    RegisterBus& registers = model.access(0)->registers;
    axi_dma::ReadDriver reader{{{*model.access(0)}, 0, wiring, memory, reports}, config, 0};
    axi_dma::WriteDriver writer{
        {{*model.access(1)}, 1, wiring, memory, reports}, config, {picture}};
    CapturedFrame captured;
};

TEST_P(AxiDma, TheVendorsSequenceSendsABuffer)
{
    model.connect(0, *this);
    const DmaFrame frame = frameOf(7);
    const auto address = static_cast<uint32_t>(frame.buffer->address());
    const auto descriptor = memory.allocate(64);
    const std::array<uint32_t, 8> words{0, 0, address, 0, 0, 0, 0x0c000003, 0};
    std::memcpy(descriptor->bytes().data(), words.data(), sizeof words);
    const auto first = static_cast<uint32_t>(descriptor->address());

    EXPECT_EQ(registers.read(0x04), GetParam() ? 9U : 1U);
    registers.write(GetParam() ? 0x08 : 0x18, GetParam() ? first : address);
    registers.write(0x00, 1);
    registers.write(GetParam() ? 0x10 : 0x28, GetParam() ? first : 3);
    EXPECT_EQ(registers.read(0x04) & 3, 0U);
    (void)scheduler.sleep(1ms);
    EXPECT_THAT(sent, ElementsAre(7, 7, 7));
    EXPECT_EQ(registers.read(0x04) & 0x1003, 0x1002U);
    EXPECT_EQ(descriptor->bytes()[0x1f], GetParam() ? 0x80 : 0);
}

TEST_P(AxiDma, TheModelNamesMisuse)
{
    registers.write(0x28, 4);
    registers.write(0x00, 1);
    registers.write(0x08, 64);
    ASSERT_EQ(reports.faults.size(), 2U);
    EXPECT_THAT(reports.faults[0].message, HasSubstr(GetParam() ? "only descriptors" : "halted"));
    EXPECT_THAT(reports.faults[1].message, HasSubstr("MM2S_CURDESC"));
}

TEST_P(AxiDma, ABusErrorIsAFaultAndBothChannelsGoOnAfterItsReset)
{
    model.connect(0, *model.input(1));
    writer.start();
    const DmaFrame bad = frameOf(1);
    memory.plantSlaveError(bad.buffer->address(), 1);
    reader.reader()->send(bad);
    ASSERT_EQ(reader.reader()->finish(1s), WaitResult::Done);
    ASSERT_EQ(reports.faults.size(), 1U);
    EXPECT_THAT(reports.faults[0].message, HasSubstr("slave error"));
    ASSERT_EQ(writer.writer()->next(captured, 1s), WaitResult::Done);
    EXPECT_THAT(captured.faults.at(0).message, HasSubstr("share one reset"));

    for (uint8_t fill = 2; fill < 6; ++fill) {
        reader.reader()->send(frameOf(fill));
        ASSERT_EQ(reader.reader()->finish(1s), WaitResult::Done);
        ASSERT_EQ(writer.writer()->next(captured, 1s), WaitResult::Done);
        EXPECT_TRUE(captured.faults.empty());
        EXPECT_THAT(captured.buffer->bytes(), testing::Each(fill));
    }
}

TEST_P(AxiDma, AChannelThatWasLeftWaitingIsHalted)
{
    writer.start();
    EXPECT_EQ(registers.read(0x34) & 1, 0U);
    axi_dma::haltChannel(*model.access(1), axi_dma::Write);
    EXPECT_EQ(registers.read(0x34) & 1, 1U);
    const std::array<uint8_t, 1> beat{};
    EXPECT_EQ(model.input(1)->put(axv::Run{beat, 1}), Flow::TimedOut);
}

TEST_P(AxiDma, TheModelNamesAWriteThatAResetLoses)
{
    registers.write(0x00, 4);
    registers.write(0x30, 4);
    EXPECT_TRUE(reports.faults.empty());
    registers.write(0x30, 1);
    ASSERT_EQ(reports.faults.size(), 1U);
    EXPECT_THAT(reports.faults[0].message, HasSubstr("the write to offset 0x30 is lost"));
}

INSTANTIATE_TEST_SUITE_P(Descriptors, AxiDma, testing::Bool());

class AxiDmaOf32Bits : public testing::Test, protected DmaBench {
protected:
    axi_dma::ChannelConfig channel{.present = true,
                                   .bus = BusFormat::resolve({.pixelsPerClock = 4}, grey->layout),
                                   .clockHz = 100'000'000};
    DmaFrame source = frameOf(7);
    uint32_t from = static_cast<uint32_t>(source.buffer->address());
};

TEST_F(AxiDmaOf32Bits, APacketMayEndWithinABeat)
{
    axi_dma::DmaModel model(context, {.channels = {channel, channel}});
    model.connect(0, *model.input(1));
    RegisterBus& registers = model.access(0)->registers;
    const DmaFrame target = frameOf(9);
    for (const auto& [offset, value] : {std::pair{0x30U, 1U},
                                        {0x48, static_cast<uint32_t>(target.buffer->address())},
                                        {0x58, 5},
                                        {0x00, 1},
                                        {0x18, from},
                                        {0x28, 5}})
        registers.write(offset, value);
    ASSERT_EQ(scheduler.sleep(1ms), WaitResult::Done);
    EXPECT_EQ(registers.read(0x34), 0x1002U);
    EXPECT_EQ(registers.read(0x58), 5U);
    const auto bytes = target.buffer->bytes();
    EXPECT_THAT(std::vector(bytes.begin(), bytes.begin() + 6), ElementsAre(7, 7, 7, 7, 7, 9));
}

TEST_F(AxiDmaOf32Bits, CyclicDescriptorsAreUsedAgainAndAgain)
{
    axi_dma::DmaModel model(context, {.descriptors = true, .channels = {channel, channel}});
    model.connect(0, *this);
    RegisterBus& registers = model.access(0)->registers;
    const auto descriptor = memory.allocate(64);
    const auto first = static_cast<uint32_t>(descriptor->address());
    const std::array<uint32_t, 8> words{first, 0, from, 0, 0, 0, 0x0c000010, 0};
    std::memcpy(descriptor->bytes().data(), words.data(), sizeof words);
    registers.write(0x08, first);
    registers.write(0x00, 0x11);
    registers.write(0x10, first);
    ASSERT_EQ(scheduler.sleep(390ns), WaitResult::Done); // A packet takes four clocks.
    EXPECT_EQ(sent.size(), 10U * 16);
    EXPECT_EQ(registers.read(0x04), 0x1008U);
}

class FrameBufferRead : public testing::Test, protected DmaBench {
protected:
    FrameBufferRead() { model.connect(0, *this); }

    frame_buffer::Config config{.bus = BusFormat::resolve({}, grey->layout),
                                .formats = {{24, grey}}};
    frmbuf_rd::ReadModel model{context, config};
    frmbuf_rd::ReadDriver driver{{{*model.access(0)}, 0, wiring, memory, reports}, config};
    DmaReader& reader = *driver.reader();
};

TEST_F(FrameBufferRead, ItKeepsAFrameUntilTheCoreHasLeftIt)
{
    const DmaFrame first = frameOf(1);
    reader.show(first);
    ASSERT_EQ(reader.finish(1s), WaitResult::Done);
    (void)scheduler.sleep(1us);
    reader.show(frameOf(2));
    EXPECT_EQ(first.buffer.use_count(), 2);
    ASSERT_EQ(reader.finish(1s), WaitResult::Done);
    EXPECT_EQ(first.buffer.use_count(), 1);
    EXPECT_THAT(sent, testing::Each(1));
    EXPECT_EQ(sent.size() % 16, 0U);
    sent.clear();
    (void)scheduler.sleep(1us);
    EXPECT_THAT(sent, testing::AllOf(testing::Each(2), testing::SizeIs(testing::Gt(16))));
}

TEST_F(FrameBufferRead, WithoutAResetItStopsAfterTheFrameAndCanRunAgain)
{
    reader.show(frameOf(1));
    reader.halt();
    sent.clear();
    reader.send(frameOf(2));
    ASSERT_EQ(reader.finish(1s), WaitResult::Done);
    EXPECT_EQ(sent, std::vector<uint8_t>(16, 2));
}

TEST_F(FrameBufferRead, WithoutAResetOnlyAStreamThatStandsStillIsFlushed)
{
    takes = false;
    reader.send(frameOf(1));
    EXPECT_EQ(reader.finish(1ms), WaitResult::Expired);
    reader.halt();
    takes = true;
    (void)scheduler.sleep(1ms);
    EXPECT_TRUE(sent.empty());
    EXPECT_THAT(errorOf([&] {
                    reader.send(frameOf(2));
                    return 0;
                }),
                HasSubstr("Load the bitstream again"));
}

} // namespace
} // namespace axv::test
