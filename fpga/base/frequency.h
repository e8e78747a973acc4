#pragma once

#include <string_view>

namespace axv {

/// 148.5MHz, 148.5M, 148500k or 148.5e6, in hertz. A bare number below 10000 is in MHz. Throws,
/// naming `option`.
double parseFrequency(std::string_view option, std::string_view text);

} // namespace axv
