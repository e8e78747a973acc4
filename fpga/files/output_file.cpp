#include "fpga/files/output_file.h"

#include <cerrno>

#include <poll.h>
#include <sys/stat.h>

#include "fpga/base/text.h"

namespace axv {

namespace {

/// Nothing tells a would-be writer that a pipe has got a reader.
constexpr std::chrono::milliseconds kReaderPollInterval{10};

} // namespace

OutputFile::OutputFile(std::string path, const FileKind& kind, Waiter& waiter)
    : destination_(std::move(path), kind), waiter_(waiter), fd_(destination_.open(true)),
      awaitsClaim_(!destination_.isDirect())
{
    struct stat status {};
    hasOldContent_ = awaitsClaim_ && fstat(fd_.get(), &status) == 0 && status.st_size > 0;
}

OutputFile::~OutputFile()
{
    if (fd_ && !awaitsClaim_ && !buffer_.empty())
        writeSome();
}

Flow OutputFile::connect()
{
    if (hungUp_)
        return Flow::End;
    if (awaitsClaim_) {
        mark_ = claimForWriting(fd_.get(), quote(destination_.path()));
        destination_.requireKind();
        if (ftruncate(fd_.get(), 0) != 0)
            throw destination_.cannotWrite(errno);
        awaitsClaim_ = false;
        hasOldContent_ = false;
    }
    while (!fd_) {
        fd_ = destination_.open(true);
        if (!fd_ && waiter_.sleep(kReaderPollInterval) != Flow::Ok)
            return Flow::Interrupted;
    }
    return Flow::Ok;
}

Flow OutputFile::drain(Timeout timeout)
{
    Flow flow = Flow::Ok;
    while (flow == Flow::Ok && !buffer_.empty()) {
        const int number = writeSome();
        if (number == EAGAIN) {
            flow = waiter_.waitFor(fd_.get(), POLLOUT, timeout);
        } else if (number == EPIPE) {
            hangUp();
            flow = Flow::End;
        } else if (number != 0 && number != EINTR) {
            throw destination_.cannotWrite(number);
        }
    }
    return flow;
}

void OutputFile::hangUp()
{
    if (!destination_.isPipe())
        return;
    fd_ = UniqueFd();
    hungUp_ = true;
}

/// Returns the errno, or 0.
int OutputFile::writeSome()
{
    std::string_view rest = buffer_.view();
    const int number = destination_.writeSome(fd_.get(), rest);
    buffer_.consume(buffer_.size() - rest.size());
    return number;
}

} // namespace axv
