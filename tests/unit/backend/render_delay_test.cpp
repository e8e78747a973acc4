#include <gtest/gtest.h>

#include "fpga/backend/chain/dma_sink.h"
#include "fpga/backend/chain/real_ends.h"
#include "fpga/backend/emulation/emulated_output.h"
#include "fpga/design/board_file.h"
#include "tests/support/core_examples.h"
#include "tests/support/recorded_stream.h"

namespace axv::test {
namespace {

using namespace std::chrono_literals;

/// On the models of that chain, with a board's open end or with the emulation's.
Nanoseconds renderDelayOf(const Chain& chain, bool isOnWires)
{
    Waiter waiter;
    RecordedReports reports;
    const ElementServices services{waiter, reports};
    const auto raster = chain.endsAtCable() ? std::optional(RasterSettings()) : std::nullopt;
    OutputSide side = emulateOutput(
        chain, std::make_unique<HostOutput>(OutletOptions{}, raster, services), reports);
    // The models stay connected to the emulation's end.
    const std::unique_ptr<ChainOutput> emulated = isOnWires ? std::move(side.output) : nullptr;
    DmaSink sink(isOnWires ? outputOnWires(chain, std::move(side.fabric), 1s, services)
                           : std::move(side),
                 {chain.dmaBus().settings()}, services);
    sink.configure({findPixelFormat("RGB"), 1280, 720, {50, 1}});
    return sink.renderDelay();
}

TEST(RenderDelay, IsHalfARasterOnlyWhereOneRunsByItself)
{
    const Chain display =
        findDisplayChain(readDesign(sourcePath("examples/boards/display.toml")), "");
    EXPECT_EQ(renderDelayOf(display, true), 10ms);
    EXPECT_EQ(renderDelayOf(display, false), 0ms);
    const FilterChains loop =
        findFilterChains(readDesign(sourcePath("examples/boards/loopback.toml")), "");
    EXPECT_EQ(renderDelayOf(loop.input, true), 0ms);
}

} // namespace
} // namespace axv::test
