#include "fpga/check/mapped_footage.h"

#include <algorithm>
#include <cerrno>
#include <utility>

#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "fpga/base/error.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

uint64_t bytesOfFile(int fd)
{
    struct stat status {};
    return ::fstat(fd, &status) == 0 ? status.st_size : 0;
}

/// Frames of one size, at even steps in a file.
class MappedFootage : public Footage {
public:
    struct Shape {
        Layout layout;
        unsigned width = 0;
        unsigned height = 0;
        RawFrameLayout frame;
        uint64_t start = 0;
        std::string prefix; // What every frame starts with.

        size_t step() const { return prefix.size() + frame.bytes; }
    };

    MappedFootage(int fd, std::string name, Shape shape)
        : fd_(fd), name_(std::move(name)), shape_(std::move(shape))
    {
    }

    bool has(uint64_t index) override { return index < length(); }
    /// Asked every time, since touching a mapping past the end of its file is fatal.
    std::optional<uint64_t> length() const override
    {
        return (std::max(bytesOfFile(fd_), shape_.start) - shape_.start) / shape_.step();
    }
    uint64_t reach() const override { return kReach; }

    ConstFrameView frame(uint64_t index) override
    {
        // Reading would cost a copy, and mapping all of a long file would fill a small address
        // space.
        const uint64_t offset = shape_.start + index * shape_.step();
        const auto lead = static_cast<size_t>(offset % ::sysconf(_SC_PAGESIZE));
        mapping_.reset();
        void* start = ::mmap(nullptr, lead + shape_.step(), PROT_READ, MAP_SHARED | MAP_POPULATE,
                             fd_, static_cast<off_t>(offset - lead));
        if (start == MAP_FAILED) {
            const int number = errno;
            throw Error::fromErrno(number, ErrorKind::Read, "Cannot read the reference " + name_);
        }
        mapping_ = {static_cast<uint8_t*>(start), Unmap{lead + shape_.step()}};
        if (!shape_.prefix.empty() && std::string_view(static_cast<char*>(start) + lead,
                                                       shape_.prefix.size()) != shape_.prefix)
            throw Error(ErrorKind::Data,
                        "The reference {} cannot be decoded: frame {} lacks the header that the "
                        "first has.",
                        name_, index);

        ConstFrameView view{&shape_.layout, shape_.width, shape_.height, {}, shape_.frame.strides};
        for (unsigned plane = 0; plane < view.layout->planeCount(); ++plane)
            view.planes[plane] =
                mapping_.get() + lead + shape_.prefix.size() + shape_.frame.offsets[plane];
        return view;
    }

private:
    static constexpr uint64_t kReach = 128;

    struct Unmap {
        size_t bytes;
        void operator()(uint8_t* start) const { ::munmap(start, bytes); }
    };

    int fd_;
    std::string name_;
    Shape shape_;
    std::unique_ptr<uint8_t, Unmap> mapping_{nullptr, Unmap{0}};
};

/// From a colour space such as 420jpeg, 422p10 or mono16.
std::optional<Layout> y4mLayout(std::string_view space)
{
    constexpr std::array<Named<ColorFamily>, 4> kFamilies{{{ColorFamily::Yuv420, "420"},
                                                           {ColorFamily::Yuv422, "422"},
                                                           {ColorFamily::Yuv444, "444"},
                                                           {ColorFamily::Mono, "mono"}}};
    for (const auto& family : kFamilies) {
        if (!space.starts_with(family.name))
            continue;
        const std::string_view rest = space.substr(std::string_view(family.name).size());
        for (const std::string_view plain : {"", "jpeg", "mpeg2", "paldv", "alpha"}) {
            if (rest == plain)
                return planarLayout(family.value, 8, rest == "alpha");
        }
        const auto depth = parseUnsigned(rest.substr(rest.starts_with('p') ? 1 : 0));
        if (depth && *depth >= 8 && *depth <= 16)
            return planarLayout(family.value, static_cast<unsigned>(*depth));
    }
    return std::nullopt;
}

} // namespace

RawFrameLayout RawFrameLayout::tight(const Layout& layout, unsigned width, unsigned height)
{
    RawFrameLayout result;
    for (unsigned plane = 0; plane < layout.planeCount(); ++plane) {
        const size_t rowBytes = layout.rowBytes(plane, width);
        result.offsets[plane] = result.bytes;
        result.strides[plane] = static_cast<ptrdiff_t>(rowBytes);
        result.bytes += rowBytes * layout.rowCount(plane, height);
    }
    return result;
}

RawFrameLayout RawFrameLayout::tight(const VideoFormat& format)
{
    return tight(format.pixels->layout, format.width, format.bufferHeight());
}

std::unique_ptr<Footage> openRawFrames(int fd, const std::string& name, const VideoFormat& format,
                                       const RawFrameLayout& layout)
{
    const uint64_t bytes = bytesOfFile(fd);
    // Tools other than GStreamer pad no rows.
    for (const RawFrameLayout& each : {layout, RawFrameLayout::tight(format)}) {
        if (bytes > 0 && bytes % each.bytes == 0)
            return std::make_unique<MappedFootage>(
                fd, name,
                MappedFootage::Shape{format.pixels->layout, format.width, format.bufferHeight(),
                                     each});
    }
    return nullptr;
}

bool isY4m(std::string_view start)
{
    return start.starts_with("YUV4MPEG2 ");
}

std::unique_ptr<Footage> openY4m(int fd, const std::string& name)
{
    const auto refusal = [&name](const std::string& reason) {
        return Error(ErrorKind::Data, "The reference {} cannot be decoded: {}.", name, reason);
    };
    std::string head(4096, '\0');
    head.resize(std::max<ssize_t>(::pread(fd, head.data(), head.size(), 0), 0));
    const size_t start = head.find('\n') + 1;
    const size_t picture = head.find('\n', start) + 1;
    if (picture == 0 || head.compare(start, 5, "FRAME") != 0)
        throw refusal("no frame follows its Y4M header");

    uint64_t width = 0;
    uint64_t height = 0;
    std::string_view space = "420";
    for (const std::string_view field : split(std::string_view(head).substr(0, start - 1), ' ')) {
        if (field.starts_with('W'))
            width = parseUnsigned(field.substr(1)).value_or(0);
        else if (field.starts_with('H'))
            height = parseUnsigned(field.substr(1)).value_or(0);
        else if (field.starts_with('C'))
            space = field.substr(1);
    }
    if (width == 0 || height == 0)
        throw refusal("its Y4M header gives no size");
    const std::optional<Layout> layout = y4mLayout(space);
    if (!layout)
        throw refusal(fmt::format("its colour space {} is not supported", quote(space)));
    checkSizeLimits(*layout, width, height);

    MappedFootage::Shape shape{
        *layout, static_cast<unsigned>(width),       static_cast<unsigned>(height), {},
        start,   head.substr(start, picture - start)};
    shape.frame = RawFrameLayout::tight(shape.layout, shape.width, shape.height);
    if (const uint64_t bytes = bytesOfFile(fd) - start; bytes % shape.step() != 0)
        throw refusal(fmt::format("it is cut short in frame {}", bytes / shape.step()));
    return std::make_unique<MappedFootage>(fd, name, std::move(shape));
}

} // namespace axv
