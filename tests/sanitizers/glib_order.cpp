// ThreadSanitizer cannot see how GLib and GStreamer order threads, since they use futexes and
// atomics of their own. Linked into a program, these stand before their functions and tell it.

#include <dlfcn.h>
#include <gst/video/video.h>

// NOLINTBEGIN(readability-identifier-naming)
extern "C" {
void __tsan_acquire(void* address);
void __tsan_release(void* address);
}

#define REAL(name)                                                                                 \
    [] {                                                                                           \
        static const auto real = reinterpret_cast<decltype(&(name))>(dlsym(RTLD_NEXT, #name));     \
        return real;                                                                               \
    }()

#define LOCK(Type, lock, trylock, unlock)                                                          \
    void lock(Type* mutex) /* NOLINT(bugprone-macro-parentheses) */                                \
    {                                                                                              \
        REAL(lock)(mutex);                                                                         \
        __tsan_acquire(mutex);                                                                     \
    }                                                                                              \
    gboolean trylock(Type* mutex) /* NOLINT(bugprone-macro-parentheses) */                         \
    {                                                                                              \
        const gboolean locked = REAL(trylock)(mutex);                                              \
        if (locked)                                                                                \
            __tsan_acquire(mutex);                                                                 \
        return locked;                                                                             \
    }                                                                                              \
    void unlock(Type* mutex) /* NOLINT(bugprone-macro-parentheses) */                              \
    {                                                                                              \
        __tsan_release(mutex);                                                                     \
        REAL(unlock)(mutex);                                                                       \
    }

LOCK(GMutex, g_mutex_lock, g_mutex_trylock, g_mutex_unlock)
LOCK(GRecMutex, g_rec_mutex_lock, g_rec_mutex_trylock, g_rec_mutex_unlock)

void g_cond_wait(GCond* cond, GMutex* mutex)
{
    __tsan_release(mutex);
    REAL(g_cond_wait)(cond, mutex);
    __tsan_acquire(mutex);
}

gboolean g_cond_wait_until(GCond* cond, GMutex* mutex, gint64 end_time)
{
    __tsan_release(mutex);
    const gboolean signalled = REAL(g_cond_wait_until)(cond, mutex, end_time);
    __tsan_acquire(mutex);
    return signalled;
}

// GstHarness hands buffers and events to the test through these.
void g_async_queue_push(GAsyncQueue* queue, gpointer data)
{
    __tsan_release(queue);
    REAL(g_async_queue_push)(queue, data);
}

gpointer g_async_queue_timeout_pop(GAsyncQueue* queue, guint64 timeout)
{
    gpointer data = REAL(g_async_queue_timeout_pop)(queue, timeout);
    __tsan_acquire(queue);
    return data;
}

// Whoever drops the last reference has seen what the other owners did.
void g_object_unref(gpointer object)
{
    __tsan_release(object);
    __tsan_acquire(object);
    REAL(g_object_unref)(object);
}

// A pool hands buffers from thread to thread through a queue without locks.
gboolean gst_buffer_map_range(GstBuffer* buffer, guint idx, gint length, GstMapInfo* info,
                              GstMapFlags flags)
{
    __tsan_acquire(buffer);
    return REAL(gst_buffer_map_range)(buffer, idx, length, info, flags);
}

gboolean gst_buffer_map(GstBuffer* buffer, GstMapInfo* info, GstMapFlags flags)
{
    __tsan_acquire(buffer);
    return REAL(gst_buffer_map)(buffer, info, flags);
}

void gst_buffer_unmap(GstBuffer* buffer, GstMapInfo* info)
{
    __tsan_release(buffer);
    REAL(gst_buffer_unmap)(buffer, info);
}
// NOLINTEND(readability-identifier-naming)
