#pragma once

#include <filesystem>

#include "fpga/base/destination.h"

namespace axv {

/// The new content of a file, until it is whole. Where the file system allows, it has no name until
/// then, so that a run which is killed leaves nothing behind.
class DraftFile {
public:
    /// `destination` must outlive it.
    explicit DraftFile(const Destination& destination);
    /// Discards what was not published.
    ~DraftFile();
    DraftFile(const DraftFile&) = delete;
    DraftFile& operator=(const DraftFile&) = delete;

    int fd() const { return fd_.get(); }
    /// Puts it in the destination's place.
    void publish();

private:
    void createNamed();

    const Destination& destination_;
    UniqueFd fd_;
    std::filesystem::path name_;
};

/// Removes from `folder` the drafts of runs that were killed.
void removeStaleDrafts(const std::filesystem::path& folder);

} // namespace axv
