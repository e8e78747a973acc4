#include "tests/kernel/rig/guest_link.h"

#include <array>
#include <csignal>
#include <cstring>

#include <linux/pci_regs.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include "fpga/base/error.h"
#include "tests/kernel/rig/control.h"

namespace axv::rig {

namespace {

// As in QEMU's include/hw/remote/mpqemu-link.h.
enum class Request : int32_t {
    Ram,
    Answer,
    ConfigWrite,
    ConfigRead,
    BarWrite,
    BarRead,
    InterruptFds,
    Reset,
};
constexpr size_t kMaxFds = 8;

struct Header {
    Request request;
    uint64_t bodyBytes;
};

union Body {
    struct {
        std::array<uint64_t, kMaxFds> addresses, sizes, offsets;
    } ram;
    struct {
        uint32_t offset, value;
        int32_t bytes;
    } config;
    struct {
        uint64_t address, value;
    } bar;
};

constexpr int kProxyFd = 100;
constexpr int kQtestFd = 101;
constexpr unsigned kFirstPin = 16;
constexpr unsigned kLines = 8;
constexpr uint32_t kDeviceAndVendor = 0x11e9'1234; // From QEMU's own range.
constexpr uint32_t kMultimediaClass = 0x0480'0000;

/// Our end, and the child's.
std::pair<UniqueFd, UniqueFd> socketPair()
{
    std::array<int, 2> ends{};
    if (::socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
        throw Error::fromErrno(errno, ErrorKind::Device, "Cannot make a socket for QEMU");
    return {UniqueFd(ends[0]), UniqueFd(ends[1])};
}

[[noreturn]] void execute(std::vector<std::string>& command, int proxy, int qtest)
{
    ::prctl(PR_SET_PDEATHSIG, SIGKILL);
    ::dup2(proxy, kProxyFd);
    ::dup2(qtest, kQtestFd);
    std::vector<char*> arguments(command.size() + 1);
    for (size_t i = 0; i < command.size(); ++i)
        arguments[i] = command[i].data();
    ::execvp(arguments[0], arguments.data());
    std::perror(arguments[0]);
    ::_exit(127);
}

} // namespace

struct GuestLink::Message {
    Header header{};
    Body body{};
    std::vector<UniqueFd> fds;
};

GuestLink::GuestLink(std::vector<std::string> command, RegisterBus& bus, EmulatedMemory& memory)
    : bus_(bus), memory_(memory)
{
    auto proxy = socketPair();
    auto qtest = socketPair();
    command.insert(command.end(), {"-device", fmt::format("x-pci-proxy-dev,id=pl,fd={}", kProxyFd),
                                   "-chardev", fmt::format("socket,id=qt,fd={}", kQtestFd),
                                   "-object", "qtest,id=qt0,chardev=qt,log=none"});
    qemu_ = ::fork();
    if (qemu_ < 0)
        throw Error::fromErrno(errno, ErrorKind::Device, "Cannot start QEMU");
    if (qemu_ == 0)
        execute(command, proxy.second.get(), qtest.second.get());
    proxy_ = std::move(proxy.first);
    qtest_ = std::move(qtest.first);
}

GuestLink::~GuestLink()
{
    ::kill(qemu_, SIGKILL);
    ::waitpid(qemu_, nullptr, 0);
    unmapRam();
}

bool GuestLink::awaitRequest(Nanoseconds timeout) const
{
    pollfd request{proxy_.get(), POLLIN, 0};
    const timespec time{timeout.count() / std::nano::den, timeout.count() % std::nano::den};
    return ::ppoll(&request, 1, &time, nullptr) > 0;
}

bool GuestLink::receive(Message& message) const
{
    alignas(cmsghdr) std::array<char, CMSG_SPACE(kMaxFds * sizeof(int))> control{};
    iovec part{&message.header, sizeof(Header)};
    msghdr envelope{.msg_iov = &part,
                    .msg_iovlen = 1,
                    .msg_control = control.data(),
                    .msg_controllen = control.size()};
    if (::recvmsg(proxy_.get(), &envelope, MSG_WAITALL) != sizeof(Header))
        return false;
    if (cmsghdr* rights = CMSG_FIRSTHDR(&envelope)) {
        for (size_t at = 0; CMSG_LEN(at) < rights->cmsg_len; at += sizeof(int)) {
            int fd = -1;
            std::memcpy(&fd, CMSG_DATA(rights) + at, sizeof fd);
            message.fds.emplace_back(fd);
        }
    }
    const auto bytes = static_cast<size_t>(message.header.bodyBytes);
    if (bytes > sizeof(Body))
        throw Error(ErrorKind::Data, "This QEMU speaks another proxy protocol.");
    return bytes == 0 || ::recv(proxy_.get(), &message.body, bytes, MSG_WAITALL) > 0;
}

bool GuestLink::serve()
{
    Message message;
    if (!receive(message))
        return false;

    const auto& config = message.body.config;
    const auto offset = static_cast<uint32_t>(message.body.bar.address % kBusBytes);
    answer_ = 0;
    switch (message.header.request) {
    case Request::Ram:
        mapRam(message);
        [[fallthrough]];
    case Request::InterruptFds:
        answer_.reset();
        break;
    case Request::ConfigRead:
        answer_ = readConfiguration(config.offset & ~3U) >> (config.offset % 4 * 8);
        break;
    case Request::ConfigWrite:
        if (config.offset == PCI_COMMAND)
            command_ = config.value & 0xffff;
        if (config.offset == PCI_BASE_ADDRESS_0)
            bar_ = config.value & ~(kBusBytes - 1);
        break;
    case Request::BarRead:
        answer_ = bus_.read(offset);
        break;
    case Request::BarWrite:
        bus_.write(offset, static_cast<uint32_t>(message.body.bar.value));
        break;
    default:
        break;
    }
    return true;
}

void GuestLink::reply()
{
    if (!answer_)
        return;
    const struct {
        Header header;
        uint64_t value;
    } message{{Request::Answer, sizeof(uint64_t)}, *answer_};
    ::send(proxy_.get(), &message, sizeof message, MSG_NOSIGNAL);
    answer_.reset();
}

uint32_t GuestLink::readConfiguration(uint32_t offset) const
{
    switch (offset) {
    case PCI_VENDOR_ID:
        return kDeviceAndVendor;
    case PCI_COMMAND:
        return command_;
    case PCI_CLASS_REVISION:
        return kMultimediaClass;
    case PCI_BASE_ADDRESS_0:
        return bar_;
    default:
        return 0;
    }
}

void GuestLink::mapRam(const Message& message)
{
    unmapRam();
    const auto& ram = message.body.ram;
    for (size_t i = 0; i < message.fds.size(); ++i) {
        const auto bytes = static_cast<size_t>(ram.sizes[i]);
        void* start = ::mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED,
                             message.fds[i].get(), static_cast<off_t>(ram.offsets[i]));
        // Some of the scraps below 1 MiB start within a page. No driver puts a buffer there.
        if (start != MAP_FAILED)
            ram_.push_back(memory_.attach(ram.addresses[i], {static_cast<uint8_t*>(start), bytes}));
    }
}

void GuestLink::unmapRam()
{
    for (const auto& region : ram_)
        ::munmap(region->bytes().data(), region->bytes().size());
    ram_.clear();
}

void GuestLink::setInterrupts(uint32_t levels)
{
    for (unsigned line = 0; line < kLines; ++line) {
        if (((levels ^ levels_) >> line & 1) == 0)
            continue;
        const std::string order =
            fmt::format("set_irq_in /machine/i440fx/ioapic unnamed-gpio-in {} {}\n",
                        kFirstPin + line, levels >> line & 1);
        ::send(qtest_.get(), order.data(), order.size(), MSG_NOSIGNAL);
        std::string answer;
        for (char letter = 0; ::read(qtest_.get(), &letter, 1) == 1 && letter != '\n';)
            answer += letter;
        // No answer at all is a guest that has just powered off.
        if (!answer.empty() && !answer.starts_with("OK"))
            throw Error(ErrorKind::Device, "QEMU refuses to drive an interrupt line: {}", answer);
    }
    levels_ = levels;
}

} // namespace axv::rig
