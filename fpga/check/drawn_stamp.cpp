#include "fpga/check/drawn_stamp.h"

#include <algorithm>
#include <array>
#include <bitset>

namespace axv {

namespace {

using StampColumns = std::bitset<size_t{kStampCells} * kWidestStampCell>;

bool isSamePixel(const SamplePlanes& left, const SamplePlanes& right, unsigned x, unsigned y)
{
    for (unsigned plane = 0; plane < left.size(); ++plane) {
        if (left[plane].at(x, y) != right[plane].at(x, y))
            return false;
    }
    return true;
}

StampColumns sameColumns(const SamplePlanes& left, const SamplePlanes& right)
{
    StampColumns same;
    for (unsigned x = 0; x < left.width(); ++x) {
        unsigned y = 0;
        while (y < left.height() && isSamePixel(left, right, x, y))
            ++y;
        same[x] = y == left.height();
    }
    return same;
}

/// More than two in three, since a design that doubles lines keeps half.
bool mostLinesAreSame(const SamplePlanes& left, const SamplePlanes& right)
{
    unsigned same = 0;
    for (unsigned y = 0; y < left.height(); ++y) {
        unsigned x = 0;
        while (x < left.width() && isSamePixel(left, right, x, y))
            ++x;
        same += x == left.width() ? 1 : 0;
    }
    return 3 * same > 2 * left.height();
}

/// By pairs, since subsampling keeps every other column. And some of each colour, since a design
/// may be meant to change only what is dark, or bright.
bool mostColumnsAreIn(const StampColumns& intact, unsigned width, uint64_t frame)
{
    const unsigned cell = width / kStampCells;
    std::array<unsigned, 2> all{};
    std::array<unsigned, 2> kept{};
    for (unsigned x = 0; x + 1 < kTexturedCells * cell; x += 2) {
        const auto colour =
            static_cast<size_t>(stampWord(frame) >> (kStampCells - 1 - x / cell) & 1);
        ++all[colour];
        kept[colour] += intact[x] && intact[x + 1] ? 1 : 0;
    }
    return 2 * (kept[0] + kept[1]) > all[0] + all[1] && 4 * kept[0] >= all[0] &&
           4 * kept[1] >= all[1];
}

} // namespace

DrawnStamp::DrawnStamp(const VideoFormat& format)
    : width_(stampWidth(format.width)), plain_(format), textured_(format, StampStyle::Textured),
      drawn_(format.pixels->layout, width_, format.bufferHeight()),
      bytes_(format.pixels->layout, width_),
      expected_(format.pixels->layout, width_, format.bufferHeight()),
      observed_(format.pixels->layout, width_, format.bufferHeight())
{
}

DrawnStamp::Finding DrawnStamp::examine(const ConstFrameView& picture,
                                        const ConstFrameView& reference, uint64_t frame)
{
    const Finding plain = examinePlain(picture, frame);
    return plain.style ? plain : examineTextured(picture, reference, frame);
}

DrawnStamp::Finding DrawnStamp::examinePlain(const ConstFrameView& picture, uint64_t frame)
{
    FrameView line = drawn_.view();
    line.height = 1;
    plain_.draw(frame, line);
    ConstFrameView stamp = line;
    if (!bytes_.areEqual(stamp, picture) && !bytes_.areEqual(stamp, picture.flipped()))
        return {};
    stamp.height = picture.height;
    stamp.strides = {};
    return {StampStyle::Plain, !bytes_.areEqual(stamp, picture)};
}

DrawnStamp::Finding DrawnStamp::examineTextured(const ConstFrameView& picture,
                                                const ConstFrameView& reference, uint64_t frame)
{
    textured_.draw(frame, drawn_.view());
    if (bytes_.areEqual(drawn_.view(), picture))
        return {StampStyle::Textured};

    const auto underStamp = [this](ConstFrameView view) {
        view.width = width_;
        return view;
    };
    expected_.load(drawn_.view());
    observed_.load(underStamp(picture));
    const StampColumns intact = sameColumns(expected_, observed_);
    if (!mostColumnsAreIn(intact, width_, frame) && !mostLinesAreSame(expected_, observed_))
        return {};
    // A design may be meant to paint over whole columns, and its reference then has them too.
    expected_.load(underStamp(reference));
    return {StampStyle::Textured, (intact | sameColumns(expected_, observed_)).count() < width_};
}

FrameBuffer DrawnStamp::mend(const ConstFrameView& picture, uint64_t frame, StampStyle style)
{
    FrameBuffer copy(*picture.layout, picture.width, picture.height);
    Repacker(*picture.layout, *picture.layout, picture.width).repack(picture, copy.view());
    (style == StampStyle::Plain ? plain_ : textured_).draw(frame, copy.view());
    return copy;
}

} // namespace axv
