#include "fpga/backend/uio/guardian.h"

#include <array>
#include <cstring>
#include <filesystem>

#include <dlfcn.h>
#include <sys/socket.h>

#include "fpga/base/child_process.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

/// It lies beside the plugin, wherever that has been built, installed or unpacked.
std::string guardianProgram()
{
    Dl_info plugin{};
    std::error_code unknown;
    std::filesystem::path folder;
    if (::dladdr(reinterpret_cast<void*>(&guardianProgram), &plugin) != 0)
        folder = std::filesystem::canonical(plugin.dli_fname, unknown).parent_path();
    std::string path = folder / "axivideo-guardian";
    if (folder.empty() || !findProgram(path))
        throw Error(ErrorKind::NotFound,
                    "The program {} is missing or cannot be run. It halts the DMA if this process "
                    "is killed, so put it beside the plugin.",
                    quote(path));
    return path;
}

/// Empty if none comes.
std::string_view answerOn(int socket, std::span<char> space)
{
    const ssize_t got = TEMP_FAILURE_RETRY(::recv(socket, space.data(), space.size(), 0));
    return {space.data(), got > 0 ? static_cast<size_t>(got) : 0};
}

} // namespace

Guardian::Guardian(const Design& design, Endpoint channel)
{
    std::array<int, 2> ends{};
    if (::socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends.data()) != 0)
        throw Error::fromErrno(errno, ErrorKind::Device, "Cannot create a socket for the guardian");
    socket_ = UniqueFd(ends[0]);
    const timeval patience{.tv_sec = 60, .tv_usec = 0};
    ::setsockopt(socket_.get(), SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);

    std::string failure;
    {
        const UniqueFd theirs(ends[1]);
        // It forks and ends at once, so the guardian is no child that we would have to wait for.
        ChildProcess starter({{guardianProgram(), design.path, design.channelAt(channel).name}},
                             std::span(ends).last(1));
        failure = starter.failure();
    }
    std::array<char, 2048> space{};
    const std::string_view answer = answerOn(socket_.get(), space);
    if (answer == kGuardianAgrees)
        return;
    throw Error(ErrorKind::Device,
                "axivideo-guardian, which halts the DMA if this process is "
                "killed, {}. {}",
                failure.empty() ? "does not start" : failure,
                answer.empty() ? "Install it afresh with the plugin." : answer);
}

bool Guardian::tell(GuardianOrder order, int fd) noexcept
{
    iovec content{&order, sizeof order};
    msghdr message{.msg_iov = &content, .msg_iovlen = 1};
    alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof fd)> control{};
    if (fd >= 0) {
        message.msg_control = control.data();
        message.msg_controllen = control.size();
        cmsghdr* header = CMSG_FIRSTHDR(&message);
        header->cmsg_len = CMSG_LEN(sizeof fd);
        header->cmsg_level = SOL_SOCKET;
        header->cmsg_type = SCM_RIGHTS;
        std::memcpy(CMSG_DATA(header), &fd, sizeof fd);
    }
    std::array<char, 2> space{};
    const std::lock_guard lock(mutex_);
    isHeard_ = isHeard_ &&
               TEMP_FAILURE_RETRY(::sendmsg(socket_.get(), &message, MSG_NOSIGNAL)) > 0 &&
               answerOn(socket_.get(), space) == kGuardianAgrees;
    return isHeard_;
}

void Guardian::hold(int dmaBuf, ByteRange buffer)
{
    if (!tell({GuardianOrder::Kind::Hold, buffer}, dmaBuf))
        throw Error(ErrorKind::Device, "axivideo-guardian has been killed or stopped, and no DMA "
                                       "may run without it. Start the pipeline again.");
}

void Guardian::drop(uint64_t address) noexcept
{
    tell({GuardianOrder::Kind::Drop, {address, 0}});
}

void Guardian::dismiss() noexcept
{
    tell({GuardianOrder::Kind::Leave, {}});
}

} // namespace axv
