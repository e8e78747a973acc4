#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace axv::test {

/// A fresh directory that goes away with the object.
class ScratchDirectory {
public:
    ScratchDirectory();
    ~ScratchDirectory();
    ScratchDirectory(const ScratchDirectory&) = delete;
    ScratchDirectory& operator=(const ScratchDirectory&) = delete;

    std::string path(std::string_view name) const { return root_ / name; }
    /// Each of these returns the new file's path.
    std::string write(std::string_view name, std::string_view content) const;
    std::string makePipe(std::string_view name) const;

    std::string read(std::string_view name) const;

private:
    std::filesystem::path root_;
};

} // namespace axv::test
