#pragma once

#include <filesystem>
#include <map>
#include <set>
#include <string>
#include <vector>

namespace axv {

/// Finds the files that Verilator might have read in place of one that it did read.
class RivalFiles {
public:
    /// Lists each folder once: a large design has too many names to try each in every folder.
    explicit RivalFiles(const std::set<std::filesystem::path>& folders);

    /// Whatever answers to a name that could have found `input`, itself included. That name may be
    /// any ending of its path, and a module's has no extension.
    std::vector<std::filesystem::path> of(const std::filesystem::path& input) const;

private:
    using Folders = std::vector<std::filesystem::path>;

    Folders foldersToTry(const std::filesystem::path& name) const;

    Folders all_;
    Folders unlisted_;
    std::map<std::string, Folders> byEntry_; // In lower case, since a folder may ignore case.
};

} // namespace axv
