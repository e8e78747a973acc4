#include <gmock/gmock.h>

#include "fpga/frames/field_pairer.h"
#include "fpga/frames/stall_timer.h"

namespace axv {
namespace {

using namespace std::chrono_literals;

TEST(StallTimer, IsDueOnceInEachSilence)
{
    const Waiter waiter;
    StallTimer timer(waiter, 250ms, 100ms);
    for (int silence = 0; silence < 2; ++silence) {
        for (int slices = 1; slices <= 5; ++slices) {
            timer.slicePassed();
            EXPECT_EQ(timer.hasExpired(), slices >= 3);
            EXPECT_EQ(timer.faultIsDue(), slices == 3);
        }
        timer.reset();
    }
}

TEST(StallTimer, WaitsNoLongerThanItsTimeoutAndNeverExpiresWithoutOne)
{
    const Waiter waiter;
    EXPECT_EQ(StallTimer(waiter, 30ms, 100ms).slice(), 30ms);
    StallTimer endless(waiter, std::nullopt, 1h);
    endless.slicePassed();
    EXPECT_EQ(endless.silence(), 1h);
    EXPECT_FALSE(endless.hasExpired());
}

TEST(StallTimer, StartsAfreshAtAPauseHoweverShort)
{
    Waiter waiter;
    StallTimer timer(waiter, 200ms, 100ms);
    timer.slicePassed();
    waiter.setPaused(true);
    waiter.setPaused(false);
    timer.slicePassed();
    EXPECT_EQ(timer.silence(), 0ms);

    waiter.setPaused(true);
    for (int slices = 0; slices < 3; ++slices)
        timer.slicePassed();
    EXPECT_EQ(timer.silence(), 0ms);
    waiter.setPaused(false);
    for (int slices = 0; slices < 3; ++slices)
        timer.slicePassed();
    EXPECT_EQ(timer.silence(), 200ms);
}

/// Pairs the fields with these numbers, of which those of `parity` are the first of their frames.
/// Gives each frame as its fields' numbers, after a '!' if it follows a loss, and each drop as '-'.
std::string pairingOf(std::initializer_list<unsigned> fields, unsigned parity = 0)
{
    FieldPairer<unsigned> pairer(Field::Bottom);
    std::string story;
    for (const unsigned index : fields) {
        const Field field = index % 2 == parity ? Field::Bottom : Field::Top;
        story.append(pairer.add(index, {.index = index, .field = field}), '-');
        if (!pairer.isComplete())
            continue;
        story += pairer.info().discontinuous ? "!" : "";
        story += std::to_string(pairer.parts()[0]) + std::to_string(pairer.parts()[1]) + ' ';
        pairer.clear();
    }
    return story;
}

TEST(FieldPairer, DropsOnlyTheFieldsWhosePartnerWasLost)
{
    EXPECT_EQ(pairingOf({0, 1, 2, 3}), "01 23 ");
    EXPECT_EQ(pairingOf({0, 2, 3, 4, 5}), "-!23 45 ");
    EXPECT_EQ(pairingOf({0, 1, 3, 4, 5}), "01 -!45 ");
    EXPECT_EQ(pairingOf({0, 3, 4, 5}), "--!45 ") << "0 and 3 are of different frames.";
    EXPECT_EQ(pairingOf({0, 1, 2}, 1), "12 ") << "A stream may begin with a second field.";
}

TEST(FieldPairer, JoinsNothingAcrossABreakAndCountsNoLossThere)
{
    FieldPairer<int> pairer(Field::Top);
    pairer.add(0, {.index = 0, .field = Field::Top});
    pairer.markBreak();
    EXPECT_EQ(pairer.add(0, {.index = 1, .field = Field::Bottom}), 0U);
    EXPECT_TRUE(pairer.empty());
}

TEST(FieldPairer, DescribesTheWholeFrame)
{
    FieldPairer<int> pairer(Field::Top);
    pairer.add(0, {.index = 6, .time = 120ms, .duration = 20ms, .field = Field::Top});
    pairer.add(
        0,
        {.index = 7, .time = 140ms, .duration = 21ms, .field = Field::Bottom, .corrupted = true});
    EXPECT_EQ(pairer.info().index, 3U);
    EXPECT_EQ(pairer.info().time, 120ms);
    EXPECT_EQ(pairer.info().duration, 41ms);
    EXPECT_EQ(pairer.info().field, std::nullopt);
    EXPECT_TRUE(pairer.info().corrupted);
}

TEST(FieldPairer, PassesSinglePicturesAsTheyAre)
{
    FieldPairer<int> pairer;
    EXPECT_EQ(pairer.add(0, {.index = 7, .field = Field::Bottom}), 0U);
    EXPECT_TRUE(pairer.isComplete());
    EXPECT_EQ(pairer.info().index, 7U);
    EXPECT_EQ(pairer.info().field, Field::Bottom);
}

} // namespace
} // namespace axv
