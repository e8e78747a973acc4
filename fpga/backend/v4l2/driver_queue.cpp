#include "fpga/backend/v4l2/driver_queue.h"

#include <fcntl.h>
#include <linux/videodev2.h>

#include "fpga/base/error.h"

namespace axv::v4l2 {

/// A v4l2_buffer whose memory is always told by `planes`, whichever the API.
struct DriverQueue::Request {
    Request(const DriverQueue& queue, unsigned slot)
        : node(queue.port_.node()), buffer{
                                        .index = slot, .type = queue.type_, .memory = queue.memory_}
    {
        if (V4L2_TYPE_IS_MULTIPLANAR(buffer.type)) {
            buffer.m.planes = planes.data();
            buffer.length = static_cast<uint32_t>(queue.port_.format().planes.size());
        }
    }

    int trySend(unsigned long code)
    {
        if (V4L2_TYPE_IS_MULTIPLANAR(buffer.type))
            return node.tryCall(code, buffer);
        v4l2_plane& only = planes[0];
        buffer.bytesused = only.bytesused;
        buffer.length = only.length;
        buffer.m.fd = only.m.fd;
        const int error = node.tryCall(code, buffer);
        only.bytesused = buffer.bytesused;
        only.length = buffer.length;
        only.m.mem_offset = buffer.m.offset;
        return error;
    }

