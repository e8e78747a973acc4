#include "fpga/base/frequency.h"

#include <array>
#include <charconv>
#include <cmath>

#include "fpga/base/error.h"
#include "fpga/base/named.h"
#include "fpga/base/text.h"

namespace axv {

double parseFrequency(std::string_view option, std::string_view text)
{
    constexpr std::array<Named<double>, 7> kUnits{
        {{1, "hz"}, {1e3, "k"}, {1e3, "khz"}, {1e6, "m"}, {1e6, "mhz"}, {1e9, "g"}, {1e9, "ghz"}}};
    constexpr double kLeast = 1e3;
    constexpr double kMost = 100e9;
    text = trimmed(text);
    double number = 0;
    const char* end = std::from_chars(text.data(), text.data() + text.size(), number).ptr;
    const std::string_view unit = trimmed(text.substr(end - text.data()));
    const double bareUnit = number < 10'000 ? 1e6 : 1;
    const double hertz = number * (unit.empty() ? bareUnit : valueIn(kUnits, unit).value_or(0));
    if (std::isnan(hertz) || hertz < kLeast || hertz > kMost)
        throw Error(ErrorKind::Settings,
                    "{} takes a frequency from 1 kHz to 100 GHz, such as 148.5MHz, not {}.", option,
                    quote(text));
    return hertz;
}

} // namespace axv
