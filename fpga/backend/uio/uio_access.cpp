#include "fpga/backend/uio/uio_access.h"

#include <algorithm>
#include <system_error>
#include <thread>

#include <fcntl.h>
#include <sys/stat.h>

#include "fpga/backend/uio/guarded_access.h"
#include "fpga/cores/kit/bus_error.h"

namespace axv {

namespace {

/// Bounds the delay of a stop, and the harm of an interrupt that the device tree has wrong.
constexpr Nanoseconds kLongestWait = std::chrono::milliseconds(10);

WaitResult toWait(Flow flow)
{
    return flow == Flow::Ok ? WaitResult::Done : WaitResult::Interrupted;
}

MemoryMapping mapRegisters(const UioNode& node, const DeviceNode& device)
{
    const size_t bytes =
        node.pageOffset + static_cast<size_t>(std::min(node.bytes, UioRegisters::kMostBytes));
    if (!node.isAllMemory)
        return {device.fd(), bytes, 0};
    const UniqueFd uncached(::open(node.path.c_str(), O_RDWR | O_SYNC | O_CLOEXEC));
    try {
        return {uncached.get(), bytes, static_cast<off_t>(node.address - node.pageOffset)};
    } catch (const Error& error) {
        throw Error(error.kind(),
                    "{} cannot be mapped ({}). If the kernel restricts /dev/mem, start it with "
                    "iomem=relaxed, or give the core a UIO node.",
                    node.describe(), std::generic_category().message(error.number()));
    }
}

} // namespace

UioRegisters::UioRegisters(const UioNode& node)
    : node_(node), device_(openRootsDevice(node.path)), mapping_(mapRegisters(node, device_))
{
}

volatile uint32_t& UioRegisters::word(uint32_t offset) const
{
    if (uint64_t{offset} + sizeof(uint32_t) > mapping_.bytes().size() - node_.pageOffset)
        device_.fail(ERANGE, "reach a register beyond the window of its core");
    return *reinterpret_cast<volatile uint32_t*>(&mapping_.bytes()[node_.pageOffset + offset]);
}

void UioRegisters::fail(uint32_t offset) const
{
    throw BusError(node_.describe(), offset);
}

uint32_t UioRegisters::read(uint32_t offset)
{
    if (const auto value = guardedRead(word(offset)))
        return *value;
    fail(offset);
}

void UioRegisters::write(uint32_t offset, uint32_t value)
{
    if (!guardedWrite(word(offset), value))
        fail(offset);
}

bool UioRegisters::hasInterrupt() const
{
    uint32_t count = 0;
    return !node_.isAllMemory &&
           (::read(device_.fd(), &count, sizeof count) > 0 || errno == EAGAIN);
}

void UioInterrupt::checkIsPresent() const
{
    // Its registers stay mapped, and may hang the bus once the next bitstream is loaded.
    if (struct stat status{}; ::fstat(device_.fd(), &status) == 0 && status.st_nlink == 0)
        device_.fail(ENODEV, "use it");
}

WaitResult UioInterrupt::wait(Nanoseconds timeout)
{
    checkIsPresent();
    return polls_ ? polled_.wait(timeout) : waitForLine(std::min(timeout, kLongestWait));
}

WaitResult UioInterrupt::waitForLine(Nanoseconds timeout)
{
    if (waiter_.checkpoint() != Flow::Ok)
        return WaitResult::Interrupted;

    // Each interrupt masks the line. A driver that does not do that answers ENOSYS.
    const uint32_t unmask = 1;
    if (std::exchange(masked_, false) && ::write(device_.fd(), &unmask, sizeof unmask) < 0 &&
        errno != ENOSYS)
        device_.fail(ENODEV, "unmask its interrupt");

    // Not by the Waiter, whose timeouts stand still in a pause: a driver must go on polling then.
    pollfd line{device_.fd(), POLLIN, 0};
    const timespec time{.tv_sec = 0, .tv_nsec = static_cast<long>(timeout.count())};
    if (::ppoll(&line, 1, &time, nullptr) > 0) {
        uint32_t count = 0;
        masked_ = ::read(device_.fd(), &count, sizeof count) > 0;
        if (!masked_ && errno == EIO)
            device_.fail(ENODEV, "read its interrupt");
    }
    return WaitResult::Done;
}

Nanoseconds RealClock::now() const
{
    return std::chrono::steady_clock::now().time_since_epoch();
}

WaitResult RealClock::sleep(Nanoseconds duration)
{
    return toWait(waiter_.sleep(duration));
}

void RealClock::delay(Nanoseconds duration)
{
    std::this_thread::sleep_for(duration);
}

} // namespace axv
