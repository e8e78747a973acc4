#pragma once

#include <string>
#include <string_view>

namespace axv {

/// Users' text, fit for an attribute or for text in XML and HTML. XML has no way to write most
/// control characters, so they are spelt out.
std::string escaped(std::string_view text);

} // namespace axv
