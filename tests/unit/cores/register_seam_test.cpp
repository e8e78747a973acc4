#include <array>
#include <vector>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "fpga/cores/kit/emulated_memory.h"
#include "fpga/cores/kit/register_file.h"
#include "fpga/cores/kit/scheduler.h"
#include "tests/support/error_of.h"
#include "tests/support/recorded_stream.h"

namespace axv::test {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::HasSubstr;

constexpr std::array<RegisterField, 3> kFields{{
    {"BUSY", 0, 0, Access::ReadOnly, 1, "busy"},
    {"LOST", 1, 1, Access::WriteOneToClear, 0, "data was lost"},
    {"LEVEL", 11, 4, Access::ReadWrite, 0x42, "fill level"},
}};
constexpr std::array<Register, 1> kTable{{{"STATUS", 0x08, kFields}}};
static_assert(isWellFormed(kTable));
static_assert(!isWellFormed(std::array{kTable[0], kTable[0]}));

TEST(RegisterFile, AppliesTheAccessRules)
{
    RegisterFile file(kTable);
    EXPECT_EQ(file.read(0x08), 0x421U);
    file.set(kTable[0], kFields[1], 1);
    file.write(0x08, 0);
    EXPECT_EQ(file.read(0x08), 0x003U);
    file.write(0x08, 0xFFFFFFFF);
    EXPECT_EQ(file.read(0x08), 0xFF1U);
    for (const uint32_t offset : {0x00U, 0x09U, 0x0CU, 0xFFFFFFFCU}) {
        file.write(offset, 0xFFFFFFFF);
        EXPECT_EQ(file.read(offset), 0U);
    }
    file.reset();
    EXPECT_EQ(file.read(0x08), 0x421U);
}

TEST(RegisterTable, ExplainsAValue)
{
    ASSERT_EQ(findRegister(kTable, "status"), kTable.data());
    EXPECT_EQ(findRegister(kTable, "control"), nullptr);
    EXPECT_EQ(explain(kTable[0], 0x80000072), "STATUS (offset 0x08) = 0x80000072\n"
                                              "  [1]     LOST  = 1     data was lost\n"
                                              "  [11:4]  LEVEL = 7     fill level\n"
                                              "  Reserved bits are set: 0x80000000\n");
    EXPECT_EQ(flagsIn(kTable[0], 0x73), "busy, data was lost");
}

constexpr auto kRead = EmulatedMemory::Direction::Read;
constexpr auto kWrite = EmulatedMemory::Direction::Write;

TEST(EmulatedMemory, AnswersOnlyWithinOneLiveBuffer)
{
    EmulatedMemory memory;
    auto buffer = memory.allocate(4096);
    const auto neighbour = memory.allocate(4096);
    const uint64_t address = buffer->address();
    EXPECT_EQ(memory.map(address + 96, 4000, kWrite).bytes.data(), buffer->bytes().data() + 96);
    for (const uint64_t outside :
         {uint64_t{0}, address - 1, address + 97, address + 4096, ~uint64_t{0}})
        EXPECT_EQ(memory.map(outside, 4000, kRead).response, BusResponse::DecodeError);

    memory.plantSlaveError(address + 10, 1);
    EXPECT_EQ(memory.map(address, 10, kRead).response, BusResponse::Okay);
    EXPECT_EQ(memory.map(address, 11, kRead).response, BusResponse::SlaveError);
    buffer.reset();
    EXPECT_EQ(memory.map(address, 1, kRead).response, BusResponse::DecodeError);
}

TEST(EmulatedMemory, ImportsForReadingAndReusesAddresses)
{
    EmulatedMemory memory;
    const std::vector<uint8_t> bytes(16 << 20);
    for (int i = 0; i < 1000; ++i) { // 16 GiB in all.
        const auto buffer = memory.import(bytes, nullptr);
        ASSERT_EQ(memory.map(buffer->address(), 1, kRead).bytes.data(), bytes.data());
        ASSERT_EQ(memory.map(buffer->address(), 1, kWrite).response, BusResponse::SlaveError);
    }
    std::vector<std::shared_ptr<DmaBuffer>> kept;
    EXPECT_THAT(errorOf([&] {
                    while (kept.size() < 256)
                        kept.push_back(memory.import(bytes, nullptr));
                }),
                HasSubstr("no room"));
    EXPECT_LE(kept.back()->address() + bytes.size(), uint64_t{1} << 32);
}

TEST(EmulatedMemory, AttachesAtAChosenAddress)
{
    EmulatedMemory memory;
    std::array<uint8_t, 64> ram{};
    const auto attached = memory.attach(0, ram);
    EXPECT_EQ(memory.map(8, 8, kWrite).bytes.data(), &ram[8]);
    EXPECT_THAT(errorOf([&] { return memory.attach(63, ram); }), HasSubstr("0x3f is taken"));
}

TEST(EmulatedMemory, BuffersOutliveIt)
{
    const std::array<uint8_t, 1> byte{7};
    const auto allocated = EmulatedMemory(64).allocate(1);
    const auto imported = EmulatedMemory().import(byte, nullptr);
    EXPECT_GE(allocated->address(), uint64_t{1} << 32);
    EXPECT_EQ(allocated->bytes()[0], 0);
    EXPECT_EQ(imported->bytes()[0], 7);
}

/// Sends an event at each of some times, or as soon after as it can.
struct Sender : Model {
    Sender(Scheduler& scheduler, std::vector<Nanoseconds> times)
        : Model(scheduler), output(scheduler), due(std::move(times))
    {
    }
    Nanoseconds nextWork() const override
    {
        if (sent.size() == due.size() || output.stalled())
            return kNever;
        return due[sent.size()];
    }
    void step() override
    {
        ++steps;
        if (output.put(FrameEnd{}))
            sent.push_back(scheduler().now());
    }

