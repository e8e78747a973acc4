// Who may touch DMA memory when, and what that costs in copies.

#include <atomic>

#include <fcntl.h>
#include <gst/allocators/allocators.h>
#include <linux/dma-buf.h>
#include <linux/dma-heap.h>

#include "fpga/backend/chain/running_chain.h"
#include "fpga/backend/uio/dma_buf_importer.h"
#include "fpga/backend/uio/uio_fabric.h"
#include "fpga/cores/vdma/registers.h"
#include "fpga/design/board_file.h"
#include "tests/kernel/performance_log.h"
#include "tests/kernel/sync_watch.h"
#include "tests/kernel/uio/board.h"

namespace axv::test {
namespace {

using testing::Each;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::SizeIs;

UniqueFd contiguousDmaBuf(size_t bytes)
{
    const DeviceNode heap("/dev/dma_heap/reserved");
    dma_heap_allocation_data request{.len = bytes, .fd_flags = O_RDWR | O_CLOEXEC};
    heap.call(DMA_HEAP_IOCTL_ALLOC, request, "allocate");
    return UniqueFd(static_cast<int>(request.fd));
}

/// Makes every buffer that enters the element `sink` a wrapper of `memory`.
void substitute(const Pipeline& pipeline, GstMemory* memory)
{
    const auto replace = [](GstPad* /*pad*/, GstPadProbeInfo* info, gpointer wanted) {
        GstBuffer* buffer = gst_buffer_make_writable(GST_PAD_PROBE_INFO_BUFFER(info));
        gst_buffer_replace_all_memory(buffer, gst_memory_ref(static_cast<GstMemory*>(wanted)));
        GST_PAD_PROBE_INFO_DATA(info) = buffer;
        return GST_PAD_PROBE_OK;
    };
    const gst::Ref<GstPad> pad(gst_element_get_static_pad(pipeline.element("sink"), "sink"));
    gst_pad_add_probe(pad.get(), GST_PAD_PROBE_TYPE_BUFFER, replace, memory, nullptr);
}

class UioMemory : public testing::Test {
protected:
    void TearDown() override { watchSyncs(nullptr); }

