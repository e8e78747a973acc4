#include <array>

#include "tests/unit/files/file_fixture.h"

namespace axv::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using Csv = FileTest;

constexpr std::array<uint8_t, 6> kData{0x0a, 0x00, 0xff, 0x03, 0x34, 0x01};
const std::string kHeader = "tdata,tuser,tlast\n";
const std::string kVersion = "# axivideo version 1\n";

TEST_F(Csv, WritesAndReadsEveryKindOfLine)
{
    const std::string text = kVersion + "# axivideo stream tdata-width=10 end=marked\n" + kHeader +
                             "00a,1,0\n3ff,2,0\n134,2,1\n"
                             "# axivideo silence 40\n# axivideo gap\n"
                             "# axivideo stream tdata-width=48 end=marked\n013403ff000a,3,1\n"
                             "# axivideo count 4\n# axivideo end\n";
    EXPECT_EQ(write("a.CSV", {describe("tdata-width=10"), FrameStart{},
                              axv::Run{kData, 3, kUserSof, true, true}, FrameEnd{}, Fault{},
                              Silence{Nanoseconds(40)}, Gap{}, describe("tdata-width=48"),
                              axv::Run{kData, 1, 3, false, true}, End{}}),
              text);
    EXPECT_THAT(read(text),
                ElementsAre("tdata-width=10", "000a 03ff 0134 sof later eol", "silence 40", "gap",
                            "tdata-width=48", "013403ff000a sof u1 eol", "closed"));
}

TEST_F(Csv, WritesAndReadsClockedVideo)
{
    const std::string text = kVersion +
                             "# axivideo stream protocol=clocked tdata-width=24 end=marked\n"
                             "data,de,hsync,vsync,hblank,vblank,field\n"
                             "000000,0,1,0,1,0,0\nff000a,1,0,0,0,0,1\n013403,1,0,0,0,0,1\n"
                             "# axivideo count 3\n# axivideo end\n";
    EXPECT_EQ(write("a.csv", {describe("protocol=clocked tdata-width=24"),
                              ClockedRun{{}, 1, kHsync | kHblank},
                              ClockedRun{kData, 2, kDataEnable | kFieldId}, End{}}),
              text);
    EXPECT_THAT(read(text), ElementsAre("protocol=clocked tdata-width=24", "1 clocks at 10: 000000",
                                        "2 clocks at 33: ff000a 013403", "closed"));
    EXPECT_THAT(read("vsync,vid_data\n1,7f\n"),
                ElementsAre("protocol=clocked tdata-width=8", "1 clocks at 4: 7f", "unmarked"));
}

TEST_F(Csv, NeedsAnEndMarkOnlyWhereOneIsPromised)
{
    const std::string rows = kHeader + "01,1,1\n";
    const std::string promise = "# axivideo stream tdata-width=8 end=marked\n";
    EXPECT_EQ(read(kVersion + "# axivideo stream tdata-width=8\n" + rows).back(), "unmarked");
    EXPECT_EQ(read(promise + rows).back(), "cut");
    EXPECT_EQ(read(promise + rows + "# axivideo end").back(), "closed");
    EXPECT_EQ(read(promise + rows + "# axivideo end\n02,1,1\n").back(), "cut");
    EXPECT_EQ(read(rows + "# axivideo end\n02,1,1\n").back(), "unmarked");
}

TEST_F(Csv, SplitsRunsWhereTheFlagsRequire)
{
    EXPECT_THAT(read(kHeader + "01,0,0\n02,1,0\n03,0,0\n04,2,0\n05,2,0\n06,0,1\n07,0,0\n"),
                ElementsAre("tdata-width=8", "01", "02 03 sof", "04 05 u1 later", "06 eol", "07",
                            "unmarked"));
}

TEST_F(Csv, TakesOnlyHandshakesAsBeats)
{
    EXPECT_THAT(read("tvalid,tready,tdata\nx,z,xx\n0,1,\n1,0,02\n1,1,02\n0,0,zz\n1,1,03\n"),
                ElementsAre("tdata-width=8", "02 03", "window"));
}

