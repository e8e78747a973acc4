#include "fpga/backend/rtl/rival_files.h"

#include "fpga/base/folder.h"
#include "fpga/base/text.h"

namespace axv {

namespace fs = std::filesystem;

RivalFiles::RivalFiles(const std::set<fs::path>& folders) : all_(folders.begin(), folders.end())
{
    for (const fs::path& folder : folders) {
        const std::vector<fs::path> entries = entriesOf(folder);
        if (entries.empty())
            unlisted_.push_back(folder);
        for (const fs::path& entry : entries)
            byEntry_[lowercase(entry.filename().native())].push_back(folder);
    }
}

RivalFiles::Folders RivalFiles::foldersToTry(const fs::path& name) const
{
    // No listing has ".." or a hidden entry.
    if (name.native().starts_with('.'))
        return all_;
    Folders folders = unlisted_;
    const auto found = byEntry_.find(lowercase(name.native().substr(0, name.native().find('/'))));
    if (found != byEntry_.end())
        folders.insert(folders.end(), found->second.begin(), found->second.end());
    return folders;
}

std::vector<fs::path> RivalFiles::of(const fs::path& input) const
{
    std::set<fs::path> names{input.stem(), input.stem() += ".v", input.stem() += ".sv"};
    fs::path ending = input.filename();
    for (fs::path rest = input; rest.has_relative_path(); ending = rest.filename() / ending) {
        names.insert(ending);
        rest = rest.parent_path();
    }
    std::vector<fs::path> rivals;
    for (const fs::path& name : names) {
        for (const fs::path& folder : foldersToTry(name)) {
            std::error_code ignored;
            if (fs::is_regular_file(folder / name, ignored))
                rivals.push_back(folder / name);
        }
    }
    return rivals;
}

} // namespace axv
