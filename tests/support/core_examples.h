#pragma once

#include <string>
#include <vector>

#include "fpga/cores/catalogue.h"

namespace axv::test {

inline std::string sourcePath(std::string_view path)
{
    return fmt::format("{}/../../{}", AXV_TEST_DATA, path);
}

/// The board file in a core's folder.
inline std::string exampleOf(std::string_view folder)
{
    return sourcePath(fmt::format("fpga/cores/{}/example.toml", folder));
}

/// Of the cores that we drive.
inline std::vector<std::string> coreFolders()
{
    std::vector<std::string> folders;
    for (const CatalogueRow& row : catalogue()) {
        if (row.folder != "kernel_driver")
            folders.emplace_back(row.folder);
    }
    return folders;
}

} // namespace axv::test
