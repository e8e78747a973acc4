#include "fpga/check/reference.h"

#include <cerrno>

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "fpga/base/error.h"
#include "fpga/check/checksum_list.h"
#include "fpga/check/png.h"
#include "fpga/video/repacker.h"

namespace axv {

RawFrameLayout RawFrameLayout::tight(const VideoFormat& format)
{
    const Layout& layout = format.pixels->layout;
    RawFrameLayout result;
    for (unsigned plane = 0; plane < layout.planeCount(); ++plane) {
        const size_t rowBytes = layout.rowBytes(plane, format.width);
        result.offsets[plane] = result.bytes;
        result.strides[plane] = static_cast<ptrdiff_t>(rowBytes);
        result.bytes += rowBytes * layout.rowCount(plane, format.bufferHeight());
    }
    return result;
}

void Reference::Unmap::operator()(uint8_t* start) const
{
    ::munmap(start, bytes);
}

Reference::Reference(const std::string& path)
    : name_(quote(path)), fd_(::open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC | O_NOCTTY))
{
    struct stat status {};
    if (!fd_ || ::fstat(fd_.get(), &status) != 0) {
        const int number = errno;
        throw Error::fromErrno(number, ErrorKind::Read, "Cannot open the reference " + name_);
    }
    if (!S_ISREG(status.st_mode))
        throw Error(ErrorKind::Read, "The reference {} is not a regular file.", name_);
    if (status.st_size == 0)
        throw Error(ErrorKind::Data, "The reference {} is empty.", name_);
    mark_ = FileLock(fd_.get());

    std::array<char, 8> start{};
    const bool hasStart = ::pread(fd_.get(), start.data(), start.size(), 0) > 0;
    if ((hasStart && isPng({start.data(), start.size()})) || lowercase(path).ends_with(".png"))
        png_ = readPng(path);
}

uint64_t Reference::fileBytes() const
{
    struct stat status {};
    return ::fstat(fd_.get(), &status) == 0 ? status.st_size : 0;
}

void Reference::setFormat(const VideoFormat& format, const RawFrameLayout& layout)
{
    if (png_) {
        adoptPng(format);
        return;
    }
    if (frames_ > 0 && shapeOf(format) != shapeOf(format_))
        throw Error(
            ErrorKind::Format,
            "The video changed from {} to {}, but the reference {} has one format and size.",
            shapeOf(format_), shapeOf(format), name_);

    const uint64_t bytes = fileBytes();
    const RawFrameLayout tight = RawFrameLayout::tight(format);
    // Tools other than GStreamer pad no rows.
    layout_ = bytes % layout.bytes != 0 && bytes % tight.bytes == 0 ? tight : layout;
    if (bytes == 0 || bytes % layout_.bytes != 0)
        throw Error(ErrorKind::Format,
                    "The reference {} is of another size or format, or is cut short: its {} are "
                    "not a whole number of {} frames, which take {} each.",
                    name_, counted(bytes, "byte"), shapeOf(format), layout_.bytes);
    format_ = format;
    frames_ = bytes / layout_.bytes;
}

void Reference::adoptPng(const VideoFormat& format)
{
    ConstFrameView png = png_->view();
    const Layout& layout = format.pixels->layout;
    if (png.width != format.width || png.height != format.bufferHeight())
        throw Error(ErrorKind::Format,
                    "The reference {} is of another size: it is {}x{}, but the video is {}x{}.",
                    name_, png.width, png.height, format.width, format.bufferHeight());

    Layout source = *png.layout;
    if (source.family == ColorFamily::Mono && layout.family == ColorFamily::Rgb) {
        // Editors save a picture without colours as grey.
        source.family = ColorFamily::Rgb;
        std::vector<Sample>& samples = source.rows[0].samples;
        for (const Component component : {Component::G, Component::B})
            samples.push_back({component, 0, 0, samples[0].bits, samples[0].offset});
    }
    if (source.family != layout.family || source.depth() < layout.depth())
        throw Error(ErrorKind::Format,
                    "The reference {} is of another format: it is {}-bit {}, but the video is {}. "
                    "Convert the video first, or use raw frames.",
                    name_, source.depth(), toString(png.layout->family), format.pixels->name);
    png.layout = &source;
    still_.emplace(layout, png.width, png.height);
    Repacker(source, layout, png.width).repack(png, still_->view());
}

std::optional<uint64_t> Reference::frames() const
{
    return png_ ? std::nullopt : std::optional(frames_);
}

ConstFrameView Reference::frame(uint64_t index)
{
    if (still_)
        return still_->view();

    // Asked every time, since touching a mapping past the end of its file is fatal.
    const uint64_t frames = fileBytes() / layout_.bytes;
    if (index >= frames)
        throw Error(ErrorKind::Data, "The reference {} ran out: it has {} of {}, so no frame {}.",
                    name_, counted(frames, "frame"), shapeOf(format_), index);

    // Reading would cost a copy, and mapping all of a long file would fill a small address space.
    const uint64_t offset = index * layout_.bytes;
    const auto lead = static_cast<size_t>(offset % ::sysconf(_SC_PAGESIZE));
    mapping_.reset();
    void* start = ::mmap(nullptr, lead + layout_.bytes, PROT_READ, MAP_SHARED | MAP_POPULATE,
                         fd_.get(), static_cast<off_t>(offset - lead));
    if (start == MAP_FAILED) {
        const int number = errno;
        throw Error::fromErrno(number, ErrorKind::Read, "Cannot read the reference " + name_);
    }
    mapping_ = {static_cast<uint8_t*>(start), Unmap{lead + layout_.bytes}};

    ConstFrameView view{&format_.pixels->layout, format_.width, format_.bufferHeight()};
    view.strides = layout_.strides;
    for (unsigned plane = 0; plane < view.layout->planeCount(); ++plane)
        view.planes[plane] = mapping_.get() + lead + layout_.offsets[plane];
    return view;
}

} // namespace axv
