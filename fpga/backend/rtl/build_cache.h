#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

#include "fpga/base/unique_fd.h"

// Where builds are kept: $XDG_CACHE_HOME/axivideo, else ~/.cache/axivideo. Any of it may be deleted
// while no pipeline is starting.

namespace axv {

/// Names a build by all that went into it. It guards against accidents, not against an adversary.
class Digest {
public:
    Digest& add(std::string_view text);
    /// Its path and content. A file that cannot be read counts as one that is absent.
    Digest& addFile(const std::string& path);
    std::string name() const;

private:
    uint64_t fnv_ = 0xcbf29ce484222325;
    uint32_t crc_ = 0;
};

/// One folder of the cache, created if need be and marked as recently used.
std::filesystem::path cacheFolder(std::string_view kind, const Digest& digest);
/// Where a build is made, within its folder of the cache and under that folder's lock.
inline constexpr std::string_view kWorkFolder = "work";
/// Removes the folders that have not been used for a month, and the work of killed builds.
void pruneCache();

void writeInCache(const std::filesystem::path& file, std::string_view content);
/// Records beside a finished file what it holds.
void seal(const std::filesystem::path& file);
/// Whether it still holds that. A power cut or a copy of the cache may have cut it short.
bool isIntact(const std::filesystem::path& file);

/// The right to change a folder of the cache, among all threads and processes.
class FolderLock {
public:
    explicit FolderLock(const std::filesystem::path& folder);

    /// Never waits.
    bool tryLock();

private:
    UniqueFd fd_;
};

} // namespace axv
