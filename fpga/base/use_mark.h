#pragma once

#include <string>

#include "fpga/base/unique_fd.h"

namespace axv {

/// An advisory lock that keeps a writer from replacing a file which is being read or written, in
/// this process or another. Where the file system has none, it binds only this process.
class UseMark {
public:
    UseMark() = default;
    /// Marks the open file, which `fd` need not keep open.
    explicit UseMark(int fd);
    UseMark(UseMark&&) noexcept = default;
    UseMark& operator=(UseMark&&) noexcept = default;
    ~UseMark();

private:
    UniqueFd fd_;
};

/// A mark for a writer. Throws if the file, whose `name` is quoted, has one already.
UseMark claimForWriting(int fd, const std::string& name);

} // namespace axv
