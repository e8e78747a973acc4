#include <algorithm>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "fpga/base/text.h"
#include "fpga/video/pixel_format.h"
#include "tests/elements/pipeline.h"
#include "tests/support/scratch_directory.h"

namespace axv::test {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using Rows = std::vector<std::string>;

// Lines of 2 sync, 3 back, 4 active and 1 front; frames of 1 sync, 2 back, 2 active and 1 front.
constexpr const char* kTiny = "mode=\"0.0036 4 5 7 10 2 3 4 6\"";
constexpr const char* kTinyInterlaced = "mode=\"0.0039 4 5 7 10 4 6 8 13 interlace\"";
constexpr const char* kSmall = "mode=\"0.0972 70 73 78 81 12 14 16 20 -hsync +vsync\"";
constexpr size_t kLine = 10;
constexpr size_t kRaster = 60;

class Rasters : public testing::Test {
protected:
    /// The rows of the CSV file that the sink writes of red 4x2 frames.
    Rows rowsOf(const std::string& sink, const std::string& caps = "format=RGB", int frames = 1)
    {
        const Observed seen =
            Pipeline("tpgsrc pattern=red num-buffers={} ! video/x-raw,{} ! fullrastersink {} "
                     "location={} {}",
                     frames, caps, kTiny, scratch_.path("out.csv"), sink)
                .run();
        EXPECT_THAT(seen.errors, IsEmpty());
        const std::string text = scratch_.read("out.csv");
        Rows rows;
        for (const std::string_view line : split(text, '\n')) {
            if (!line.empty() && line[0] != '#' && line.find("data") == std::string_view::npos)
                rows.emplace_back(line);
        }
        return rows;
    }

    /// Reads rows as a foreign file, which describes nothing.
    Observed read(const Rows& rows, const std::string& source = "protocol=intel-raster",
                  const char* header = "tdata,tuser,tlast")
    {
        const std::string text = fmt::format("{}\n{}\n", header, fmt::join(rows, "\n"));
        return Pipeline("axistreamsrc location={} {} ! fakesink name=out",
                        scratch_.write("in.csv", text), source)
            .run();
    }

