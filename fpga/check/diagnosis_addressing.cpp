#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "fpga/check/diagnosis.h"
#include "fpga/check/mask_kernels.h"

// One side wrote the picture to memory and the other read it back, at steps of their own. One of
// them is taken to have had the format's. The first plane is enough to tell.

namespace axv {

namespace {

struct Steps {
    int pixel;
    int row;
};

/// Where the bytes of a pixel went.
struct Passage {
    Steps written;
    Steps read;
    int lead = 0; // The bytes before a pixel's first, as it was written.
    bool reversed = false;
};

/// The first plane, with filler and unused bits as checksums take them.
class PlaneBytes {
public:
    PlaneBytes(const ConstFrameView& picture, const RowMask& mask, const PicturePair& pair)
        : bytes_(mask.samples.size() * picture.height)
    {
        const RowLayout& row = picture.layout->rows[0];
        const size_t width = mask.samples.size();
        for (unsigned y = 0; y < picture.height; ++y)
            copyNormalized(picture.row(0, y), mask, bytes_.data() + y * width);
        grid_ = {bytes_.data(), static_cast<ptrdiff_t>(width), static_cast<int>(width),
                 static_cast<int>(picture.height), static_cast<int>(row.rowBytes(pair.firstPixel))};
        for (const Rectangle& area : pair.ignored) {
            const unsigned x = area.x / row.groupPixels * row.groupBytes;
            const unsigned end = ceilDiv(area.right(), row.groupPixels) * row.groupBytes;
            grid_.holes.push_back({x, area.y, end - x, area.height});
        }
    }

    const Grid<uint8_t>& grid() const { return grid_; }

private:
    std::vector<uint8_t> bytes_;
    Grid<uint8_t> grid_;
};

class AddressDoctor {
public:
    AddressDoctor(const PicturePair& pair, const ConstFrameView& expected,
                  const ConstFrameView& observed)
        : row_(expected.layout->rows[0]), mask_(row_, expected.width),
          expected_(expected, mask_, pair), observed_(observed, mask_, pair),
          trial_({expected_.grid()}, {observed_.grid()},
                 row_.wordBytes == 1 ? static_cast<int>(pair.tolerance) : 0),
          rowBytes_(expected_.grid().width), stride_(static_cast<int>(observed.strides[0]))
    {
    }

    std::optional<Diagnosis> byteOrder()
    {
        trial_.renewBudget();
        const Grid<uint8_t>& expected = expected_.grid();
        for (const int word : {2, 4, 8}) {
            const auto theory = [&](unsigned /*plane*/, int x, int y) {
                const int column = x ^ (word - 1);
                if (!expected.has(x, y) || !expected.has(column, y) || mask_.samples[column] == 0 ||
                    mask_.samples[x] == 0)
                    return kNoPrediction;
                return expected.at(column, y) & mask_.samples[x];
            };
            if (trial_.confirms(theory))
                return Diagnosis{
                    "bytes-swapped",
                    fmt::format("The {} bytes of each word are in reverse order. Check "
                                "the endianness of the format, and which byte of a "
                                "pixel is sent first.",
                                word),
                    {{"word-bytes", word}}};
        }
        return std::nullopt;
    }

    std::optional<Diagnosis> pixelSize()
    {
        if (row_.groupBytes % row_.groupPixels != 0)
            return std::nullopt;
        trial_.renewBudget();
        const auto own = static_cast<int>(row_.groupBytes / row_.groupPixels);
        const int pixels = rowBytes_ / own;
        for (const int other : {4, 3, 2, 1, 6, 8}) {
            // The rows follow one another, with or without padding, or both sides agree on them.
            const int shared = pixels * std::max(own, other);
            for (const auto& [ownRow, otherRow] :
                 {std::pair{rowBytes_, pixels * other},
                  {shared, shared},
                  {stride_, stride_},
                  {wordAligned(rowBytes_), wordAligned(pixels * other)}}) {
                if (other == own || ownRow <= 0)
                    continue;
                if (hasPixelSize({{other, otherRow}, {own, ownRow}}, own))
                    return describePixelSize(other, own, other);
                if (hasPixelSize({{own, ownRow}, {other, otherRow}}, own))
                    return describePixelSize(own, other, other);
            }
        }
        return std::nullopt;
    }

