#include "fpga/inspect/picture.h"

#include <fmt/core.h>

#include "fpga/base/limits.h"
#include "fpga/video/black.h"
#include "fpga/video/repeated_bits.h"
#include "fpga/video/sample_planes.h"

namespace axv::cli {

namespace {

constexpr unsigned kSmallestSide = 32;
constexpr unsigned kStretchedWidth = 256;
constexpr unsigned kStretchedHeight = 128;
constexpr unsigned kWidestUnknownLine = 8192;
constexpr uint64_t kMostPixels = uint64_t{1} << 27;
constexpr unsigned kMarginWidth = 12;
constexpr unsigned kBandHeight = 4;
constexpr unsigned kCheckSize = 4;

/// Eight bits each, in RGB and in YCbCr.
struct Ink {
    std::array<uint8_t, 3> rgb;
    std::array<uint8_t, 3> yuv;
};

constexpr Ink kFault{{255, 0, 0}, {63, 102, 240}};
constexpr Ink kWindowBand{{0, 128, 255}, {110, 197, 77}};
constexpr Ink kPaper{{255, 255, 255}, {235, 128, 128}};
constexpr Ink kDarkCheck{{64, 64, 64}, {71, 128, 128}};
constexpr Ink kLightCheck{{96, 96, 96}, {98, 128, 128}};

/// A line of the picture, in beats.
struct Strip {
    std::span<const uint8_t> data;
    uint64_t firstBeat = 0;
    uint64_t beats = 0;  // With any that do not fit.
    uint64_t indent = 0; // A window's first line lacks its start.
    bool followsGap = false;
    bool isShort = false;
    bool hasFault = false;
    std::vector<uint64_t> faultyBeats; // From its left.
};

uint64_t lineBeatsOf(const CapturedLines& sheet)
{
    const unsigned beatPixels = sheet.bus.beatPixels();
    if (sheet.width)
        return ceilDiv(std::min<uint64_t>(*sheet.width, limits::kSidePixels), beatPixels);
    uint64_t longest = 0;
    for (const CapturedLines::Row& row : sheet.rows)
        longest = std::max(longest, row.beats);
    return std::min<uint64_t>(longest, kWidestUnknownLine / beatPixels);
}

/// A row that is two lines long or more has lost its EOLs, and is folded.
std::vector<Strip> stripsOf(const CapturedLines& sheet, uint64_t lineBeats)
{
    const size_t beatBytes = sheet.bus.beatBytes();
    const uint64_t most =
        std::min<uint64_t>(kMostPixels / (lineBeats * sheet.bus.beatPixels()), limits::kSidePixels);
    std::vector<Strip> strips;
    for (const CapturedLines::Row& row : sheet.rows) {
        const uint64_t step = row.beats >= 2 * lineBeats || !sheet.width ? lineBeats : row.beats;
        for (uint64_t beat = 0; beat < row.beats && strips.size() < most; beat += step) {
            const uint64_t beats = std::min(step, row.beats - beat);
            const uint64_t shown = std::min(beats, lineBeats);
            const bool isHeadless =
                row.startsWindow && !row.startsFrame && row.isEnded && beat == 0;
            strips.push_back({std::span(row.data).subspan(static_cast<size_t>(beat * beatBytes),
                                                          static_cast<size_t>(shown * beatBytes)),
                              row.firstBeat + beat, beats, isHeadless ? lineBeats - shown : 0,
                              row.startsWindow && beat == 0 && !strips.empty()});
        }
    }
    for (const CapturedLines::Mark& mark : sheet.marks) {
        const auto after = std::upper_bound(
            strips.begin(), strips.end(), mark.beat,
            [](uint64_t beat, const Strip& strip) { return beat < strip.firstBeat; });
        if (after == strips.begin() || mark.beat >= after[-1].firstBeat + after[-1].beats)
            continue;
        Strip& strip = after[-1];
        strip.hasFault = true;
        strip.isShort |= mark.kind == FaultKind::EolEarly;
        if (mark.kind == FaultKind::Handshake || mark.kind == FaultKind::UnknownBits)
            strip.faultyBeats.push_back(strip.indent + mark.beat - strip.firstBeat);
    }
    return strips;
}

FrameBuffer gather(const CapturedLines& sheet, const std::vector<Strip>& strips, uint64_t lineBeats)
{
    const Layout layout = sheet.bus.layout();
    const unsigned width = roundUp(static_cast<unsigned>(lineBeats) * sheet.bus.beatPixels(), 2);
    FrameBuffer beats(layout, width, roundUp(static_cast<unsigned>(strips.size()), 2));
    fillBlack(beats.view(), sheet.colorimetry.range);
    for (unsigned y = 0; y < strips.size(); ++y)
        std::copy(strips[y].data.begin(), strips[y].data.end(),
                  beats.view().row(0, y) + strips[y].indent * sheet.bus.beatBytes());
    return beats;
}

/// A picture without subsampling or alpha, in the video's own colours and depth.
class Canvas {
public:
    Canvas(const SamplePlanes& source, bool needsColour, unsigned width, unsigned height)
        : source_(source), depth_(std::max(source[0].bits, 8U)),
          family_(isYuv(source.family())                                 ? ColorFamily::Yuv444
                  : source.family() == ColorFamily::Mono && !needsColour ? ColorFamily::Mono
                                                                         : ColorFamily::Rgb),
          buffer_(planarLayout(family_, depth_), width, height), view_(buffer_.view())
    {
    }

