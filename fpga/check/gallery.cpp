#include "fpga/check/gallery.h"

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <string_view>
#include <utility>

#include <fmt/core.h>

#include "fpga/check/difference.h"
#include "fpga/check/png.h"

namespace axv {

namespace {

// Noise does not compress, so these limits are what bounds a page.
constexpr size_t kMostExhibits = 24;
constexpr size_t kExhibitsOfAKind = 8;
constexpr size_t kExhibitsOfACause = 2;
constexpr size_t kBytesOfLargePictures = 2'500'000;
constexpr unsigned kLargePixels = 480 * 270;
constexpr unsigned kSmallPixels = 160 * 90;
constexpr unsigned kDrawingPixels = 1400 * 800;
constexpr unsigned kCloseUpWidth = 32;
constexpr unsigned kCloseUpHeight = 12;

std::string base64Of(std::string_view bytes)
{
    constexpr std::string_view kAlphabet =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    std::string text;
    for (size_t start = 0; start < bytes.size(); start += 3) {
        const std::string_view group = bytes.substr(start, 3);
        uint32_t word = 0;
        for (size_t i = 0; i < 3; ++i)
            word = word << 8 | (i < group.size() ? static_cast<uint8_t>(group[i]) : 0U);
        for (size_t i = 0; i < 4; ++i)
            text += i <= group.size() ? kAlphabet[word >> (18 - 6 * i) & 63] : '=';
    }
    return text;
}

/// A window of a frame, with one pixel for each square of `step`.
struct Reduction {
    Reduction(Rectangle part, unsigned mostPixels) : window(part)
    {
        while (uint64_t{width()} * height() > mostPixels)
            ++step;
    }

    unsigned width() const { return ceilDiv(window.width, step); }
    unsigned height() const { return ceilDiv(window.height, step); }

    /// The frame's pixels that make one of ours, or every `stride`th of them.
    template <typename Visit>
    void forEachSource(unsigned x, unsigned y, unsigned stride, const Visit& visit) const
    {
        const unsigned right = std::min((x + 1) * step, window.width);
        const unsigned bottom = std::min((y + 1) * step, window.height);
        for (unsigned row = y * step; row < bottom; row += stride) {
            for (unsigned column = x * step; column < right; column += stride)
                visit(window.x + column, window.y + row);
        }
    }

