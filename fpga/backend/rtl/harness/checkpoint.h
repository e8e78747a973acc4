#pragma once

#include <cstdio>
#include <ctime>
#include <string>

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include "channel.h"
#include "parcel.h"

namespace axv::harness {

/// Leaves sleeping copies of the process behind, from which the plugin can run any recent stretch
/// again with waves.
class Checkpointer {
public:
    explicit Checkpointer(Status& status) : status_(status) {}

    /// False at once in the original. True, much later, in a copy that is to write window().
    bool leaveCopyIfDue()
    {
        const std::clock_t start = std::clock();
        if (start < dueAt_)
            return false;
        while (waitpid(-1, nullptr, WNOHANG) > 0) {
        }
        if (forkCopy())
            return true;
        // A design with large memories is slow to fork.
        const std::clock_t end = std::clock();
        dueAt_ = end + std::max<std::clock_t>(CLOCKS_PER_SEC / 10, 50 * (end - start));
        return false;
    }

    const Window& window() const { return window_; }

private:
    static constexpr int kMostFiles = 256;

    struct OpenFile {
        int fd;
        off_t offset;
    };

    bool forkCopy()
    {
        std::array<int, 2> ends{};
        if (socketpair(AF_UNIX, SOCK_SEQPACKET, 0, ends.data()) != 0)
            return false;
        const Checkpoint here{status_.cycles.get(), messagesReceived};
        const bool isWanted = sendParcel(kWavesFd, here, std::array<int, 1>{ends[0]});
        close(ends[0]);

        // The original goes on, and moves all that the two share.
        std::memcpy(savedStatus_.data(), static_cast<void*>(&status_), sizeof(Status));
        files_.clear();
        for (int fd = kWavesFd + 1; fd < kMostFiles; ++fd) {
            if (const off_t offset = lseek(fd, 0, SEEK_CUR); offset >= 0)
                files_.push_back({fd, offset});
        }
        const bool isCopy = isWanted && fork() == 0;
        if (isCopy)
            awaitWindow(ends[1]);
        close(ends[1]);
        return isCopy;
    }

    /// Returns in a further copy for each window, so that this one can serve again.
    void awaitWindow(int socket)
    {
        const int nowhere = open("/dev/null", O_WRONLY);
        for (const int fd : {STDOUT_FILENO, STDERR_FILENO, kSocketFd, kStatusFd, kWavesFd})
            dup2(nowhere, fd);
        std::signal(SIGCHLD, SIG_IGN);
        std::array<int, 3> given{};
        while (receiveParcel(socket, window_, given, 0)) {
            const bool isReplay = fork() == 0;
            for (size_t i = 0; i < given.size(); ++i) {
                if (isReplay)
                    dup2(given[i], kSocketFd + static_cast<int>(i));
                close(given[i]);
            }
            if (isReplay)
                return beginReplay(nowhere);
        }
        _exit(0);
    }

    void beginReplay(int nowhere)
    {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        std::signal(SIGCHLD, SIG_DFL);
        isRerun = true;
        if (mmap(&status_, sizeof(Status), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED,
                 kStatusFd, 0) == MAP_FAILED)
            _exit(1);
        std::memcpy(static_cast<void*>(&status_), savedStatus_.data(), sizeof(Status));
        for (const OpenFile& file : files_) {
            const bool isRead = (fcntl(file.fd, F_GETFL) & O_ACCMODE) == O_RDONLY;
            const std::string path = "/proc/self/fd/" + std::to_string(file.fd);
            dup2(isRead ? open(path.c_str(), O_RDONLY) : nowhere, file.fd);
            lseek(file.fd, file.offset, SEEK_SET);
        }
    }

    Status& status_;
    std::clock_t dueAt_ = 0;
    std::array<uint8_t, sizeof(Status)> savedStatus_{};
    std::vector<OpenFile> files_;
    Window window_;
};

} // namespace axv::harness
