#include "fpga/backend/v4l2/capture_queue.h"

#include <algorithm>

#include "fpga/base/error.h"

namespace axv::v4l2 {

namespace {

constexpr unsigned kStumpBuffers = 2;

} // namespace

CaptureQueue::CaptureQueue(Port& port, unsigned count)
    : port_(port), driver_(port),
      buffers_(driver_.allocate(count, port.node().parks() ? reserveFor(port.node()) + 1 : 2,
                                port.takesDmaBufs())),
      isQueued_(buffers_.size())
{
    const size_t extent = port.geometry().extents.front();
    if (port.node().backend() != DmaEngine::Vdma || extent < 2 * EndMark::kBytes)
        return;
    for (unsigned slot = 0; slot < buffers_.size(); ++slot)
        marks_.emplace_back(driver_.map(slot), extent);
}

void CaptureQueue::start()
{
    // When mainline refuses to start with buffers queued, it leaves their descriptors with the DMA
    // driver, and the next stream writes to freed memory. Other drivers may need buffers first.
    if (!port_.node().parks())
        refill();
    driver_.start();
    // One stays back for prod(), if the others are enough.
    const auto free = static_cast<size_t>(std::ranges::count_if(
        buffers_, [](const BufferRef& buffer) { return buffer.use_count() == 1; }));
    queueFree(!marks_.empty() && free > reserveFor(port_.node()) + 1 ? free - 1 : size());
}

void CaptureQueue::stop()
{
    driver_.stop();
    queued_.clear();
    collected_.clear();
    isQueued_.assign(size(), false);
    starved_ = false;
    firstBytes_.reset();
    returned_ = 0;
}

void CaptureQueue::refill()
{
    // A queue that ran dry would lose frames, which is worse than to take an error for a stump.
    const bool mayHideError = !marks_.empty() && returned_ <= kStumpBuffers && queued_.size() > 1;
    if (!mayHideError)
        queueFree(size());
    else if (returned_ == 0) // A filter sends nothing to a queue that started with too few.
        queueFree(reserveFor(port_.node()));
}

void CaptureQueue::prod()
{
    if (returned_ == 0 && firstBytes_ && !firstBytes_->isOverwritten())
        queueFree(size());
}

/// Until the driver has `most`.
void CaptureQueue::queueFree(size_t most)
{
    for (unsigned slot = 0; slot < buffers_.size() && queued_.size() < most; ++slot) {
        if (isQueued_[slot] || buffers_[slot].use_count() > 1)
            continue;
        if (!marks_.empty()) {
            if (!firstBytes_)
                firstBytes_.emplace(driver_.map(slot), EndMark::kBytes).place();
            marks_[slot].place();
        }
        const int error = driver_.tryQueue(slot);
        if (driver_.hasFailed())
            return;
        if (error != 0)
            port_.node().fail(error, "queue a buffer");
        isQueued_[slot] = true;
        // A stream that has been waiting makes a VDMA interrupt as soon as it has its first buffer.
        const bool isInTime = returned_ == 0 && queued_.size() == 1 && !marks_.empty() &&
                              !marks_[queued_.front().slot].isOverwritten();
        queued_.push_back({slot, port_.node().parks() ? monotonicNow() : Nanoseconds(),
                           std::exchange(starved_, false), isInTime});
    }
}

bool CaptureQueue::collect()
{
    const std::optional<Completion> done = driver_.dequeue();
    if (!done)
        return false;
    const auto entry = std::ranges::find(queued_, done->slot, &Queued::slot);
    if (entry == queued_.end())
        throw Error(ErrorKind::Device, "{} gave back a buffer that it did not have.",
                    port_.node().label());
    const bool late = entry->late;
    bool sound = !late;
    queued_.erase(entry);
    isQueued_[done->slot] = false;
    ++returned_;

    if (port_.node().parks() &&
        (queued_.empty() || (queued_.front().time > done->time && !queued_.front().isInTime))) {
        sound = false;
        (queued_.empty() ? starved_ : queued_.front().late) = true;
    }
    collected_.push_back({*done, buffers_[done->slot], sound, late});
    return true;
}

std::optional<Captured> CaptureQueue::take(bool settled)
{
    // A DMA that steps has only begun the newest.
    if (port_.node().steps() && collected_.size() < 2)
        return std::nullopt;
    if (collected_.empty() ||
        (port_.node().backend() == DmaEngine::Vdma && !settled && collected_.size() == 1 &&
         (collected_.front().sound || isUnfinished(collected_.front()))))
        return std::nullopt;
    Captured oldest = std::move(collected_.front());
    collected_.pop_front();
    if (isUnfinished(oldest)) {
        oldest.damaged = oldest.sequence >= kStumpBuffers || wasNeverBegun(oldest);
        oldest.sound = oldest.sound && oldest.damaged;
    }
    return oldest;
}

/// This holds for the one that the DMA has parked on too, which is dropped but was due.
bool CaptureQueue::isUnfinished(const Captured& captured) const
{
    return !captured.late && !marks_.empty() && !marks_[captured.slot].isOverwritten();
}

/// Even a stump is written to the start of the first buffer.
bool CaptureQueue::wasNeverBegun(const Captured& captured) const
{
    return captured.sequence == 0 && !firstBytes_->isOverwritten();
}

std::optional<Nanoseconds> CaptureQueue::nextTime() const
{
    if (collected_.empty())
        return std::nullopt;
    return collected_.front().time;
}

} // namespace axv::v4l2
