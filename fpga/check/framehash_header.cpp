#include "fpga/check/framehash_header.h"

#include "fpga/base/text.h"

namespace axv {

void FramehashHeader::takeComment(std::string_view text)
{
    const auto parts = split(text, ':');
    if (parts.size() != 2)
        return;
    const std::string_view value = parts[1];
    const auto key = split(parts[0], ' ');
    if (parts[0] == "hash")
        hash = value;
    if (key.size() != 2 || !parseUnsigned(key[1]))
        return;
    hasTimeBase |= key[0] == "tb" && split(value, '/').size() == 2;
    if (key[0] == "media_type" && value == "video" && stream.empty())
        stream = key[1];
    else if (key[0] == "codec_id" && key[1] == stream)
        codec = value;
    else if (key[0] == "dimensions" && key[1] == stream)
        size = value;
}

std::string FramehashHeader::objection() const
{
    // Only framecrc names no hash.
    if (!equalsIgnoringCase(hash, "crc32"))
        return "its hash is " + (hash.empty() ? "Adler-32" : quote(hash));
    if (stream.empty())
        return "it has no video";
    return codec == "rawvideo" ? "" : "it is of compressed frames";
}

} // namespace axv
