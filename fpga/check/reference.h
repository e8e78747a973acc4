#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "fpga/base/file_lock.h"
#include "fpga/base/unique_fd.h"
#include "fpga/check/mapped_footage.h"
#include "fpga/video/repacker.h"

namespace axv {

/// The pictures that are expected, in the video's layout: raw frames, Y4M, numbered PNGs, a file
/// that `decoders` know, or one picture that stands for every frame.
class Reference {
public:
    /// Throws if the file cannot be read. `decoders` may be null.
    Reference(const std::string& path, const Decoders* decoders);

    /// Throws unless the reference is of this video.
    void setFormat(const VideoFormat& format, const RawFrameLayout& layout);

    /// As the file has it, until the next call. Empty for raw frames, which say nothing of that.
    std::optional<ConstFrameView> firstPicture();

    // These need the format.
    bool isStill() const { return still_.has_value(); }
    bool isRaw() const { return isRaw_; }
    bool has(uint64_t index) { return isStill() || footage_->has(index); }
    /// Valid until the next call. Throws if the reference has run out.
    ConstFrameView frame(uint64_t index);
    /// Null for a still.
    Footage* footage() const { return footage_.get(); }

    const std::string& name() const { return name_; }

private:
    void decode();
    void openUnknown(const VideoFormat& format, const RawFrameLayout& layout);
    ConstFrameView adapted(const ConstFrameView& picture);
    void planConversion(const Layout& source);

    std::string path_;
    std::string name_;
    const Decoders* decoders_;
    UniqueFd fd_;
    FileLock mark_;
    bool isRaw_ = false;
    bool isPng_ = false;
    std::unique_ptr<Footage> footage_;
    std::optional<FrameBuffer> still_;

    VideoFormat format_;
    Layout source_; // What the repacker was planned for.
    std::optional<Repacker> repacker_;
    std::optional<FrameBuffer> converted_;
    ConstFrameView adaptedStill_;
};

} // namespace axv
