#include "fpga/backend/rtl/checkpoints.h"

#include <algorithm>
#include <chrono>
#include <tuple>

#include "fpga/backend/rtl/simulator.h"

namespace axv {

namespace {

constexpr size_t kMostCopies = 12;
/// How far back a replay reaches: far more than a queue holds by default.
constexpr size_t kReplayedBytes = size_t{64} << 20;
constexpr size_t kReplayedFrames = 4;

/// Sends it all that it takes, and discards what it says, until it has ended. False if it hangs.
template <typename Messages>
bool serveReplay(int socket, const Messages& messages)
{
    Waiter waiter;
    std::vector<uint8_t> discarded(size_t{256} << 10);
    auto next = messages.begin();
    for (size_t sent = 0;;) {
        const bool hasMore = next != messages.end();
        if (!hasMore)
            shutdown(socket, SHUT_WR);
        if (waiter.waitFor(socket, static_cast<short>(hasMore ? POLLIN | POLLOUT : POLLIN),
                           std::chrono::seconds(harness::kSecondsToCloseWaves)) != Flow::Ok)
            return false;
        const ssize_t got = recv(socket, discarded.data(), discarded.size(), MSG_DONTWAIT);
        if (got == 0 || (got < 0 && errno != EAGAIN && errno != EINTR))
            return true;
        if (!hasMore)
            continue;
        const auto rest = std::span(**next).subspan(sent);
        sent += static_cast<size_t>(std::max<ssize_t>(
            send(socket, rest.data(), rest.size(), MSG_DONTWAIT | MSG_NOSIGNAL), 0));
        if (sent == (*next)->size()) {
            ++next;
            sent = 0;
        }
    }
}

} // namespace

Checkpoints::Checkpoints()
{
    std::tie(socket_, farEnd_) = socketPair(SOCK_SEQPACKET);
}

void Checkpoints::record(const harness::Header& header, std::span<const uint8_t> body)
{
    collect();
    const std::lock_guard lock(mutex_);
    if (!socket_)
        return;
    auto message = std::make_shared<std::vector<uint8_t>>();
    message->reserve(sizeof(header) + body.size());
    for (const auto part : {bodyOf(header), body})
        message->insert(message->end(), part.begin(), part.end());
    largestMessage_ = std::max(largestMessage_, message->size());
    messages_.push_back(std::move(message));
}

void Checkpoints::collect()
{
    const std::lock_guard lock(mutex_);
    harness::Checkpoint at;
    std::array<int, 1> given{};
    while (socket_ && harness::receiveParcel(socket_.get(), at, given, MSG_DONTWAIT)) {
        copies_.push_back({at, UniqueFd(given[0])});
        forgetOldest();
        if (copies_.size() > kMostCopies)
            thinOut();
    }
}

void Checkpoints::freeze()
{
    collect();
    const std::lock_guard lock(mutex_);
    socket_ = {};
}

void Checkpoints::forgetOldest()
{
    const auto bytesSince = [this](const Copy& copy) {
        size_t bytes = 0;
        for (uint64_t i = copy.at.messages - firstMessage_; i < messages_.size(); ++i)
            bytes += messages_[static_cast<size_t>(i)]->size() + sizeof(std::vector<uint8_t>);
        return bytes;
    };
    while (copies_.size() > 1 &&
           bytesSince(copies_[1]) >= std::max(kReplayedBytes, kReplayedFrames * largestMessage_))
        copies_.erase(copies_.begin());
    for (; firstMessage_ < copies_.front().at.messages; ++firstMessage_)
        messages_.pop_front();
}

/// The older they are, the further apart they may be.
void Checkpoints::thinOut()
{
    const auto gapWithout = [this](size_t index) {
        const uint64_t before = copies_[index - 1].at.cycle;
        return static_cast<double>(copies_[index + 1].at.cycle - before) /
               static_cast<double>(copies_.back().at.cycle - before);
    };
    size_t best = 1;
    for (size_t index = 2; index + 1 < copies_.size(); ++index)
        best = gapWithout(index) < gapWithout(best) ? index : best;
    copies_.erase(copies_.begin() + static_cast<ptrdiff_t>(best));
}

std::optional<int> Checkpoints::replay(harness::Window window, int waves)
{
    collect();
    auto [ours, theirs] = socketPair(SOCK_STREAM);
    const SharedStatus status;
    std::vector<Bytes> messages;
    {
        const std::lock_guard lock(mutex_);
        const auto copy = std::find_if(copies_.rbegin(), copies_.rend(), [&](const Copy& each) {
            return each.at.cycle <= window.first;
        });
        if (copy == copies_.rend() ||
            !harness::sendParcel(copy->socket.get(), window,
                                 std::array{theirs.get(), status.fd(), waves}))
            return std::nullopt;
        messages.assign(messages_.begin() +
                            static_cast<ptrdiff_t>(copy->at.messages - firstMessage_),
                        messages_.end());
    }
    theirs = {};
    if (!serveReplay(ours.get(), messages))
        return ETIMEDOUT;
    const int error = status->wavesError.get();
    return error != 0 || status->cycles.get() >= window.first ? std::optional(error) : std::nullopt;
}

} // namespace axv