    void copy(unsigned x, unsigned y, unsigned fromX, unsigned fromY)
    {
        for (unsigned plane = 0; plane < planes(); ++plane) {
            const SamplePlanes::Plane& from = source_[std::min(plane, source_.colours() - 1)];
            const unsigned value = from.at(fromX, fromY);
            set(plane, x, y, withBitsRepeated(value, from.bits, depth_));
        }
    }

    void paint(unsigned x, unsigned y, const Ink& ink)
    {
        for (unsigned plane = 0; plane < planes(); ++plane)
            set(plane, x, y,
                isYuv(family_) ? unsigned{ink.yuv[plane]} << (depth_ - 8)
                               : ink.rgb[plane] * lowBits(depth_) / 255);
    }

    void fill(unsigned left, unsigned top, unsigned width, unsigned height, const Ink& ink)
    {
        for (unsigned y = top; y < std::min(top + height, view_.height); ++y) {
            for (unsigned x = left; x < std::min(left + width, view_.width); ++x)
                paint(x, y, ink);
        }
    }

    ConstFrameView view() const { return view_; }

    FrameBuffer release() && { return std::move(buffer_); }

private:
    unsigned planes() const { return family_ == ColorFamily::Mono ? 1 : 3; }

    void set(unsigned plane, unsigned x, unsigned y, unsigned value)
    {
        if (depth_ == 8)
            view_.row(plane, y)[x] = static_cast<uint8_t>(value);
        else
            reinterpret_cast<uint16_t*>(view_.row(plane, y))[x] = static_cast<uint16_t>(value);
    }

