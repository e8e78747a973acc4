#pragma once

#include <cerrno>
#include <csignal>
#include <cstring>
#include <vector>

#include <sys/socket.h>
#include <unistd.h>

#include "pins.h"

namespace axv::harness {

/// Set by SIGTERM.
inline volatile std::sig_atomic_t stopRequested = 0;

/// Another process runs, or has run, the same design, and the files that it writes are that one's.
inline bool isRerun = false;
inline uint64_t messagesReceived = 0;

/// Ends the process, with its waves whole, since the plugin wants no more of it.
[[noreturn]] void quit();

/// Waits for a message. Its body is followed by Bus::kSlack spare bytes.
inline Header receive(std::vector<uint8_t>& body)
{
    const auto readAll = [](void* to, size_t bytes) {
        for (auto* at = static_cast<uint8_t*>(to); bytes > 0;) {
            const ssize_t got = recv(kSocketFd, at, bytes, MSG_WAITALL);
            if (got == 0 || (got < 0 && errno != EINTR) || stopRequested != 0)
                quit();
            at += got > 0 ? got : 0;
            bytes -= got > 0 ? got : 0;
        }
    };
    Header header{};
    readAll(&header, sizeof(header));
    body.resize(header.bytes + Bus::kSlack);
    readAll(body.data(), header.bytes);
    ++messagesReceived;
    return header;
}

template <typename Value>
Value valueAt(const uint8_t* bytes)
{
    Value value;
    std::memcpy(&value, bytes, sizeof(value));
    return value;
}

/// Messages for the plugin, gathered so that few system calls carry them.
class Outbox {
public:
    Outbox() : bytes_(2 * kBatchBytes), end_(bytes_.data()), full_(end_ + kBatchBytes) {}

    /// Room for a message's next bytes. A few KiB are always free past isFull().
    uint8_t* extend(size_t bytes)
    {
        uint8_t* start = end_;
        end_ += bytes;
        return start;
    }
    void add(const void* bytes, size_t count) { std::memcpy(extend(count), bytes, count); }
    template <typename Value>
    void add(const Value& value)
    {
        add(&value, sizeof(value));
    }

    size_t room() const { return isFull() ? 0 : full_ - end_; }
    bool isFull() const { return end_ >= full_; }
    /// While it is muted, send() discards.
    void mute() { muted_ = true; }
    void unmute() { muted_ = false; }

    void send()
    {
        for (const uint8_t* at = bytes_.data(); at < end_ && !muted_;) {
            const ssize_t sent = ::send(kSocketFd, at, end_ - at, MSG_NOSIGNAL);
            if (sent < 0 && errno != EINTR)
                quit();
            at += sent > 0 ? sent : 0;
        }
        end_ = bytes_.data();
    }

private:
    static constexpr size_t kBatchBytes = size_t{96} << 10;

    std::vector<uint8_t> bytes_;
    uint8_t* end_;
    uint8_t* full_;
    bool muted_ = false;
};

} // namespace axv::harness
