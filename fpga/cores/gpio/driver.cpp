#include "fpga/cores/gpio/driver.h"

#include "fpga/base/error.h"
#include "fpga/cores/gpio/registers.h"

namespace axv::gpio {

void Driver::checkLine(unsigned line, LineDirection direction) const
{
    const auto& [first, second] = config_.banks;
    if (bankOf(line) >= config_.banks.size() ||
        (config_.banks[bankOf(line)].mask() & bitOf(line)) == 0)
        throw Error(ErrorKind::Settings, "That GPIO has the lines 0 to {}{}, and no line {}.",
                    first.width - 1,
                    second.width == 0 ? ""
                                      : fmt::format(" and {} to {}", kLinesPerBank,
                                                    kLinesPerBank + second.width - 1),
                    line);
    const bool drives = direction == LineDirection::Output;
    if (config_.banks[bankOf(line)].pins == (drives ? Bank::Pins::Inputs : Bank::Pins::Outputs))
        throw Error(ErrorKind::Settings, "Line {} of that GPIO was built as an {} only.", line,
                    drives ? "input" : "output");
}

unsigned Driver::linuxOffset(unsigned line) const
{
    return bankOf(line) == 0 ? line : config_.banks[0].width + line - kLinesPerBank;
}

void Driver::drive(RegisterBus& registers, unsigned line, bool high) const
{
    const Bank& bank = config_.banks[bankOf(line)];
    const uint32_t data = kData[bankOf(line)].offset;
    const uint32_t direction = kDirection[bankOf(line)].offset;
    const bool turns = bank.pins == Bank::Pins::Both;
    if (!turns)
        registers.write(direction, 0);
    const uint32_t inputs = turns ? registers.read(direction) : 0;
    // An input reads as its pin, but gpio_io_o still carries what it had at power-on.
    const uint32_t levels = (registers.read(data) & ~inputs) | (bank.levels & inputs);
    registers.write(data, high ? levels | bitOf(line) : levels & ~bitOf(line));
    if ((inputs & bitOf(line)) != 0)
        registers.write(direction, inputs & ~bitOf(line));
}

void Driver::listen(RegisterBus& registers, unsigned line) const
{
    const uint32_t direction = kDirection[bankOf(line)].offset;
    registers.write(direction, registers.read(direction) | bitOf(line));
}

bool Driver::isHigh(RegisterBus& registers, unsigned line) const
{
    return (registers.read(kData[bankOf(line)].offset) & bitOf(line)) != 0;
}

} // namespace axv::gpio
