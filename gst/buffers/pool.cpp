#include "gst/buffers/pool.h"

#include <algorithm>

#include "fpga/base/aligned_bytes.h"
#include "fpga/base/error.h"
#include "gst/buffers/heap_allocator.h"
#include "gst/buffers/lent_pool.h"

namespace axv::gst {

namespace {

/// One that upstream draws in, and two for a queue on the way.
constexpr guint kUpstreamBuffers = 3;

struct PoolShape {
    guint size = 0;
    guint least = 0;
    guint most = 0;
};

GstAllocationParams alignedToCacheLines(GstAllocationParams params)
{
    params.align |= kCacheLineBytes - 1;
    return params;
}

Ref<GstBufferPool> newPool(const VideoCaps& video)
{
    return Ref<GstBufferPool>(video.format.pixels->bayer ? gst_buffer_pool_new()
                                                         : gst_video_buffer_pool_new());
}

bool configure(GstBufferPool* pool, GstCaps* caps, PoolShape shape, GstAllocator* allocator,
               const GstAllocationParams& params, bool withMeta)
{
    GstStructure* config = gst_buffer_pool_get_config(pool);
    gst_buffer_pool_config_set_params(config, caps, shape.size, shape.least, shape.most);
    gst_buffer_pool_config_set_allocator(
        config, allocator != nullptr ? allocator : newHeapAllocator().get(), &params);
    if (withMeta && gst_buffer_pool_has_option(pool, GST_BUFFER_POOL_OPTION_VIDEO_META))
        gst_buffer_pool_config_add_option(config, GST_BUFFER_POOL_OPTION_VIDEO_META);
    if (gst_buffer_pool_set_config(pool, config))
        return true;

    // A pool may answer with a configuration of its own, which will do if it is large enough.
    Ref<GstStructure> adjusted(gst_buffer_pool_get_config(pool));
    return gst_buffer_pool_config_validate_params(adjusted.get(), caps, shape.size, shape.least,
                                                  shape.most) &&
           gst_buffer_pool_set_config(pool, adjusted.release());
}

} // namespace

void decidePool(GstQuery* allocation, const VideoCaps& video)
{
    GstCaps* caps = nullptr;
    gst_query_parse_allocation(allocation, &caps, nullptr);

    GstAllocator* offeredAllocator = nullptr;
    GstAllocationParams params{};
    if (gst_query_get_n_allocation_params(allocation) > 0)
        gst_query_parse_nth_allocation_param(allocation, 0, &offeredAllocator, &params);
    const Ref<GstAllocator> allocator(offeredAllocator);
    params = alignedToCacheLines(params);

    GstBufferPool* offeredPool = nullptr;
    PoolShape shape;
    const bool offered = gst_query_get_n_allocation_pools(allocation) > 0;
    if (offered)
        gst_query_parse_nth_allocation_pool(allocation, 0, &offeredPool, &shape.size, &shape.least,
                                            &shape.most);
    Ref<GstBufferPool> pool(offeredPool);
    shape.size = std::max(shape.size, static_cast<guint>(video.info.size));

    const bool withMeta =
        gst_query_find_allocation_meta(allocation, GST_VIDEO_META_API_TYPE, nullptr);
    if (!pool || !configure(pool.get(), caps, shape, allocator.get(), params, withMeta)) {
        pool = newPool(video);
        shape.size = static_cast<guint>(video.info.size);
        if (!configure(pool.get(), caps, shape, nullptr, params, withMeta))
            throw Error(ErrorKind::NoSpace, "Cannot set up a pool for buffers of {} bytes.",
                        shape.size);
    }
    // Here, because the base class would not say why it failed.
    if (!gst_buffer_pool_set_active(pool.get(), TRUE))
        throw Error(ErrorKind::NoSpace, "There is not enough memory for buffers of {} bytes.",
                    shape.size);

    if (offered)
        gst_query_set_nth_allocation_pool(allocation, 0, pool.get(), shape.size, shape.least,
                                          shape.most);
    else
        gst_query_add_allocation_pool(allocation, pool.get(), shape.size, shape.least, shape.most);
}

void proposePool(GstQuery* allocation, guint heldBuffers, const DmaBufLender& lender)
{
    GstCaps* caps = nullptr;
    gboolean needsPool = FALSE;
    gst_query_parse_allocation(allocation, &caps, &needsPool);
    if (caps == nullptr)
        return;

    const VideoCaps video(caps);
    PoolShape shape{static_cast<guint>(video.info.size), heldBuffers, 0};
    const GstAllocationParams params = alignedToCacheLines({});
    // Whoever makes memory:DMABuf caps has DMA-BUFs of its own.
    Ref<GstBufferPool> pool = needsPool && !video.dmaBufOnly ? newPool(video) : nullptr;
    if (pool && lender && !video.format.pixels->bayer) {
        if (auto frames = lender(video, heldBuffers + kUpstreamBuffers); !frames.empty()) {
            LentPool lent = newLentPool(std::move(frames), video);
            pool = std::move(lent.pool);
            shape.size = lent.bufferSize;
        }
    }
    if (pool && !configure(pool.get(), caps, shape, nullptr, params, false))
        pool.reset();
    gst_query_add_allocation_pool(allocation, pool.get(), shape.size, shape.least, shape.most);
    gst_query_add_allocation_param(allocation, nullptr, &params);
    gst_query_add_allocation_meta(allocation, GST_VIDEO_META_API_TYPE, nullptr);
}

} // namespace axv::gst
