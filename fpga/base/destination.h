#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "fpga/base/error.h"
#include "fpga/base/file_kind.h"
#include "fpga/base/unique_fd.h"

namespace axv {

/// What an output's path leads to. Every writer opens its file through this.
class Destination {
public:
    /// Opens nothing. Throws if `path` leads to a file of another kind, or cannot be followed.
    Destination(std::string path, const FileKind& kind);

    /// A device, a pipe, or the standard output or error. It is written to and never replaced.
    bool isDirect() const { return isDirect_; }
    bool isPipe() const { return isPipe_; }
    /// Where links lead, even if nothing is there yet.
    const std::filesystem::path& target() const { return target_; }
    const std::string& path() const { return path_; }

    /// Never blocks, and truncates nothing. No descriptor for a pipe that has no reader yet, nor
    /// for a file that is absent, unless it `creates` one.
    UniqueFd open(bool creates) const;
    /// One write(), which raises no SIGPIPE. Takes what went out off `bytes`; returns errno or 0.
    int writeSome(int fd, std::string_view& bytes) const;
    /// Throws if a file of another kind has come there meanwhile.
    void requireKind() const;
    Error cannotWrite(int number) const;

private:
    std::string path_;
    const FileKind* kind_;
    std::filesystem::path target_;
    int standardStream_ = -1;
    bool isDirect_ = false;
    bool isPipe_ = false;
};

} // namespace axv
