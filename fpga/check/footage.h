#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "fpga/video/frame.h"

namespace axv {

/// Numbered pictures from a file, in the layout that they have there. Any call throws if the file
/// turns out to be damaged.
class Footage {
public:
    virtual ~Footage() = default;

    virtual bool has(uint64_t index) = 0;
    /// One that it has. Valid until the next call.
    virtual ConstFrameView frame(uint64_t index) = 0;
    /// Empty until has() has met the end, where there is no other way to tell.
    virtual std::optional<uint64_t> length() const = 0;
    /// How far from the video's place it is worth looking for a frame.
    virtual uint64_t reach() const = 0;
    /// Earlier frames will hardly be wanted again.
    virtual void forgetBefore(uint64_t /*index*/) {}
};

/// Gives the pictures of a compressed file in turn.
class Decoder {
public:
    virtual ~Decoder() = default;

    /// Valid until the next call, and empty at the end.
    virtual std::optional<ConstFrameView> next() = 0;
    virtual void rewind() = 0;
    /// Whether the file is of a kind for still pictures, such as JPEG.
    virtual bool isOfPictures() const = 0;
};

/// The decoders that the host has. The core has none of its own.
class Decoders {
public:
    virtual ~Decoders() = default;

    /// Whether the name ends as those of some kind of video or picture do.
    virtual bool knowName(const std::string& path) const = 0;
    /// Whether the file starts as one of those does.
    virtual bool knowContent(const std::string& path) const = 0;
    virtual std::unique_ptr<Decoder> open(const std::string& path) const = 0;
};

} // namespace axv