    const SamplePlanes& source_;
    unsigned depth_;
    ColorFamily family_;
    FrameBuffer buffer_;
    FrameView view_;
};

struct Geometry {
    unsigned width = 0; // Of a line, in pixels.
    unsigned beatPixels = 1;
    size_t beatBytes = 1;
    unsigned xScale = 1;
    unsigned yScale = 1;
};

void drawStrip(Canvas& canvas, const Strip& strip, unsigned line, unsigned top,
               const Geometry& geometry)
{
    const uint64_t first = strip.indent * geometry.beatPixels;
    const uint64_t end = first + strip.data.size() / geometry.beatBytes * geometry.beatPixels;
    for (unsigned y = top; y < top + geometry.yScale; ++y) {
        for (unsigned x = 0; x < geometry.width * geometry.xScale; ++x) {
            const unsigned pixel = x / geometry.xScale;
            if (pixel >= first && pixel < end)
                canvas.copy(x, y, pixel, line);
            else if ((x / kCheckSize + y / kCheckSize) % 2 == 0)
                canvas.paint(x, y, strip.isShort ? kFault : kLightCheck);
            else
                canvas.paint(x, y, kDarkCheck);
        }
    }
    // White beside the red, so that it shows on any picture.
    const unsigned tick = std::max(geometry.xScale, 2U);
    for (const uint64_t beat : strip.faultyBeats) {
        const auto x = static_cast<unsigned>(
            std::min<uint64_t>(beat * geometry.beatPixels, geometry.width - 1) * geometry.xScale);
        canvas.fill(x, top, tick, ceilDiv(geometry.yScale, 2), kPaper);
        canvas.fill(x, top, tick, ceilDiv(geometry.yScale, 3), kFault);
    }
}

} // namespace

Drawing drawSheet(const CapturedLines& sheet)
{
    const uint64_t lineBeats = lineBeatsOf(sheet);
    const std::vector<Strip> strips = stripsOf(sheet, lineBeats);
    const auto lines = static_cast<unsigned>(strips.size());
    const auto gaps = static_cast<unsigned>(std::count_if(
        strips.begin(), strips.end(), [](const Strip& strip) { return strip.followsGap; }));
    const bool hasFaults = std::any_of(strips.begin(), strips.end(),
                                       [](const Strip& strip) { return strip.hasFault; });

    Geometry geometry{static_cast<unsigned>(std::min(sheet.width.value_or(UINT64_MAX),
                                                     lineBeats * sheet.bus.beatPixels())),
                      sheet.bus.beatPixels(), sheet.bus.beatBytes()};
    if (!sheet.frame || std::min(geometry.width, lines) < kSmallestSide) {
        geometry.xScale = ceilDiv(kStretchedWidth, geometry.width);
        geometry.yScale = ceilDiv(kStretchedHeight, lines);
    }
    const unsigned pictureWidth = geometry.width * geometry.xScale;

    const FrameBuffer beats = gather(sheet, strips, lineBeats);
    const SamplePlanes planes(beats.view());
    Canvas canvas(planes, hasFaults || gaps > 0, pictureWidth + (hasFaults ? kMarginWidth : 0),
                  lines * geometry.yScale + gaps * kBandHeight);
    canvas.fill(pictureWidth, 0, kMarginWidth, canvas.view().height, kPaper);
    for (unsigned line = 0, top = 0; line < lines; ++line, top += geometry.yScale) {
        if (strips[line].followsGap) {
            canvas.fill(0, top, canvas.view().width, kBandHeight, kWindowBand);
            top += kBandHeight;
        }
        drawStrip(canvas, strips[line], line, top, geometry);
        if (strips[line].hasFault)
            canvas.fill(pictureWidth + 2, top, kMarginWidth, std::max(geometry.yScale, 3U), kFault);
    }

    // A few lines are no guide to the matrix, but their width is.
    Colorimetry colorimetry = sheet.colorimetry;
    if (colorimetry.matrix == ColorMatrix::Unknown)
        colorimetry.matrix =
            defaultColorimetry(planes.family(), sheet.frame ? lines : geometry.width * 9 / 16)
                .matrix;

    std::string what = sheet.frame ? fmt::format("frame {}", *sheet.frame) : counted(lines, "line");
    if (geometry.xScale > 1 || geometry.yScale > 1)
        what += fmt::format(", each pixel drawn {}x{}", geometry.xScale, geometry.yScale);
    return {std::move(canvas).release(), colorimetry,
            what + (hasFaults ? ", with faults in red" : "")};
}

} // namespace axv::cli