    std::optional<Diagnosis> stride()
    {
        trial_.renewBudget(int64_t{1024} * rowBytes_);
        std::vector<int> ownStrides{rowBytes_};
        for (const int own : {wordAligned(rowBytes_), stride_}) {
            if (own > ownStrides.back())
                ownStrides.push_back(own);
        }
        for (int step = 1; step <= 2 * (rowBytes_ + kWidestAlignment); ++step) {
            for (const int own : ownStrides) {
                const int other = own + outwards(step);
                if (2 * other < rowBytes_ || other <= 0)
                    continue;
                if (explains({{1, other}, {1, own}}, 1))
                    return describeStride(other, own, other);
                if (explains({{1, own}, {1, other}}, 1))
                    return describeStride(own, other, other);
            }
        }
        return std::nullopt;
    }

private:
    static constexpr int kWidestAlignment = 256;

    static int wordAligned(int bytes) { return (bytes + 3) / 4 * 4; }

    /// The wider pixel may have its padding first, and either may be BGR to the other's RGB.
    bool hasPixelSize(Passage passage, int own)
    {
        for (const bool reversed : {false, true}) {
            for (const int lead : {0, std::max(passage.written.pixel - own, 0)}) {
                passage.lead = lead;
                passage.reversed = reversed;
                if ((!reversed || own >= 3) && explains(passage, own))
                    return true;
            }
        }
        return false;
    }

    /// `own` is the bytes that a pixel has in the format.
    bool explains(const Passage& passage, int own)
    {
        const Grid<uint8_t>& expected = expected_.grid();
        const auto theory = [&](unsigned /*plane*/, int x, int y) {
            if (x % own >= passage.read.pixel)
                return kNoPrediction;
            const int64_t address =
                int64_t{y} * passage.read.row + x / own * passage.read.pixel + x % own;
            // Of rows that overlap in memory, the last to be written is the one that stays.
            const auto line = static_cast<int>(address / passage.written.row);
            const auto offset = static_cast<int>(address % passage.written.row);
            const int byte = offset % passage.written.pixel - passage.lead;
            const int column = offset / passage.written.pixel * own +
                               (passage.reversed && byte < 3 ? 2 - byte : byte);
            if (byte < 0 || byte >= own || !expected.has(column, line) ||
                mask_.samples[column] == 0 || mask_.samples[x] == 0)
                return kNoPrediction;
            return expected.at(column, line) & mask_.samples[x];
        };
        return trial_.confirms(theory, {.moves = true});
    }

    static Diagnosis describePixelSize(int written, int read, int used)
    {
        return {"pixel-size",
                fmt::format("The pixel sizes differ: the picture was written at {} a pixel and "
                            "read at {}. Check the memory format against the width of TDATA.",
                            counted(written, "byte"), read),
                {{"pixel-bytes", used}, {"written-bytes", written}, {"read-bytes", read}}};
    }

    static Diagnosis describeStride(int written, int read, int used)
    {
        return {"stride",
                fmt::format("The strides differ: the picture was written at {} a row and read at "
                            "{}. Check the stride register against the buffer's.",
                            counted(written, "byte"), read),
                {{"stride", used}, {"written-bytes", written}, {"read-bytes", read}}};
    }

    const RowLayout& row_;
    RowMask mask_;
    PlaneBytes expected_;
    PlaneBytes observed_;
    HypothesisTester<uint8_t> trial_;
    int rowBytes_;
    int stride_; // Of the observed picture in memory.
};

} // namespace

std::optional<Diagnosis> diagnoseAddressing(const PicturePair& pair, const ConstFrameView& expected,
                                            const ConstFrameView& observed)
{
    AddressDoctor doctor(pair, expected, observed);
    auto diagnosis = doctor.byteOrder();
    if (!diagnosis)
        diagnosis = doctor.pixelSize();
    return diagnosis ? diagnosis : doctor.stride();
}

} // namespace axv
