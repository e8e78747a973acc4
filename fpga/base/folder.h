#pragma once

#include <filesystem>
#include <string_view>
#include <vector>

namespace axv {

/// What a folder holds that is not hidden; nothing if it cannot be read. libstdc++'s
/// directory_iterator would abort if memory ran out.
std::vector<std::filesystem::path> entriesOf(const std::filesystem::path& folder);
/// Likewise, but with the hidden entries that a `prefix` asks for.
std::vector<std::filesystem::path> entriesStartingWith(std::string_view prefix,
                                                       const std::filesystem::path& folder);

} // namespace axv
