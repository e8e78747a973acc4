#include "fpga/video/presentation.h"

namespace axv {

namespace {

template <typename Numbers>
std::optional<Numbers> parseWithColons(std::string_view text)
{
    const auto terms = split(text, ':');
    Numbers numbers{};
    if (terms.size() != numbers.size())
        return std::nullopt;
    for (size_t i = 0; i < numbers.size(); ++i) {
        const auto number = parseUnsigned(terms[i]);
        if (!number || *number > UINT32_MAX)
            return std::nullopt;
        numbers[i] = static_cast<uint32_t>(*number);
    }
    return numbers;
}

} // namespace

std::string joinWithColons(std::span<const uint32_t> numbers)
{
    std::string text;
    for (const uint32_t number : numbers)
        text.append(text.empty() ? "" : ":").append(std::to_string(number));
    return text;
}

std::optional<MasteringDisplay> parseMasteringDisplay(std::string_view text)
{
    return parseWithColons<MasteringDisplay>(text);
}

std::optional<ContentLight> parseContentLight(std::string_view text)
{
    return parseWithColons<ContentLight>(text);
}

} // namespace axv
