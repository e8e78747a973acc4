#pragma once

#include <span>
#include <string_view>

namespace axv {

struct HarnessFile {
    std::string_view name;
    std::string_view text;
};

/// The folder `harness`, which is compiled with the user's design wherever the plugin is installed.
std::span<const HarnessFile> harnessFiles();
/// Its bench.cpp and main.cpp as one object file, from the compiler that built the plugin.
std::string_view harnessObject();

} // namespace axv
