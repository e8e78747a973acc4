#include "fpga/cores/gpio/model.h"

#include "fpga/cores/gpio/registers.h"

namespace axv::gpio {

GpioModel::GpioModel(Scheduler& scheduler, const Config& config)
    : scheduler_(scheduler), config_(config), registers_(kRegisters),
      interrupt_(scheduler, [this] { return interrupting(0); })
{
    powerOn();
}

void GpioModel::powerOn()
{
    registers_.reset();
    for (size_t bank = 0; bank < config_.banks.size(); ++bank) {
        registers_.set(kData[bank], config_.banks[bank].levels);
        registers_.set(kDirection[bank], config_.banks[bank].inputs);
    }
}

void GpioModel::holdInReset(bool held)
{
    if (!held)
        return;
    powerOn();
    if (listener_)
        listener_();
}

bool GpioModel::interrupting(unsigned /*channel*/) const
{
    return registers_.get(kGier) != 0 && (registers_.get(kIsr) & registers_.get(kIer)) != 0;
}

uint32_t GpioModel::inputsOf(size_t bank) const
{
    const Bank::Pins built = config_.banks[bank].pins;
    if (built == Bank::Pins::Both)
        return registers_.get(kDirection[bank]);
    return built == Bank::Pins::Inputs ? ~0U : 0;
}

uint32_t GpioModel::read(uint32_t offset)
{
    const uint32_t word = registers_.read(offset);
    for (size_t bank = 0; bank < config_.banks.size(); ++bank) {
        const uint32_t built = config_.banks[bank].mask();
        if (offset == kData[bank].offset)
            return ((word & ~inputsOf(bank)) | (fed_[bank] & inputsOf(bank))) & built;
        if (offset == kDirection[bank].offset)
            return word & built;
    }
    return word;
}

void GpioModel::write(uint32_t offset, uint32_t value)
{
    if (offset >= kGier.offset && !config_.hasInterrupt)
        return;
    registers_.write(offset, value);
    if (offset == kIsr.offset)
        registers_.set(kIsr, registers_.get(kIsr) ^ (value & kIsr.mask(Access::ReadOnly)));
    if (listener_)
        listener_();
}

bool GpioModel::drivesHigh(unsigned line) const
{
    return (registers_.get(kData[bankOf(line)]) & bitOf(line)) != 0;
}

void GpioModel::feed(unsigned line, bool high)
{
    uint32_t& levels = fed_[bankOf(line)];
    if (((levels & bitOf(line)) != 0) == high)
        return;
    levels ^= bitOf(line);
    if (config_.hasInterrupt)
        registers_.set(kIsr, kIsrFields[bankOf(line)], 1);
}

} // namespace axv::gpio
