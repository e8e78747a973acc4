#include <random>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "fpga/stream/framing_checker.h"
#include "fpga/stream/injector.h"
#include "fpga/stream/size_meter.h"
#include "tests/support/error_of.h"
#include "tests/support/recorded_stream.h"

// Streams are written as words. "4" is a line of four beats, "S4" one that starts with SOF and "4~"
// one without TLAST. "<" and ">" are a sender's FrameStart and FrameEnd, "|" is a Gap, "_" is a
// Silence and "." is the End.

namespace axv::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

RecordedStream streamOf(std::string_view script)
{
    const std::map<std::string_view, StreamEvent> marks{
        {"<", FrameStart{}}, {">", FrameEnd{}}, {"|", Gap{}}, {".", End{}}};
    RecordedStream stream;
    stream.add(Describe{std::make_shared<StreamDescription>(parseDescription(
        "stream-format=rgb component-width=8 component-order=bgr tdata-width=24"))});
    for (const std::string_view word : split(script, ' ')) {
        if (const auto mark = marks.find(word); mark != marks.end()) {
            stream.add(mark->second);
            continue;
        }
        const bool sof = word.starts_with('S');
        stream.addLine(std::stoul(std::string(word.substr(sof ? 1 : 0))), 3, 0, sof,
                       !word.ends_with('~'));
    }
    return stream;
}

std::string scriptOf(const RecordedStream& stream)
{
    std::vector<std::string> words;
    for (const StreamEvent& event : stream.events()) {
        if (const auto* run = std::get_if<Run>(&event))
            words.push_back(fmt::format("{}{}{}", run->startsFrame() ? "S" : "", run->beats,
                                        run->last ? "" : "~"));
        else if (!std::holds_alternative<Describe>(event))
            words.emplace_back(std::holds_alternative<FrameStart>(event) ? "<"
                               : std::holds_alternative<FrameEnd>(event) ? ">"
                               : std::holds_alternative<Silence>(event)  ? "_"
                               : std::holds_alternative<Gap>(event)      ? "|"
                                                                         : ".");
    }
    return fmt::to_string(fmt::join(words, " "));
}

RecordedStream splitAtRandom(const RecordedStream& whole, std::mt19937& random)
{
    RecordedStream pieces;
    for (const StreamEvent& event : whole.events()) {
        const auto* run = std::get_if<Run>(&event);
        if (run == nullptr)
            pieces.add(event);
        for (size_t first = 0, count = 0; run != nullptr && first < run->beats; first += count) {
            count = 1 + random() % (run->beats - first);
            pieces.add(run->slice(first, count));
        }
    }
    return pieces;
}

struct Verdict : RecordedReports {
    /// The line and column of every beat that was kept.
    std::vector<std::pair<unsigned, uint64_t>> kept;
};

Verdict judge(const RecordedStream& stream,
              const std::optional<ProgrammedSize>& size = ProgrammedSize{4, 3})
{
    Verdict verdict;
    FramingChecker checker(verdict);
    checker.program(size);
    for (const StreamEvent& event : stream.events()) {
        if (const auto* run = std::get_if<Run>(&event)) {
            const Framer::Placement placement = checker.put(*run);
            for (size_t beat = 0; beat < placement.keptBeats; ++beat)
                verdict.kept.emplace_back(placement.line, placement.firstBeat + beat);
        } else if (std::holds_alternative<FrameStart>(event)) {
            checker.expectFrame();
        } else if (std::holds_alternative<Gap>(event)) {
            checker.interrupt();
        } else if (checker.frameIsOpen() || !std::holds_alternative<End>(event)) {
            checker.closeFrame();
        }
    }
    checker.finish();
    return verdict;
}

std::string faultsIn(const Verdict& verdict)
{
    return fmt::to_string(fmt::join(verdict.summary(), ", "));
}

