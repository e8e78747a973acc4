#include "fpga/backend/rtl/simulator.h"

#include <array>
#include <cerrno>
#include <cstring>
#include <utility>

#include <sys/mman.h>
#include <sys/socket.h>

#include "fpga/base/error.h"

namespace axv {

namespace {

using harness::Header;
using harness::Status;

/// Several of the simulator's batches, each of which holds only whole messages.
constexpr size_t kReceivedBytes = size_t{512} << 10;
constexpr size_t kLongestLine = 4096;

void unmap(const Status* status)
{
    munmap(const_cast<Status*>(status), sizeof(Status));
}

Error cannotStart(int number)
{
    return Error::fromErrno(number, ErrorKind::Device, "Cannot start the simulator");
}

} // namespace

std::pair<UniqueFd, UniqueFd> socketPair(int type)
{
    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, type | SOCK_CLOEXEC, 0, ends.data()) != 0)
        throw cannotStart(errno);
    return {UniqueFd(ends[0]), UniqueFd(ends[1])};
}

SharedStatus::SharedStatus()
    : file_(memfd_create("axivideo-simulator", MFD_CLOEXEC)), status_(nullptr, unmap)
{
    if (!file_ || ftruncate(file_.get(), sizeof(Status)) != 0)
        throw cannotStart(errno);
    // Writable, since some processors load 64 bits atomically by exchanging them.
    void* mapped =
        mmap(nullptr, sizeof(Status), PROT_READ | PROT_WRITE, MAP_SHARED, file_.get(), 0);
    if (mapped == MAP_FAILED)
        throw cannotStart(errno);
    status_.reset(static_cast<const Status*>(mapped));
}

Simulator::Simulator(const std::string& program, int waves, const std::vector<std::string>& folders,
                     std::shared_ptr<Checkpoints> checkpoints)
    : checkpoints_(std::move(checkpoints)), writesWaves_(waves >= 0 && !checkpoints_),
      received_(kReceivedBytes)
{
    auto [ownEnd, childEnd] = socketPair(SOCK_STREAM);
    socket_ = std::move(ownEnd);
    if (checkpoints_)
        waves = checkpoints_->farEnd();

    Command command{{program}};
    command.arguments.insert(command.arguments.end(), folders.begin(), folders.end());
    static_assert(harness::kSocketFd == 3 && harness::kStatusFd == 4 && harness::kWavesFd == 5);
    const std::array descriptors{childEnd.get(), status_.fd(), waves};
    process_.emplace(command, std::span(descriptors).first(waves >= 0 ? 3 : 2));
}

Simulator::~Simulator()
{
    stop();
}

void Simulator::stop()
{
    shutdown(socket_.get(), SHUT_RDWR);
    if (std::exchange(writesWaves_, false))
        process_->terminate(std::chrono::seconds(harness::kSecondsToCloseWaves));
}

Flow Simulator::send(harness::Message kind, std::span<const uint8_t> body, Waiter& waiter,
                     uint32_t agent)
{
    const Header header{kind, static_cast<uint32_t>(body.size()), agent};
    const Flow flow = sendWhole(header, body, waiter);
    return flow == Flow::Ok && mirror_ != nullptr ? mirror_->sendWhole(header, body, waiter) : flow;
}

Flow Simulator::sendWhole(const Header& header, std::span<const uint8_t> body, Waiter& waiter)
{
    if (checkpoints_)
        checkpoints_->record(header, body);
    for (std::span<const uint8_t> rest : {bodyOf(header), body}) {
        while (!rest.empty()) {
            const ssize_t sent =
                ::send(socket_.get(), rest.data(), rest.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
            if (sent >= 0)
                rest = rest.subspan(sent);
            else if (errno != EAGAIN && errno != EINTR)
                return waiter.checkpoint();
            else if (const Flow flow = waiter.waitFor(socket_.get(), POLLOUT, {}); flow != Flow::Ok)
                return flow;
        }
    }
    return Flow::Ok;
}

std::optional<Simulator::Received> Simulator::receive()
{
    Header header{};
    if (end_ - begin_ < sizeof(header))
        return std::nullopt;
    std::memcpy(&header, &received_[begin_], sizeof(header));
    if (end_ - begin_ - sizeof(header) < header.bytes)
        return std::nullopt;
    const Received message{
        header.kind, {received_.data() + begin_ + sizeof(header), header.bytes}, header.agent};
    begin_ += sizeof(header) + header.bytes;
    return message;
}

Flow Simulator::wait(Waiter& waiter, Timeout timeout)
{
    std::memmove(received_.data(), received_.data() + begin_, end_ - begin_);
    end_ -= std::exchange(begin_, 0);
    if (checkpoints_)
        checkpoints_->collect();

    std::array<pollfd, 2> watched{{{socket_.get(), POLLIN, 0}, {process_->outputFd(), POLLIN, 0}}};
    if (const Flow flow = waiter.waitForAny(std::span(watched).first(printing_ ? 2 : 1), timeout);
        flow != Flow::Ok)
        return flow;
    const ssize_t got =
        recv(socket_.get(), received_.data() + end_, received_.size() - end_, MSG_DONTWAIT);
    const bool closed = got == 0 || (got < 0 && errno != EAGAIN && errno != EINTR);
    end_ += std::max<ssize_t>(got, 0);
    // After the socket, so that whatever was printed before a message is here with it.
    printing_ = printing_ && process_->readOutput(printed_);
    return closed ? Flow::End : Flow::Ok;
}

std::vector<std::string> Simulator::takePrinted(bool all)
{
    std::vector<std::string> lines;
    size_t start = 0;
    while (start < printed_.size()) {
        const size_t end = std::min(printed_.find('\n', start), printed_.size());
        if (end == printed_.size() && !all && end - start < kLongestLine)
            break;
        lines.push_back(printed_.substr(start, std::min(end - start, kLongestLine)));
        start = end + 1;
    }
    printed_.erase(0, start);
    return lines;
}

} // namespace axv
