// The back ends that need no device.

#include <cstdlib>

#include "tests/conformance/conformance.h"

namespace axv::test {
namespace {

const std::string kRgb = "video/x-raw,format=RGB,width=64,height=64";
const std::string kYuy2 = "video/x-raw,format=YUY2,width=64,height=64";
const std::string kMoving(kBusy);
const std::string kRaster = "fullrastersink mode=\"0.1728 64 68 72 80 64 66 68 72\" ";

Launch onBoard(const std::string& element, const std::string& example)
{
    return [=](const ScratchDirectory& /*scratch*/) {
        return fmt::format("{} backend=emulation board=\"{}/examples/boards/{}.toml\"", element,
                           std::getenv("AXIVIDEO_SOURCE_DIR"), example);
    };
}

Launch onFile(const std::string& element, const std::string& name)
{
    return [=](const ScratchDirectory& scratch) {
        return fmt::format("{} location={}", element, scratch.path(name));
    };
}

std::string recorded(const ScratchDirectory& scratch)
{
    const std::string file = scratch.path("in.axis");
    EXPECT_TRUE(isClean(
        Pipeline("{} num-buffers=256 ! {} ! vdmasink location={}", kBusy, kRgb, file).run()));
    return "axistreamsrc location=" + file;
}

std::string sendingTo(std::string_view sink)
{
    return fmt::format("{} ! {} ! {} sync=true qos=false max-lateness=-1 timeout-ms=0", kBusy, kRgb,
                       sink);
}

INSTANTIATE_TEST_SUITE_P(
    ElementServices, SourceConformance,
    testing::Values(
        SourceCase{"Drawn", "emulation", fixed(kMoving + " backend=emulation"), kYuy2, kMoving},
        SourceCase{"DrawnLive", "emulation", fixed(kMoving + " backend=emulation is-live=true"),
                   kRgb, kMoving, true, true},
        SourceCase{"EmulatedCapture", "emulation", fixed("axistreamsrc backend=emulation"), kYuy2,
                   "tpgsrc", true, true},
        SourceCase{"BoardPattern", "emulation", onBoard(kMoving, "tpg-capture"), kRgb, kMoving},
        SourceCase{"BoardLoop", "emulation", onBoard("axistreamsrc", "loopback"), kRgb, kMoving,
                   true, false,
                   [](const ScratchDirectory& scratch) {
                       return sendingTo(onBoard("vdmasink", "loopback")(scratch));
                   }},
        SourceCase{"File", "file", recorded, kRgb, kMoving},
        SourceCase{"Link", "link", fixed("axistreamsrc link=l"), kRgb, kMoving, true, false,
                   fixed(sendingTo("vdmasink link=l"))}),
    testing::PrintToStringParamName());

INSTANTIATE_TEST_SUITE_P(
    ElementServices, SinkConformance,
    testing::Values(
        SinkCase{"Discarded", "emulation", fixed("vdmasink backend=emulation"), kRgb},
        SinkCase{"File", "emulation", onFile("vdmasink", "out.axis"), kYuy2,
                 onFile("axistreamsrc", "out.axis")},
        SinkCase{
            "Link", "emulation", fixed("vdmasink link=l"), kRgb, {}, fixed("axistreamsrc link=l")},
        SinkCase{"BoardLoop",
                 "emulation",
                 onBoard("vdmasink", "loopback"),
                 kRgb,
                 {},
                 onBoard("axistreamsrc", "loopback")},
        SinkCase{"RasterFile", "emulation", onFile(kRaster, "out.axis"), kRgb,
                 onFile("axistreamsrc", "out.axis")},
        SinkCase{"BoardRasterLink",
                 "emulation",
                 onBoard(kRaster + "link=l", "display"),
                 kRgb,
                 {},
                 fixed("axistreamsrc link=l")}),
    testing::PrintToStringParamName());

} // namespace
} // namespace axv::test