    StreamOutput output;
    std::vector<Nanoseconds> due;
    std::vector<Nanoseconds> sent;
    unsigned steps = 0;
};

TEST(Scheduler, AWaitRunsUntilTheLineIsHighOrTimeIsUp)
{
    Scheduler scheduler;
    Sender sender(scheduler, {1h, 24h});
    EmulatedInterrupt line(scheduler, [&] { return !sender.sent.empty(); });
    EXPECT_EQ(line.wait(1min), WaitResult::Expired);
    EXPECT_EQ(scheduler.now(), 1min);
    EXPECT_EQ(line.wait(Nanoseconds::max()), WaitResult::Done);
    EXPECT_EQ(scheduler.now(), 1h);
    EXPECT_EQ(scheduler.nextWork(), 24h);
    EXPECT_EQ(scheduler.runUntil(24h), WaitResult::Done);
    EXPECT_THAT(sender.sent, ElementsAre(1h, 24h));
}

TEST(Scheduler, StalledSendersWaitForAChangeWithoutSpinning)
{
    struct Opener : Sender {
        using Sender::Sender;
        void step() override
        {
            Sender::step();
            sink->ready = true;
        }
        RecordedStream* sink = nullptr;
    };
    Scheduler scheduler;
    RecordedStream sink;
    sink.ready = false;
    Sender first(scheduler, {1ms});
    Sender second(scheduler, {2ms});
    Opener opener(scheduler, {1h});
    opener.sink = &sink;
    first.output.connect(sink);
    second.output.connect(sink);

    EXPECT_EQ(scheduler.sleep(2h), WaitResult::Done);
    EXPECT_THAT(first.sent, ElementsAre(1h));
    EXPECT_THAT(second.sent, ElementsAre(1h));
    EXPECT_LT(first.steps + second.steps, 10U);
}

TEST(Scheduler, ABlockedHostSinkStopsVirtualTime)
{
    Scheduler scheduler;
    RecordedStream sink;
    sink.ready = false;
    Sender sender(scheduler, {1ms});
    sender.output.connectHost(sink);
    EXPECT_EQ(scheduler.sleep(1s), WaitResult::Blocked);
    sink.ready = true;
    EXPECT_EQ(scheduler.sleep(1s), WaitResult::Done);
    EXPECT_THAT(sender.sent, ElementsAre(1ms));
}

TEST(Scheduler, ADelayHeedsNoInterruptionAndCallsNoHostSink)
{
    Waiter waiter;
    Scheduler scheduler(&waiter);
    RecordedStream sink;
    Sender toHost(scheduler, {1ms});
    Sender other(scheduler, {1ms});
    toHost.output.connectHost(sink);

    waiter.interrupt();
    EXPECT_EQ(scheduler.sleep(1s), WaitResult::Interrupted);
    EXPECT_TRUE(pollUntil(scheduler, 1s, [&] { return !other.sent.empty(); }));
    EXPECT_FALSE(pollUntil(scheduler, 1s, [&] { return !toHost.sent.empty(); }));
    waiter.rearm();
    EXPECT_EQ(scheduler.sleep(0s), WaitResult::Done);
    EXPECT_EQ(sink.events().size(), 1U);
}

} // namespace
} // namespace axv::test
