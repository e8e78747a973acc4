#include "fpga/design/gpio_lines.h"

#include <algorithm>
#include <limits>

#include "fpga/base/text.h"
#include "fpga/cores/catalogue.h"

namespace axv {

std::optional<CoreLine> findCoreLine(const Design& design, std::string_view name,
                                     LineDirection direction)
{
    const size_t colon = name.rfind(':');
    const std::string core = canonicalKey(name.substr(0, colon));
    for (const Endpoint at : design.endpoints()) {
        const Instance& instance = design.instanceAt(at);
        const GpioDriver* driver = instance.core ? instance.core->lines() : nullptr;
        if (driver == nullptr || (canonicalKey(instance.name) != core &&
                                  canonicalKey(design.channelAt(at).name) != core))
            continue;
        const auto number =
            colon != std::string_view::npos ? parseUnsigned(name.substr(colon + 1)) : std::nullopt;
        if (!number || *number > std::numeric_limits<unsigned>::max())
            throw Error(ErrorKind::Settings, "{} has no line's number. Write it as in {}:0.",
                        quote(name), instance.name);
        driver->checkLine(static_cast<unsigned>(*number), direction);
        return CoreLine{at, static_cast<unsigned>(*number), driver};
    }
    const auto isItsKind = [&core](const CatalogueRow& row) {
        return core.starts_with(fmt::format("{}.", row.type.kind));
    };
    if (colon != std::string_view::npos && std::ranges::any_of(catalogue(), isItsKind))
        throw Error(ErrorKind::Settings, "The board has no core {} with GPIO lines.", quote(core));
    return std::nullopt;
}

std::vector<LineKey> lineKeysOf(const Design& design, Endpoint at)
{
    const Channel& channel = design.channelAt(at);
    std::vector<LineKey> keys{{"reset-gpio", channel.resetGpio},
                              {"reset-gpio", design.instanceAt(at).resetGpio},
                              {"start-gpio", channel.startGpio},
                              {"hot-plug-gpio", channel.hotPlugGpio},
                              {"lock-gpio", channel.lockGpio, LineDirection::Input}};
    std::erase_if(keys, [](const LineKey& each) { return each.name.empty(); });
    return keys;
}

const std::string& ownResetOf(const Design& design, Endpoint at)
{
    const std::string& own = design.channelAt(at).resetGpio;
    return own.empty() || design.specAt(at).reset == ResetPin::Downstream
               ? design.instanceAt(at).resetGpio
               : own;
}

std::vector<std::string> resetsOf(const Design& design, std::span<const Endpoint> channels)
{
    std::vector<std::string> lines;
    for (const Endpoint at : channels) {
        for (const LineKey& key : lineKeysOf(design, at)) {
            if (const auto line = findCoreLine(design, key.name, key.direction))
                lines.push_back(ownResetOf(design, line->core));
        }
    }
    for (const Endpoint at : channels)
        lines.push_back(ownResetOf(design, at));
    std::erase(lines, "");
    return lines;
}

const Channel* cableThatClocks(const Design& design, Endpoint at)
{
    const auto served = design.specAt(at).output == Port::Timing ? design.fedBy(at) : std::nullopt;
    if (!served)
        return nullptr;
    const Channel& channel = design.channelAt(*served);
    return channel.hotPlugGpio.empty() && channel.lockGpio.empty() ? nullptr : &channel;
}

} // namespace axv
