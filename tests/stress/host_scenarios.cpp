// Every element on every back end that needs no kernel driver.

#include <fcntl.h>

#include "fpga/base/unique_fd.h"
#include "tests/elements/pipeline.h"
#include "tests/stress/stress_suite.h"

namespace axv::test {

namespace {

std::string video(std::string_view format = "RGB", unsigned width = 64)
{
    return fmt::format("video/x-raw,format={},width={},height=32,framerate=1000/1", format, width);
}

std::string emulated(std::string_view board)
{
    return fmt::format("backend=emulation timeout-ms=0 board=\"{}/examples/boards/{}.toml\"",
                       g_getenv("AXIVIDEO_SOURCE_DIR"), board);
}

constexpr std::string_view kEnd = "fakesink name=last";
constexpr std::string_view kMode = "mode=\"3.52 64 68 72 80 32 34 36 44\"";

Scenario scenario(const char* name, const std::string& line, std::vector<std::string> others = {})
{
    return {name, plainLine(line), std::move(others)};
}

Scenario replay(const char* name, const char* file)
{
    const auto line = [file](const ScratchDirectory& scratch) {
        Pipeline("tpgsrc num-buffers=300 ! video/x-raw,width=16,height=4 ! vdmasink location={}",
                 scratch.path(file))
            .run();
        // In time with the clock, the file outlasts any test.
        return fmt::format("axistreamsrc location={} ! {} ! {} sync=true", scratch.path(file),
                           changingCaps("video/x-raw"), kEnd);
    };
    return {name, line, {"video/x-raw,format=BGRx", "video/x-raw,format=GBR"}};
}

std::vector<Scenario> flowingScenarios()
{
    const std::vector<std::string> any{video("NV12", 128), video("v210", 96), video()};
    const std::vector<std::string> rgb{video("BGRx", 128), video("GBR"), video()};
    const std::vector<std::string> sameSize{video("BGRx"), video()};
    const std::string source = "tpgsrc backend=emulation ! " + changingCaps(video());
    const auto linked = [&](std::string_view sink, std::string_view ends) {
        return fmt::format("{0} ! {1} {2} timeout-ms=0 axistreamsrc {2} timeout-ms=0 ! {3}", source,
                           sink, ends, kEnd);
    };
    return {
        scenario("Pattern", fmt::format("{} ! {}", source, kEnd), any),
        scenario(
            "LivePattern",
            fmt::format("tpgsrc is-live=true n-threads=3 ! {} ! {}", changingCaps(video()), kEnd),
            any),
        scenario("BoardPattern",
                 fmt::format("tpgsrc {} ! {} ! {}", emulated("tpg-capture"),
                             changingCaps(video("RGB", 96)), kEnd),
                 rgb),
        scenario("VideoIn",
                 fmt::format("axistreamsrc timeout-ms=0 ! {} ! {}", changingCaps(video()), kEnd),
                 rgb),
        replay("AxisFile", "s.axis"),
        replay("CsvFile", "s.csv"),
        scenario("Display", source + " ! vdmasink name=last", any),
        scenario("FrameBuffer", source + " ! vdmasink name=last refresh-rate=1500/1", any),
        {"Recorder",
         [source](const ScratchDirectory& scratch) {
             return source + " ! vdmasink name=last sync=true location=" + scratch.path("s.hex");
         },
         sameSize},
        scenario("Link", linked("vdmasink", "link=l"), any),
        scenario("IntelLink", linked("vdmasink", "link=l protocol=intel-full"), any),
        scenario("BoardLoop", linked("vdmasink", emulated("loopback")), rgb),
        scenario("IntelRaster", linked(fmt::format("fullrastersink {}", kMode), "link=l"),
                 sameSize),
        scenario("ClockedVideo",
                 linked(fmt::format("fullrastersink {}", kMode), "link=l protocol=clocked"),
                 sameSize),
        // A short queue, since GStreamer 1.22's pool can lose buffers as it grows past 16.
        scenario(
            "Stamps",
            fmt::format("{} ! framestamp ! queue max-size-buffers=4 ! framecheck fail=false ! {}",
                        source, kEnd),
            any),
    };
}

INSTANTIATE_FLOWING(ElementServices, testing::ValuesIn(flowingScenarios()));

/// A named pipe. With a peer, somebody holds it open but neither reads nor writes.
Scenario onPipe(const char* name, bool withPeer, std::string_view line)
{
    const auto peer = std::make_shared<UniqueFd>();
    return {name, [=](const ScratchDirectory& scratch) {
                const std::string pipe = scratch.makePipe("pipe");
                if (withPeer)
                    *peer = UniqueFd(open(pipe.c_str(), O_RDWR | O_CLOEXEC));
                return fmt::format(fmt::runtime(line), pipe);
            }};
}

std::vector<Scenario> blockedScenarios()
{
    constexpr std::string_view kRead = "axistreamsrc timeout-ms=0 location={} ! fakesink name=last";
    constexpr std::string_view kWrite = "tpgsrc ! vdmasink name=last timeout-ms=0 location={}";
    return {
        scenario("LinkWithoutSender", "axistreamsrc link=l timeout-ms=0 ! fakesink name=last"),
        scenario("LinkWithoutReceiver", "tpgsrc ! vdmasink name=last link=l timeout-ms=0"),
        scenario("RasterWithoutReceiver", "tpgsrc ! fullrastersink name=last link=l timeout-ms=0"),
        scenario("BoardWithoutSender",
                 fmt::format("axistreamsrc {} ! {}", emulated("loopback"), kEnd)),
        onPipe("PipeWithoutWriter", false, kRead),
        onPipe("SilentPipe", true, kRead),
        onPipe("PipeWithoutReader", false, kWrite),
        onPipe("FullPipe", true, kWrite),
    };
}

INSTANTIATE_TEST_SUITE_P(ElementServices, Blocked, testing::ValuesIn(blockedScenarios()),
                         testing::PrintToStringParamName());

} // namespace

} // namespace axv::test