    ScratchDirectory scratch_;
};

Rows slice(const Rows& rows, size_t first, size_t count)
{
    Rows part;
    for (size_t i = first; i < first + count; ++i)
        part.push_back(rows.at(i));
    return part;
}

/// The control symbols of a line of 8-bit RGB at one pixel per clock.
std::string controlsOf(const Rows& rows, size_t line)
{
    Rows symbols = slice(rows, line * kLine, kLine);
    for (std::string& symbol : symbols)
        symbol.resize(2);
    return fmt::format("{}", fmt::join(symbols, " "));
}

void flipControl(std::string& row, unsigned bits)
{
    row.replace(0, 2, fmt::format("{:02x}", *parseUnsigned(row.substr(0, 2), 16) ^ bits));
}

Observed loop(const std::string& source, const std::string& sink, const std::string& caps = "")
{
    return Pipeline(
               "{} ! tee name=t t. ! queue ! fakesink name=in async=false "
               "t. ! queue ! fullrastersink link=l {} axistreamsrc link=l {} ! fakesink name=out",
               source, sink, caps)
        .run();
}

void expectUnchanged(const Observed& seen, size_t frames)
{
    ASSERT_THAT(seen.errors, IsEmpty());
    EXPECT_THAT(seen.summary(), IsEmpty());
    EXPECT_THAT(seen.warnings, IsEmpty());
    ASSERT_EQ(seen.frames().size(), frames);
    EXPECT_EQ(seen.pictures("out"), seen.pictures("in"));
}

/// For each picture that came out, which one went in; -1 for none of them.
std::vector<int> origins(const Observed& seen)
{
    const auto sent = seen.pictures("in");
    std::vector<int> result;
    for (const auto& picture : seen.pictures("out")) {
        const auto found = std::find(sent.begin(), sent.end(), picture);
        result.push_back(found != sent.end() ? static_cast<int>(found - sent.begin()) : -1);
    }
    return result;
}

std::string noise(int frames, const std::string& caps)
{
    return fmt::format("tpgsrc num-buffers={} pattern=zone-plate noise-gain=40 ! video/x-raw,{}",
                       frames, caps);
}

TEST_F(Rasters, SyncTimingHasTheBitsOfTable9)
{
    const Rows rows = rowsOf("");
    ASSERT_EQ(rows.size(), kRaster);
    EXPECT_EQ(controlsOf(rows, 0), "64 60 40 40 40 40 40 40 40 42");
    EXPECT_EQ(controlsOf(rows, 1), "20 20 00 00 00 00 00 00 00 02");
    EXPECT_EQ(controlsOf(rows, 3), "20 20 00 00 00 10 10 10 10 02");
    EXPECT_EQ(rows[0], "64000000,1,0");
    EXPECT_EQ(rows[35], "10ff0000,0,0");
    EXPECT_EQ(rows[39], "02000000,0,1");
}

TEST_F(Rasters, BlankTimingAndPolarities)
{
    Rows rows = rowsOf("timing=blank");
    EXPECT_EQ(controlsOf(rows, 0), "6c 68 68 68 68 48 48 48 48 6a");
    EXPECT_EQ(controlsOf(rows, 3), "28 28 28 28 28 18 18 18 18 2a");
    rows = rowsOf("timing=blank hsync-polarity=low vsync-polarity=low");
    EXPECT_EQ(controlsOf(rows, 3), "48 48 48 48 48 78 78 78 78 4a");
    rows = rowsOf("hsync-polarity=low");
    EXPECT_EQ(controlsOf(rows, 0), "44 40 60 60 60 60 60 60 60 62");
    rows = rowsOf("vsync-polarity=low");
    EXPECT_EQ(controlsOf(rows, 3), "60 60 40 40 40 50 50 50 50 42");
}

TEST_F(Rasters, TheControlBitsStayAtTheTopOfTheirSymbol)
{
    EXPECT_EQ(rowsOf("", "format=GBR_10LE")[0], "6400000000,1,0");
    EXPECT_EQ(rowsOf("", "format=GBR_10LE")[35], "103ff00000,0,0");
    // Three 10-bit symbols, and two bits of padding.
    EXPECT_EQ(rowsOf("", "format=I422_10LE")[0], "19000000,1,0");
    EXPECT_EQ(rowsOf("", "format=GRAY8")[0], "6400,1,0");
    EXPECT_EQ(rowsOf("", "format=RGB16")[35], "10f80000,0,0");
    EXPECT_EQ(rowsOf("tdata-width=40")[35], "0010ff0000,0,0");
    // The specification's Figure 50: four pixels of three 12-bit symbols make 192 bits.
    EXPECT_EQ(rowsOf("pixels-per-clock=4", "format=GBR_12LE")[0],
              "400000000000400000000000600000000000640000000000,1,0");
}

TEST_F(Rasters, LinesAndFramesStartInTheMiddleOfABeat)
{
    const Rows rows = rowsOf("pixels-per-clock=8", "format=GRAY8", 3);
    ASSERT_EQ(rows.size(), 23U); // 22.5, and the half is padded.
    EXPECT_EQ(rows[1], "00000000000000002000200042004000,0,1");
    EXPECT_EQ(rows[7], "40004000600064000200000000000000,1,1");
    EXPECT_EQ(rows[22], "00000000000000000200000000000000,0,1");

    const Observed seen =
        read(rows, "protocol=intel-raster pixels-per-clock=8 stream-format=mono component-width=8");
    EXPECT_THAT(seen.summary(), IsEmpty());
    ASSERT_EQ(seen.frames().size(), 3U);
    EXPECT_THAT(seen.frames()[0].caps, HasSubstr("width=(int)4, height=(int)2"));
}

TEST_F(Rasters, TheFieldBitMarksTheSecondFieldAndSofTheFirst)
{
    const Rows rows = rowsOf(kTinyInterlaced, "format=RGB,interlace-mode=interleaved", 3);
    ASSERT_EQ(rows.size(), 3 * 130U);
    EXPECT_EQ(controlsOf(rows, 0), "64 60 40 40 40 40 40 40 40 42");
    EXPECT_EQ(controlsOf(rows, 6), "20 20 00 00 00 40 40 40 40 42"); // Vsync at half a line.
    EXPECT_EQ(controlsOf(rows, 7), "e0 e0 c0 c0 c0 80 80 80 80 82");
    EXPECT_EQ(controlsOf(rows, 10), "a0 a0 80 80 80 90 90 90 90 82");
    EXPECT_EQ(std::count_if(rows.begin(), rows.end(), [](auto& row) { return row[9] == '1'; }), 3);

    const Observed seen = read(rows);
    EXPECT_THAT(seen.summary(), IsEmpty());
    ASSERT_EQ(seen.frames().size(), 3U);
    EXPECT_THAT(seen.frames()[0].caps, AllOf(HasSubstr("height=(int)4"), HasSubstr("interleaved")));
}

TEST_F(Rasters, ClockedVideoHasEverySignal)
{
    const Rows rows = rowsOf("protocol=clocked vsync-polarity=low", "format=RGB", 2);
    ASSERT_EQ(rows.size(), 2 * kRaster);
    EXPECT_EQ(rows[0], "000000,0,1,0,1,1,0");
    EXPECT_EQ(rows[35], "ff0000,1,0,1,0,0,0");
    EXPECT_EQ(rowsOf("protocol=clocked timing=blank")[0], "000000,0,0,0,1,1,0");

    const Observed seen = read(rows, "", "data,de,hsync,vsync,hblank,vblank,field");
    EXPECT_THAT(seen.summary(), IsEmpty());
    EXPECT_EQ(seen.frames().size(), 2U);
    EXPECT_THAT(seen.announcements,
                Contains("The timing is 4x2 in a raster of 10x6. Its horizontal blanking is 1 "
                         "front, 2 sync (active high) and 3 back; its vertical blanking is 1 "
                         "front, 1 sync (active low) and 2 back."));
}

TEST_F(Rasters, AForeignRasterIsFoundFromDataEnableWhereverItStarts)
{
    const Rows rows = rowsOf("", "format=RGB", 4);
    const std::vector<uint8_t> red{255, 0, 0};
    for (const size_t skipped : {0, 7, 33, 37, 55}) {
        SCOPED_TRACE(skipped);
        const Observed seen = read(slice(rows, skipped, rows.size() - skipped));
        EXPECT_THAT(seen.summary(), IsEmpty());
        ASSERT_EQ(seen.frames().size(), skipped <= 35 ? 4U : 3U);
        EXPECT_TRUE(std::equal(red.begin(), red.end(), seen.frames()[0].bytes.begin()));
    }
    EXPECT_THAT(read(rowsOf("", "format=GBR_10LE")).announcements,
                Contains(HasSubstr("10-bit RGB at 1 pixel per clock")));
}

TEST_F(Rasters, LinesMayStartAtAnyOrigin)
{
    Rows rows = rowsOf("", "format=RGB", 4);
    for (size_t i = 0; i < rows.size(); ++i) {
        const bool sof = i % kRaster == 35; // On the first active pixel.
        const bool eol = i % kLine == 4;
        const auto control = *parseUnsigned(rows[i].substr(0, 2), 16) & ~6U;
        rows[i] = fmt::format("{:02x}{},{:d},{:d}", control | (sof ? 4 : 0) | (eol ? 2 : 0),
                              rows[i].substr(2, 6), sof, eol);
    }
    const Observed seen = read(rows);
    EXPECT_THAT(seen.summary(), IsEmpty());
    EXPECT_EQ(seen.frames().size(), 4U);
}

TEST_F(Rasters, EachBrokenRuleIsNamedOnce)
{
    constexpr size_t kThird = 3 * kRaster;
    const auto set = [](size_t at, const char* row) { return [=](Rows& rows) { rows[at] = row; }; };
    const auto flip = [](size_t first, size_t count, unsigned bits) {
        return [=](Rows& rows) {
            for (size_t i = first; i < first + count; ++i)
                flipControl(rows[i], bits);
        };
    };
    struct Case {
        std::function<void(Rows&)> damage;
        const char* fault;
        const char* says;
    };
    const std::vector<Case> cases{
        {set(kThird, "64000000,0,0"), "raster@3", "TUSER[0] is low on a beat in which a pixel"},
        {set(kThird + 3, "40000000,1,0"), "raster@3", "TUSER[0] is high on a beat in which no"},
        {set(kThird + 9, "42000000,0,0"), "raster@3", "TLAST is low"},
        {set(kThird + 4, "40000000,0,1"), "raster@3", "TLAST is high"},
        {set(kThird, "60000000,0,0"), "no-sof@3", "no start-of-frame bit"},
        {set(kThird + 10, "24000000,1,0"), "raster@3", "came twice"},
        {set(kThird - 1, "00000000,0,0"), "raster@3", "in the middle of a line"},
        {set(kThird + 19, "00000000,0,0"), "raster@3 10/20", "after 20 pixels instead of 10"},
        {flip(kThird + 13, 1, 0x08), "raster@3", "sync mode bit changed"},
        {flip(kThird + 36, 1, 0x80), "raster@3", "while data enable was high"},
        {[](Rows& rows) {
             for (const size_t line : {0, 1, 2})
                 rows[kThird + line * kLine + 9].replace(1, 11, "0000000,0,0");
         },
         "no-eol@3", "without an end-of-line bit"},
        {[](Rows& rows) { rows.erase(rows.begin() + kThird + 46); }, "raster@3:1 4/3",
         "active video lasted 3 clocks instead of 4"},
    };
    const Rows good = rowsOf("", "format=RGB", 6);
    for (const Case& each : cases) {
        SCOPED_TRACE(each.says);
        Rows rows = good;
        each.damage(rows);
        const Observed seen = read(rows, "protocol=intel-raster ! video/x-raw,width=4,height=2");
        ASSERT_THAT(seen.errors, IsEmpty());
        ASSERT_THAT(seen.summary(), testing::Not(IsEmpty()));
        const auto own = std::count_if(seen.faults.begin(), seen.faults.end(), [&](auto& fault) {
            return fault.kind == seen.faults[0].kind;
        });
        EXPECT_EQ(own, 1) << fmt::format("{}", fmt::join(seen.summary(), " "));
        EXPECT_EQ(seen.summary()[0], each.fault);
        EXPECT_THAT(seen.faults[0].message, HasSubstr(each.says));
        ASSERT_EQ(seen.frames().size(), 6U);
        EXPECT_TRUE(seen.frames()[3].has(GST_BUFFER_FLAG_CORRUPTED));
        EXPECT_FALSE(seen.frames()[5].has(GST_BUFFER_FLAG_CORRUPTED));
    }
}

TEST_F(Rasters, AStuckFieldBitIsOutOfOrder)
{
    Rows rows = rowsOf(kTinyInterlaced, "format=RGB,interlace-mode=interleaved", 5);
    for (size_t i = 3 * 130 + 70; i < 4 * 130; ++i)
        flipControl(rows[i], 0x80);
    const Observed seen = read(rows);
    ASSERT_THAT(seen.summary(), Contains("field-order@7"));
    EXPECT_THAT(seen.faults[0].message, HasSubstr("An F0 field followed an F0 field"));
}

TEST_F(Rasters, ARasterWithoutDataEnableSaysSo)
{
    Rows rows = rowsOf("", "format=RGB", 2);
    for (std::string& row : rows)
        flipControl(row, row[0] == '1' ? 0x10 : 0);
    const Observed seen = read(rows);
    EXPECT_THAT(seen.warnings, ElementsAre(HasSubstr("data enable stays low")));
    EXPECT_THAT(seen.frames(), IsEmpty());
}

TEST_F(Rasters, TheWrongProtocolOrLayoutIsExplained)
{
    EXPECT_THAT(read(rowsOf(""), "protocol=clocked").errors, Contains(HasSubstr("beats")));
    EXPECT_THAT(read(rowsOf("", "format=I422_10LE")).warnings,
                Contains(HasSubstr("set pixels-per-clock, stream-format and component-width")));
}

TEST_F(Rasters, EveryMemoryFormatCrossesALink)
{
    for (const PixelFormat& format : pixelFormats()) {
        if (format.bayer)
            continue;
        SCOPED_TRACE(format.name);
        const std::string source = noise(2, fmt::format("format={}", format.name));
        const bool halves = format.layout.family == ColorFamily::Yuv420;
        expectUnchanged(loop(source, fmt::format("{} protocol=clocked", kSmall)), 2);
        if (format.name != std::string_view("A420"))
            expectUnchanged(
                loop(source,
                     fmt::format("{} pixels-per-clock=4",
                                 halves ? "mode=\"0.0984 70 74 78 82 12 14 16 20\"" : kSmall)),
                2);
    }
}

TEST_F(Rasters, EveryKindOfFileReadsBack)
{
    for (const char* name : {"r.axis", "r.csv", "r.hex"}) {
        for (const char* sink : {"pixels-per-clock=7 timing=blank", "protocol=clocked"}) {
            SCOPED_TRACE(fmt::format("{} {}", name, sink));
            const Observed sent =
                Pipeline("{} ! tee name=t t. ! queue ! fakesink name=out t. ! queue ! "
                         "fullrastersink {} {} location={}",
                         noise(3, "format=Y210"), kSmall, sink, scratch_.path(name))
                    .run();
            const Observed seen =
                Pipeline("axistreamsrc location={} ! fakesink name=out", scratch_.path(name)).run();
            EXPECT_THAT(seen.warnings, IsEmpty());
            ASSERT_EQ(seen.frames().size(), 3U);
            EXPECT_EQ(seen.pictures(), sent.pictures());
            EXPECT_EQ(seen.frames()[2].pts, sent.frames()[2].pts);
            EXPECT_THAT(seen.announcements, Contains(HasSubstr("70x12 in a raster of 81x20")));
        }
    }
}

TEST_F(Rasters, InterlacedVideoKeepsItsFields)
{
    for (const char* protocol : {"intel-raster pixels-per-clock=3", "clocked"}) {
        const std::string sink = fmt::format("{} protocol={}", kTinyInterlaced, protocol);
        for (const char* order : {"top-field-first", "bottom-field-first"})
            expectUnchanged(
                loop(noise(3, fmt::format("interlace-mode=interleaved,field-order={}", order)),
                     sink),
                3);
        expectUnchanged(loop("tpgsrc num-buffers=6 noise-gain=40 ! "
                             "video/x-raw(format:Interlaced),interlace-mode=alternate",
                             sink),
                        6);
    }
}

TEST_F(Rasters, AStandardModeIsChosenAndRecognised)
{
    // 720p has 412.5 beats a line at four pixels per clock.
    const Observed seen = loop(noise(1, "format=GRAY8,width=1280,height=720,framerate=60000/1001"),
                               "pixels-per-clock=4");
    expectUnchanged(seen, 1);
    EXPECT_THAT(seen.announcements, Contains(HasSubstr("The mode is 720p59.94")));
    EXPECT_THAT(seen.announcements, Contains(HasSubstr("raster of 1650x750, as in 720p60")));
}

TEST_F(Rasters, ASourceThatIsLeftFreeFollowsTheMode)
{
    const auto capsFor = [](const std::string& sink) {
        return loop("videotestsrc num-buffers=1 ! video/x-raw,format=GRAY8", sink)
            .frames()
            .at(0)
            .caps;
    };
    EXPECT_THAT(capsFor(kSmall), AllOf(HasSubstr("width=(int)70"), HasSubstr("(fraction)60/1")));
    EXPECT_THAT(capsFor(""), HasSubstr("width=(int)640"));
}

TEST_F(Rasters, AnotherRateRepeatsOrDropsByTimestamp)
{
    const auto shown = [](int frames, const char* rate) {
        return loop(noise(frames, fmt::format("framerate={}", rate)), kSmall);
    };
    const Observed film = shown(4, "24/1");
    EXPECT_THAT(origins(film), ElementsAre(0, 0, 0, 1, 1, 2, 2, 2, 3, 3));
    EXPECT_THAT(film.frames()[0].caps, HasSubstr("framerate=(fraction)60/1"));
    EXPECT_EQ(film.frames()[3].pts - film.frames()[0].pts, 50 * GST_MSECOND);
    EXPECT_THAT(origins(shown(6, "90/1")), ElementsAre(0, 1, 3, 4));
    EXPECT_THAT(origins(shown(3, "60000/1001")), ElementsAre(0, 1, 2));
}

TEST_F(Rasters, VideoOutFreewheelsWhileStarvedAndLocksAgain)
{
    for (const char* protocol : {"intel-raster", "clocked"}) {
        const Observed seen =
            loop(noise(5, "format=RGB"),
                 fmt::format("{} protocol={} inject=no-data@1,no-data@2", kSmall, protocol));
        // A source that stops for two frames is told of once, and the screen goes black.
        EXPECT_THAT(seen.summary(), ElementsAre("underflow@1:0"));
        EXPECT_THAT(origins(seen), ElementsAre(0, -1, -1, 3, 4));
        EXPECT_THAT(seen.pictures().at(1), Each(0));
    }
}

TEST_F(Rasters, ADamagedFrameNeverDamagesTheRaster)
{
    for (const auto& [inject, fault] : {std::pair("eol-early@1:5", "eol-early@1:5 70/69"),
                                        std::pair("sof-early@1", "sof-early@1:11 12/11"),
                                        std::pair("no-sof@1", "underflow@1:0")}) {
        const Observed seen =
            loop(noise(3, "format=RGB"), fmt::format("{} inject={}", kSmall, inject));
        EXPECT_THAT(seen.summary(), ElementsAre(fault));
        EXPECT_THAT(origins(seen), ElementsAre(0, -1, 2));
    }
}

TEST_F(Rasters, WithoutTreadyAStalledReceiverOverflowsInsteadOfBlocking)
{
    const auto stalled = [](const char* sink) {
        return Pipeline("tpgsrc num-buffers=2 ! fullrastersink {} link=nobody timeout-ms=20 {}",
                        kSmall, sink)
            .run();
    };
    EXPECT_THAT(stalled("").summary(), ElementsAre("blocked@0"));
    EXPECT_THAT(stalled("tready=false fifo-depth=16").summary(),
                ElementsAre("overflow@0", "overflow@1", "blocked@2"));
    EXPECT_EQ(rowsOf("tready=false"), rowsOf(""));
}

TEST_F(Rasters, BadInputNamesItsCause)
{
    const std::vector<std::array<const char*, 3>> cases{
        // On a board, Video Out would just never lock to video that is not the size of its mode.
        {"width=1280,height=720", "mode=1080p60", "is 1280x720, but mode 1080p60 shows 1920x1080"},
        {"width=1920,height=1080,interlace-mode=progressive", "mode=1080i50",
         "shows 1920x1080 interlaced"},
        {"format=RGB", "mode=1080p61", "The nearest are 1080p60"},
        {"format=RGB", "mode=\"25 640 600 700 800 480 490 492 525\"", "must rise"},
        {"width=322,height=200", "", "No standard mode shows 322x200"},
        {"format=RGB", "protocol=xilinx", "vdmasink"},
        {"format=RGB16", "component-width=6", "7 control bits"},
        {"format=GRAY8", "mode=720p60 component-width=6", "7 control bits"},
        {"format=NV12", "mode=480i60",
         "front porch (19), sync (62) and back porch (57) must be even"},
        {"format=RGB", "tdata-width=24", "and a control symbol"},
        {"format=RGB", "mode=720p60 protocol=clocked pixels-per-clock=4", "whole clocks"},
        {"format=RGB", "mode=\"1 4 5 7 10 2 3 4 6\" pixels-per-clock=16", "does not fill a beat"},
        {"format=RGB", "connector=HDMI-A-1", "DRM device"},
        {"format=RGB", "fifo-depth=64", "tready=false"},
    };
    for (const auto& [caps, sink, says] : cases) {
        const Observed seen = Pipeline("tpgsrc num-buffers=1 ! video/x-raw,{} ! fullrastersink "
                                       "backend=emulation {}",
                                       caps, sink)
                                  .run();
        ASSERT_THAT(seen.errors, testing::Not(IsEmpty())) << sink;
        EXPECT_THAT(seen.errors[0], HasSubstr(says));
    }
}

} // namespace
} // namespace axv::test
