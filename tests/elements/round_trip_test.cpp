#include <gmock/gmock.h>

#include "fpga/video/pixel_format.h"
#include "tests/elements/pipeline.h"

namespace axv::test {
namespace {

using testing::IsEmpty;

std::string capsOf(const PixelFormat& format)
{
    return fmt::format("video/x-{},format={},width=70,height=12", format.bayer ? "bayer" : "raw",
                       format.name);
}

TEST(RoundTrip, EveryMemoryFormatCrossesALinkUnchanged)
{
    for (const PixelFormat& format : pixelFormats()) {
        SCOPED_TRACE(format.name);
        const Observed seen =
            Pipeline("tpgsrc num-buffers=3 pattern=zone-plate noise-gain=40 ! {} ! tee name=t "
                     "t. ! queue ! fakesink name=in async=false "
                     "t. ! queue ! vdmasink link=l pixels-per-clock=4 "
                     "axistreamsrc link=l ! fakesink name=out",
                     capsOf(format))
                .run();
        ASSERT_THAT(seen.errors, IsEmpty());
        EXPECT_THAT(seen.summary(), IsEmpty());
        ASSERT_EQ(seen.frames().size(), 3U);
        EXPECT_EQ(seen.pictures("out"), seen.pictures("in"));
    }
}

} // namespace
} // namespace axv::test
