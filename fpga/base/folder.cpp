#include "fpga/base/folder.h"

#include <memory>
#include <string_view>

#include <dirent.h>

namespace axv {

std::vector<std::filesystem::path> entriesOf(const std::filesystem::path& folder)
{
    return entriesStartingWith({}, folder);
}

std::vector<std::filesystem::path> entriesStartingWith(std::string_view prefix,
                                                       const std::filesystem::path& folder)
{
    std::vector<std::filesystem::path> entries;
    const std::unique_ptr<DIR, int (*)(DIR*)> listing(opendir(folder.c_str()), closedir);
    // NOLINTNEXTLINE(concurrency-mt-unsafe): the listing is this thread's own.
    while (const dirent* entry = listing ? readdir(listing.get()) : nullptr) {
        const std::string_view name = entry->d_name;
        if (prefix.empty() ? !name.starts_with('.') : name.starts_with(prefix))
            entries.push_back(folder / name);
    }
    return entries;
}

} // namespace axv
