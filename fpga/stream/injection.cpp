#include "fpga/stream/injection.h"

#include <algorithm>

#include "fpga/base/error.h"

namespace axv {

namespace {

Injection parseInjection(std::string_view text)
{
    const auto parts = split(text, '@');
    const auto place = split(parts.back(), ':');
    const auto frame = parseUnsigned(place[0]);
    const auto line = place.size() == 2 ? parseUnsigned(place[1]) : 0;
    if (parts.size() != 2 || place.size() > 2 || !frame || !line)
        throw Error(ErrorKind::Settings,
                    "inject has {} where KIND@FRAME or KIND@FRAME:LINE belongs, such as "
                    "eol-early@3:2.",
                    quote(text));

    const auto kind = valueIn(kInjectionNames, parts[0]);
    if (!kind)
        throw Error(ErrorKind::Settings, "inject cannot cause {}. It can cause {}.",
                    quote(parts[0]), namesIn(kInjectionNames));
    return {*kind, *frame, *line};
}

} // namespace

std::vector<Injection> parseInjections(std::string_view text)
{
    std::vector<Injection> injections;
    for (const std::string_view item : split(text, ',')) {
        if (!item.empty())
            injections.push_back(parseInjection(item));
    }
    std::stable_sort(injections.begin(), injections.end(),
                     [](const auto& left, const auto& right) { return left.frame < right.frame; });
    return injections;
}

} // namespace axv
