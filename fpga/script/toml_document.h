#pragma once

#include <string>
#include <string_view>

#include <toml++/toml.h>

namespace axv {

/// Throws, with the line, if `text` is not TOML or is nested too deeply.
toml::table parseTomlDocument(std::string_view text, const std::string& path);

} // namespace axv
