#include "fpga/base/folder.h"

#include <memory>
#include <string_view>

#include <dirent.h>

namespace axv {

std::vector<std::filesystem::path> entriesOf(const std::filesystem::path& folder)
{
    std::vector<std::filesystem::path> entries;
    const std::unique_ptr<DIR, int (*)(DIR*)> listing(opendir(folder.c_str()), closedir);
    // NOLINTNEXTLINE(concurrency-mt-unsafe): the listing is this thread's own.
    while (const dirent* entry = listing ? readdir(listing.get()) : nullptr) {
        if (entry->d_name[0] != '.')
            entries.push_back(folder / entry->d_name);
    }
    return entries;
}

} // namespace axv
