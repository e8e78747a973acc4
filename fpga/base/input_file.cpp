#include "fpga/base/input_file.h"

#include <cerrno>

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>

#include "fpga/base/error.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

/// Few system calls, yet still in cache when it is used.
constexpr size_t kReadBytes = size_t{128} << 10;
constexpr std::chrono::milliseconds kWriterPollInterval{20};

} // namespace

InputFile::InputFile(const std::string& path, Waiter& waiter)
    : name_(quote(path)), waiter_(waiter),
      fd_(::open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC | O_NOCTTY))
{
    struct stat status {};
    if (!fd_ || fstat(fd_.get(), &status) != 0) {
        const int number = errno;
        throw Error::fromErrno(number, ErrorKind::Read, "Cannot open " + name_);
    }
    if (S_ISDIR(status.st_mode))
        throw Error::fromErrno(EISDIR, ErrorKind::Read, "Cannot read " + name_);
    awaitsWriter_ = S_ISFIFO(status.st_mode);
    if (S_ISREG(status.st_mode)) {
        size_ = status.st_size;
        mark_ = FileLock(fd_.get());
    }
}

InputFile::InputFile(std::string name, std::optional<uint64_t> size, Supplier supplier,
                     Waiter& waiter)
    : name_(std::move(name)), waiter_(waiter), supplier_(std::move(supplier)), size_(size)
{
}

Flow InputFile::readMore(Timeout timeout)
{
    Flow flow = waiter_.checkpoint();
    if (supplier_ && flow == Flow::Ok && !ended_) {
        flow = supplier_(buffer_, timeout);
        ended_ = flow == Flow::End;
        return flow;
    }
    while (flow == Flow::Ok && !ended_) {
        const ssize_t count = ::read(fd_.get(), buffer_.reserve(kReadBytes), kReadBytes);
        const int number = errno;
        if (count > 0) {
            awaitsWriter_ = false;
            buffer_.commit(count);
            return Flow::Ok;
        }
        if (count == 0 && awaitsWriter_) {
            flow = waitForWriter();
        } else if (count == 0) {
            ended_ = true;
        } else if (number == EAGAIN) {
            awaitsWriter_ = false;
            flow = waiter_.waitFor(fd_.get(), POLLIN, timeout);
        } else if (number != EINTR) {
            throw Error::fromErrno(number, ErrorKind::Read, "Cannot read " + name_);
        }
    }
    return ended_ ? Flow::End : flow;
}

/// A pipe that has had no writer yet reads as ended, but does not poll as hung up. A writer that
/// comes and stays silent wakes nobody, so only another read() finds it.
Flow InputFile::waitForWriter()
{
    const Flow flow = waiter_.waitFor(fd_.get(), POLLIN, kWriterPollInterval);
    awaitsWriter_ = flow != Flow::Ok;
    return flow == Flow::TimedOut ? Flow::Ok : flow;
}

} // namespace axv
