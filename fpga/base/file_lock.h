#pragma once

#include <string>

#include "fpga/base/unique_fd.h"

namespace axv {

/// An advisory lock that keeps a writer from replacing a file which is being read or written, in
/// this process or another. Where the file system has none, it binds only this process.
class FileLock {
public:
    FileLock() = default;
    /// Marks the open file, which `fd` need not keep open.
    explicit FileLock(int fd);
    FileLock(FileLock&&) noexcept = default;
    FileLock& operator=(FileLock&&) noexcept = default;
    ~FileLock();

private:
    UniqueFd fd_;
};

/// A mark for a writer. Throws if the file, whose `name` is quoted, has one already.
FileLock claimForWriting(int fd, const std::string& name);

} // namespace axv
