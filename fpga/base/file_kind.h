#pragma once

#include <string>
#include <string_view>

// An output replaces only a file of its own kind, so that a slip of the hand destroys nothing else.

namespace axv {

struct FileKind {
    /// As in "a PNG image".
    std::string_view name;
    /// Whether a file that starts so is one. It is given up to 64 KiB.
    bool (*recognises)(std::string_view start);
};

extern const FileKind kPngFile;
/// Ours in JSON, or anyone's in JUnit XML.
extern const FileKind kReportFile;
extern const FileKind kChecksumFile;
/// In any format that we write. An analyser's or a simulator's capture is not one.
extern const FileKind kStreamFile;
/// Those, and anyone's words for $readmemh.
extern const FileKind kHexStreamFile;
/// Verilator's VCD, or FST.
extern const FileKind kWaveFile;
/// For a folder that holds only our own files.
extern const FileKind kAnyFile;

/// Whether `path` leads to a regular file of this kind.
bool isFileOfKind(const std::string& path, const FileKind& kind);
/// Throws if `path` leads to a regular file that is neither blank nor of this kind.
void requireKindOrNothing(const std::string& path, const FileKind& kind);

} // namespace axv
