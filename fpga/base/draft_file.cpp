#include "fpga/base/draft_file.h"

#include <cerrno>
#include <cstdio>

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

#include "fpga/base/entropy.h"
#include "fpga/base/folder.h"
#include "fpga/base/text.h"

// A draft is locked for as long as its writer lives, which tells it from a stale one.

namespace axv {

namespace {

constexpr std::string_view kDraftPrefix = ".axivideo-";
constexpr size_t kDraftDigits = 16;

std::filesystem::path newDraftName(const Destination& destination)
{
    return destination.target().parent_path() /
           fmt::format("{}{:016x}", kDraftPrefix, entropyWord());
}

std::string linkToDescriptor(int fd)
{
    return fmt::format("/proc/self/fd/{}", fd);
}

/// False only if someone else has it: some file systems have no locks.
bool lockDraft(int fd)
{
    return ::flock(fd, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

} // namespace

DraftFile::DraftFile(const Destination& destination)
    : destination_(destination), fd_(::open(destination.target().parent_path().c_str(),
                                            O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666))
{
    if (fd_ && ::access(linkToDescriptor(fd_.get()).c_str(), F_OK) == 0)
        lockDraft(fd_.get());
    else
        createNamed();
}

DraftFile::~DraftFile()
{
    if (!name_.empty())
        ::unlink(name_.c_str());
}

void DraftFile::createNamed()
{
    // Until it is locked, another run may take it for stale.
    do {
        name_ = newDraftName(destination_);
        const int fd = ::open(name_.c_str(), O_WRONLY | O_CLOEXEC | O_CREAT | O_EXCL, 0666);
        if (fd < 0)
            throw destination_.cannotWrite(errno);
        fd_ = UniqueFd(fd);
    } while (!lockDraft(fd_.get()) || ::access(name_.c_str(), F_OK) != 0);
}

void DraftFile::publish()
{
    if (name_.empty()) {
        // A link cannot replace a file, so it takes a rename as well.
        std::filesystem::path name = newDraftName(destination_);
        const std::string link = linkToDescriptor(fd_.get());
        if (::linkat(AT_FDCWD, link.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) != 0)
            throw destination_.cannotWrite(errno);
        name_ = std::move(name);
    }
    if (std::rename(name_.c_str(), destination_.target().c_str()) != 0)
        throw destination_.cannotWrite(errno);
    name_.clear();
}

void removeStaleDrafts(const std::filesystem::path& folder)
{
    for (const std::filesystem::path& entry : entriesStartingWith(kDraftPrefix, folder)) {
        const std::string digits = entry.filename().string().substr(kDraftPrefix.size());
        if (digits.size() != kDraftDigits || !parseUnsigned(digits, 16))
            continue;
        const UniqueFd fd(::open(entry.c_str(), O_WRONLY | O_NONBLOCK | O_CLOEXEC | O_NOFOLLOW));
        if (fd && lockDraft(fd.get()))
            ::unlink(entry.c_str());
    }
}

} // namespace axv
