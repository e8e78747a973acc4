#include <filesystem>

#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "fpga/base/atomic_file.h"
#include "fpga/check/png.h"
#include "fpga/check/report_file.h"
#include "fpga/video/pixel_format.h"
#include "tests/support/error_of.h"
#include "tests/support/scratch_directory.h"

namespace axv::test {
namespace {

using nlohmann::json;
using testing::ElementsAre;
using testing::HasSubstr;

TEST(Report, HasTheDocumentedJson)
{
    Report report;
    report.frames = 100;
    report.add(BackendNote{"axistreamsrc0", "emulation"});
    report.streams = {{"s", 25599, 0, 100, 400, 64, 4},
                      {.name = "r", .raster = RasterSummary{.htotal = 800}}};
    report.add(Fault{FaultKind::EolEarly, 3, 2, 64, 63, "Short.", "s"});
    report.add(Fault{.kind = FaultKind::PixelsDiffer, .details = {{"greatest-error", 3}}});
    EXPECT_EQ(json::parse(toJson(report)), json::parse(R"({
        "version": 1, "verdict": "fail", "frames": 100,
        "backends": {"axistreamsrc0": "emulation"},
        "streams": [
            {"name": "s", "beats": 25599, "stalls": 0, "sof": 100, "eol": 400, "width": 64,
             "height": 4},
            {"name": "r", "beats": null, "stalls": null, "sof": null, "eol": null, "width": null,
             "height": null, "htotal": 800, "hfront": null, "hsync": null, "vtotal": null,
             "vfront": null, "vsync": null}],
        "counts": {"eol-early": 1, "pixels-differ": 1},
        "faults": [
            {"kind": "eol-early", "stream": "s", "frame": 3, "line": 2, "expected": 64,
             "observed": 63, "message": "Short."},
            {"kind": "pixels-differ", "stream": null, "frame": null, "line": null,
             "expected": null, "observed": null, "message": "", "cause": null,
             "greatest_error": 3}]})"));
    EXPECT_EQ(json::parse(toJson(Report())), json::parse(R"({"version": 1, "verdict": "pass",
        "frames": 0, "backends": {}, "streams": [], "counts": {}, "faults": []})"));
}

TEST(Report, KeepsTheFirstThousandFaultsAndCountsAll)
{
    Report report;
    report.complete = false;
    EXPECT_EQ(report.verdict(), Verdict::Incomplete);
    for (uint64_t frame = 0; frame < 1500; ++frame)
        report.add(Fault{FaultKind::EolLate, frame});
    report.add(Fault{.kind = FaultKind::FrameDropped, .details = {{"count", 70}}});
    EXPECT_EQ(report.verdict(), Verdict::Fail);
    ASSERT_EQ(report.faults().size(), 1000U);
    EXPECT_EQ(report.faults().back().frame, 999U);
    EXPECT_EQ(report.summary(), "1570 faults in 0 frames: 1500 eol-late, 70 frame-dropped.");
    EXPECT_THAT(toJUnit(report, "s"), HasSubstr("500 more."));
}

TEST(Report, EscapesNames)
{
    Report report;
    report.add(BackendNote{"a<\"&\x01\xff\xef\xbf\xbf", "file"});
    EXPECT_THAT(toJUnit(report, "s"),
                HasSubstr(R"(name="backend.a&lt;&quot;&amp;\x01\xff\xef\xbf\xbf")"));
    EXPECT_EQ(json::parse(toJson(report))["backends"]["a<\"&\x01\ufffd\uffff"], "file");
}

TEST(AtomicFile, LeavesTheOldFileUntilItIsCommittedAndKeepsLinks)
{
    const ScratchDirectory scratch;
    std::filesystem::create_symlink(scratch.write("old", "old"), scratch.path("link"));
    AtomicFile(scratch.path("link"), kAnyFile).write("abandoned");
    AtomicFile file(scratch.path("link"), kAnyFile);
    file.write("new");
    EXPECT_EQ(scratch.read("old"), "old");
    file.commit();
    EXPECT_EQ(scratch.read("old"), "new");
    EXPECT_EQ(std::distance(std::filesystem::directory_iterator(scratch.path("")), {}), 2);

    EXPECT_THAT(errorOf([&] { replaceFile(scratch.path("no/file"), "", kAnyFile); }),
                HasSubstr("No such"));
    EXPECT_THAT(errorOf([&] { replaceFile(scratch.path(""), "", kAnyFile); }),
                HasSubstr("Is a directory"));
    EXPECT_THAT(errorOf([&] { ReportFile({.report = scratch.path("a.txt")}, "").update({}); }),
                HasSubstr(".json"));
}

TEST(Png, ShowsYuvAsRgbAndNamesACutFile)
{
    const ScratchDirectory scratch;
    // BT.601's 75% red and its white.
    std::array<uint8_t, 6> bytes{65, 100, 212, 235, 128, 128};
    writePng(scratch.path("a.png"),
             ConstFrameView{&findPixelFormat("v308")->layout, 2, 1, {bytes.data()}, {6}});
    const FrameBuffer picture = readPng(scratch.path("a.png"));
    EXPECT_EQ(*picture.view().layout, findPixelFormat("RGB")->layout);
    std::copy_n(picture.view().row(0, 0), 6, bytes.begin());
    EXPECT_THAT(bytes, ElementsAre(191, 0, 1, 255, 255, 255));

    const std::string cut = scratch.write("cut.png", scratch.read("a.png").substr(0, 50));
    EXPECT_THAT(errorOf([&] { readPng(cut); }), HasSubstr("cut short"));
}

} // namespace
} // namespace axv::test
