#include "tests/kernel/v4l2/v4l2_test.h"

#include <algorithm>
#include <map>

#include <gst/allocators/allocators.h>
#include <linux/dma-buf.h>
#include <linux/videodev2.h>

#include "gst/object/locked.h"
#include "tests/kernel/sync_watch.h"

namespace axv::test {

using gst::Ref;

namespace {

using Syncs = std::vector<std::pair<int, uint64_t>>;

gst::Locked<Syncs> syncs;

v4l2_queryctrl controlNamed(const DeviceNode& node, std::string_view name)
{
    for (v4l2_queryctrl control{};;) {
        control.id |= V4L2_CTRL_FLAG_NEXT_CTRL;
        node.call(VIDIOC_QUERYCTRL, control, fmt::format("find the control {}", name));
        if (name == reinterpret_cast<const char*>(control.name))
            return control;
    }
}

} // namespace

std::string on(std::string_view element, std::string_view node)
{
    return fmt::format("{} device={}", element, videoNodeNamed(node));
}

Launch launchOn(std::string element, std::string node)
{
    return [element = std::move(element), node = std::move(node)](const ScratchDirectory&) {
        return on(element, node);
    };
}

Observed waitForPicture(Pipeline& pipeline, const Bytes& picture)
{
    return waitUntilOrError(pipeline, [&](const Observed& seen) {
        return framesIn(seen) > 0 && seen.buffers.at("out").back().bytes == picture;
    });
}

Fault waitForFault(Pipeline& pipeline, FaultKind kind)
{
    const Observed seen = waitUntilOrError(pipeline, [kind](const Observed& now) {
        return std::ranges::count(now.faults, kind, &Fault::kind) > 0;
    });
    return *std::ranges::find(seen.faults, kind, &Fault::kind);
}

void setControl(std::string_view node, std::string_view name, int value)
{
    const DeviceNode device(videoNodeNamed(node));
    v4l2_control control{controlNamed(device, name).id, value};
    device.call(VIDIOC_S_CTRL, control, "set a control");
}

void chooseItem(std::string_view node, std::string_view name, std::string_view item)
{
    const DeviceNode device(videoNodeNamed(node));
    const v4l2_queryctrl control = controlNamed(device, name);
    for (int index = 0; index <= control.maximum; ++index) {
        v4l2_querymenu entry{.id = control.id, .index = static_cast<uint32_t>(index)};
        if (device.tryCall(VIDIOC_QUERYMENU, entry) == 0 &&
            std::string_view(reinterpret_cast<const char*>(entry.name)).starts_with(item))
            return setControl(node, name, index);
    }
    throw std::runtime_error(fmt::format("{} has no item {}.", name, item));
}

DeviceNode occupy(std::string_view node)
{
    DeviceNode device(videoNodeNamed(node));
    v4l2_requestbuffers buffers{2, V4L2_BUF_TYPE_VIDEO_CAPTURE, V4L2_MEMORY_MMAP};
    device.call(VIDIOC_REQBUFS, buffers, "allocate buffers");
    return device;
}

void watchBuffers(const Pipeline& pipeline, const char* element,
                  std::function<void(Ref<GstBuffer>&)> see)
{
    using See = decltype(see);
    const auto probe = [](GstPad* /*pad*/, GstPadProbeInfo* info, gpointer data) {
        Ref<GstBuffer> buffer(GST_PAD_PROBE_INFO_BUFFER(info));
        (*static_cast<See*>(data))(buffer);
        GST_PAD_PROBE_INFO_DATA(info) = buffer.release();
        return GST_PAD_PROBE_OK;
    };
    const Ref<GstPad> pad(gst_element_get_static_pad(pipeline.element(element), "sink"));
    gst_pad_add_probe(pad.get(), GST_PAD_PROBE_TYPE_BUFFER, probe, new See(std::move(see)),
                      [](gpointer data) { delete static_cast<See*>(data); });
}

bool isDmaBuf(GstBuffer* buffer)
{
    return gst_is_dmabuf_memory(gst_buffer_peek_memory(buffer, 0));
}

CopyWatch::CopyWatch()
{
    syncs.set({});
    watchSyncs([](int fd, uint64_t flags) {
        syncs.with([&](Syncs& seen) { seen.emplace_back(fd, flags); });
    });
}

CopyWatch::~CopyWatch()
{
    watchSyncs(nullptr);
}

size_t CopyWatch::accesses(uint64_t flags) const
{
    std::map<int, uint64_t> begun;
    size_t count = 0;
    for (const auto& [fd, sync] : syncs.get()) {
        if ((sync & DMA_BUF_SYNC_END) == 0) {
            EXPECT_TRUE(begun.emplace(fd, sync).second) << "An access was begun twice.";
            continue;
        }
        EXPECT_EQ(begun[fd] | DMA_BUF_SYNC_END, sync) << "An access was ended, but not begun.";
        count += begun[fd] == flags ? 1 : 0;
        begun.erase(fd);
    }
    EXPECT_THAT(begun, testing::IsEmpty()) << "An access was never ended.";
    return count;
}

} // namespace axv::test
