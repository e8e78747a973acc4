#pragma once

#include <cerrno>

#include <sys/file.h>

// Advisory locks that keep a writer from emptying a file which is being read, in this process or
// another. Where the file system has none, nothing is protected and nothing fails.

namespace axv {

/// Until the descriptor is closed, or unmarkAsRead().
inline void markAsRead(int fd)
{
    static_cast<void>(::flock(fd, LOCK_SH | LOCK_NB));
}

inline void unmarkAsRead(int fd)
{
    static_cast<void>(::flock(fd, LOCK_UN));
}

/// Through another descriptor than `fd`.
inline bool isBeingRead(int fd)
{
    if (::flock(fd, LOCK_EX | LOCK_NB) != 0)
        return errno == EWOULDBLOCK;
    unmarkAsRead(fd);
    return false;
}

} // namespace axv
