#include "fpga/base/atomic_file.h"

#include <cerrno>
#include <chrono>
#include <thread>

#include <poll.h>
#include <sys/stat.h>

#include "fpga/base/text.h"

namespace axv {

namespace {

constexpr std::chrono::milliseconds kReaderPatience{10'000};
/// Nothing tells a would-be writer that a pipe has got a reader.
constexpr std::chrono::milliseconds kReaderRetryInterval{10};

/// The old file, if there is one. Throws if it is write-protected, or being read or written.
UniqueFd openUnused(const Destination& destination)
{
    UniqueFd old = destination.open(false);
    if (old)
        claimForWriting(old.get(), quote(destination.path()));
    return old;
}

} // namespace

AtomicFile::AtomicFile(const std::string& path, const FileKind& kind)
    : AtomicFile(Destination(path, kind))
{
    if (draft_)
        removeStaleDrafts(destination_.target().parent_path());
}

AtomicFile::AtomicFile(Destination destination) : destination_(std::move(destination))
{
    if (destination_.isDirect()) {
        direct_ = destination_.open(false);
        return;
    }
    const UniqueFd old = openUnused(destination_);
    draft_.emplace(destination_);
    // Some file systems have no modes, which is no reason to fail.
    if (struct stat status{}; old && ::fstat(old.get(), &status) == 0)
        static_cast<void>(::fchmod(draft_->fd(), status.st_mode & 0777));
}

void AtomicFile::awaitReader()
{
    for (auto waited = kReaderPatience.zero(); !direct_; waited += kReaderRetryInterval) {
        if (waited >= kReaderPatience)
            throw Error(ErrorKind::Write, "Cannot write {}: the pipe has no reader.",
                        quote(destination_.path()));
        std::this_thread::sleep_for(kReaderRetryInterval);
        direct_ = destination_.open(false);
    }
}

void AtomicFile::write(std::string_view bytes)
{
    if (destination_.isDirect())
        awaitReader();
    const int fd = draft_ ? draft_->fd() : direct_.get();
    while (!bytes.empty()) {
        const int number = destination_.writeSome(fd, bytes);
        if (number == EAGAIN) {
            pollfd room{fd, POLLOUT, 0};
            if (::poll(&room, 1, static_cast<int>(kReaderPatience.count())) == 0)
                throw destination_.cannotWrite(ETIMEDOUT);
        } else if (number != 0 && number != EINTR) {
            throw destination_.cannotWrite(number);
        }
    }
}

void AtomicFile::requireFree() const
{
    if (draft_)
        openUnused(destination_);
}

FileLock AtomicFile::commit()
{
    if (!draft_) {
        direct_ = UniqueFd();
        return {};
    }
    // Boards get switched off, and a rename can reach the disk before the data does.
    if (::fdatasync(draft_->fd()) != 0 && errno != EINVAL)
        throw destination_.cannotWrite(errno);
    requireFree();
    destination_.requireKind();
    FileLock mark(draft_->fd());
    draft_->publish();
    draft_.reset();
    return mark;
}

FileLock replaceFile(const std::string& path, std::string_view content, const FileKind& kind)
{
    AtomicFile file(path, kind);
    file.write(content);
    return file.commit();
}

RevisedFile::RevisedFile(const std::string& path, const FileKind& kind) : destination_(path, kind)
{
}

void RevisedFile::update(std::string_view content)
{
    if (isDirect()) {
        if (!direct_)
            direct_.emplace(destination_.path(), kAnyFile);
        return;
    }
    mark_ = {};
    const UniqueFd old = isOurs_ ? UniqueFd() : openUnused(destination_);
    if (!isOurs_) {
        destination_.requireKind();
        removeStaleDrafts(destination_.target().parent_path());
    }
    try {
        AtomicFile file(destination_);
        file.write(content);
        mark_ = file.commit();
        isOurs_ = true;
    } catch (const Error& error) {
        // A file whose folder is write-protected can still be emptied.
        if (old && error.number() != 0 && ::unlink(destination_.target().c_str()) != 0)
            [[maybe_unused]]
            const int ignored = ::ftruncate(old.get(), 0);
        throw;
    }
}

void RevisedFile::finish(std::string_view content)
{
    update(content);
    if (!isDirect())
        return;
    direct_->write(content);
    direct_.reset();
}

} // namespace axv
