#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "fpga/base/file_lock.h"
#include "fpga/base/unique_fd.h"
#include "fpga/video/video_format.h"

namespace axv {

/// How one frame lies in a file of raw video.
struct RawFrameLayout {
    std::array<size_t, kMaxPlanes> offsets{};
    std::array<ptrdiff_t, kMaxPlanes> strides{};
    size_t bytes = 0;

    /// Without any padding.
    static RawFrameLayout tight(const VideoFormat& format);
};

/// The pictures that are expected: a file of raw frames, or one PNG that stands for every frame.
class Reference {
public:
    /// Throws if the file cannot be read.
    explicit Reference(const std::string& path);

    /// Throws unless the reference is of this video.
    void setFormat(const VideoFormat& format, const RawFrameLayout& layout);

    /// Empty for a PNG, which never runs out.
    std::optional<uint64_t> frames() const;
    /// Valid until the next call. Throws if the reference has run out.
    ConstFrameView frame(uint64_t index);

    const std::string& name() const { return name_; }

private:
    struct Unmap {
        size_t bytes;
        void operator()(uint8_t* start) const;
    };

    uint64_t fileBytes() const;
    void adoptPng(const VideoFormat& format);

    std::string name_;
    UniqueFd fd_;
    FileLock mark_;
    std::optional<FrameBuffer> png_;
    std::optional<FrameBuffer> still_; // The PNG in the video's layout.
    VideoFormat format_;
    RawFrameLayout layout_;
    uint64_t frames_ = 0;
    std::unique_ptr<uint8_t, Unmap> mapping_{nullptr, Unmap{0}};
};

} // namespace axv
