#pragma once

#include <string>
#include <string_view>

namespace axv {

/// What the comments of a list from FFmpeg's framehash say of its first video stream.
struct FramehashHeader {
    /// Without its #.
    void takeComment(std::string_view text);
    bool isOne() const { return hasTimeBase; }
    /// Why its hashes are not the CRC-32s of pictures. Empty if they are.
    std::string objection() const;

    bool hasTimeBase = false;
    std::string hash;
    std::string stream;
    std::string codec;
    std::string size;
};

} // namespace axv
