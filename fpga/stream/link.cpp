#include "fpga/stream/link.h"

#include <algorithm>
#include <atomic>
#include <map>
#include <mutex>
#include <utility>

#include <poll.h>

#include "fpga/base/error.h"
#include "fpga/base/text.h"
#include "fpga/stream/link_queue.h"

namespace axv {

struct LinkState {
    struct Side {
        Waiter* waiter = nullptr; // Set while this end is joined.
        bool left = false;
        bool waiting = false;
        EventFd signal;

        void wake()
        {
            if (std::exchange(waiting, false))
                signal.raise();
        }
        unsigned pauseCount() const { return waiter != nullptr ? waiter->pauseCount() : 0; }
    };

    std::string name;
    std::mutex mutex;
    LinkQueue queue;
    Side sender;
    Side receiver;
    bool receiverFinished = false;
    bool senderEnded = false;
    bool framesHaveGone = false; // From this sender, to a receiver or to nowhere.
    /// What a receiver that joins late must be told first.
    std::shared_ptr<const StreamDescription> description;
    std::vector<BackendNote> notes;
    /// Counted without the lock, so it keeps out of the cache lines that the sender writes.
    alignas(kCacheLineBytes) std::atomic<size_t> eventsTaken = 0;
};

namespace {

std::shared_ptr<LinkState> linkNamed(const std::string& name)
{
    static std::mutex mutex;
    static std::map<std::string, std::weak_ptr<LinkState>> links;

    const std::lock_guard lock(mutex);
    std::erase_if(links, [](const auto& entry) { return entry.second.expired(); });
    auto link = links[name].lock();
    if (!link) {
        links[name] = link = std::make_shared<LinkState>();
        link->name = name;
    }
    return link;
}

void join(LinkState& link, LinkState::Side& side, Waiter& waiter)
{
    if (side.waiter != nullptr)
        throw Error(ErrorKind::Busy, "The link {} already has a {}, and takes only one.",
                    quote(link.name), &side == &link.sender ? "sender" : "receiver");
    side.waiter = &waiter;
    side.left = false;
}

/// Sleeps, with `lock` released, until `peer` wakes `self`.
Flow await(std::unique_lock<std::mutex>& lock, LinkState::Side& self, LinkState::Side& peer,
           Timeout timeout)
{
    peer.wake();
    self.signal.clear();
    self.waiting = true;
    const unsigned pausesBefore = peer.pauseCount();
    lock.unlock();
    const Flow flow = self.waiter->waitFor(self.signal.fd(), POLLIN, timeout);
    lock.lock();
    self.waiting = false;

    const bool peerPaused = peer.pauseCount() != pausesBefore || pausesBefore % 2 == 1;
    return flow == Flow::TimedOut && peerPaused ? Flow::Ok : flow;
}

/// The sender is woken only once half the queue is free, which takes a slow receiver of small
/// frames longer than any timeout. So whatever it takes counts as progress.
Flow awaitRoom(std::unique_lock<std::mutex>& lock, LinkState& link, Timeout timeout)
{
    const size_t takenBefore = link.eventsTaken;
    const Flow flow = await(lock, link.sender, link.receiver, timeout);
    return flow == Flow::TimedOut && link.eventsTaken != takenBefore ? Flow::Ok : flow;
}

/// True if a late receiver will get this event from the link's memory of it.
bool remember(LinkState& link, const StreamEvent& event)
{
    if (const auto* describe = std::get_if<Describe>(&event)) {
        link.description = describe->description;
        return true;
    }
    if (const auto* note = std::get_if<BackendNote>(&event)) {
        std::erase_if(link.notes, [note](const auto& old) { return old.element == note->element; });
        link.notes.push_back(*note);
        return true;
    }
    return false;
}

void noteSent(LinkState& link, const StreamEvent& event)
{
    link.senderEnded = std::holds_alternative<End>(event);
    if (std::holds_alternative<FrameStart>(event))
        link.framesHaveGone = true;
}

} // namespace

LinkSender::LinkSender(const std::string& name, Waiter& waiter, Timeout timeout, Reporter& reporter)
    : link_(linkNamed(name)), waiter_(waiter), timeout_(timeout), reporter_(reporter)
{
    const std::lock_guard lock(link_->mutex);
    join(*link_, link_->sender, waiter_);
}

LinkSender::~LinkSender()
{
    const std::lock_guard lock(link_->mutex);
    if (link_->receiver.waiter != nullptr && !link_->senderEnded)
        link_->queue.forcePush(Gap{});
    link_->sender.waiter = nullptr;
    link_->sender.left = true;
    link_->senderEnded = false;
    link_->framesHaveGone = false;
    link_->description.reset();
    link_->notes.clear();
    link_->receiver.wake();
}

Flow LinkSender::put(const StreamEvent& event)
{
    StreamEvent copy = event;
    std::span<const uint8_t>* data = dataOf(copy);

    std::unique_lock lock(link_->mutex);
    std::optional<std::span<uint8_t>> room;
    while (!room) {
        if (link_->receiverFinished)
            return Flow::End;
        if (link_->receiver.waiter != nullptr) {
            room = link_->queue.reserve(data != nullptr ? data->size() : 0);
        } else if (remember(*link_, event)) {
            return Flow::Ok;
        } else if (link_->receiver.left) {
            noteSent(*link_, event);
            lock.unlock();
            discard(event);
            return Flow::Ok;
        }
        const Flow flow = room ? Flow::Ok : awaitRoom(lock, *link_, timeout_);
        if (flow != Flow::Ok)
            return flow;
    }

    if (data != nullptr) {
        lock.unlock();
        std::copy(data->begin(), data->end(), room->begin());
        *data = *room;
        lock.lock();
    }
    remember(*link_, event);
    noteSent(*link_, event);
    link_->queue.push(std::move(copy));
    if (link_->queue.halfFull() || (data == nullptr && !std::holds_alternative<FrameStart>(event)))
        link_->receiver.wake();
    return Flow::Ok;
}

void LinkSender::discard(const StreamEvent& event)
{
    if (!std::holds_alternative<FrameEnd>(event))
        return;
    reporter_.count(Tally::Drops, 1);
    if (!std::exchange(warned_, true))
        reporter_.warn(fmt::format("The receiver of link {} has stopped. Frames are discarded "
                                   "until another joins.",
                                   quote(link_->name)));
}

std::string LinkSender::whyBlocked() const
{
    const std::lock_guard lock(link_->mutex);
    if (link_->receiver.waiter == nullptr)
        return fmt::format("No receiver has joined link {}. Give an axistreamsrc in this process "
                           "the same link.",
                           quote(link_->name));
    return fmt::format("The receiver of link {} holds TREADY low: its pipeline has stalled.",
                       quote(link_->name));
}

LinkReceiver::LinkReceiver(const std::string& name, Waiter& waiter)
    : link_(linkNamed(name)), waiter_(waiter)
{
    batch_.reserve(LinkQueue::kBatchEvents);
    const std::lock_guard lock(link_->mutex);
    join(*link_, link_->receiver, waiter_);
    link_->receiverFinished = false;
    link_->queue.clear();
    if (link_->description)
        link_->queue.forcePush(Describe{link_->description});
    for (BackendNote note : link_->notes) {
        note.isLate = link_->framesHaveGone;
        if (note.isLate)
            note.nextStamp.reset();
        link_->queue.forcePush(std::move(note));
    }
    if (link_->senderEnded)
        link_->queue.forcePush(End{});
    link_->sender.wake();
}

LinkReceiver::~LinkReceiver()
{
    const std::lock_guard lock(link_->mutex);
    link_->receiver.waiter = nullptr;
    link_->receiver.left = true;
    link_->sender.wake();
}

Flow LinkReceiver::next(StreamEvent& event, Timeout timeout)
{
    if (ended_)
        return Flow::End;
    if (taken_ == batch_.size()) {
        if (const Flow flow = fetchBatch(timeout); flow != Flow::Ok)
            return flow;
    }
    event = std::move(batch_[taken_++]);
    link_->eventsTaken.fetch_add(1, std::memory_order_relaxed);
    ended_ = std::holds_alternative<End>(event);
    return Flow::Ok;
}

Flow LinkReceiver::fetchBatch(Timeout timeout)
{
    std::unique_lock lock(link_->mutex);
    for (Flow flow = Flow::Ok;; flow = await(lock, link_->receiver, link_->sender, timeout)) {
        if (flow == Flow::Interrupted)
            return flow;
        // After a timeout too: the sender does not wake us for a few runs.
        link_->queue.pop(batch_);
        taken_ = 0;
        if (!batch_.empty()) {
            if (!link_->queue.halfFull())
                link_->sender.wake();
            return Flow::Ok;
        }
        if (flow != Flow::Ok)
            return flow;
    }
}

std::string LinkReceiver::whySilent() const
{
    const std::lock_guard lock(link_->mutex);
    const std::string name = quote(link_->name);
    if (link_->sender.waiter != nullptr)
        return fmt::format("The sender of link {} has no video to send.", name);
    if (link_->sender.left)
        return fmt::format("The sender of link {} has stopped.", name);
    return fmt::format("No sender has joined link {}. Give a sink in this process the same link.",
                       name);
}

void LinkReceiver::finish()
{
    const std::lock_guard lock(link_->mutex);
    link_->receiverFinished = true;
    link_->sender.wake();
}

} // namespace axv