TEST(FramingChecker, NamesEachFaultOnceWithItsPlaceAndSize)
{
    const std::vector<std::pair<const char*, const char*>> cases{
        {"S4 4 4 S4 4 4 .", ""},
        {"S4 4 4 S4 3 4 S4 4 4 .", "eol-early@1:1 4/3"},
        {"S4 4 9 S4 4 4 .", "eol-late@0:2 4/9"},
        {"S1 8 4 .", "eol-early@0:0 4/1, eol-late@0:1 4/8"},
        {"S4 4 S4 4 4 .", "sof-early@0 3/2"},
        {"S4 4 4 S4 2~ S4 4 4 .", "sof-early@1 3/1"},
        {"S4 4 4 S4 4 .", "sof-early@1 3/2"},
        {"S4 4 4 4 4 S4 4 4 .", "sof-late@0 3/5"},
        {"S4 4 4 2~ S4 4 4 .", "sof-late@0 3/4"},
        {"S4 4 4 4 4 4 S4 3 4 .", "no-sof@1 -/12, eol-early@2:1 4/3"},
        {"4 4 4 4 4 4 S4 4 3 .", "no-sof@0 -/24, eol-early@2:2 4/3"},
        {"< 4 4 > < S4 4 4 > .", "no-sof@0 -/8"},
        {"4 .", "no-sof@0 -/4"},
        {"S12~ S4 4 4 .", "no-eol@0:0 4/12"},
        {"S4 4 4~ S4 4 4 .", "no-eol@0:2 4/4"},
        {"S12 S12 .", "no-eol@0:0 4/12, no-eol@1:0 4/12"},
        // A window that opens or closes in mid-frame breaks no rule.
        {"2 4 S4 4 4 S4 2~ | 1 4 S4 4 4 S4", ""},
    };
    for (const auto& [script, faults] : cases)
        EXPECT_EQ(faultsIn(judge(streamOf(script))), faults) << script;
}

TEST(FramingChecker, CountsPixelsOnAWideBus)
{
    // 14 pixels are four beats, the last half empty.
    EXPECT_EQ(faultsIn(judge(streamOf("S4 3 5 ."), ProgrammedSize{14, 3, 4})),
              "eol-early@0:1 14/10, eol-late@0:2 14/18");
}

TEST(FramingChecker, TellsFramesOfTwiceTheHeightFromALostSof)
{
    const RecordedStream stream = streamOf("S4 4 4 4 .");
    EXPECT_EQ(faultsIn(judge(stream, ProgrammedSize{4, 2})), "no-sof@1 -/8");
    EXPECT_EQ(faultsIn(judge(stream, ProgrammedSize{4, 2, 1, 4})), "sof-late@0 2/4");
}

TEST(FramingChecker, RecoversAsUg934Says)
{
    // Drop until SOF, then from a line's end until EOL, then from a frame's end until SOF.
    const Verdict verdict = judge(streamOf("2 S3 1 2 S2~ S1"), ProgrammedSize{2, 2});
    using Place = std::pair<unsigned, uint64_t>;
    EXPECT_THAT(verdict.kept, ElementsAre(Place(0, 0), Place(0, 1), Place(1, 0), Place(0, 0),
                                          Place(0, 1), Place(0, 0)));
    EXPECT_THAT(verdict.announcements, ElementsAre(HasSubstr("2 beats came before SOF")));
}

TEST(FramingChecker, SurvivesLosingItsSizeBetweenFrames)
{
    const RecordedStream stream = streamOf("S4 4");
    RecordedReports reports;
    FramingChecker checker(reports);
    checker.program(ProgrammedSize{4, 1});
    checker.put(std::get<axv::Run>(stream.events()[1]));
    checker.closeFrame();
    checker.program(std::nullopt);
    checker.put(std::get<axv::Run>(stream.events()[2]));
    checker.closeFrame();
    EXPECT_THAT(reports.summary(), IsEmpty());
    EXPECT_THAT(reports.announcements, ElementsAre(HasSubstr("4 beats")));
}

