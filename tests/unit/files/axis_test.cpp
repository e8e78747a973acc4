#include <array>

#include "tests/unit/files/file_fixture.h"

namespace axv::test {
namespace {

using namespace std::string_literals;
using testing::ElementsAre;
using testing::HasSubstr;
using Axis = FileTest;

constexpr std::array<uint8_t, 6> kData{0x11, 0x22, 0x33, 0x44, 0x55, 0x66};

// Kind, flags, check, length and payload, as docs/stream-files.md gives them.
const std::string kHeader = "\x89\x41XIS\r\n\x1a\1\0\0\0"s;
const std::string kDescribe = "\1\0\xf0\xff\x0e\0\0\0tdata-width=16"s;
const std::string kBeats = "\2\x09\xfb\xf6\6\0\0\0\x11\x22\x33\x44\x55\x66"s;
const std::string kEnd = "\x09\0\xf6\xff\0\0\0\0"s;
const std::string kEveryKind = kHeader + kDescribe +
                               "\5\x0f\xea\xf0\x10\0\0\0\0\1\0\0\0\0\0\0\x21\0\0\0\0\0\0\0"s +
                               kBeats + "\2\6\xf9\xf9\4\0\0\0\x11\x22\x33\x44"s + // TUSER[1]
                               "\6\0\xf9\xff\0\0\0\0"s +                          // FrameEnd
                               "\7\0\xf0\xff\x08\0\0\0\5\0\0\0\0\0\0\0"s +        // Silence
                               "\x08\0\xf7\xff\0\0\0\0"s +                        // Gap
                               "\3\x21\xfe\xde\2\0\0\0\x11\x22"s +                // Clocks
                               "\4\2\xff\xfd\4\0\0\0\x2c\0\0\0"s +                // Idle clocks
                               kEnd;

TEST_F(Axis, WritesEveryKindOfRecord)
{
    const std::span data(kData);
    EXPECT_EQ(write("a.axis", {describe("tdata-width=16"),
                               FrameStart{Nanoseconds(256), Nanoseconds(33), Field::Bottom},
                               axv::Run{data, 3, kUserSof, false, true}, Fault{}, BackendNote{},
                               axv::Run{data.first(4), 2, kUser1, true, false}, FrameEnd{},
                               Silence{Nanoseconds(5)}, Gap{},
                               ClockedRun{data.first(2), 1, kDataEnable | kFieldId},
                               ClockedRun{{}, 44, kHsync}, End{}}),
              kEveryKind);
}

TEST_F(Axis, ReadsEveryKindOfRecord)
{
    EXPECT_THAT(read(kEveryKind),
                ElementsAre("tdata-width=16", "start 256 33 bottom-field-first",
                            "2211 4433 6655 sof eol", "2211 4433 u1 later", "frame end",
                            "silence 5", "gap", "1 clocks at 33: 2211",
                            "44 clocks at 2: ", "closed"));
}

TEST_F(Axis, GivesTheWholeBeatsBeforeEveryCut)
{
    const std::string file = kHeader + kDescribe + kBeats + kEnd;
    const size_t dataOffset = kHeader.size() + kDescribe.size() + 8;
    const Events runs{"", "2211 sof", "2211 4433 sof", "2211 4433 6655 sof eol"};
    for (size_t size = 1; size < file.size(); ++size) {
        Events expected{size < dataOffset - 8 ? "tdata-width=8" : "tdata-width=16"};
        if (size >= dataOffset + 2)
            expected.push_back(runs[std::min<size_t>((size - dataOffset) / 2, 3)]);
        expected.emplace_back("cut");
        EXPECT_EQ(read(file.substr(0, size)), expected) << size;
        EXPECT_THAT(loss, HasSubstr(fmt::format("after {} byte", size)));
    }
}

TEST_F(Axis, PlaysOnThroughAnEndRecordAndASecondHeader)
{
    const std::string file = write("a.axis", {describe("tdata-width=16"), End{},
                                              axv::Run{kData, 3, kUserSof, false, true}, End{}});
    EXPECT_EQ(file, kHeader + kDescribe + kEnd + kBeats + kEnd);
    EXPECT_THAT(read(file + file),
                ElementsAre("tdata-width=16", "2211 4433 6655 sof eol", "tdata-width=16",
                            "2211 4433 6655 sof eol", "closed"));
}

TEST_F(Axis, KeepsHowTheStreamEnded)
{
    EXPECT_EQ(read(write("a", {End{End::How::Unmarked, {}}})).back(), "unmarked");
    EXPECT_EQ(read(write("b", {End{End::How::Cut, "Half is gone."}})).back(), "cut");
    EXPECT_THAT(loss, HasSubstr("Half is gone."));
}

TEST_F(Axis, SkipsKindsThatItDoesNotKnow)
{
    EXPECT_THAT(read(kHeader + kDescribe + "\x70\0\x8c\xff\3\0\0\0new"s + kEnd),
                ElementsAre("tdata-width=16", "closed"));
}

TEST_F(Axis, SplitsARunAtOneMebibyte)
{
    const std::vector<uint8_t> data(size_t{3} * 400000);
    write("a", {describe("tdata-width=24"), axv::Run{data, 400000, kUserSof, false, true}, End{}});
    const auto source = openStreamFile(scratch.path("a"), {}, waiter);
    std::vector<std::tuple<size_t, bool, bool>> runs;
    for (StreamEvent event; source->next(event, {}) == Flow::Ok;) {
        if (const auto* run = std::get_if<axv::Run>(&event))
            runs.emplace_back(run->beats, run->startsFrame(), run->last);
    }
    EXPECT_THAT(runs, ElementsAre(std::tuple(349525, true, false), std::tuple(50475, false, true)));
}

TEST_F(Axis, NamesDamageAndItsOffset)
{
    const std::string start = kHeader + kDescribe;
    for (size_t bit = 0; bit < 64; ++bit) {
        std::string record = kBeats;
        record[bit / 8] = static_cast<char>(record[bit / 8] ^ 1 << bit % 8);
        EXPECT_THAT(errorReading(start + record), HasSubstr("damaged at byte 34"));
    }
    EXPECT_THAT(errorReading(start + "\2\0\xfd\x7f\0\0\0\x80"s), HasSubstr("limit of 1 MiB"));
    EXPECT_THAT(errorReading(start + "\2\0\xfc\xff\1\0\0\0x"s), HasSubstr("not whole beats"));
    EXPECT_THAT(errorReading(start + "\7\0\xf8\xff\0\0\0\0"s), HasSubstr("too short"));
    EXPECT_THAT(errorReading(kHeader + kBeats), HasSubstr("before any description"));
}

TEST_F(Axis, RefusesANewerVersion)
{
    EXPECT_THAT(errorReading("\x89\x41XIS\r\n\x1a\2\0\0\0"s), HasSubstr("format version 2"));
}

} // namespace
} // namespace axv::test
