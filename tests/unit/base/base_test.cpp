#include <array>
#include <cerrno>
#include <deque>
#include <future>
#include <random>

#include <gmock/gmock.h>
#include <poll.h>
#include <unistd.h>

#include "fpga/base/bits.h"
#include "fpga/base/error.h"
#include "fpga/base/file_content.h"
#include "fpga/base/fraction.h"
#include "fpga/base/recycling_queue.h"
#include "fpga/base/text.h"
#include "fpga/base/waiter.h"
#include "tests/support/scratch_directory.h"

namespace axv::test {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;

constexpr uint64_t kAllOnes = ~uint64_t{0};

TEST(Arithmetic, RoundsUpWithoutOverflow)
{
    EXPECT_EQ(ceilDiv(0U, 8), 0U);
    EXPECT_EQ(ceilDiv(17U, 8), 3U);
    EXPECT_EQ(ceilDiv(0xffffffffU, 2), 0x80000000U);
    EXPECT_EQ(roundUp(4098U, 4), 4100U);
    EXPECT_EQ(roundUp(4352U, 256), 4352U);
    EXPECT_EQ(lowBits(0), 0U);
    EXPECT_EQ(lowBits(32), 0xffffffffU);
}

TEST(Arithmetic, ScalesExactlyWhereTheProductOverflows)
{
    // The last three were worked out with integers of unlimited size.
    EXPECT_EQ(scale(7, 3, 2), 10U);
    EXPECT_EQ(scale(kAllOnes, kAllOnes, kAllOnes), kAllOnes);
    EXPECT_EQ(scale(kAllOnes - 1, kAllOnes - 1, kAllOnes), kAllOnes - 2);
    EXPECT_EQ(scale(100'000'000'001, 1'001'000'000'000, 30'000), 3336666666700033333U);
    EXPECT_EQ(scale(0xfedcba9876543210, 0x123456789abcdef, 0xf0f0f0f0f0f0f0f),
              1387559534472809316U);
    EXPECT_EQ(scale(3, kAllOnes, 7), 7905747460161236406U);
}

TEST(Bits, AFieldSpansBytesAndSparesItsNeighbours)
{
    std::array<uint8_t, 6> bytes{0xff, 0xff, 0xff, 0xff, 0xff, 0xff};
    writeBits(bytes.data(), 4, 32, 0x12345678);
    EXPECT_THAT(bytes, ElementsAre(0x8f, 0x67, 0x45, 0x23, 0xf1, 0xff));
    EXPECT_EQ(readBits(bytes.data(), 4, 32), 0x12345678U);
    EXPECT_EQ(readBits(bytes.data(), 10, 10), 0x159U);
}

TEST(Fraction, ParsesOnlyWhatCapsCanHold)
{
    EXPECT_EQ(toString(parseFraction("30000/1001").value()), "30000/1001");
    EXPECT_EQ(toString(parseFraction("25").value()), "25/1");
    EXPECT_EQ(parseFraction("60/2"), (Fraction{30, 1}));
    for (const char* text : {"", "/", "1/0", "1/2/3", "-1", "29.97", "2147483648", "1/2147483648"})
        EXPECT_FALSE(parseFraction(text)) << text;
}

TEST(Fraction, FrameTimesDoNotDriftAndInvertExactly)
{
    constexpr Fraction kNtsc{30000, 1001};
    EXPECT_EQ(timeOfFrame(1, kNtsc), 33'366'666ns);
    EXPECT_EQ(timeOfFrame(3'000'000'000, kNtsc), 100'100'000s);

    std::mt19937 random(1);
    for (const Fraction rate : {kNtsc, Fraction{25, 1}, Fraction{1, 7}, Fraction{999'983, 3}}) {
        for (int i = 0; i < 500; ++i) {
            const uint64_t index = 1 + random() % 1'000'000'000;
            ASSERT_EQ(frameAtTime(timeOfFrame(index, rate), rate), index);
            ASSERT_EQ(frameAtTime(timeOfFrame(index, rate) - 1ns, rate), index - 1);
        }
    }
}

TEST(Text, SplitsAndParses)
{
    EXPECT_THAT(split(" a, b ,,c\r\n", ','), ElementsAre("a", "b", "", "c"));
    EXPECT_THAT(split("", ','), ElementsAre(""));
    EXPECT_EQ(lowercase("TData_É"), "tdata_É");
    EXPECT_TRUE(equalsIgnoringCase("TLAST", "tlast"));
    EXPECT_FALSE(equalsIgnoringCase("tlast", "tlas"));
    EXPECT_EQ(parseUnsigned("fF", 16), 255U);
    EXPECT_EQ(parseUnsigned("18446744073709551615"), kAllOnes);
    for (const char* text : {"", "-1", "+1", "1 ", "0x1", "18446744073709551616"})
        EXPECT_FALSE(parseUnsigned(text)) << text;
    EXPECT_EQ(counted(1, "line") + ", " + counted(0, "beat"), "1 line, 0 beats");
}

TEST(Text, QuotesAreShortPrintableUtf8)
{
    EXPECT_EQ(quote("größe €"), "'größe €'");
    EXPECT_EQ(quote("a\n\x1b"), R"('a\x0a\x1b')");
    EXPECT_EQ(quote("\xc0\xaf"), R"('\xc0\xaf')");         // Overlong.
    EXPECT_EQ(quote("\xed\xa0\x80"), R"('\xed\xa0\x80')"); // A surrogate.
    EXPECT_EQ(quote("\xe2\x82"), R"('\xe2\x82')");         // Cut.
    EXPECT_EQ(quote(std::string(9999, 'x')), "'" + std::string(299, 'x') + "...'");
}

TEST(Error, TakesItsKindFromErrno)
{
    const Error full = Error::fromErrno(ENOSPC, ErrorKind::Write, "Cannot write 'a'");
    EXPECT_STREQ(full.what(), "Cannot write 'a': No space left on device.");
    EXPECT_EQ(full.kind(), ErrorKind::NoSpace);
    EXPECT_EQ(full.number(), ENOSPC);
    EXPECT_EQ(Error::fromErrno(EACCES, ErrorKind::Read, "").kind(), ErrorKind::Permission);
    EXPECT_EQ(Error::fromErrno(EIO, ErrorKind::Read, "").kind(), ErrorKind::Read);
}

TEST(FileContent, IsEveryByteOfARegularFileAndNothingElse)
{
    const ScratchDirectory scratch;
    const std::string bytes = std::string("first\n\0", 7) + std::string(10000, 'x');
    scratch.write("file", bytes);
    EXPECT_EQ(contentOf(scratch.path("file")), bytes);
    EXPECT_EQ(firstLineOf(scratch.path("file")), "first");
    // Its size reads as 0, and the first field is the process id.
    EXPECT_THAT(firstLineOf("/proc/self/stat"), testing::StartsWith(fmt::format("{} (", getpid())));

    scratch.makePipe("pipe");
    for (const char* name : {"pipe", "absent", "."})
        EXPECT_EQ(contentOf(scratch.path(name)), std::nullopt) << name;
}

TEST(RecyclingQueue, KeepsTheOrderOfADeque)
{
    std::mt19937 random(2);
    RecyclingQueue<int> queue;
    std::deque<int> peer;
    for (int step = 0; step < 5000; ++step) {
        if (peer.empty() || random() % 100 < 52) {
            queue.push() = peer.emplace_back(step);
        } else {
            ASSERT_EQ(queue.front(), peer.front());
            ASSERT_EQ(queue.back(), peer.back());
            queue.pop();
            peer.pop_front();
        }
        ASSERT_EQ(queue.size(), peer.size());
    }
}

struct Waiting : testing::Test {
    Flow wait(Timeout timeout) { return waiter.waitFor(signal.fd(), POLLIN, timeout); }
    std::future<Flow> waitElsewhere(Timeout timeout)
    {
        return std::async(std::launch::async, [this, timeout] { return wait(timeout); });
    }

    Waiter waiter;
    EventFd signal;
};

TEST_F(Waiting, EndsWithTheEventOrTheTimeout)
{
    EXPECT_EQ(wait(1ms), Flow::TimedOut);
    EXPECT_EQ(waiter.sleep(1ms), Flow::Ok);
    signal.raise();
    EXPECT_EQ(wait({}), Flow::Ok);
    signal.clear();
    EXPECT_EQ(wait(0ms), Flow::TimedOut);
}

TEST_F(Waiting, AnInterruptionHoldsUntilRearmed)
{
    auto outcome = waitElsewhere({});
    waiter.interrupt();
    EXPECT_EQ(outcome.get(), Flow::Interrupted);
    EXPECT_EQ(waiter.sleep(1h), Flow::Interrupted);
    EXPECT_EQ(waiter.checkpoint(), Flow::Interrupted);
    waiter.rearm();
    EXPECT_EQ(wait(1ms), Flow::TimedOut);
}

TEST_F(Waiting, APauseDoesNotCount)
{
    waiter.setPaused(true);
    auto outcome = waitElsewhere(1ms);
    EXPECT_EQ(outcome.wait_for(30ms), std::future_status::timeout);
    waiter.setPaused(false);
    EXPECT_EQ(outcome.get(), Flow::TimedOut);
}

TEST_F(Waiting, AHandlerMayLetTheWaitGoOn)
{
    waiter.onInterrupt([this] {
        waiter.rearm();
        signal.raise();
        return true;
    });
    waiter.interrupt();
    EXPECT_EQ(wait({}), Flow::Ok);
}

} // namespace
} // namespace axv::test