    Rectangle window;
    unsigned step = 1;
};

/// In 8 bits, without alpha or subsampling.
FrameBuffer reduced(const SamplePlanes& planes, const Reduction& reduction)
{
    const bool yuv = isYuv(planes.family());
    FrameBuffer image(planarLayout(yuv ? ColorFamily::Yuv444 : planes.family(), 8),
                      reduction.width(), reduction.height());
    const FrameView view = image.view();
    for (unsigned index = 0; index < planes.colours(); ++index) {
        const SamplePlanes::Plane& plane = planes[index];
        for (unsigned y = 0; y < view.height; ++y) {
            for (unsigned x = 0; x < view.width; ++x) {
                unsigned sum = 0;
                unsigned count = 0;
                reduction.forEachSource(x, y, ceilDiv(reduction.step, 3U),
                                        [&](unsigned column, unsigned row) {
                                            sum += plane.at(column, row);
                                            ++count;
                                        });
                const unsigned mean = sum / std::max(count, 1U);
                view.row(index, y)[x] = static_cast<uint8_t>(
                    plane.bits >= 8 ? mean >> (plane.bits - 8) : mean * 0xff / plane.most());
            }
        }
    }
    return image;
}

Exhibit::Picture pictureOf(std::string caption, const SamplePlanes& planes,
                           const Reduction& reduction, Colorimetry colorimetry)
{
    if (colorimetry.matrix == ColorMatrix::Unknown)
        colorimetry.matrix = defaultColorimetry(planes.family(), planes.height()).matrix;
    return {std::move(caption), reduction.window,
            base64Of(encodePng(reduced(planes, reduction).view(), colorimetry))};
}

/// The greatest error within each square, so that one wrong pixel shows at any size.
std::vector<unsigned> errorsOf(const PicturePair& pair, const Reduction& reduction)
{
    std::vector<unsigned> errors;
    for (unsigned y = 0; y < reduction.height(); ++y) {
        for (unsigned x = 0; x < reduction.width(); ++x) {
            unsigned greatest = 0;
            reduction.forEachSource(x, y, 1, [&](unsigned column, unsigned row) {
                const auto covers = [&](const Rectangle& area) {
                    return area.contains(column, row);
                };
                if (column < pair.firstPixel || std::ranges::any_of(pair.ignored, covers))
                    return;
                for (unsigned i = 0; i < pair.expected.size(); ++i)
                    greatest =
                        std::max<unsigned>(greatest, std::abs(pair.expected[i].at(column, row) -
                                                              pair.observed[i].at(column, row)));
            });
            errors.push_back(greatest > pair.tolerance ? greatest : 0);
        }
    }
    return errors;
}

/// The received picture in dim grey, with errors from dark red up to yellow.
Exhibit::Picture differenceOf(const PicturePair& pair, const Reduction& reduction)
{
    const std::vector<unsigned> errors = errorsOf(pair, reduction);
    const unsigned greatest = *std::max_element(errors.begin(), errors.end());
    const FrameBuffer received = reduced(pair.observed, reduction);
    const ConstFrameView under = received.view();
    const unsigned brightness = pair.observed.family() == ColorFamily::Rgb ? 1 : 0;

    FrameBuffer image(planarLayout(ColorFamily::Rgb, 8), under.width, under.height);
    const FrameView view = image.view();
    for (unsigned y = 0; y < view.height; ++y) {
        for (unsigned x = 0; x < view.width; ++x) {
            const unsigned error = errors[size_t{y} * view.width + x];
            const unsigned heat = error * 0xff / std::max(greatest, 1U);
            const unsigned grey = under.row(brightness, y)[x] * kDiffImageWhite / 0xff;
            view.row(0, y)[x] =
                static_cast<uint8_t>(error > 0 ? std::min(0x90 + heat, 0xffU) : grey);
            view.row(1, y)[x] = static_cast<uint8_t>(error > 0 ? heat * heat / 290 : grey);
            view.row(2, y)[x] = static_cast<uint8_t>(error > 0 ? 0 : grey);
        }
    }
    return {greatest > 0 ? fmt::format("Difference (yellow is {})", greatest) : "Difference: none",
            reduction.window, base64Of(encodePng(view))};
}

std::optional<Rectangle> markOf(const Fault& fault, const ConstFrameView& frame)
{
    if (!fault.line || *fault.line >= frame.height)
        return std::nullopt;
    const auto line = static_cast<unsigned>(*fault.line);
    const int64_t* pixel = std::get_if<int64_t>(fault.detail("pixel"));
    if (pixel != nullptr && *pixel >= 0 && *pixel < int64_t{frame.width})
        return Rectangle{static_cast<unsigned>(*pixel), line, 1, 1};
    return Rectangle{0, line, frame.width, 1};
}

Rectangle closeUpOf(const Rectangle& mark, const ConstFrameView& frame)
{
    const unsigned width = std::min(kCloseUpWidth, frame.width);
    const unsigned height = std::min(kCloseUpHeight, frame.height);
    return {std::min(mark.x - std::min(mark.x, width / 2), frame.width - width),
            std::min(mark.y - std::min(mark.y, height / 2), frame.height - height), width, height};
}

std::string causeOf(const Fault& fault)
{
    const auto* cause = std::get_if<std::string>(fault.detail("cause"));
    return cause != nullptr ? *cause : "";
}

} // namespace

bool Gallery::wants(const Fault& fault) const
{
    size_t ofKind = 0;
    size_t ofCause = 0;
    for (const auto& exhibit : exhibits_) {
        if (exhibit->fault && exhibit->fault->kind == fault.kind) {
            ++ofKind;
            ofCause += causeOf(*exhibit->fault) == causeOf(fault) ? 1 : 0;
        }
    }
    return exhibits_.size() < kMostExhibits && ofKind < kExhibitsOfAKind &&
           ofCause < kExhibitsOfACause;
}

void Gallery::add(const Fault& fault, const ConstFrameView& received,
                  const ConstFrameView* expected, const Terms& terms)
{
    const SamplePlanes seen(received);
    std::optional<SamplePlanes> due;
    if (expected != nullptr)
        due.emplace(*expected);
    const auto draw = [&](const Reduction& reduction) {
        std::vector pictures{pictureOf("Received", seen, reduction, terms.colorimetry)};
        if (due) {
            pictures.insert(pictures.begin(),
                            pictureOf("Expected", *due, reduction, terms.colorimetry));
            pictures.push_back(differenceOf(
                {*due, seen, terms.tolerance, terms.firstPixel, nullptr, terms.ignored},
                reduction));
        }
        return pictures;
    };

    Exhibit exhibit{.fault = fault, .mark = markOf(fault, received)};
    exhibit.pictures = draw({{0, 0, received.width, received.height},
                             bytes_ < kBytesOfLargePictures ? kLargePixels : kSmallPixels});
    if (exhibit.mark && exhibit.mark->width == 1)
        exhibit.closeUps = draw({closeUpOf(*exhibit.mark, received), kSmallPixels});
    keep(std::move(exhibit));
}

void Gallery::addDrawing(const std::string& caption, const ConstFrameView& picture,
                         Colorimetry colorimetry)
{
    keep({.pictures = {pictureOf(caption, SamplePlanes(picture),
                                 {{0, 0, picture.width, picture.height}, kDrawingPixels},
                                 colorimetry)}});
}

void Gallery::keep(Exhibit exhibit)
{
    for (const Exhibit::Picture& picture : exhibit.pictures)
        bytes_ += picture.png.size();
    exhibits_.push_back(std::make_shared<const Exhibit>(std::move(exhibit)));
}

} // namespace axv
