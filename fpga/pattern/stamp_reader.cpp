#include "fpga/pattern/stamp_reader.h"

#include <algorithm>
#include <bit>
#include <cstring>

#include "fpga/base/bits.h"

namespace axv {

namespace {

/// How far apart two frames may be for one line of either to be believed.
constexpr uint32_t kNearFrames = 64;

bool areNear(const std::optional<uint32_t>& left, const std::optional<uint32_t>& right)
{
    return left && right && (*left - *right + kNearFrames) % kStampNumbers <= 2 * kNearFrames;
}

/// Two stamps differ in four cells or more, so one wrong cell leaves no doubt.
void mendBy(StampRun& run, const StampRun& neighbour)
{
    if (!run.number && neighbour.number &&
        std::popcount(run.word ^ stampWord(*neighbour.number)) == 1)
        run.number = neighbour.number;
}

} // namespace

StampReader::StampReader(const Layout& layout, unsigned width, unsigned height)
    : offsets_(std::min(width, kStampCells * kWidestScaledCell + 1)), levels_(offsets_.size())
{
    const Component component = layout.family == ColorFamily::Rgb ? Component::G : Component::Y;
    for (const RowLayout& row : layout.rows) {
        for (const Sample& sample : row.samples) {
            if (sample.component != component || row.line != 0)
                continue;
            row_ = row;
            bits_ = std::min<unsigned>(sample.bits, 8);
            for (unsigned x = sample.x; x < offsets_.size(); x += row.groupPixels)
                offsets_[x] =
                    x / row.groupPixels * row.groupBytes * 8 + sample.offset + sample.bits - bits_;
        }
    }
    runs_.reserve(height);
}

std::span<const uint8_t> StampReader::levelsOf(const uint8_t* row, unsigned pixels)
{
    for (unsigned x = 0; x < pixels; ++x)
        levels_[x] = static_cast<uint8_t>(readBits(row, offsets_[x], bits_) << (8 - bits_));
    return {levels_.data(), pixels};
}

std::span<const StampRun> StampReader::read(const ConstFrameView& picture)
{
    const unsigned readable = geometry_ ? readRuns(picture, *geometry_) : 0;
    if (readable == picture.height)
        return runs_;

    if (const auto found = search(picture)) {
        if (readRuns(picture, *found) > readable) {
            geometry_ = found;
            return runs_;
        }
        if (readable > 0)
            readRuns(picture, *geometry_);
    }
    return readable > 0 ? runs_ : std::span<const StampRun>();
}

bool StampReader::topLineMayShow(const ConstFrameView& picture, uint64_t frame)
{
    return mayShowStamp(levelsOf(picture.planes[row_.plane], static_cast<unsigned>(levels_.size())),
                        frame);
}

std::optional<StampGeometry> StampReader::search(const ConstFrameView& picture)
{
    for (const unsigned quarter : {2, 1, 3, 0, 4}) {
        const uint8_t* row = picture.row(row_.plane, (picture.height - 1) * quarter / 4);
        if (const auto found = findStamp(levelsOf(row, static_cast<unsigned>(levels_.size()))))
            return found;
    }
    return std::nullopt;
}

unsigned StampReader::readRuns(const ConstFrameView& picture, StampGeometry geometry)
{
    const unsigned pixels = std::min(geometry.width(), static_cast<unsigned>(levels_.size()));
    const size_t bytes = row_.rowBytes(pixels);
    const ptrdiff_t stride = picture.strides[row_.plane];
    const uint8_t* const top = picture.planes[row_.plane];
    const uint8_t* decoded = nullptr;
    runs_.clear();
    for (unsigned line = 0; line < picture.height; ++line) {
        const uint8_t* row = top + static_cast<ptrdiff_t>(line) * stride;
        prefetchRowStart(row, stride, bytes);
        // Unless the video was compressed, a line's stamp is the very bytes of the one above.
        if (decoded != nullptr && std::memcmp(row, decoded, bytes) == 0)
            continue;
        decoded = row;
        const uint64_t word = readStampWord(levelsOf(row, pixels), geometry);
        if (runs_.empty() || runs_.back().word != word)
            runs_.push_back({line, 0, stampNumber(word), word});
    }
    for (size_t i = 0; i < runs_.size(); ++i)
        runs_[i].lines =
            (i + 1 < runs_.size() ? runs_[i + 1].line : picture.height) - runs_[i].line;
    return judgeRuns();
}

unsigned StampReader::judgeRuns()
{
    const size_t count = runs_.size();
    for (size_t i = 1; i < count; ++i)
        mendBy(runs_[i], runs_[i - 1]);
    for (size_t i = count - 1; i > 0; --i)
        mendBy(runs_[i - 1], runs_[i]);

    // One line of noise in a million passes the check, so a line alone needs a witness.
    for (size_t i = 0; i < count && count > 1; ++i) {
        StampRun& run = runs_[i];
        if (run.lines == 1 && !(i > 0 && areNear(run.number, runs_[i - 1].number)) &&
            !(i + 1 < count && areNear(run.number, runs_[i + 1].number)))
            run.number.reset();
    }

    size_t kept = 0;
    unsigned readable = 0;
    for (const StampRun run : runs_) {
        readable += run.number ? run.lines : 0;
        if (kept > 0 && runs_[kept - 1].number == run.number)
            runs_[kept - 1].lines += run.lines;
        else
            runs_[kept++] = run;
    }
    runs_.resize(kept);
    return readable;
}

} // namespace axv