TEST_F(Csv, FindsTheSameColumnsWhenItJudgesTheHandshake)
{
    for (const char* text : {"valid,m_tdata,m_tuser,m_tlast\n1,02,1,0\n0,ff,1,1\n1,03,0,1\n",
                             "expected_tdata,expected_tlast,tvalid,tdata,tuser,tlast\n"
                             "aa,1,1,02,1,0\nbb,1,0,ff,1,1\ncc,1,1,03,0,1\n"})
        EXPECT_THAT(read(text), ElementsAre("tdata-width=8", "02 03 sof eol", "window")) << text;
}

TEST_F(Csv, ReportsEachStretchOfUnknownBitsOnce)
{
    EXPECT_THAT(read(kHeader + "1x,0,0\nZ2,0,0\n03,0,1\n04,x,0\n"),
                ElementsAre("tdata-width=8", "unknown-bits", "10 02 03 eol", "unknown-bits", "04",
                            "unmarked"));
}

TEST_F(Csv, ReadsFilesAsPeopleSaveThem)
{
    for (const char* text : {
             "tdata;tuser;tlast\r\n00ff;1;0\r\n1a2b;0;1",
             "tdata\ttuser\ttlast\r00ff\t1\t0\r1a2b\t0\t1\r",
             "  tdata   tuser tlast\n  00ff    1     0\n  1a2b    0     1  \n",
             "\xef\xbb\xbf\"TDATA\", \"TUSER\", \"TLAST\"\n\"00FF\", 1 , 0\n=\"1A2B\",0,TRUE\n",
             "2024\nCapture of tdata and tlast\n,,\ntdata,tuser,tlast\n\nff,1.0,0\n,,\n1a2b,0,1\n",
             "note,tlast,m_axis_tdata[15:0],s/TUSER_0\n\"a, b\",0,0xff,1\ntwo,1,0x1a2b,0,\n",
             "\"# axivideo stream tdata-width=16\";;\ntdata;tuser;tlast\nff;1;0\n1a2b;0;1\n",
             "# tdata,tuser,tlast\n00ff,1,0\n1a2b,0,1\n",
             "tdata,expected_tdata,tuser\n00ff,1,1\n\xef\xbb\xbftlast,tdata\n1,1a2b\n",
         })
        EXPECT_THAT(read(text), ElementsAre("tdata-width=16", "00ff 1a2b sof eol", "unmarked"))
            << text;
}

TEST_F(Csv, ReadsUtf16)
{
    std::string little = "\xff\xfe";
    std::string big = "\xfe\xff";
    for (const char letter : kHeader + "7f,1,1\r\n") {
        little += {letter, '\0'};
        big += {'\0', letter};
    }
    for (const std::string& text : {little, big}) {
        EXPECT_THAT(read(text), ElementsAre("tdata-width=8", "7f sof eol", "unmarked"));
        EXPECT_THAT(errorReading(text.substr(2)), HasSubstr("UTF-16 without a byte-order mark"));
    }
}

TEST_F(Csv, TakesTheWidthFromTheFileThenTheHints)
{
    const ReadHints caps{.tdataWidth = 24};
    const ReadHints property{.tdataWidth = 24, .tdataWidthIsFixed = true};
    EXPECT_EQ(read("tdata\n1\n12345\n")[0], "tdata-width=24");
    EXPECT_EQ(read("tdata\n1\nff\n", caps)[0], "tdata-width=24");
    EXPECT_EQ(read("tdata\n000000ff\n", caps)[0], "tdata-width=32");
    EXPECT_EQ(read("tdata\n000000ff\n", property)[0], "tdata-width=24");
    EXPECT_EQ(read("tdata[29:0]\n1\n", caps)[0], "tdata-width=30");
    EXPECT_EQ(read("# axivideo stream tdata-width=8\ntdata\n1\n", property)[0], "tdata-width=8");
}

