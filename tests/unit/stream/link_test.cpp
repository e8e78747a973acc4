#include <future>
#include <random>

#include <gmock/gmock.h>

#include "fpga/stream/link.h"
#include "tests/support/error_of.h"
#include "tests/support/recorded_stream.h"

namespace axv::test {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::HasSubstr;

struct Link : testing::Test {
    void joinSender(Timeout timeout = 1ms) { sender.emplace("l", sending, timeout, reports); }
    void joinReceiver() { receiver.emplace("l", receiving); }

    Flow sendLine(size_t bytes = 16)
    {
        const std::vector<uint8_t> data(bytes);
        return sender->put(axv::Run{.data = data, .beats = bytes});
    }
    std::future<Flow> sendLineElsewhere()
    {
        return std::async(std::launch::async, [this] { return sendLine(); });
    }
    /// Sends until the link holds back, and gives the number of lines that it took.
    unsigned fill(size_t bytes = 16)
    {
        unsigned lines = 0;
        while (sendLine(bytes) == Flow::Ok)
            ++lines;
        return lines;
    }
    template <typename Event>
    bool receives()
    {
        return receiver->next(event, 1ms) == Flow::Ok && std::holds_alternative<Event>(event);
    }

    Waiter sending;
    Waiter receiving;
    RecordedReports reports;
    std::optional<LinkSender> sender;
    std::optional<LinkReceiver> receiver;
    StreamEvent event;
};

TEST_F(Link, TakesOneOfEachEnd)
{
    joinSender();
    joinReceiver();
    EXPECT_THAT(errorOf([this] { LinkSender("l", sending, {}, reports); }),
                HasSubstr("'l' already has a sender"));
    EXPECT_THAT(errorOf([this] { LinkReceiver("l", receiving); }),
                HasSubstr("'l' already has a receiver"));
    EXPECT_EQ(sendLine(), Flow::Ok);
    EXPECT_EQ(LinkReceiver("another", receiving).next(event, 1ms), Flow::TimedOut);
    EXPECT_TRUE(receives<axv::Run>());
}

TEST_F(Link, SaysWhichEndIsMissing)
{
    joinSender();
    EXPECT_EQ(sendLine(), Flow::TimedOut);
    EXPECT_THAT(sender->whyBlocked(), HasSubstr("No receiver has joined link 'l'"));
    sender.reset();
    joinReceiver();
    EXPECT_EQ(receiver->next(event, 1ms), Flow::TimedOut);
    EXPECT_THAT(receiver->whySilent(), HasSubstr("No sender has joined link 'l'"));
}

TEST_F(Link, HoldsBackAndLosesNothing)
{
    joinSender();
    joinReceiver();
    for (const size_t bytes : {16, 10'000, 3'000'000}) {
        const unsigned lines = fill(bytes);
        EXPECT_THAT(sender->whyBlocked(), HasSubstr("holds TREADY low"));
        unsigned received = 0;
        while (receives<axv::Run>())
            ++received;
        EXPECT_GT(lines, 0U);
        EXPECT_EQ(received, lines);
    }
}

TEST_F(Link, AReceiverThatTakesOneLineHasMadeProgress)
{
    joinSender();
    joinReceiver();
    fill();
    // The receiver takes its line while the sender waits.
    sending.onInterrupt([this] {
        sending.rearm();
        return receives<axv::Run>();
    });
    sending.interrupt();
    EXPECT_EQ(sendLine(), Flow::Ok);
}

TEST_F(Link, TimeStandsStillWhileTheOtherEndIsPaused)
{
    joinSender();
    joinReceiver();
    fill();
    receiving.setPaused(true);
    auto sent = sendLineElsewhere();
    EXPECT_EQ(sent.wait_for(30ms), std::future_status::timeout);
    receiving.setPaused(false);
    EXPECT_EQ(sent.get(), Flow::TimedOut);

    joinReceiver();
    sending.setPaused(true);
    auto received = std::async(std::launch::async, [this] { return receiver->next(event, 1ms); });
    EXPECT_EQ(received.wait_for(30ms), std::future_status::timeout);
    receiving.interrupt();
    EXPECT_EQ(received.get(), Flow::Interrupted);
}

TEST_F(Link, ASenderThatStopsLeavesAGapAndAnotherMayFollow)
{
    joinReceiver();
    joinSender();
    EXPECT_EQ(sendLine(), Flow::Ok);
    sender.reset();
    EXPECT_TRUE(receives<axv::Run>());
    EXPECT_TRUE(receives<Gap>());
    EXPECT_EQ(receiver->next(event, 1ms), Flow::TimedOut);
    EXPECT_THAT(receiver->whySilent(), HasSubstr("has stopped"));

    joinSender();
    EXPECT_EQ(sender->put(End{}), Flow::Ok);
    sender.reset();
    EXPECT_TRUE(receives<End>());
    EXPECT_EQ(receiver->next(event, {}), Flow::End);
}

TEST_F(Link, AReceiverThatFinishesEndsTheSender)
{
    joinSender({});
    joinReceiver();
    auto sent = std::async(std::launch::async, [this] { return fill(), sendLine(); });
    receiver->finish();
    EXPECT_EQ(sent.get(), Flow::End);
}

TEST_F(Link, ALateReceiverLearnsWhatItMissed)
{
    joinSender();
    joinReceiver();
    const auto description = std::make_shared<StreamDescription>();
    EXPECT_EQ(sender->put(Describe{description}), Flow::Ok);
    EXPECT_EQ(sender->put(BackendNote{"tpgsrc0", "emulation"}), Flow::Ok);
    fill();
    receiver.reset();
    for (int frame = 0; frame < 2; ++frame) {
        EXPECT_EQ(sendLine(), Flow::Ok);
        EXPECT_EQ(sender->put(FrameEnd{}), Flow::Ok);
    }
    EXPECT_EQ(sender->put(End{}), Flow::Ok);
    EXPECT_EQ(reports.tallies[Tally::Drops], 2U);
    EXPECT_THAT(reports.warnings, ElementsAre(HasSubstr("Frames are discarded")));

    joinReceiver();
    ASSERT_TRUE(receives<Describe>());
    EXPECT_EQ(std::get<Describe>(event).description, description);
    EXPECT_TRUE(receives<BackendNote>());
    EXPECT_TRUE(receives<End>());
}

TEST_F(Link, CarriesRunsOfEverySizeBetweenThreads)
{
    constexpr int kRuns = 3000;
    std::vector<uint8_t> noise(1 << 20);
    std::generate(noise.begin(), noise.end(), std::mt19937(1));
    const auto nextData = [&noise](std::mt19937& random) {
        const size_t bytes = 1 + random() % (size_t{2} << random() % 19);
        return std::span<const uint8_t>(noise).subspan(random() % (noise.size() - bytes), bytes);
    };

    joinSender({});
    auto sent = std::async(std::launch::async, [&] {
        std::mt19937 random(2);
        for (int i = 0; i < kRuns; ++i) {
            if (sender->put(axv::Run{.data = nextData(random), .beats = 1}) != Flow::Ok)
                break;
        }
        return sender->put(End{});
    });

    joinReceiver();
    std::mt19937 random(2);
    int intact = 0;
    while (receiver->next(event, {}) == Flow::Ok) {
        if (const auto* data = dataOf(event)) {
            const auto expected = nextData(random);
            intact += std::equal(data->data(), data->data() + data->size(), expected.data(),
                                 expected.data() + expected.size());
        }
    }
    EXPECT_EQ(sent.get(), Flow::Ok);
    EXPECT_EQ(intact, kRuns);
}

} // namespace
} // namespace axv::test
