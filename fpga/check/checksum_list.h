#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "fpga/base/atomic_file.h"
#include "fpga/video/video_format.h"

// The checksum list is a stored format, described in docs/qa-formats.md.

namespace axv {

/// "RGB 640x480": all about a video that its checksums depend on, besides the pictures.
std::string shapeOf(const VideoFormat& format);

/// The list appears at its path on commit(), and holds no more than a few lines in memory.
class ChecksumWriter {
public:
    explicit ChecksumWriter(const std::string& path);

    /// For the frames that follow.
    void describe(const VideoFormat& format);
    void add(uint64_t frame, uint32_t checksum);
    FileLock commit();

private:
    AtomicFile file_;
    std::string text_;
    bool hasHeader_ = false;
};

class ChecksumList {
public:
    /// Reads all of it. Throws, naming the line, if it is malformed or has no checksums.
    explicit ChecksumList(const std::string& path);

    bool has(uint64_t frame) const { return find(frame) != nullptr; }
    /// Throws if the list lacks the frame, or says that it was of another format or size.
    /// `frameBytes` is without padding; 0 if unknown.
    uint32_t checksumOf(uint64_t frame, const std::string& shape, uint64_t frameBytes = 0) const;
    uint64_t firstFrame() const { return entries_.front().frame; }
    uint64_t lastFrame() const { return entries_.back().frame; }
    size_t size() const { return entries_.size(); }
    const std::string& name() const { return name_; }

private:
    class Parser;
    struct Entry {
        uint64_t frame;
        uint32_t checksum;
        uint32_t shape; // An index into shapes_.
    };

    const Entry* find(uint64_t frame) const;
    void sortEntries();

    std::string name_;
    FileLock mark_;
    std::vector<std::string> shapes_{""}; // The first stands for any.
    std::vector<Entry> entries_;
    // All that FFmpeg says of the video.
    std::string size_;
    uint64_t frameBytes_ = 0;
};

} // namespace axv
