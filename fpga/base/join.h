#pragma once

#include <string>
#include <string_view>

namespace axv {

/// In place of fmt::join, in which GCC 12 at -O3 sees an overflow that is not there.
template <typename Range>
std::string join(const Range& parts, std::string_view separator)
{
    std::string text;
    std::string_view before;
    for (const auto& part : parts) {
        text.append(before).append(part);
        before = separator;
    }
    return text;
}

} // namespace axv
