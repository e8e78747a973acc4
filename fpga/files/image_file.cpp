#include "fpga/files/image_file.h"

#include <algorithm>
#include <cctype>
#include <optional>

#include "fpga/base/error.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

struct ImageKind {
    std::string_view name;
    std::string_view decoder;
};

bool hasAt(std::string_view start, size_t offset, std::string_view bytes)
{
    return start.size() >= offset && start.substr(offset).starts_with(bytes);
}

std::optional<ImageKind> imageKindOf(std::string_view start)
{
    using namespace std::string_view_literals;
    if (start.starts_with("\x89PNG\r\n"))
        return ImageKind{"PNG", "pngdec"};
    // A frame buffer that is nearly white starts as a JPEG does.
    if (start.starts_with("\xff\xd8\xff") &&
        (hasAt(start, 6, "JF") || hasAt(start, 6, "Ex") || hasAt(start, 3, "\xdb\0"sv) ||
         hasAt(start, 3, "\xfe\0"sv) || hasAt(start, 3, "\xee\0"sv)))
        return ImageKind{"JPEG", "jpegdec"};
    if (start.starts_with("BM") && hasAt(start, 6, "\0\0\0\0"sv) && hasAt(start, 15, "\0\0\0"sv))
        return ImageKind{"BMP", "gdkpixbufdec"};
    if (start.starts_with("GIF87a") || start.starts_with("GIF89a"))
        return ImageKind{"GIF", "decodebin"};
    if (start.starts_with("II*\0"sv) || start.starts_with("MM\0*"sv))
        return ImageKind{"TIFF", "gdkpixbufdec"};
    if (start.starts_with("RIFF") && hasAt(start, 8, "WEBP"))
        return ImageKind{"WebP", "webpdec"};
    if (start.size() > 3 && start[0] == 'P' && start[1] >= '1' && start[1] <= '6' &&
        std::isspace(static_cast<uint8_t>(start[2])) != 0) {
        const std::string_view rest = trimmed(start.substr(2));
        if (rest.find_first_of("#0123456789") == 0)
            return ImageKind{start[1] % 3 == '1' % 3   ? "PBM"
                             : start[1] % 3 == '2' % 3 ? "PGM"
                                                       : "PPM",
                             "pnmdec"};
    }
    return std::nullopt;
}

/// For a shell, and within that for gst-launch-1.0, which parses its arguments again.
std::string asLaunchValue(const std::string& path)
{
    const auto isPlain = [](uint8_t letter) {
        return std::isalnum(letter) != 0 ||
               std::string_view("/._-+").find(static_cast<char>(letter)) != std::string_view::npos;
    };
    if (std::ranges::all_of(path, isPlain))
        return path;
    std::string text = "'\"";
    for (const char letter : printable(path)) {
        if (letter == '"' || letter == '\\')
            text += '\\';
        text += letter == '\'' ? std::string("'\\''") : std::string(1, letter);
    }
    return text + "\"'";
}

} // namespace

void refuseImageFile(const std::string& path, std::string_view start)
{
    if (const auto kind = imageKindOf(start))
        throw Error(ErrorKind::Data,
                    "{} is not a stream file: it is a {} image. This shows it:\n  gst-launch-1.0 "
                    "filesrc location={} ! {} ! imagefreeze ! videoconvert ! autovideosink",
                    quote(path), kind->name, asLaunchValue(path), kind->decoder);
}

} // namespace axv
