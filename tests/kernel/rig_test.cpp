#include <gmock/gmock.h>

#include "tests/elements/pipeline.h"
#include "tests/kernel/guest.h"
#include "tests/support/scratch_directory.h"

namespace axv::test {
namespace {

// Nothing of ours is between the models and the sink, so Linux's drivers judge them alone.
TEST(Rig, StockV4l2srcCapturesTheModelsColourBars)
{
    const std::string caps = "video/x-raw,format=YUY2,width=1920,height=1080";
    // In a process of its own, since the leak tracer finds that v4l2src keeps its pool.
    const ScratchDirectory scratch;
    const std::string command =
        fmt::format("env -u GST_TRACERS gst-launch-1.0 -q v4l2src device={} num-buffers=3 ! "
                    "{},colorimetry=1:4:7:1 ! filesink location={}",
                    videoNodeNamed("yuv output 0"), caps, scratch.path("frames"));
    gint status = -1;
    ASSERT_TRUE(g_spawn_command_line_sync(command.c_str(), nullptr, nullptr, &status, nullptr));
    ASSERT_EQ(status, 0);
    const Observed drawn =
        Pipeline("tpgsrc backend=emulation num-buffers=3 ! {} ! fakesink name=out", caps).run();
    ASSERT_EQ(drawn.frames().size(), 3U);
    std::string expected;
    for (const auto& picture : drawn.pictures())
        expected.append(picture.begin(), picture.end());
    EXPECT_TRUE(scratch.read("frames") == expected);
}

} // namespace
} // namespace axv::test
