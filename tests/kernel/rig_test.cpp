#include <gmock/gmock.h>

#include "tests/elements/pipeline.h"
#include "tests/kernel/guest.h"

namespace axv::test {
namespace {

using testing::IsEmpty;

// Nothing of ours is between the models and the sink, so Linux's drivers judge them alone.
TEST(Rig, StockV4l2srcCapturesTheModelsColourBars)
{
    const std::string caps = "video/x-raw,format=YUY2,width=1920,height=1080";
    const Observed seen = Pipeline("v4l2src device={} num-buffers=3 ! {},colorimetry=1:4:7:1 ! "
                                   "fakesink name=out",
                                   videoNodeNamed("yuv output 0"), caps)
                              .run();
    ASSERT_THAT(seen.errors, IsEmpty());
    const Observed drawn =
        Pipeline("tpgsrc backend=emulation num-buffers=3 ! {} ! fakesink name=out", caps).run();
    ASSERT_EQ(drawn.frames().size(), 3U);
    EXPECT_TRUE(seen.pictures() == drawn.pictures());
}

} // namespace
} // namespace axv::test
