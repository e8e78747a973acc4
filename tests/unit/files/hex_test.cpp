#include <array>

#include "tests/unit/files/file_fixture.h"

namespace axv::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using Hex = FileTest;

constexpr std::array<uint8_t, 6> kData{0x0a, 0x00, 0xff, 0x03, 0x34, 0x01};
const std::string kVersion = "// axivideo version 1\n";
const ReadHints kTwoByTwo{.width = 2, .height = 2};

TEST_F(Hex, PutsTheFlagsRightAboveTdata)
{
    const std::string text = kVersion +
                             "// axivideo stream tdata-width=10 end=marked\n080a\n13ff\n1534\n"
                             "// axivideo gap\n"
                             "// axivideo stream tdata-width=24 end=marked\n2ff000a\n1013403\n"
                             "// axivideo count 5\n// axivideo end\n";
    EXPECT_EQ(write("a.mem",
                    {describe("tdata-width=10"), axv::Run{kData, 3, kUserSof, true, true}, Gap{},
                     describe("tdata-width=24"), axv::Run{kData, 2, kUserSof, false, true}, End{}}),
              text);
    EXPECT_THAT(read(text), ElementsAre("tdata-width=10", "000a 03ff 0134 sof later eol", "gap",
                                        "tdata-width=24", "ff000a 013403 sof eol", "closed"));
}

TEST_F(Hex, PutsTheSignalsOfClockedVideoAboveTheData)
{
    const std::string text =
        kVersion +
        "// axivideo stream protocol=clocked tdata-width=24 end=marked\n14000000\n21ff000a\n"
        "21013403\n// axivideo count 3\n// axivideo end\n";
    EXPECT_EQ(write("a.hex", {describe("protocol=clocked tdata-width=24"),
                              ClockedRun{{}, 1, kVsync | kVblank},
                              ClockedRun{kData, 2, kDataEnable | kFieldId}, End{}}),
              text);
    EXPECT_THAT(read(text), ElementsAre("protocol=clocked tdata-width=24", "1 clocks at 20: 000000",
                                        "2 clocks at 33: ff000a 013403", "closed"));
}

TEST_F(Hex, ReadsAllOfReadmemhSyntax)
{
    EXPECT_THAT(read("/* two\r\nlines */ @10 2_0A 0b// first\r\n@12\t10C /* x */ 0xx\n"),
                ElementsAre("tdata-width=8", "0a 0b 0c sof eol", "unknown-bits", "00", "unmarked"));
    EXPECT_THAT(errorReading("201\n102\n@5 003\n"),
                HasSubstr("line 3, column 2: the address jumps to @5 where @2"));
    EXPECT_THAT(errorReading("201\n102\n003 1.2E+05\n"), HasSubstr("line 3, column 5: '1.2E+05'"));
}

TEST_F(Hex, FramesBareWordsBySize)
{
    EXPECT_THAT(read("2\r\nff\r\n80\r\n3\r\n4\r\n", kTwoByTwo),
                ElementsAre("tdata-width=8", "02 ff sof eol", "80 03 eol", "04 sof", "unmarked"));
    EXPECT_THAT(read("f102 f304 f506", {.pixelsPerClock = 2, .width = 3, .height = 2}),
                ElementsAre("tdata-width=16", "f102 f304 sof eol", "f506", "unmarked"));
    EXPECT_THAT(errorReading("2\nff\n"), HasSubstr("Give the size in caps"));
}

TEST_F(Hex, TrustsFramingOverASizeInCaps)
{
    EXPECT_THAT(read("2000001\n1000002\n", kTwoByTwo),
                ElementsAre("tdata-width=24", "000001 000002 sof eol", "unmarked"));
    EXPECT_EQ(read("201\n102\n", {.tdataWidth = 16, .width = 2, .height = 2})[1], "01 02 sof eol");
}

TEST_F(Hex, AsksWhereWordsCouldBeEither)
{
    // A 10-bit picture, or an 8-bit stream whose TUSER is stuck.
    const std::string text = "3ff\n2a0\n";
    EXPECT_THAT(errorReading(text, kTwoByTwo),
                AllOf(HasSubstr("tdata-width=8 for the first"), HasSubstr("tdata-width=16")));
    EXPECT_THAT(read(text, {.tdataWidth = 8, .tdataWidthIsFixed = true}),
                ElementsAre("tdata-width=8", "ff sof eol", "a0 sof", "unmarked"));
    EXPECT_EQ(read(text, {.tdataWidth = 16, .width = 2, .height = 2})[1], "03ff 02a0 sof eol");

    // Framed, but on a bus that is not whole bytes.
    EXPECT_THAT(errorReading("801\n402\n", kTwoByTwo), HasSubstr("tdata-width=10 for the first"));
    EXPECT_EQ(read("801\n402\n", {.tdataWidth = 10})[1], "0001 0002 sof eol");
    // A digit for flags, none of which is set.
    EXPECT_THAT(errorReading("0ff\n001\n", kTwoByTwo), HasSubstr("tdata-width=8 for the first"));
}

TEST_F(Hex, GivesTheWholeWordsBeforeEveryCut)
{
    const std::string start = kVersion + "// axivideo stream tdata-width=16\n";
    const std::string file = start + "21234\n15678\n";
    const Events runs{"", "1234 sof", "1234 5678 sof eol"};
    for (size_t size = kVersion.size(); size < file.size(); ++size) {
        const size_t words = size < start.size() ? 0 : (size - start.size() + 1) / 6;
        const bool whole = file[size - 1] == '\n' || (size > start.size() && file[size] == '\n');
        Events expected{size < start.size() ? "tdata-width=8" : "tdata-width=16"};
        if (words > 0)
            expected.push_back(runs[words]);
        expected.emplace_back(whole ? "unmarked" : "cut");
        EXPECT_EQ(read(file.substr(0, size)), expected) << size;
    }
}

TEST_F(Hex, TakesAShortLastWordOnlyIfItEndsALine)
{
    EXPECT_THAT(read("1 ff 80 3", kTwoByTwo),
                ElementsAre("tdata-width=8", "01 ff sof eol", "80 03 eol", "unmarked"));
    EXPECT_THAT(read("1 ff 8", kTwoByTwo), ElementsAre("tdata-width=8", "01 ff sof eol", "cut"));
}

} // namespace
} // namespace axv::test
