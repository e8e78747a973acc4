#include "fpga/check/png.h"

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <csetjmp>
#include <cstdio>
#include <memory>
#include <new>
#include <utility>
#include <vector>

#include <png.h>

#include "fpga/base/atomic_file.h"
#include "fpga/base/error.h"
#include "fpga/base/text.h"
#include "fpga/video/luma_weights.h"
#include "fpga/video/sample_planes.h"
#include "fpga/video/video_format.h"

namespace axv {

namespace {

/// libpng's state, for reading or for writing.
class Codec {
public:
    enum class Direction : uint8_t { Read, Write };

    Codec(Direction direction, std::string name) : direction_(direction), name_(std::move(name))
    {
        const auto create = reads() ? png_create_read_struct : png_create_write_struct;
        png = create(PNG_LIBPNG_VER_STRING, this, onError, [](png_structp, png_const_charp) {});
        info = png_create_info_struct(png);
        if (info == nullptr) {
            destroy();
            throw std::bad_alloc();
        }
    }
    ~Codec() { destroy(); }
    Codec(const Codec&) = delete;
    Codec& operator=(const Codec&) = delete;

    /// Turns libpng's longjmp into an exception. Nothing in `calls` may have a destructor.
    template <typename Calls>
    void run(const Calls& calls)
    {
        if (setjmp(png_jmpbuf(png)) != 0)
            throw Error(reads() ? ErrorKind::Data : ErrorKind::Write, "Cannot {} {} as a PNG: {}.",
                        reads() ? "read" : "write", name_, problem_.data());
        calls();
    }

    png_structp png = nullptr;
    png_infop info = nullptr;

private:
    static void onError(png_structp state, png_const_charp text)
    {
        auto& problem = static_cast<Codec*>(png_get_error_ptr(state))->problem_;
        std::snprintf(problem.data(), problem.size(), "%s", text);
        png_longjmp(state, 1);
    }

    bool reads() const { return direction_ == Direction::Read; }

    void destroy()
    {
        if (reads())
            png_destroy_read_struct(&png, &info, nullptr);
        else
            png_destroy_write_struct(&png, &info);
    }

    Direction direction_;
    std::string name_;
    std::array<char, 200> problem_{};
};

struct CloseFile {
    void operator()(std::FILE* file) const { std::fclose(file); }
};

void readFromFile(png_structp png, png_bytep bytes, size_t count)
{
    if (std::fread(bytes, 1, count, static_cast<std::FILE*>(png_get_io_ptr(png))) != count)
        png_error(png, "the file is cut short");
}

void appendToString(png_structp png, png_bytep bytes, size_t count)
{
    try {
        static_cast<std::string*>(png_get_io_ptr(png))->append(bytes, bytes + count);
        return;
    } catch (const std::exception&) {
        // The jump must not leave from inside a handler.
    }
    png_error(png, "there is not enough memory");
}

/// Grey, grey and alpha, RGB or RGBA, side by side.
Layout interleaved(unsigned channels, unsigned depth)
{
    Layout layout{.family = channels < 3 ? ColorFamily::Mono : ColorFamily::Rgb};
    RowLayout row{.groupBytes = channels * depth / 8, .wordBytes = depth / 8};
    for (unsigned channel = 0; channel < channels; ++channel) {
        const bool alpha = channels % 2 == 0 && channel == channels - 1;
        row.samples.push_back({alpha ? Component::Alpha : static_cast<Component>(channel), 0, 0,
                               static_cast<uint8_t>(depth), channel * depth});
    }
    addPlane(layout, row);
    return layout;
}

/// Gives each pixel's channels as a PNG holds them, from 0 to 1.
class Shader {
public:
    Shader(const SamplePlanes& planes, Colorimetry colorimetry) : planes_(planes)
    {
        const Colorimetry usual = defaultColorimetry(planes.family(), planes.height());
        const LumaWeights weights = weightsOf(
            colorimetry.matrix == ColorMatrix::Unknown ? usual.matrix : colorimetry.matrix);
        red_ = static_cast<double>(weights.red) / kWholeWeight;
        blue_ = static_cast<double>(weights.blue) / kWholeWeight;
        const double step = (planes[0].most() + 1) / 256.0;
        const bool full = colorimetry.range == ColorRange::Full;
        black_ = full ? 0 : 16 * step;
        lumaSpan_ = full ? planes[0].most() : 219 * step;
        chromaSpan_ = full ? planes[0].most() : 224 * step;
        neutral_ = 128 * step;
    }

