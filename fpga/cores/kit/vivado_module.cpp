#include "fpga/cores/kit/vivado_module.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "fpga/base/text.h"

namespace axv {

namespace {

template <typename Item>
const Item* itemCalled(const std::vector<Item>& items, std::string_view name)
{
    const auto found = std::ranges::find_if(
        items, [name](const Item& each) { return equalsIgnoringCase(each.name, name); });
    return found != items.end() ? &*found : nullptr;
}

} // namespace

void VivadoParameters::add(std::string_view name, std::string_view value)
{
    texts_.append(name).append(value);
    lengths_.push_back({static_cast<uint32_t>(name.size()), static_cast<uint32_t>(value.size())});
}

std::string_view VivadoParameters::text(std::string_view name) const
{
    std::string_view rest = texts_;
    for (const Lengths& each : lengths_) {
        if (each.name == name.size() && equalsIgnoringCase(rest.substr(0, each.name), name))
            return rest.substr(each.name, each.value);
        rest.remove_prefix(size_t{each.name} + each.value);
    }
    return {};
}

std::optional<uint64_t> parseVivadoNumber(std::string_view text)
{
    const std::string value = lowercase(trimmed(text));
    if (value == "true" || value == "false")
        return value == "true" ? 1 : 0;
    const char* end = value.data() + value.size();
    const int base = value.starts_with("0x") ? 16 : value.starts_with("0b") ? 2 : 10;
    uint64_t whole = 0;
    if (const auto parsed = std::from_chars(value.data() + (base == 10 ? 0 : 2), end, whole, base);
        parsed.ec == std::errc() && parsed.ptr == end)
        return whole;
    double real = 0;
    const auto parsed = std::from_chars(value.data(), end, real);
    if (parsed.ec != std::errc() || parsed.ptr != end || !(real >= 0 && real < 1e18))
        return std::nullopt;
    return std::llround(real);
}

const VivadoPort* VivadoModule::port(std::string_view name) const
{
    return itemCalled(ports, name);
}

const VivadoInterface* VivadoModule::interface(std::string_view name) const
{
    return itemCalled(interfaces, name);
}

} // namespace axv
