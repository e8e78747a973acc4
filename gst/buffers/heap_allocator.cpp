#include "gst/buffers/heap_allocator.h"

#include <cstring>
#include <memory>
#include <new>

namespace axv::gst {

namespace {

GstMemory* allocate(GstAllocator* /*self*/, gsize size, GstAllocationParams* params) noexcept
{
    const gsize alignment = (params->align | gst_memory_alignment) + 1;
    const gsize bytes = params->prefix + size + params->padding;
    size_t room = bytes + alignment;
    void* block = ::operator new(room, std::nothrow);
    if (block == nullptr)
        return nullptr;

    void* start = block;
    auto* data = static_cast<guint8*>(std::align(alignment, bytes, start, room));
    std::memset(data, 0, params->prefix);
    std::memset(data + params->prefix + size, 0, params->padding);
    return gst_memory_new_wrapped(params->flags, data, bytes, params->prefix, size, block,
                                  [](gpointer owned) noexcept { ::operator delete(owned); });
}

GType heapAllocatorType()
{
    constexpr const char* kName = "GstAxivideoHeapAllocator";
    if (const GType known = g_type_from_name(kName); known != G_TYPE_INVALID)
        return known;
    // Wrapped memory belongs to the system allocator, so this one never has any to free.
    const auto initClass = [](gpointer klass, gpointer /*data*/) noexcept {
        GST_ALLOCATOR_CLASS(klass)->alloc = allocate;
    };
    const auto initInstance = [](GTypeInstance* instance, gpointer /*klass*/) noexcept {
        GST_ALLOCATOR_CAST(instance)->mem_type = GST_ALLOCATOR_SYSMEM;
    };
    return g_type_register_static_simple(GST_TYPE_ALLOCATOR, kName, sizeof(GstAllocatorClass),
                                         initClass, sizeof(GstAllocator), initInstance,
                                         static_cast<GTypeFlags>(0));
}

} // namespace

Ref<GstAllocator> newHeapAllocator()
{
    static const GType type = heapAllocatorType();
    return Ref<GstAllocator>(GST_ALLOCATOR_CAST(gst_object_ref_sink(g_object_new(type, nullptr))));
}

} // namespace axv::gst