    std::array<double, kMaxPlanes> operator()(unsigned x, unsigned y) const
    {
        std::array<double, kMaxPlanes> channels{};
        for (unsigned i = 0; i < planes_.size(); ++i)
            channels[i] = planes_[i].at(x, y) / static_cast<double>(planes_[i].most());
        if (isYuv(planes_.family())) {
            const double luma = (planes_[0].at(x, y) - black_) / lumaSpan_;
            channels[0] = luma + 2 * (1 - red_) * (planes_[2].at(x, y) - neutral_) / chromaSpan_;
            channels[2] = luma + 2 * (1 - blue_) * (planes_[1].at(x, y) - neutral_) / chromaSpan_;
            channels[1] = (luma - red_ * channels[0] - blue_ * channels[2]) / (1 - red_ - blue_);
        }
        return channels;
    }

private:
    const SamplePlanes& planes_;
    double red_ = 0;
    double blue_ = 0;
    double black_;
    double lumaSpan_;
    double chromaSpan_;
    double neutral_;
};

} // namespace

bool isPng(std::string_view start)
{
    return kPngFile.recognises(start);
}

FrameBuffer readPng(const std::string& path)
{
    const std::unique_ptr<std::FILE, CloseFile> file(std::fopen(path.c_str(), "rbe"));
    if (!file) {
        const int number = errno;
        throw Error::fromErrno(number, ErrorKind::Read, "Cannot open " + quote(path));
    }

    Codec codec(Codec::Direction::Read, quote(path));
    png_structp png = codec.png;
    png_infop info = codec.info;
    codec.run([&] {
        png_set_read_fn(png, file.get(), readFromFile);
        png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
        png_read_info(png, info);
    });
    const unsigned width = png_get_image_width(png, info);
    const unsigned height = png_get_image_height(png, info);
    checkSideLimits(width, height);
    codec.run([&] {
        png_set_expand(png);
        png_set_swap(png);
        png_set_interlace_handling(png);
        png_read_update_info(png, info);
    });

    const Layout layout = interleaved(png_get_channels(png, info), png_get_bit_depth(png, info));
    checkSizeLimits(layout, width, height);
    FrameBuffer picture(layout, width, height);
    const FrameView view = picture.view();
    std::vector<png_bytep> rows(height);
    for (unsigned y = 0; y < height; ++y)
        rows[y] = view.row(0, y);
    codec.run([&] {
        png_read_image(png, rows.data());
        png_read_end(png, nullptr);
    });
    return picture;
}

std::string encodePng(const ConstFrameView& picture, Colorimetry colorimetry)
{
    const SamplePlanes planes(picture);
    const Shader shade(planes, colorimetry);
    const bool deep = picture.layout->depth() > 8;
    const int type = (planes.colours() > 1 ? PNG_COLOR_MASK_COLOR : 0) |
                     (planes.size() > planes.colours() ? PNG_COLOR_MASK_ALPHA : 0);

    std::string content;
    Codec codec(Codec::Direction::Write, "a picture");
    codec.run([&] {
        png_set_write_fn(codec.png, &content, appendToString, [](png_structp) {});
        png_set_IHDR(codec.png, codec.info, picture.width, picture.height, deep ? 16 : 8, type,
                     PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
        // A stream may be waiting for this.
        png_set_compression_level(codec.png, 2);
        png_write_info(codec.png, codec.info);
    });

    std::vector<png_byte> row(size_t{picture.width} * planes.size() * (deep ? 2 : 1));
    for (unsigned y = 0; y < picture.height; ++y) {
        png_byte* out = row.data();
        for (unsigned x = 0; x < picture.width; ++x) {
            const auto channels = shade(x, y);
            for (unsigned i = 0; i < planes.size(); ++i) {
                const long value =
                    std::lround(std::clamp(channels[i], 0.0, 1.0) * (deep ? 0xffff : 0xff));
                if (deep)
                    *out++ = static_cast<png_byte>(value >> 8);
                *out++ = static_cast<png_byte>(value);
            }
        }
        codec.run([&] { png_write_row(codec.png, row.data()); });
    }
    codec.run([&] { png_write_end(codec.png, nullptr); });
    return content;
}

void writePng(const std::string& path, const ConstFrameView& picture, Colorimetry colorimetry)
{
    replaceFile(path, encodePng(picture, colorimetry), kPngFile);
}

} // namespace axv