/// The size that the meter gives each frame, and that it passes the stream on untouched.
std::string measure(RecordedStream input, FrameExtent known = {})
{
    SizeMeter meter(input);
    meter.setKnown(known);
    RecordedStream output;
    std::vector<std::string> sizes;
    for (StreamEvent event; meter.next(event, {}) == Flow::Ok;) {
        output.add(event);
        const auto extent = meter.extent();
        if (const auto* run = std::get_if<Run>(&event); run != nullptr && run->startsFrame())
            sizes.push_back(extent ? fmt::format("{}x{}", extent->lineBeats, extent->lines) : "?");
    }
    EXPECT_EQ(scriptOf(output), scriptOf(input));
    return fmt::to_string(fmt::join(sizes, " "));
}

TEST(SizeMeter, TellsANewSizeFromAFault)
{
    const std::vector<std::pair<const char*, const char*>> cases{
        {"S4 4 4 .", "4x3"},
        {"1 4 S4 4 4 S4 2~ .", "4x3 4x3"},
        {"S3 4 4 S4 4 4 .", "4x3 4x3"},
        {"S3 4 S4 4 S4 4 .", "4x2 4x2 4x2"},
        {"S4 4 S4 4 4 S4 4 4 .", "4x3 4x3 4x3"},
        {"S4 4 4 S4 4 4 S4 4 S4 4 4 .", "4x3 4x3 4x3 4x3"},
        {"S4 4 4 S4 4 4 S4 4 S4 4 S4 4 4 .", "4x3 4x3 4x3 4x3 4x3"},
        {"S4 4 4 S4 4 4 S4 4 S4 4 S4 4 .", "4x3 4x3 4x2 4x2 4x2"},
        {"S4 4 4 S4 4 4 S6 6 S4 4 4 .", "4x3 4x3 4x3 4x3"},
        {"S4 4 4 S4 4 4 S6 6 S6 6 .", "4x3 4x3 6x2 6x2"},
        {"S4 4 4 S4 4 4 S8 8 S12 12 .", "4x3 4x3 8x2 12x2"},
        {"S4 4 4 S4 4 4 S6 6 .", "4x3 4x3 4x3"},
        {"S4 4 4 S4 4 4 S7 7 .", "4x3 4x3 7x2"},
        {"S6 6 S4 4 4 S4 4 4 .", "4x3 4x3 4x3"},
        {"S7 7 S4 4 4 S4 4 4 .", "7x2 4x3 4x3"},
        {"S4 4 4 S4 4 4 S12 S4 4 4 .", "4x3 4x3 4x3 4x3"},
        {"S12 S4 4 4 S4 4 4 .", "4x3 4x3 4x3"},
        {"S12~ S4 4 4 .", "4x3 4x3"},
        {"S12~ S12~ .", "? ?"},
        // A stream that pauses gives the frames that it has finished.
        {"S4 4 4 S4 4 4", "4x3 4x3"},
        {"< S4 4 4 >", "4x3"},
    };
    for (const auto& [script, sizes] : cases)
        EXPECT_EQ(measure(streamOf(script)), sizes) << script;
    EXPECT_EQ(measure(streamOf("S4 4 4 S4 4 4 ."), {.lineBeats = 5}), "5x3 5x3");
}

TEST(SizeMeter, NamesTheLimitOfAFrameThatNeverEnds)
{
    RecordedStream input = streamOf("S1");
    for (int line = 0; line < 65536; ++line)
        input.addLine(1, 3, 0, false);
    EXPECT_THAT(errorOf([&] { return measure(input); }), HasSubstr("65536 pixels a side"));
}

TEST(Framing, WhereRunsAreSplitChangesNothing)
{
    constexpr std::array kWords{"S4 4 4", "S4 4 4", "S4 4", "4", "4 4 4", "3", "5", "S12",
                                "S5 5",   "2~",     "S4~",  "|", "<",     ">", "12"};
    std::mt19937 random(934);
    for (int round = 0; round < 400; ++round) {
        std::string script;
        for (int word = 0; word < 10; ++word)
            script.append(kWords[random() % kWords.size()]).append(" ");
        const RecordedStream whole = streamOf(script += ".");
        const std::mt19937 seed = random;

        const Verdict expected = judge(whole);
        const Verdict verdict = judge(splitAtRandom(whole, random));
        ASSERT_EQ(verdict.faults, expected.faults) << script;
        ASSERT_EQ(verdict.kept, expected.kept) << script;
        ASSERT_EQ(measure(splitAtRandom(whole, random = seed)), measure(streamOf(script)))
            << script;
    }
}

