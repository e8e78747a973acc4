#include "fpga/files/fst_converter.h"

#include <array>
#include <cerrno>
#include <filesystem>
#include <fstream>

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include "fpga/base/error.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

/// A block is a type and a big-endian length that counts itself. A writer adds the signals' names
/// when it closes, unless it wraps the whole file.
bool hasAllBlocks(const std::string& path, uint64_t size)
{
    constexpr std::string_view kNamesOrWrapper = "\x04\x06\x07\xfe";
    std::ifstream file(path, std::ios::binary);
    bool isClosed = false;
    for (uint64_t at = 0; at < size;) {
        std::array<char, 9> head{};
        file.seekg(static_cast<std::streamoff>(at)).read(head.data(), head.size());
        uint64_t length = 0;
        for (const char byte : std::span(head).subspan(1))
            length = length << 8 | static_cast<uint8_t>(byte);
        if (!file || length < sizeof length || length >= size - at)
            return false;
        isClosed |= kNamesOrWrapper.find(head[0]) != std::string_view::npos;
        at += 1 + length;
    }
    return isClosed;
}

} // namespace

bool startsFst(std::string_view start)
{
    using namespace std::string_view_literals;
    // A header block with its length, or a wrapper with two lengths and then gzip's mark.
    constexpr size_t kWrapperBytes = 17;
    return start.starts_with("\0\0\0\0\0\0\0\x01\x49"sv) ||
           (start.starts_with("\xfe\0\0"sv) && start.size() > kWrapperBytes &&
            start.substr(kWrapperBytes).starts_with("\x1f\x8b"));
}

FstConverter::FstConverter(const std::string& path, const InputFile& file, Waiter& waiter)
    : waiter_(waiter),
      content_(
          file.name(), std::nullopt,
          [this](ByteQueue& bytes, Timeout /*timeout*/) { return supply(bytes); }, waiter)
{
    if (!file.size())
        throw Error(ErrorKind::Read,
                    "{} is an FST file, which cannot be read from a pipe. Give the file itself.",
                    file.name());
    // Some cuts make fst2vcd spin for ever.
    if (!hasAllBlocks(path, *file.size()))
        throw Error(ErrorKind::Data,
                    "{} is an FST file that is cut short or damaged. Let the simulation end, so "
                    "that it closes the file.",
                    file.name());
    const auto program = findProgram("fst2vcd");
    if (!program)
        throw Error(ErrorKind::Read,
                    "{} is an FST file, which needs the program fst2vcd on PATH. Install gtkwave.",
                    file.name());

    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0)
        throw Error::fromErrno(errno, ErrorKind::Read, "Cannot create a pipe");
    pipe_ = UniqueFd(ends[0]);
    const UniqueFd childEnd(ends[1]);
    fcntl(pipe_.get(), F_SETFL, O_NONBLOCK);
    // The child has other descriptors, so a path such as /dev/stdin is resolved here.
    std::error_code failure;
    const std::string resolved = std::filesystem::canonical(path, failure).string();
    child_.emplace(Command{{*program, "-f", failure ? path : resolved, "-o", "/dev/fd/3"}},
                   std::span(&ends[1], 1));
}

Flow FstConverter::supply(ByteQueue& bytes)
{
    constexpr size_t kChunkBytes = size_t{64} << 10;
    for (;;) {
        const ssize_t count = read(pipe_.get(), bytes.reserve(kChunkBytes), kChunkBytes);
        if (count > 0) {
            bytes.commit(static_cast<size_t>(count));
            return Flow::Ok;
        }
        if (count == 0)
            return finish();
        if (errno != EAGAIN && errno != EINTR)
            throw Error::fromErrno(errno, ErrorKind::Read, "Cannot read from fst2vcd");
        takeComplaints();
        // The file is all there, so the time that its conversion takes is no silence.
        if (waiter_.waitFor(pipe_.get(), POLLIN, std::chrono::milliseconds(100)) ==
            Flow::Interrupted)
            return Flow::Interrupted;
    }
}

/// False once the program has ended.
bool FstConverter::takeComplaints()
{
    constexpr size_t kMostComplaintBytes = 1024;
    const bool runs = child_->readOutput(complaints_);
    complaints_.resize(std::min(complaints_.size(), kMostComplaintBytes));
    return runs;
}

Flow FstConverter::finish()
{
    while (takeComplaints()) {
        if (waiter_.waitFor(child_->outputFd(), POLLIN, {}) == Flow::Interrupted)
            return Flow::Interrupted;
    }
    if (const std::string failure = child_->failure(); !failure.empty())
        throw Error(ErrorKind::Data,
                    "{} is an FST file that is cut short or damaged: fst2vcd {}. {}",
                    content_.name(), failure, printable(trimmed(complaints_)));
    return Flow::End;
}

} // namespace axv
