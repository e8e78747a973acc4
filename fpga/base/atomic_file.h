#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "fpga/base/draft_file.h"
#include "fpga/base/file_lock.h"

namespace axv {

/// A file that appears whole or not at all. Until commit(), what was at its path stays there.
/// A device or a pipe is written directly, and a pipe's reader is given ten seconds at a time.
class AtomicFile {
public:
    /// Never blocks. Throws if `path` could not be replaced, or is of another kind.
    AtomicFile(const std::string& path, const FileKind& kind);

    void write(std::string_view bytes);
    /// Throws if what it would replace is being read or written.
    void requireFree() const;
    /// So does this. The mark is on the new file. Nothing can be written afterwards.
    FileLock commit();

private:
    friend class RevisedFile;
    explicit AtomicFile(Destination destination);
    void awaitReader();

    Destination destination_;
    UniqueFd direct_;
    std::optional<DraftFile> draft_;
};

FileLock replaceFile(const std::string& path, std::string_view content, const FileKind& kind);

/// A file that is replaced again and again as a run goes, and is marked as in use meanwhile.
/// A device or a pipe gets only the last version.
class RevisedFile {
public:
    /// Opens nothing. Throws if `path` is of another kind.
    RevisedFile(const std::string& path, const FileKind& kind);

    /// Never waits for a reader. If even the first version cannot be written, the old file is
    /// removed, since it would pass for this run's.
    void update(std::string_view content);
    /// The last version. A pipe is closed after it.
    void finish(std::string_view content);
    bool isDirect() const { return destination_.isDirect(); }

private:
    Destination destination_;
    std::optional<AtomicFile> direct_;
    FileLock mark_;
    bool isOurs_ = false;
};

} // namespace axv
