#include "tests/kernel/rig/look_alike.h"

#include <algorithm>

#include "fpga/cores/gpio/registers.h"
#include "fpga/cores/kit/bus_error.h"
#include "fpga/design/board_file.h"

namespace axv::rig {

LookAlike::LookAlike(const std::string& path, const DesignModels::Bench& bench)
    : design_(readDesign(path)),
      models_(design_, lines_.powerOn(design_, design_.endpoints()), bench, lines_.gating())
{
    lines_.wire(models_);
    for (const Endpoint at : design_.endpoints()) {
        if (const std::string& obstacle = design_.channelAt(at).obstacle; !obstacle.empty())
            throw Error(ErrorKind::Settings, "{}", obstacle);
        if (design_.specAt(at).input == Port::Clocked && !design_.feederOf(at))
            input_ = at;
        if (design_.specAt(at).output == Port::Clocked && !design_.fedBy(at))
            models_.of(at).connect(at.channel, fromDisplay_);
    }
    if (!input_)
        return;
    fromBars_.end = fromDisplay_.end =
        &lines_.gate(*input_, *models_.of(*input_).input(input_->channel));
    bars_.emplace(bench.scheduler, fromBars_);
    plug(Source::None);
}

void LookAlike::plug(Source source)
{
    if (!input_)
        return;
    for (const Endpoint at : design_.endpoints())
        lines_.plug(at, source != Source::None);
    fromDisplay_.cut = source != Source::Display;

    const BusFormat& bus = design_.into(*input_)->bus;
    bars_->unplug();
    if (source == Source::Display) {
        (void)fromDisplay_.put(
            Describe{std::make_shared<StreamDescription>(StreamDescription{bus.settings()})});
    } else if (source != Source::None) {
        // Both have 30 frames a second.
        const VideoTiming timing =
            parseMode(source == Source::Bars ? "0.1344 64 68 74 80 48 50 53 56"
                                             : "0.3456 128 132 138 144 64 70 73 80")
                .timing;
        bars_->plug(bus, timing, {.width = timing.width}, "rggb");
    }
}

std::optional<Endpoint> LookAlike::coreAt(uint32_t address) const
{
    for (const Endpoint at : design_.endpoints()) {
        const auto& window = design_.instanceAt(at).window;
        if (design_.specAt(at).hasRegisters && window && address >= window->first &&
            address <= window->last)
            return at;
    }
    return std::nullopt;
}

std::optional<uint32_t> LookAlike::read(uint32_t address)
{
    const auto at = coreAt(address);
    return at ? std::optional(access(*at, address, std::nullopt)) : std::nullopt;
}

void LookAlike::write(uint32_t address, uint32_t value)
{
    if (const auto at = coreAt(address))
        access(*at, address, value);
}

/// QEMU's proxy cannot pass an error on, so it is counted.
uint32_t LookAlike::access(Endpoint at, uint32_t address, std::optional<uint32_t> written)
{
    const uint32_t offset = address % kWindowBytes;
    RegisterBus& registers = lines_.guard(at, models_.of(at).access(at.channel)->registers);
    try {
        if (written) {
            registers.write(offset, *written);
            return 0;
        }
        const uint32_t word = registers.read(offset);
        if (models_.of(at).pins() != nullptr && offset == gpio::kData[1].offset)
            sawLock_ = word != 0;
        return word;
    } catch (const BusError&) {
        // The cable may go between a look at the lock line and the one access that follows.
        reckless_ += std::exchange(sawLock_, false) ? 0 : 1;
    } catch (const Error&) {
        ++reckless_;
    }
    return 0;
}

bool LookAlike::interrupts(unsigned input) const
{
    for (size_t core = 0; core < design_.cores.size(); ++core) {
        const std::vector<Channel>& channels = design_.cores[core].channels;
        for (unsigned i = 0; i < channels.size(); ++i) {
            if (channels[i].interrupt && channels[i].interrupt->number == input &&
                models_.of({core, i}).interrupting(i))
                return true;
        }
    }
    return false;
}

} // namespace axv::rig
