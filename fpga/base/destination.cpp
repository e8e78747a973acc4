#include "fpga/base/destination.h"

#include <cerrno>
#include <csignal>
#include <optional>

#include <fcntl.h>
#include <sys/stat.h>

#include "fpga/base/text.h"

namespace axv {

namespace {

constexpr int kMostLinks = 40;

/// Keeps this thread's writes from raising SIGPIPE. How the process handles that signal is the
/// application's business, so it is left as it is.
class SigpipeGuard {
public:
    SigpipeGuard()
    {
        sigemptyset(&sigpipe_);
        sigaddset(&sigpipe_, SIGPIPE);
        pthread_sigmask(SIG_BLOCK, &sigpipe_, &oldMask_);
        sigset_t pending;
        sigpending(&pending);
        wasPending_ = sigismember(&pending, SIGPIPE) == 1;
    }
    ~SigpipeGuard()
    {
        const timespec atOnce{};
        if (!wasPending_)
            sigtimedwait(&sigpipe_, nullptr, &atOnce);
        pthread_sigmask(SIG_SETMASK, &oldMask_, nullptr);
    }
    SigpipeGuard(const SigpipeGuard&) = delete;
    SigpipeGuard& operator=(const SigpipeGuard&) = delete;

private:
    sigset_t sigpipe_{};
    sigset_t oldMask_{};
    bool wasPending_ = false;
};

/// 1 or 2 for the link that /dev/stdout or /dev/stderr leads through, and else -1.
int standardStreamOf(const std::filesystem::path& link)
{
    std::error_code ignored;
    if (!std::filesystem::equivalent(link.parent_path(), "/proc/self/fd", ignored))
        return -1;
    if (link.filename() == "1")
        return STDOUT_FILENO;
    return link.filename() == "2" ? STDERR_FILENO : -1;
}

} // namespace

Destination::Destination(std::string path, const FileKind& kind)
    : path_(std::move(path)), kind_(&kind), target_(path_)
{
    struct stat status {};
    const bool exists = ::stat(path_.c_str(), &status) == 0;
    if (!exists && (errno != ENOENT || path_.empty()))
        throw cannotWrite(errno);
    if (S_ISDIR(status.st_mode))
        throw cannotWrite(EISDIR);
    isPipe_ = S_ISFIFO(status.st_mode);

    std::error_code error;
    for (int links = 0; links < kMostLinks && is_symlink(target_, error); ++links) {
        // A file that is opened again has an offset of its own, and a socket cannot be.
        if (S_ISREG(status.st_mode) || S_ISSOCK(status.st_mode))
            standardStream_ = std::max(standardStream_, standardStreamOf(target_));
        target_ = target_.parent_path() / read_symlink(target_, error);
    }
    target_ = absolute(target_);
    isDirect_ = exists && (!S_ISREG(status.st_mode) || standardStream_ >= 0);
    requireKind();
}

UniqueFd Destination::open(bool creates) const
{
    const int flags =
        O_WRONLY | O_NONBLOCK | O_CLOEXEC | O_NOCTTY | (creates && !isDirect_ ? O_CREAT : 0);
    UniqueFd fd(standardStream_ >= 0
                    ? ::fcntl(standardStream_, F_DUPFD_CLOEXEC, 0)
                    : ::open(isDirect_ ? path_.c_str() : target_.c_str(), flags, 0666));
    if (!fd && !(isPipe_ && errno == ENXIO) && !(!isDirect_ && !creates && errno == ENOENT))
        throw cannotWrite(errno);
    return fd;
}

int Destination::writeSome(int fd, std::string_view& bytes) const
{
    std::optional<SigpipeGuard> guard;
    if (isPipe_ || standardStream_ >= 0)
        guard.emplace();
    const ssize_t count = ::write(fd, bytes.data(), bytes.size());
    if (count < 0)
        return errno;
    bytes.remove_prefix(count);
    return 0;
}

void Destination::requireKind() const
{
    if (!isDirect_)
        requireKindOrNothing(path_, *kind_);
}

Error Destination::cannotWrite(int number) const
{
    return Error::fromErrno(number, ErrorKind::Write, "Cannot write " + quote(path_));
}

} // namespace axv
