#include "fpga/backend/chain/board_target.h"

#include <algorithm>
#include <thread>

#include "fpga/backend/chain/i2c_bus.h"
#include "fpga/backend/chain/register_names.h"
#include "fpga/base/error.h"
#include "fpga/base/text.h"
#include "fpga/design/gpio_lines.h"
#include "fpga/script/item_list.h"

namespace axv {

namespace {

constexpr uint64_t kRegisterBytes = 4;
constexpr uint64_t kWidestWindow = uint64_t{1} << 32;
constexpr std::chrono::milliseconds kPulseLength{1};

bool isRead(const Action& action)
{
    return action.kind == Action::Kind::Read || action.kind == Action::Kind::Expect;
}

} // namespace

Location BoardTarget::locate(const Action& action, bool isShared)
{
    if (action.device)
        return locateOnI2c(action);
    const bool isLine = action.kind == Action::Kind::Set || action.kind == Action::Kind::Pulse ||
                        (isRead(action) && action.name.find(':') != std::string::npos);
    return isLine ? locateLine(action) : locateRegister(action, isShared);
}

Location BoardTarget::locateRegister(const Action& action, bool isShared)
{
    const RegisterPlace place = findRegisterPlace(chain_, action.name, isShared);
    const Design& design = chain_.design;
    const Instance& core = design.instanceAt(place.at);
    if (place.offset % kRegisterBytes != 0)
        throw Error(ErrorKind::Settings,
                    "The offset {:#x} is not a multiple of 4. Offsets count bytes.", place.offset);
    uint64_t window = core.window
                          ? std::min(core.window->last - core.window->first, kWidestWindow - 1) + 1
                          : kWidestWindow;
    if (fabric_ != nullptr)
        window = std::min(window, fabric_->openRegisters(design, place.at));
    if (place.offset >= window)
        throw Error(ErrorKind::Settings,
                    "The offset {:#x} is outside {}, whose registers end before {:#x}.",
                    place.offset, printable(core.name), window);

    const uint64_t room = window - place.offset;
    Location location{.words = std::min<uint64_t>(room, place.arrayBytes.value_or(UINT32_MAX)) /
                               kRegisterBytes,
                      .isResetByStart = place.isOnChain};
    if (fabric_ == nullptr)
        return location;
    location.isPrivate = !fabric_->isReal();
    if (location.isPrivate && !place.isOnChain && !isShared && design.outOf(place.at) != nullptr)
        warnOnce(fmt::format("{} is not on this element's path, so in the emulation its registers "
                             "neither change nor tell of any video.",
                             printable(core.name)));
    location.read = [this, place] {
        return fabric_->registersOf(place.at).read(static_cast<uint32_t>(place.offset));
    };
    location.write = [this, place](uint64_t word, uint64_t value) {
        fabric_->registersOf(place.at).write(
            static_cast<uint32_t>(place.offset + word * kRegisterBytes),
            static_cast<uint32_t>(value));
    };
    return location;
}

Location BoardTarget::locateLine(const Action& action)
{
    const LineDirection direction = isRead(action) ? LineDirection::Input : LineDirection::Output;
    findCoreLine(chain_.design, action.name, direction);
    if (directions_.try_emplace(action.name, direction).first->second != direction)
        throw Error(ErrorKind::Settings,
                    "{} is both driven and read, but a line has one direction.",
                    quote(action.name));
    Location location{.bits = 1};
    if (fabric_ == nullptr)
        return location;
    GpioLine& line = fabric_->line(action.name, direction);
    location.read = [&line] { return line.isHigh() ? 1U : 0U; };
    location.write = [&line](uint64_t /*word*/, uint64_t value) { line.set(value != 0); };
    location.isPrivate = !fabric_->isReal();
    return location;
}

Location BoardTarget::locateOnI2c(const Action& action)
{
    const I2cDevice device = *action.device;
    const auto parsed = rtlNumberIn(action.name);
    if (!parsed || *parsed >> (8 * device.registerBytes) != 0)
        throw Error(ErrorKind::Settings, "{} is no register's number where register-bytes is {}.",
                    quote(action.name), device.registerBytes);
    Location location{.bits = 8 * device.valueBytes};
    if (fabric_ == nullptr)
        return location;
    I2cBus* bus = fabric_->i2cBus(device.bus);
    if (bus == nullptr) {
        warnOnce("The emulation has no I2C devices, so it skips the i2c steps, with their reads "
                 "and expects.");
        return location;
    }
    bus->check(device, isRead(action));
    const auto number = static_cast<uint32_t>(*parsed);
    location.read = [bus, device, number] { return bus->read(device, number); };
    location.write = [bus, device, number](uint64_t /*word*/, uint64_t value) {
        bus->write(device, number, static_cast<uint32_t>(value));
    };
    return location;
}

void BoardTarget::warnOnce(const std::string& text)
{
    if (warned_.insert(text).second)
        services_->reporter.warn(text);
}

// In virtual time, a wait would let video through before the script has finished.
Flow BoardTarget::wait(std::chrono::milliseconds duration)
{
    return fabric_->isReal() ? services_->waiter.sleep(duration) : services_->waiter.checkpoint();
}

void BoardTarget::holdPulse()
{
    if (fabric_->isReal())
        std::this_thread::sleep_for(kPulseLength);
}

} // namespace axv