TEST_F(Csv, AsksForTheWidthWhenAWiderWordComesLate)
{
    std::string text = "tdata,note\n";
    for (int row = 0; row < 2000; ++row)
        text += "1," + std::string(1000, 'n') + "\n";
    EXPECT_THAT(errorReading(text + "100,n\n"),
                AllOf(HasSubstr("line 2002, column 1"), HasSubstr("Set tdata-width")));
}

TEST_F(Csv, NamesThePlaceAndCauseOfBadValues)
{
    const auto errorIn = [this](const std::string& row) {
        return errorReading("# axivideo stream tdata-width=24\n" + kHeader + row + "\n");
    };
    EXPECT_THAT(errorIn("1.2E+05,0,0"),
                AllOf(HasSubstr("input', line 3, column 1: '1.2E+05'"), HasSubstr("spreadsheet")));
    EXPECT_THAT(errorIn("#NUM!,0,0"), HasSubstr("column 1: '#NUM!' is not a hex number"));
    EXPECT_THAT(errorIn("00,0"), HasSubstr("line 3, column 3: the row has 2 values"));
    EXPECT_THAT(errorIn("1,234,0,0"), HasSubstr("column 4: the row has 4 values"));
    EXPECT_THAT(errorIn(",0,0"), HasSubstr("column 1: the value is missing"));
    EXPECT_THAT(errorIn("1000000,0,0"), HasSubstr("too wide for a TDATA of 24 bits"));
    EXPECT_THAT(errorIn("00,4,0"), HasSubstr("column 2: '4' is too wide for tuser"));
    EXPECT_THAT(errorIn("00,0,2"), HasSubstr("column 3: '2' is too wide for tlast"));
    EXPECT_THAT(errorReading("s_tdata,m_tdata\n"), HasSubstr("both 's_tdata' and 'm_tdata'"));
    EXPECT_THAT(errorReading(kVersion + "00,0,0\n"), HasSubstr("without a header"));
    EXPECT_THAT(errorReading("# axivideo version 2\n"), HasSubstr("format version 2"));
}

TEST_F(Csv, NamesItsLimits)
{
    EXPECT_EQ(read("tdata\n" + std::string(2048, 'f') + "\n")[0], "tdata-width=8192");
    EXPECT_THAT(errorReading("tdata\n" + std::string(2049, 'f') + "\n"),
                HasSubstr("limit of 8192"));
    EXPECT_THAT(errorReading(kHeader + std::string(3 << 20, 'f')),
                HasSubstr("line 2: the line is past the limit of 1 MiB"));
}

TEST_F(Csv, GivesTheWholeRowsBeforeEveryCut)
{
    // With TDATA last, a cut can leave a row that looks whole.
    const std::string start = kVersion + "# axivideo stream tdata-width=16\ntlast,tdata\n";
    const std::string file = start + "0,1234\n1,5678\n";
    const Events runs{"", "1234", "1234 5678 eol"};
    for (size_t size = kVersion.size(); size < file.size(); ++size) {
        const size_t rows = size < start.size() ? 0 : (size - start.size() + 1) / 7;
        const bool atRowEnd = file[size - 1] == '\n' || (size > start.size() && file[size] == '\n');
        Events expected{size < start.find("tlast") ? "tdata-width=8" : "tdata-width=16"};
        if (rows > 0)
            expected.push_back(runs[rows]);
        expected.emplace_back(atRowEnd ? "unmarked" : "cut");
        EXPECT_EQ(read(file.substr(0, size)), expected) << size;
    }
    EXPECT_THAT(read(kHeader + "12,0,0\n34,0,"), ElementsAre("tdata-width=8", "12", "cut"));
    EXPECT_THAT(loss, HasSubstr("in the middle of a row, on line 3"));
}

} // namespace
} // namespace axv::test
