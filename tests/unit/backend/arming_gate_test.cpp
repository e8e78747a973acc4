#include <gtest/gtest.h>

#include "fpga/backend/chain/arming_gate.h"

namespace axv::test {
namespace {

using namespace std::chrono_literals;

TEST(ArmingGate, AFieldGoesInOnlyOnceTheWriteChannelIsArmedForIt)
{
    ArmingGate gate;
    Waiter waiter;
    const auto mayGo = [&](uint64_t count) {
        return gate.awaitTurn(count, waiter, 0ms) == Flow::Ok;
    };
    EXPECT_EQ(gate.awaitDemand(0, waiter, 0ms), Flow::TimedOut);
    EXPECT_FALSE(mayGo(1));
    EXPECT_EQ(gate.awaitDemand(0, waiter, 0ms), Flow::Ok);
    gate.noteArmed(0, false);
    EXPECT_TRUE(mayGo(1));
    EXPECT_FALSE(mayGo(2));
    gate.noteArmed(1, false);
    EXPECT_TRUE(mayGo(2));

    // An IP that finishes a field only when the next comes.
    EXPECT_FALSE(mayGo(3));
    gate.noteArmed(1, true);
    EXPECT_FALSE(mayGo(3));
    gate.noteArmed(1, true);
    EXPECT_TRUE(mayGo(3));
    gate.noteArmed(2, false);
    EXPECT_TRUE(mayGo(4));
    EXPECT_FALSE(mayGo(5));
    gate.open();
    EXPECT_TRUE(mayGo(5));
}

} // namespace
} // namespace axv::test