    Waiter waiter;
    RecordedReports reports;
    Design board = readDesign(boardFile());
    std::vector<UioNode> nodes = listUioNodes();
    bool exports = DmaRegion(findMemoryDevice(board, nodes)).exportsDmaBufs();
};

// Below the elements, since a buffer of theirs may be a copy, which no core could change.
TEST_F(UioMemory, TheCoreNeverWritesToAFrameThatIsHeld)
{
    const Chain cores = findCaptureChain(board, "yuv", true);
    UioFabric fabric(cores, {waiter, reports});
    const VideoFormat format{.pixels = findPixelFormat("YUY2"), .width = 64, .height = 48};
    // Live, so that the channel runs on when only one buffer is left.
    RunningChain chain(
        cores, fabric,
        {.format = format, .capture = {{&format.pixels->layout, 64, 48, {0}, {128}}, false, 5}},
        PatternSettings{.pattern = Pattern::TemporalRamp, .motion = true}, reports);
    chain.start();
    const auto contentOf = [](const CapturedFrame& frame) {
        const ScopedCpuAccess access(*frame.buffer, CpuAccess::Read);
        return Bytes(access.bytes().begin(), access.bytes().end());
    };

    std::array<CapturedFrame, 4> held;
    std::vector<Bytes> before;
    for (CapturedFrame& frame : held) {
        ASSERT_EQ(chain.next(frame, std::chrono::minutes(1)), WaitResult::Done);
        before.push_back(contentOf(frame));
    }
    EXPECT_NE(before[0], before[1]);
    CapturedFrame later;
    ASSERT_EQ(chain.next(later, std::chrono::milliseconds(50)), WaitResult::Expired);
    // Between calls, the core counts frames down from 255.
    const CoreAccess core = fabric.claim(cores.dma()).access;
    ASSERT_TRUE(pollUntil(core.clock, std::chrono::minutes(1), [&core] {
        return vdma::kFramesLeft.in(core.registers.read(vdma::kS2mm.status.offset)) <= 250;
    }));
    for (size_t i = 0; i < held.size(); ++i)
        EXPECT_TRUE(contentOf(held[i]) == before[i]) << i;

    held[0] = {};
    ASSERT_EQ(chain.next(later, std::chrono::minutes(1)), WaitResult::Done);
    EXPECT_GT(later.sequence, held[3].sequence + 1);
}

TEST_F(UioMemory, UsersOfOneRegionGetBuffersThatAreApartZeroedAndReused)
{
    DmaRegion first(findMemoryDevice(board, nodes));
    DmaRegion second(findMemoryDevice(board, nodes));
    const uint64_t start = first.device().addresses.start;
    auto low = first.allocate(5000);
    const auto high = second.allocate(100);
    EXPECT_EQ(low->address(), start);
    EXPECT_EQ(high->address(), start + 8192);
    EXPECT_EQ(first.freeBytes(), first.device().addresses.bytes - 12288);

    std::ranges::fill(ScopedCpuAccess(*low, CpuAccess::Write).bytes(), 0xff);
    low.reset();
    EXPECT_EQ(second.allocate(8193)->address(), start + 12288);
    low = second.allocate(8192);
    EXPECT_EQ(low->address(), start);
    EXPECT_THAT(ScopedCpuAccess(*low, CpuAccess::Read).bytes(), Each(0));
}

// A CPU that reads DMA memory without a sync finds stale lines in its cache.
TEST_F(UioMemory, AForeignDmaBufIsReadOnlyBetweenSyncCallsAndItsCopyIsLogged)
{
    const Bytes picture = drawn("tpgsrc pattern=zone-plate", kYuy2, 1)[0];
    const UniqueFd dmaBuf = contiguousDmaBuf(picture.size());
    const MemoryMapping mapping(dmaBuf.get(), picture.size(), 0);
    const gst::Ref<GstAllocator> allocator(gst_dmabuf_allocator_new());
    GstMemory* memory =
        gst_dmabuf_allocator_alloc(allocator.get(), ::dup(dmaBuf.get()), picture.size());

    // A cache at its worst: outside a pair of calls, the CPU finds stale bytes. With u-dma-buf
    // other buffers have such calls too, and linux-xlnx lets the core read this one itself.
    const bool imports = DmaBufImporter(findUioNode(nodes, "loop-read", "")).kernelMaps();
    if (imports || exports)
        std::ranges::copy(picture, mapping.bytes().begin());
    else
        watchSyncs([&](int /*fd*/, uint64_t flags) {
            if (flags == (DMA_BUF_SYNC_START | DMA_BUF_SYNC_READ))
                std::ranges::copy(picture, mapping.bytes().begin());
            else
                std::ranges::fill(mapping.bytes(), 0x55);
        });

    const PerformanceLog log(GST_LEVEL_INFO);
    Pipeline pipeline(
        "tpgsrc backend=emulation num-buffers=3 ! {0} ! identity drop-allocation=true "
        "! vdmasink name=sink sync=false {1} axistreamsrc {1} num-buffers=3 ! {0} ! "
        "fakesink name=out",
        kYuy2, on("loop"));
    substitute(pipeline, memory);
    const Observed seen = pipeline.run();
    gst_memory_unref(memory);
    ASSERT_TRUE(isClean(seen));
    EXPECT_TRUE(seen.pictures() == std::vector(3, picture));
    EXPECT_EQ(pipeline.stat("sink", "copies"), imports ? 0U : 3U);
    EXPECT_THAT(log.lines("sink"), SizeIs(imports ? 0 : 3));
}

TEST_F(UioMemory, CaptureToOutputIsCopiedOnlyWhereTheMemoryIsNoDmaBuf)
{
    constexpr unsigned kFrames = 6;
    std::atomic<int> open = 0;
    watchSyncs(
        [&open](int /*fd*/, uint64_t flags) { open += (flags & DMA_BUF_SYNC_END) != 0 ? -1 : 1; });
    const PerformanceLog log(GST_LEVEL_INFO);
    Pipeline pipeline(
        "{0} name=camera {1} num-buffers={2} ! {3} ! axistreamfilter name=filter {4} "
        "! vdmasink name=sink sync=false {5} axistreamsrc {5} num-buffers={2} ! {3} ! "
        "fakesink name=out",
        kBusy, on("yuv"), kFrames, kYuy2, on("offload"), on("loop"));
    const Observed seen = pipeline.run();
    ASSERT_TRUE(isClean(seen));
    EXPECT_EQ(open, 0);
    std::vector<Bytes> expected = drawn(kBusy, kYuy2, kFrames);
    for (Bytes& picture : expected)
        std::ranges::transform(picture, picture.begin(), std::bit_not<uint8_t>());
    EXPECT_TRUE(seen.pictures() == expected);

    const unsigned captured = DmaRegion(findMemoryDevice(board, nodes)).isUncached() ? kFrames : 0;
    const unsigned sent = exports ? 0 : kFrames;
    EXPECT_EQ(pipeline.stat("camera", "copies"), captured);
    EXPECT_EQ(pipeline.stat("filter", "copies"), sent + captured);
    EXPECT_EQ(pipeline.stat("sink", "copies"), sent);
    EXPECT_THAT(log.lines("camera"), SizeIs(captured));
    EXPECT_THAT(log.lines("camera"), Each(HasSubstr("uncached")));
}

TEST_F(UioMemory, DmaBufCapsAreOfferedOnlyByMemoryThatExports)
{
    const Observed seen = Pipeline("tpgsrc {} num-buffers=2 ! video/x-raw(memory:DMABuf),width=64,"
                                   "height=48 ! fakesink name=out",
                                   on("yuv"))
                              .run();
    if (exports)
        EXPECT_TRUE(seen.pictures() == drawn("tpgsrc", kYuy2, 2));
    else
        EXPECT_TRUE(failsWith(seen, {"only DMA-BUFs"}));
}

TEST_F(UioMemory, ADisplayGivesUpstreamsBuffersBackAndKeepsItsPicture)
{
    Pipeline display("tpgsrc backend=emulation pattern=tartan num-buffers=4 ! {} ! fullrastersink "
                     "name=sink sync=false enable-last-sample=false {} {}",
                     kRgb, on("video"), kMode);
    display.setState(GST_STATE_PLAYING);
    ASSERT_TRUE(isClean(display.waitForEnd()));
    // Upstream draws straight into the sink's pool, if that is of DMA-BUFs.
    EXPECT_EQ(display.stat("sink", "copies"), exports ? 0U : 4U);

    const gst::Ref<GstPad> pad(gst_element_get_static_pad(display.element("sink"), "sink"));
    gst_pad_query(pad.get(), gst::Ref<GstQuery>(gst_query_new_drain()).get());
    EXPECT_EQ(display.stat("sink", "copies"), exports ? 1U : 4U);

    Pipeline camera("axistreamsrc {} ! {} ! fakesink name=out", on("video"), kRgb);
    camera.setState(GST_STATE_PLAYING);
    EXPECT_THAT(awaitPicture(camera, drawn("tpgsrc pattern=tartan", kRgb, 1)[0]).errors, IsEmpty());
}

} // namespace
} // namespace axv::test
