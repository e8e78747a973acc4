#include "gst/buffers/lent_pool.h"

#include "gst/buffers/dma_buf_memory.h"
#include "gst/buffers/lent_buffer.h"

namespace axv::gst {

namespace {

struct Instance {
    GstVideoBufferPool parent;
    GAsyncQueue* spare; // Of GstBuffer.
    GstVideoInfo info;
    guint bufferSize;
    bool needsMeta;
};

Instance& instanceOf(gpointer pool)
{
    return *static_cast<Instance*>(pool);
}

GstBufferPoolClass* parentClass()
{
    return GST_BUFFER_POOL_CLASS(g_type_class_peek(GST_TYPE_VIDEO_BUFFER_POOL));
}

bool suitsConfiguration(GstBufferPool* pool)
{
    const Instance& self = instanceOf(pool);
    const Ref<GstStructure> config(gst_buffer_pool_get_config(pool));
    const auto has = [&config](const char* option) {
        return gst_buffer_pool_config_has_option(config.get(), option);
    };
    GstCaps* caps = nullptr;
    guint size = 0;
    GstVideoInfo info{};
    gst_buffer_pool_config_get_params(config.get(), &caps, &size, nullptr, nullptr);
    return gst_video_info_from_caps(&info, caps) && gst_video_info_is_equal(&info, &self.info) &&
           size == self.bufferSize && !has(GST_BUFFER_POOL_OPTION_VIDEO_ALIGNMENT) &&
           (!self.needsMeta || has(GST_BUFFER_POOL_OPTION_VIDEO_META));
}

GstFlowReturn allocate(GstBufferPool* pool, GstBuffer** buffer,
                       GstBufferPoolAcquireParams* params) noexcept
{
    *buffer = suitsConfiguration(pool)
                  ? static_cast<GstBuffer*>(g_async_queue_try_pop(instanceOf(pool).spare))
                  : nullptr;
    return *buffer != nullptr ? GST_FLOW_OK : parentClass()->alloc_buffer(pool, buffer, params);
}

void initClass(gpointer klass, gpointer /*data*/) noexcept
{
    GST_BUFFER_POOL_CLASS(klass)->alloc_buffer = allocate;
    G_OBJECT_CLASS(klass)->finalize = [](GObject* pool) noexcept {
        g_async_queue_unref(instanceOf(pool).spare);
        G_OBJECT_CLASS(parentClass())->finalize(pool);
    };
}

GType poolType()
{
    static const GType type = g_type_register_static_simple(
        GST_TYPE_VIDEO_BUFFER_POOL, "GstAxivideoLentPool", sizeof(GstVideoBufferPoolClass),
        initClass, sizeof(Instance), nullptr, static_cast<GTypeFlags>(0));
    return type;
}

} // namespace

LentPool newLentPool(std::vector<std::unique_ptr<LentFrame>> frames, const VideoCaps& video)
{
    Ref<GstBufferPool> pool(
        GST_BUFFER_POOL_CAST(gst_object_ref_sink(g_object_new(poolType(), nullptr))));
    Instance& self = instanceOf(pool.get());
    self.spare = g_async_queue_new_full(
        [](gpointer buffer) noexcept { gst_buffer_unref(GST_BUFFER_CAST(buffer)); });
    self.info = video.info;
    self.needsMeta = !hasUsualLayout(*frames.front(), video);

    DmaBufExporter exporter;
    for (std::unique_ptr<LentFrame>& frame : frames) {
        Ref<GstBuffer> buffer = exporter.wrap(std::move(frame), video);
        self.bufferSize = static_cast<guint>(gst_buffer_get_size(buffer.get()));
        g_async_queue_push(self.spare, buffer.release());
    }
    return {std::move(pool), self.bufferSize};
}

} // namespace axv::gst
