#pragma once

#include <filesystem>
#include <vector>

namespace axv {

/// What a folder holds; nothing if it cannot be read. libstdc++'s directory_iterator would abort
/// if memory ran out.
std::vector<std::filesystem::path> entriesOf(const std::filesystem::path& folder);

} // namespace axv
