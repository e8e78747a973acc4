#pragma once

#include <array>
#include <cerrno>
#include <cstdint>
#include <cstring>

#include <sys/socket.h>

// How the plugin and a simulator's checkpoints talk: a small structure, with descriptors.

namespace axv::harness {

/// From the simulator, on kWavesFd, with the socket on which a sleeping copy of it listens.
struct Checkpoint {
    uint64_t cycle = 0;
    uint64_t messages = 0; // That it has received.
};

/// To that copy, with a new kSocketFd, kStatusFd and kWavesFd.
struct Window {
    uint64_t first = 0; // In cycles.
    uint64_t end = 0;
};

template <typename Body, size_t Count>
struct Parcel {
    explicit Parcel(Body& body) : part{&body, sizeof(body)}
    {
        message.msg_iov = &part;
        message.msg_iovlen = 1;
        message.msg_control = control.data();
        message.msg_controllen = control.size();
    }

    iovec part;
    alignas(cmsghdr) std::array<char, CMSG_SPACE(Count * sizeof(int))> control{};
    msghdr message{};
};

/// Never waits.
template <typename Body, size_t Count>
bool sendParcel(int socket, Body body, const std::array<int, Count>& descriptors)
{
    Parcel<Body, Count> parcel(body);
    cmsghdr* header = CMSG_FIRSTHDR(&parcel.message);
    header->cmsg_level = SOL_SOCKET;
    header->cmsg_type = SCM_RIGHTS;
    header->cmsg_len = CMSG_LEN(sizeof(descriptors));
    std::memcpy(CMSG_DATA(header), descriptors.data(), sizeof(descriptors));
    return sendmsg(socket, &parcel.message, MSG_DONTWAIT | MSG_NOSIGNAL) > 0;
}

template <typename Body, size_t Count>
bool receiveParcel(int socket, Body& body, std::array<int, Count>& descriptors, int flags)
{
    Parcel<Body, Count> parcel(body);
    ssize_t got = 0;
    while ((got = recvmsg(socket, &parcel.message, flags | MSG_CMSG_CLOEXEC)) < 0 &&
           errno == EINTR) {
    }
    cmsghdr* header = got > 0 ? CMSG_FIRSTHDR(&parcel.message) : nullptr;
    if (header == nullptr || header->cmsg_len != CMSG_LEN(sizeof(descriptors)))
        return false;
    std::memcpy(descriptors.data(), CMSG_DATA(header), sizeof(descriptors));
    return true;
}

} // namespace axv::harness
