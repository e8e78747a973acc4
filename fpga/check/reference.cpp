#include "fpga/check/reference.h"

#include <cerrno>
#include <filesystem>

#include <fcntl.h>
#include <sys/stat.h>

#include "fpga/base/error.h"
#include "fpga/check/checksum_list.h"
#include "fpga/check/decoded_footage.h"
#include "fpga/check/png.h"

namespace axv {

Reference::Reference(const std::string& path, const Decoders* decoders)
    : path_(path), name_(quote(path)), decoders_(decoders),
      fd_(::open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC | O_NOCTTY))
{
    struct stat status {};
    if (!fd_ || ::fstat(fd_.get(), &status) != 0) {
        const int number = errno;
        footage_ = number == ENOENT ? openNumberedPngs(path) : nullptr;
        if (!footage_)
            throw Error::fromErrno(number, ErrorKind::Read, "Cannot open the reference " + name_);
        isPng_ = true;
        return;
    }
    if (!S_ISREG(status.st_mode))
        throw Error(ErrorKind::Read, "The reference {} is not a regular file.", name_);
    if (status.st_size == 0)
        throw Error(ErrorKind::Data, "The reference {} is empty.", name_);
    mark_ = FileLock(fd_.get());

    std::array<char, 16> bytes{};
    const bool hasStart = ::pread(fd_.get(), bytes.data(), bytes.size(), 0) > 0;
    const std::string_view start(bytes.data(), hasStart ? bytes.size() : 0);
    isPng_ = isPng(start) || lowercase(path).ends_with(".png");
    if (isPng_)
        still_ = readPng(path);
    else if (isY4m(start) || lowercase(path).ends_with(".y4m"))
        footage_ = openY4m(fd_.get(), name_);
    else if (decoders_ != nullptr && decoders_->knowName(path) && decoders_->knowContent(path))
        decode();
}

void Reference::decode()
{
    std::unique_ptr<Decoder> decoder = decoders_->open(path_);
    const Decoder& opened = *decoder;
    footage_ = decodedFootage(std::move(decoder));
    if (!footage_->has(0))
        throw Error(ErrorKind::Data, "The reference {} cannot be decoded: it has no picture.",
                    name_);
    if (opened.isOfPictures() && !footage_->has(1)) {
        const ConstFrameView only = footage_->frame(0);
        copyPicture(only, still_.emplace(*only.layout, only.width, only.height).view());
        footage_.reset();
    }
}

/// Raw frames may start with any bytes, so their length is asked first.
void Reference::openUnknown(const VideoFormat& format, const RawFrameLayout& layout)
{
    footage_ = openRawFrames(fd_.get(), name_, format, layout);
    isRaw_ = footage_ != nullptr;
    if (isRaw_)
        return;
    if (decoders_ != nullptr && (decoders_->knowName(path_) || decoders_->knowContent(path_))) {
        decode();
        return;
    }
    throw Error(ErrorKind::Format,
                "The reference {} is of another size or format, or is cut short: its {} are "
                "not a whole number of {} frames, which take {} each.",
                name_, counted(std::filesystem::file_size(path_), "byte"), shapeOf(format),
                layout.bytes);
}

void Reference::setFormat(const VideoFormat& format, const RawFrameLayout& layout)
{
    if (isRaw_ && shapeOf(format) != shapeOf(format_))
        throw Error(
            ErrorKind::Format,
            "The video changed from {} to {}, but the reference {} has one format and size.",
            shapeOf(format_), shapeOf(format), name_);
    if (!footage_ && !still_)
        openUnknown(format, layout);
    format_ = format;
    source_ = {};
    if (still_)
        adaptedStill_ = adapted(still_->view());
}

std::optional<ConstFrameView> Reference::firstPicture()
{
    if (still_)
        return still_->view();
    return footage_ && !isRaw_ ? std::optional(footage_->frame(0)) : std::nullopt;
}

void Reference::planConversion(const Layout& source)
{
    const Layout& layout = format_.pixels->layout;
    Layout read = source;
    if (isPng_ && read.family == ColorFamily::Mono && layout.family == ColorFamily::Rgb) {
        // Editors save a picture without colours as grey.
        read.family = ColorFamily::Rgb;
        std::vector<Sample>& samples = read.rows[0].samples;
        for (const Component component : {Component::G, Component::B})
            samples.push_back({component, 0, 0, samples[0].bits, samples[0].offset});
    }
    if (read.family != layout.family || (isPng_ && read.depth() < layout.depth()))
        throw Error(ErrorKind::Format,
                    "The reference {} is of another format: it is {}-bit {}, but the video is {}. "
                    "Convert the video first, or use raw frames.",
                    name_, read.depth(), toString(source.family), format_.pixels->name);
    converted_.emplace(layout, format_.width, format_.bufferHeight());
    repacker_.emplace(read, layout, format_.width);
    source_ = source;
}

ConstFrameView Reference::adapted(const ConstFrameView& picture)
{
    if (picture.width != format_.width || picture.height != format_.bufferHeight())
        throw Error(ErrorKind::Format,
                    "The reference {} is of another size: it is {}x{}, but the video is {}x{}.",
                    name_, picture.width, picture.height, format_.width, format_.bufferHeight());
    if (*picture.layout == format_.pixels->layout)
        return picture;
    if (*picture.layout != source_)
        planConversion(*picture.layout);
    repacker_->repack(picture, converted_->view());
    return converted_->view();
}

ConstFrameView Reference::frame(uint64_t index)
{
    if (still_)
        return adaptedStill_;
    if (!footage_->has(index))
        throw Error(ErrorKind::Data, "The reference {} ran out: it has {} of {}, so no frame {}.",
                    name_, counted(footage_->length().value_or(0), "frame"), shapeOf(format_),
                    index);
    return adapted(footage_->frame(index));
}

} // namespace axv