    const VideoNode& node;
    v4l2_buffer buffer;
    std::array<v4l2_plane, kMaxPlanes> planes{};
};

Nanoseconds monotonicNow()
{
    return std::chrono::steady_clock::now().time_since_epoch();
}

unsigned DriverQueue::request(uint32_t memory, unsigned count)
{
    release();
    if (port_.node().steps() && !port_.node().setStepping(true))
        port_.node().fail(EBUSY, "make its DMA stop after each frame");
    v4l2_requestbuffers slots{.count = count, .type = type_, .memory = memory};
    port_.node().call(VIDIOC_REQBUFS, slots, "allocate its buffers");
    memory_ = memory;
    return slots.count;
}

BufferRef DriverQueue::adopt(unsigned slot, bool exports)
{
    const VideoNode& node = port_.node();
    Request query(*this, slot);
    if (const int error = query.trySend(VIDIOC_QUERYBUF))
        node.fail(error, "find its buffers");

    const std::vector<size_t>& extents = port_.geometry().extents;
    std::vector<DeviceBuffer::Plane> planes(extents.size());
    for (unsigned i = 0; i < planes.size(); ++i) {
        planes[i].bytes = query.planes[i].length;
        if (planes[i].bytes < extents[i])
            throw Error(ErrorKind::Device,
                        "The buffers of {} have {} bytes, but the picture takes {} at its strides.",
                        node.label(), planes[i].bytes, extents[i]);
        v4l2_exportbuffer exported{
            .type = type_, .index = slot, .plane = i, .flags = O_RDWR | O_CLOEXEC};
        const int error = exports ? node.tryCall(VIDIOC_EXPBUF, exported) : ENOTTY;
        if (error == 0)
            planes[i].dmaBuf = UniqueFd(exported.fd);
        else if (error == ENOTTY || error == EINVAL)
            planes[i].mapping.emplace(node.fd(), planes[i].bytes, query.planes[i].m.mem_offset);
        else
            node.fail(error, "export its buffers");
    }
    return std::make_shared<DeviceBuffer>(std::move(planes));
}

std::vector<BufferRef> DriverQueue::allocate(unsigned count, unsigned least, bool exports)
{
    std::vector<BufferRef> buffers(request(V4L2_MEMORY_MMAP, count));
    if (buffers.size() < least)
        port_.node().fail(ENOMEM, fmt::format("allocate {} buffers of {} bytes", least,
                                              port_.format().planes.front().bytes));
    for (unsigned slot = 0; slot < buffers.size(); ++slot)
        buffers[slot] = adopt(slot, exports);
    return buffers;
}

MemoryMapping DriverQueue::map(unsigned slot)
{
    Request query(*this, slot);
    if (const int error = query.trySend(VIDIOC_QUERYBUF))
        port_.node().fail(error, "find its buffers");
    return {port_.node().fd(), query.planes[0].length,
            static_cast<off_t>(query.planes[0].m.mem_offset)};
}

unsigned DriverQueue::makeDmaBufSlots(unsigned count)
{
    return request(V4L2_MEMORY_DMABUF, count);
}

void DriverQueue::release()
{
    if (memory_ == 0)
        return;
    stop();
    v4l2_requestbuffers none{.type = type_, .memory = std::exchange(memory_, 0)};
    port_.node().tryCall(VIDIOC_REQBUFS, none);
}

void DriverQueue::start()
{
    if (const int error = port_.node().tryCall(VIDIOC_STREAMON, type_))
        port_.failToStart(error);
    streaming_ = true;
    if (port_.node().steps())
        port_.node().startStepping();
}

void DriverQueue::stop()
{
    // It fails only for a device that has gone, which the next request will say.
    port_.node().tryCall(VIDIOC_STREAMOFF, type_);
    streaming_ = failed_ = false;
}

int DriverQueue::tryQueue(unsigned slot, const DmaBufPlanes& planes, std::optional<Field> field)
{
    Request request(*this, slot);
    const NodeFormat& format = port_.format();
    if (port_.direction() == Direction::Output) {
        request.buffer.field = !field                ? format.field
                               : field == Field::Top ? uint32_t{V4L2_FIELD_TOP}
                                                     : uint32_t{V4L2_FIELD_BOTTOM};
        for (size_t i = 0; i < format.planes.size(); ++i) {
            v4l2_plane& plane = request.planes[i];
            plane.bytesused = format.planes[i].bytes;
            if (memory_ == V4L2_MEMORY_DMABUF) {
                plane.m.fd = planes[i].fd;
                plane.length = static_cast<uint32_t>(planes[i].bytes);
            }
        }
    }
    const int error = request.trySend(VIDIOC_QBUF);
    failed_ |= error == EIO;
    return error;
}

std::optional<Completion> DriverQueue::dequeue()
{
    Request request(*this, 0);
    const int error = request.trySend(VIDIOC_DQBUF);
    failed_ |= error == EIO;
    if (error == EAGAIN || error == EIO || error == EPIPE)
        return std::nullopt;
    if (error != 0)
        port_.node().fail(error, "take a buffer back");

    const v4l2_buffer& buffer = request.buffer;
    const bool timed =
        (buffer.flags & V4L2_BUF_FLAG_TIMESTAMP_MASK) == V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC &&
        (buffer.timestamp.tv_sec != 0 || buffer.timestamp.tv_usec != 0);
    Completion done{.slot = buffer.index,
                    .time = timed ? std::chrono::seconds(buffer.timestamp.tv_sec) +
                                        std::chrono::microseconds(buffer.timestamp.tv_usec)
                                  : monotonicNow(),
                    .timeIsStart = timed && (buffer.flags & V4L2_BUF_FLAG_TSTAMP_SRC_MASK) ==
                                                V4L2_BUF_FLAG_TSTAMP_SRC_SOE,
                    .sequence = buffer.sequence,
                    .damaged = (buffer.flags & V4L2_BUF_FLAG_ERROR) != 0};
    if (port_.carriesFields())
        done.field = buffer.field == V4L2_FIELD_BOTTOM ? Field::Bottom : Field::Top;
    const std::vector<size_t>& extents = port_.geometry().extents;
    for (size_t i = 0; i < extents.size() && port_.direction() == Direction::Capture; ++i) {
        const v4l2_plane& plane = request.planes[i];
        const uint64_t end = uint64_t{plane.data_offset} + extents[i];
        done.offsets[i] = end <= plane.length ? plane.data_offset : 0;
        done.damaged |= end > plane.bytesused;
    }
    return done;
}

} // namespace axv::v4l2