RecordedStream damage(const RecordedStream& input, const char* inject, RecordedReports& reports)
{
    RecordedStream output;
    InjectingSink sink(output, parseInjections(inject), reports);
    for (const StreamEvent& event : input.events())
        EXPECT_EQ(sink.put(event), Flow::Ok);
    return output;
}

TEST(Injector, CausesEachKindAsASinkAndAsASource)
{
    const std::vector<std::pair<const char*, const char*>> cases{
        {"", "S4 4 S5 5 S6 6 ."},
        {"eol-early@1:1", "S4 4 S5 4 S6 6 ."},
        {"eol-late@0", "S5 4 S5 5 S6 6 ."},
        {"sof-early@2", "S4 4 S5 5 S6 ."},
        {"sof-late@1", "S4 4 S5 5 5 S6 6 ."},
        {"no-sof@1", "S4 4 5 5 S6 6 ."},
        {"no-eol@1", "S4 4 S5~ 5~ S6 6 ."},
        {"no-data@1", "S4 4 _ S6 6 ."},
        {"frame-dropped@0", "S5 5 S6 6 ."},
        {"frame-repeated@1", "S4 4 S5 5 S5 5 S6 6 ."},
        {"eol-late@2:1, frame-dropped@0,eol-early@2:0", "S5 5 S5 7 ."},
    };
    for (const auto& [inject, script] : cases) {
        RecordedReports reports;
        RecordedStream input = streamOf("S4 4 S5 5 S6 6 .");
        EXPECT_EQ(scriptOf(damage(input, inject, reports)), script) << inject;

        InjectingSource source(input, parseInjections(inject), reports);
        RecordedStream output;
        for (StreamEvent event; source.next(event, {}) == Flow::Ok;)
            output.add(event);
        EXPECT_EQ(scriptOf(output), script) << inject;
        EXPECT_THAT(reports.warnings, IsEmpty());
    }
}

TEST(Injector, KeepsTheSendersMarksWithTheirFrame)
{
    RecordedReports reports;
    EXPECT_EQ(scriptOf(damage(streamOf("< S4 > < S5 > < S6 > ."),
                              "frame-repeated@0,frame-dropped@1,no-sof@2", reports)),
              "< S4 > < S4 > < 6 > .");
}

TEST(Injector, FlipsOneBitThatShows)
{
    RecordedReports reports;
    EXPECT_THAT(damage(streamOf("S3 3 ."), "bit-flip@0:1", reports).words(),
                ElementsAre("000000", "000000", "000000", "000000", "008000", "000000"));
}

TEST(Injector, SaysWhatItCannotDo)
{
    const std::vector<std::pair<const char*, const char*>> cases{
        {"eol-early", "KIND@FRAME"},
        {"eol-early@-1", "KIND@FRAME"},
        {"eol-early@1:2:3", "KIND@FRAME"},
        {"overflow@1", "cannot cause 'overflow'. It can cause eol-early, "},
        {"eol-late@0:1", "there is no line 1"},
        {"eol-early@0", "only one beat"},
        {"sof-early@0", "only one line"},
    };
    RecordedReports reports;
    for (const auto& entry : cases)
        EXPECT_THAT(errorOf([&] { return damage(streamOf("S1 ."), entry.first, reports); }),
                    HasSubstr(entry.second));

    damage(streamOf("S1 ."), "no-sof@7", reports);
    EXPECT_THAT(reports.warnings, ElementsAre(HasSubstr("frame 7, but the stream ended after 1")));
}

} // namespace
} // namespace axv::test
