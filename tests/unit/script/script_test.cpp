#include <string>
#include <utility>
#include <vector>

#include <gmock/gmock.h>

#include "fpga/base/error.h"
#include "fpga/script/register_list.h"
#include "fpga/script/script_file.h"
#include "fpga/script/script_runner.h"
#include "fpga/script/word_table.h"

namespace axv::test {
namespace {

using Words = std::vector<TableWord>;

TEST(WordTable, TakesWhatReadmemhTakesAndCStyleWords)
{
    EXPECT_EQ(parseWordTable("1 a_B // 2\n/* 3\n4 */ @10 0xFF,7; # 8\n9/**/", "t", 8),
              (Words{{0, 1}, {1, 0xab}, {16, 0xff}, {17, 7}, {18, 9}}));
}

TEST(WordTable, RefusesAnythingElseWithItsLine)
{
    for (const auto& each : std::vector<std::pair<std::string, std::string>>{
             {"1\nzz", "line 2: 'zz' is not"},
             {"1\n-1", "line 2: '-1' is not"},
             {"1 2\n@1 3", "line 2: '@1' goes back"},
             {":0200000000FFFF", "Intel HEX"},
             {"1\n/* 2", "line 2: The comment has no end"},
             {"// 1", "no entries"}})
        EXPECT_THAT([&] { parseWordTable(each.first, "t", 32); },
                    testing::ThrowsMessage<Error>(testing::HasSubstr(each.second)));
}

TEST(WordTable, PacksNarrowEntriesFromTheLowestBitsUp)
{
    const Words entries{{0, 0x11}, {1, 0x22}, {2, 0x33}, {5, 0x44}};
    EXPECT_EQ(packedTable(entries, 16), (Words{{0, 0x220011}, {1, 0x33}, {2, 0x440000}}));
    EXPECT_EQ(packedTable(entries, 8), (Words{{0, 0x332211}, {1, 0x4400}}));
}

/// Writes down what is done. Only the registers whose names start with "core" are reset.
class Runner : public testing::Test, private ScriptTarget, private Reporter {
protected:
    ScriptRunner runnerOf(const std::string& steps, const std::string& registers = "")
    {
        return {{{}, parseScript("version = 1\n" + steps, "s"), parseRegisterList(registers)},
                *this,
                *this,
                [this](const RegisterRead& read) { log += "read " + read.name + "; "; }};
    }
    std::string taken(Flow flow)
    {
        return std::exchange(log, {}) + (flow == Flow::Ok ? "" : "interrupted");
    }

    std::string log;
    bool interruptsAWait = false;

private:
    Location locate(const Action& action, bool /*isShared*/) override
    {
        return {.read = [] { return 0x15U; },
                .write =
                    [this, name = action.name](uint64_t /*word*/, uint64_t value) {
                        log += fmt::format("{}={:x}; ", name, value);
                    },
                .isResetByStart = action.name.starts_with("core")};
    }
    Flow wait(std::chrono::milliseconds duration) override
    {
        log += fmt::format("wait {}; ", duration.count());
        return std::exchange(interruptsAWait, false) ? Flow::Interrupted : Flow::Ok;
    }
    void holdPulse() override { log += "hold; "; }
    void fault(const Fault& fault) override { log += fault.message + " "; }
    void warn(const std::string& text) override { log += text; }
};

TEST_F(Runner, KeysRunInTheOrderOfTheFile)
{
    ScriptRunner runner =
        runnerOf("[[step]]\nwrite = [['b', -2]]\nwait-ms = 3\npulse = ['p']\nset = {z = 1, a = 0}\n"
                 "read = [16]\nexpect = [['a', 5, 0xf], ['a', 5]]");
    EXPECT_EQ(taken(runner.runSetUp()), "b=fffffffe; wait 3; p=1; hold; p=0; z=1; a=0; read 0x10; "
                                        "'a' reads 0x15, but 's', line 8 expects 0x5. ");
}

TEST_F(Runner, GoesOnFromAWaitThatWasInterrupted)
{
    ScriptRunner runner =
        runnerOf("[[step]]\nframe = 'each'\nwrite = [['a', 1]]\nwait-ms = 3\nread = ['a']");
    interruptsAWait = true;
    EXPECT_EQ(taken(runner.runBefore(0)), "a=1; wait 3; interrupted");
    EXPECT_EQ(taken(runner.runBefore(0)), "wait 3; read a; ");
    EXPECT_EQ(taken(runner.runBefore(1)), "a=1; wait 3; read a; ");
}

TEST_F(Runner, SetsUpASensorBeforeTheVideoIsKnownAndOnlyOnce)
{
    ScriptRunner runner = runnerOf("[[step]]\nwrite = [['core', 1], ['size', 'width']]\n"
                                   "[[step]]\nwrite = [['sensor', 2]]\nwait-ms = 5");
    EXPECT_EQ(taken(runner.runEarly()), "sensor=2; wait 5; ");
    runner.setSize(0x40, 1);
    runner.restart();
    EXPECT_EQ(taken(runner.runBefore(0)), "core=1; size=40; ");
    runner.setSize(0x80, 1);
    runner.restart();
    EXPECT_EQ(taken(runner.runBefore(1)), "core=1; size=80; ");
}

TEST_F(Runner, ARestartRepeatsTheWritesInTheOrderInWhichTheyWereMade)
{
    ScriptRunner runner = runnerOf("[[step]]\nframe = 1\nwrite = [['core', 2]]", "core=1");
    EXPECT_EQ(taken(runner.runBefore(0)), "core=1; ");
    EXPECT_EQ(taken(runner.runBefore(3)), "core=2; ");
    runner.restart();
    EXPECT_EQ(taken(runner.runBefore(4)), "core=1; core=2; ");
    runner.setRegisters(parseRegisterList("core=3,other=4"));
    EXPECT_EQ(taken(runner.runBefore(5)), "core=3; other=4; ");
    runner.restart();
    EXPECT_EQ(taken(runner.runBefore(6)), "core=2; core=3; ");
}

TEST_F(Runner, AStopWithoutAnEndWarnsOfWhatWasNotChecked)
{
    ScriptRunner runner = runnerOf("[[step]]\nframe = 'end'\nexpect = [['a', 0]]");
    EXPECT_EQ(taken(runner.runBefore(0)), "");
    runner.abandon();
    EXPECT_THAT(log, testing::HasSubstr("'a' was not checked"));
}

} // namespace
} // namespace axv::test
