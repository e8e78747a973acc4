#include "fpga/backend/v4l2/output_queue.h"

#include <algorithm>

#include <poll.h>

#include "fpga/base/error.h"

namespace axv::v4l2 {

namespace {

/// Enough for each buffer of a usual pool to keep its own, and so its mapping for the device.
constexpr unsigned kDmaBufSlots = 16;
/// In place of a slot's last descriptor. Once a single-planar slot has failed to import, Linux
/// takes its length for zero and refuses whatever is queued on it.
constexpr int kSpoilt = -2;
constexpr int kUnused = -1;
constexpr Nanoseconds kLongestStop = std::chrono::milliseconds(50);
/// After that many refusals it no longer asks, which also spares the kernel's log.
constexpr size_t kMostSpoilt = 4;

} // namespace

OutputQueue::OutputQueue(Port& port, unsigned ownBuffers)
    : port_(port), driver_(port),
      own_(driver_.allocate(ownBuffers, port.node().parks() ? ownBuffers : 2, port.takesDmaBufs())),
      imports_(own_.front()->isDmaBuf()),
      lastFds_(imports_ ? driver_.makeDmaBufSlots(kDmaBufSlots) : own_.size(), kUnused)
{
}

BufferRef OutputQueue::spare() const
{
    const auto found =
        std::ranges::find_if(own_, [](const BufferRef& buffer) { return buffer.use_count() == 1; });
    return found != own_.end() ? *found : nullptr;
}

std::vector<std::unique_ptr<LentFrame>> OutputQueue::lend(unsigned count)
{
    stop();
    std::vector<BufferRef> buffers;
    try {
        buffers = driver_.allocate(count, 0, true);
    } catch (const Error& error) {
        // Upstream then draws in ordinary memory.
        if (error.kind() != ErrorKind::NoSpace)
            throw;
    }
    lastFds_.assign(driver_.makeDmaBufSlots(kDmaBufSlots), kUnused);

    std::vector<std::unique_ptr<LentFrame>> frames;
    for (BufferRef& buffer : buffers) {
        auto frame = std::make_unique<LentBuffer>();
        frame->view.layout = &port_.stored().same->layout;
        frame->dmaBufs = buffer->dmaBufs(port_.geometry());
        frame->buffer = std::move(buffer);
        frames.push_back(std::move(frame));
    }
    return frames;
}

size_t OutputQueue::spoiltSlots() const
{
    return static_cast<size_t>(std::ranges::count(lastFds_, kSpoilt));
}

unsigned OutputQueue::slotFor(const Outgoing& picture) const
{
    if (!imports_)
        return static_cast<unsigned>(std::ranges::find(own_, picture.own) - own_.begin());
    const auto rank = [&](unsigned slot) {
        if (lastFds_[slot] == kSpoilt || std::ranges::count(inFlight_, slot, &Submission::slot) > 0)
            return 0;
        return lastFds_[slot] == picture.frame.planes[0].fd ? 3 : lastFds_[slot] == kUnused ? 2 : 1;
    };
    unsigned best = 0;
    for (unsigned slot = 1; slot < lastFds_.size(); ++slot)
        best = rank(slot) > rank(best) ? slot : best;
    return best;
}

bool OutputQueue::submit(const OutgoingRef& picture)
{
    if (!picture->own && spoiltSlots() == kMostSpoilt)
        return false;
    // A DMA that steps can be started only once for each set of slots.
    if (!isStreaming() && port_.node().steps())
        lastFds_.assign(driver_.makeDmaBufSlots(kDmaBufSlots), kUnused);
    // CaptureQueue::start() says why the order differs.
    if (!isStreaming() && port_.node().parks())
        driver_.start();
    const unsigned slot = slotFor(*picture);
    const int error = driver_.tryQueue(slot, picture->frame.planes, picture->field);
    // Scattered memory gives EFAULT, and memory that is too small EINVAL.
    if (!picture->own && (error == EFAULT || error == EINVAL || error == ENOMEM)) {
        lastFds_[slot] = kSpoilt;
        return false;
    }
    // What a failed driver has not taken is sent again with the rest, after the restart.
    if (error != 0 && !driver_.hasFailed())
        port_.node().fail(error, "queue a buffer");
    lastFds_[slot] = picture->frame.planes[0].fd;
    inFlight_.push_back({picture, slot});
    if (!isStreaming())
        driver_.start();
    return true;
}

std::optional<OutputQueue::Submission> OutputQueue::collect()
{
    const auto done = inFlight_.empty() ? std::nullopt : driver_.dequeue();
    const auto entry =
        done ? std::ranges::find(inFlight_, done->slot, &Submission::slot) : inFlight_.end();
    if (entry == inFlight_.end())
        return std::nullopt;
    Submission finished = std::move(*entry);
    inFlight_.erase(entry);
    finished.damaged = done->damaged;
    finished.doneAt = done->time;
    return finished;
}

/// An interrupt during STREAMOFF makes Linux start the VDMA on the next buffer, and then wait for a
/// halt that never comes. So that there is no next buffer, those before the last get time to go.
void OutputQueue::awaitLastBuffer()
{
    using std::chrono::milliseconds;
    const Nanoseconds deadline = monotonicNow() + kLongestStop;
    while (inFlight_.size() > 1) {
        const auto left = std::chrono::floor<milliseconds>(deadline - monotonicNow());
        pollfd watched{port_.node().fd(), POLLOUT, 0};
        if (left <= milliseconds::zero() ||
            ::poll(&watched, 1, static_cast<int>(left.count())) <= 0 ||
            (watched.revents & POLLERR) != 0 || !collect())
            return;
    }
}

void OutputQueue::stop()
{
    try {
        if (port_.node().backend() == DmaEngine::Vdma)
            awaitLastBuffer();
    } catch (const Error&) { // NOLINT(bugprone-empty-catch): the device has gone.
    }
    driver_.stop();
    inFlight_.clear();
}

} // namespace axv::v4l2
