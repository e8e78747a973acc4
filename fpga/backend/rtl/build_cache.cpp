#include "fpga/backend/rtl/build_cache.h"

#include <cerrno>
#include <chrono>
#include <cstdlib>

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

#include "fpga/base/atomic_file.h"
#include "fpga/base/error.h"
#include "fpga/base/file_content.h"
#include "fpga/base/folder.h"
#include "fpga/base/text.h"
#include "fpga/check/crc32.h"

namespace axv {

namespace {

namespace fs = std::filesystem;

constexpr std::chrono::hours kKeptFor{24 * 30};

fs::path cacheRoot()
{
    // NOLINTBEGIN(concurrency-mt-unsafe)
    if (const char* cache = std::getenv("XDG_CACHE_HOME"); cache != nullptr && *cache != '\0')
        return fs::absolute(cache) / "axivideo";
    if (const char* home = std::getenv("HOME"); home != nullptr && *home != '\0')
        return fs::absolute(home) / ".cache/axivideo";
    // NOLINTEND(concurrency-mt-unsafe)
    throw Error(ErrorKind::Settings,
                "There is nowhere to build the design. Set XDG_CACHE_HOME or HOME.");
}

Error unwritable(int number, const fs::path& folder)
{
    return Error::fromErrno(
        number, ErrorKind::Write,
        fmt::format("Cannot build in {}, which XDG_CACHE_HOME would move", quote(folder.string())));
}

fs::path sealOf(fs::path file)
{
    return file += ".seal";
}

std::string fingerprintOf(const fs::path& file)
{
    const std::string content = textOf(file);
    return fmt::format(
        "{} {:08x}", content.size(),
        updateCrc32(0, reinterpret_cast<const uint8_t*>(content.data()), content.size()));
}

} // namespace

Digest& Digest::add(std::string_view text)
{
    // The length keeps "ab", "c" apart from "a", "bc".
    const std::string length = fmt::format("{}:", text.size());
    for (const std::string_view part : {std::string_view(length), text}) {
        for (const char letter : part)
            fnv_ = (fnv_ ^ static_cast<uint8_t>(letter)) * 0x100000001b3;
        crc_ = updateCrc32(crc_, reinterpret_cast<const uint8_t*>(part.data()), part.size());
    }
    return *this;
}

Digest& Digest::addFile(const std::string& path)
{
    const auto content = contentOf(path);
    return add(path).add(content ? "present" : "absent").add(content.value_or(""));
}

std::string Digest::name() const
{
    return fmt::format("{:016x}{:08x}", fnv_, crc_);
}

fs::path cacheFolder(std::string_view kind, const Digest& digest)
{
    fs::path folder = cacheRoot() / fmt::format("{}-{}", kind, digest.name());
    std::error_code failed;
    fs::create_directories(folder, failed);
    if (failed)
        throw unwritable(failed.value(), folder.parent_path());
    utimensat(AT_FDCWD, folder.c_str(), nullptr, 0);
    return folder;
}

void pruneCache()
{
    std::error_code ignored;
    const auto oldest = fs::file_time_type::clock::now() - kKeptFor;
    for (const fs::path& entry : entriesOf(cacheRoot())) {
        const std::string name = entry.filename().string();
        if (!name.starts_with("design-") && !name.starts_with("library-"))
            continue;
        if (fs::last_write_time(entry, ignored) < oldest) {
            fs::remove_all(entry, ignored);
        } else if (access((entry / kWorkFolder).c_str(), W_OK) == 0) {
            if (FolderLock lock(entry); lock.tryLock())
                fs::remove_all(entry / kWorkFolder, ignored);
        }
    }
}

void writeInCache(const fs::path& file, std::string_view content)
{
    replaceFile(file.string(), content, kAnyFile);
}

void seal(const fs::path& file)
{
    writeInCache(sealOf(file), fingerprintOf(file));
}

bool isIntact(const fs::path& file)
{
    return textOf(sealOf(file)) == fingerprintOf(file);
}

FolderLock::FolderLock(const fs::path& folder)
    : fd_(open((folder / "lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666))
{
    if (!fd_)
        throw unwritable(errno, folder);
}

bool FolderLock::tryLock()
{
    if (flock(fd_.get(), LOCK_EX | LOCK_NB) == 0)
        return true;
    if (errno != EWOULDBLOCK && errno != EINTR)
        throw Error::fromErrno(errno, ErrorKind::Write, "Cannot lock the cache of builds");
    return false;
}

} // namespace axv
