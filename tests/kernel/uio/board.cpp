#include "tests/kernel/uio/board.h"

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "fpga/backend/uio/uio_access.h"

namespace axv::test {

namespace {

constexpr std::string_view kCores = R"(
[vdma.yuv]
uio = "yuv-vdma"
write = { stream-format = "yuv422" }
[tpg.yuv]
version = 6
uio = "tpg@e0020000"
feeds = "vdma.yuv"
[vtc.yuv]
uio = "yuv-vtc"
feeds = "tpg.yuv"

[vdma.rgb]
uio = "rgb-vdma"
write = { stream-format = "rgb" }
[tpg.rgb]
version = 6
uio = "tpg@e0050000"
feeds = "vdma.rgb"

[vdma.hls]
uio = "hls-vdma"
write = { stream-format = "yuv422" }
[tpg.hls]
version = 8
uio = "hls-tpg"
reset-gpio = "tpg-reset"
feeds = "vdma.hls"

[vdma.loop]
read = { uio = "loop-read", stream-format = "yuv422", feeds = "tpg.loop" }
write = { uio = "loop-write" }
[tpg.loop]
version = 6
uio = "loop-tpg"
feeds = "vdma.loop"

# In this order, RGB needs no repacking.
[vdma.video]
read = { uio = "video-read", realignment = true, feeds = "video-out.hdmi" }
write = { uio = "video-write" }
[video-out.hdmi]
stream-format = "rgb"
component-order = "rgb"
[vtc.generator]
uio = "generator"
feeds = "video-out.hdmi"
[video-in.hdmi]
stream-format = "rgb"
component-order = "rgb"
feeds = "vdma.video"
[vtc.detector]
uio = "detector"
feeds = "video-in.hdmi"

[vdma.offload]
address-width = 40
read = { uio = "offload-read", stream-format = "yuv422", reset-gpio = "ip-reset" }
write = { uio = "offload-write", stream-format = "yuv422" }

[tpg.deep]
version = 6
uio = "deep-tpg"
stream-format = "yuv422"
component-width = 10
feeds = "subset.to-8-bits"
[subset.to-8-bits]
remap = "tdata[19:12],tdata[9:2]"
feeds = "frmbuf-wr.planar"
[frmbuf-wr.planar]
uio = "frmbuf"
formats = "Y_UV8, YUYV8"
reset-gpio = "frmbuf-reset"
)";

} // namespace

bool hasUDmaBuf()
{
    return std::filesystem::exists("/dev/udmabuf0");
}

std::string boardFile(std::string_view from, std::string_view to)
{
    std::string text =
        fmt::format("version = 1\n[memory]\n{}\n{}",
                    hasUDmaBuf() ? R"(u-dma-buf = "udmabuf0")" : R"(uio = "frames")", kCores);
    text.replace(text.find(from), from.size(), to);
    std::string path = fmt::format("/run/board-{:x}.toml", std::hash<std::string>()(text));
    if (!std::filesystem::exists(path))
        std::ofstream(path) << text;
    return path;
}

std::string on(std::string_view core)
{
    // A busy host may stop the guest for longer than the usual timeout.
    return fmt::format("board={} core={} timeout-ms=50000", boardFile(), core);
}

CoreState stateOf(std::string_view core)
{
    const std::vector<CoreState> states = surveyBoard(boardFile());
    const auto found = std::ranges::find(states, core, &CoreState::core);
    return found != states.end() ? *found : CoreState{};
}

uint32_t readRegister(const std::string& device, uint32_t offset)
{
    const std::vector<UioNode> nodes = listUioNodes();
    return UioRegisters(findUioNode(nodes, device, "the test")).read(offset);
}

Observed awaitFault(Pipeline& pipeline, FaultKind kind)
{
    return pipeline.waitUntil([kind](const Observed& seen) {
        return !seen.errors.empty() || std::ranges::count(seen.faults, kind, &Fault::kind) > 0;
    });
}

Observed awaitPicture(Pipeline& pipeline, const Bytes& picture)
{
    const size_t before = framesIn(pipeline.observed());
    const auto shows = [&](const Observed& seen) {
        return framesIn(seen) > before && seen.buffers.at("out").back().bytes == picture;
    };
    // A camera's frames would never end.
    constexpr size_t kMostFrames = 300;
    Observed last = pipeline.waitUntil([&](const Observed& seen) {
        return !seen.errors.empty() || shows(seen) || framesIn(seen) > before + kMostFrames;
    });
    if (last.errors.empty() && !shows(last))
        ADD_FAILURE() << "Another picture came, in " << last.frames().back().caps << ": "
                      << testing::PrintToString(last.frames().back().bytes) << " for "
                      << testing::PrintToString(picture);
    return last;
}

} // namespace axv::test
