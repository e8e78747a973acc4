#include "fpga/pattern/stamp_reader.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>
#include <utility>

#include "fpga/base/bits.h"
#include "fpga/pattern/stamp_fitter.h"

namespace axv {

namespace {

/// How far apart two frames may be for one line of either to be believed.
constexpr uint32_t kNearFrames = 64;
constexpr unsigned kLongestStamp = kStampCells * kWidestScaledCell + 1;
constexpr unsigned kThinnestBar = 4;
/// Scaling and coding smear the edge of a bar by so many lines.
constexpr unsigned kBarSlack = 2;

bool areAlike(unsigned bar, unsigned other)
{
    return std::max(bar, other) - std::min(bar, other) <= kBarSlack;
}

bool startAlike(StampGeometry left, StampGeometry right)
{
    return left.isMirrored == right.isMirrored && std::abs(left.offset - right.offset) < 1;
}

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
    : offsets_(width), levels_(width)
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

std::span<const uint8_t> StampReader::levelsOf(const uint8_t* row, unsigned pixels, bool mirrored)
{
    const std::span levels = std::span(levels_).first(std::min<size_t>(pixels, levels_.size()));
    const uint32_t* offsets = offsets_.data() + (mirrored ? offsets_.size() - levels.size() : 0);
    for (size_t x = 0; x < levels.size(); ++x)
        levels[x] = static_cast<uint8_t>(readBits(row, offsets[x], bits_) << (8 - bits_));
    if (mirrored)
        std::ranges::reverse(levels);
    return levels;
}

std::span<const StampRun> StampReader::read(const ConstFrameView& picture, bool isDue)
{
    const std::span<const StampRun> runs = locate(picture, isDue);
    if (!runs.empty() && runs[runs.size() / 2].number)
        latest_ = runs[runs.size() / 2].number;
    if (!runs.empty() && isBoxInDoubt())
        isBoxed_ = judgeMove(picture, *geometry_) == Move::CropOrBox;
    return runs;
}

bool StampReader::followsLatest() const
{
    return std::ranges::all_of(
        runs_, [this](const StampRun& run) { return !run.number || areNear(run.number, latest_); });
}

std::span<const StampRun> StampReader::locate(const ConstFrameView& picture, bool isDue)
{
    const unsigned readable = geometry_ ? readRuns(picture, *geometry_) : 0;
    // A geometry that was fitted to one frame may be a little off, and then misreads another.
    const bool isDoubtful = readable > 0 && geometry_->blur > 0 && !followsLatest();
    if (readable > 0 && !isDoubtful &&
        readable + geometry_->topBar + geometry_->bottomBar >= picture.height)
        return withoutBars();

    const auto readsMore = [&](const std::optional<StampGeometry>& found) {
        return found && readRuns(picture, *found) > (isDoubtful ? 0 : readable);
    };
    if (const auto found = search(picture); readsMore(found))
        return adopt(picture, *found);
    // A stamp that stood in its place, and could be read cell by cell, has no reason to move.
    if (isDue &&
        (!geometry_ || geometry_->isMoved() || (geometry_->isScaled() && geometry_->cell < 1.5F))) {
        for (const unsigned quarter : {2, 1, 3}) {
            if (const auto found = searchWidely(picture, quarter); readsMore(found))
                return adopt(picture, *found);
        }
    }
    if (readable == 0)
        return {};
    readRuns(picture, *geometry_);
    return withoutBars();
}

/// The runs are those that `found` reads.
std::span<const StampRun> StampReader::adopt(const ConstFrameView& picture, StampGeometry found)
{
    const std::optional<StampGeometry> before = std::exchange(geometry_, found);
    if (!before) {
        findBars(picture);
        return withoutBars();
    }
    geometry_->topBar = before->topBar;
    geometry_->bottomBar = before->bottomBar;
    return startAlike(*before, found) ? withoutBars() : std::span<const StampRun>();
}

/// A letterbox has equal, plain bars. A frame that is unfinished or pushed down has only one.
void StampReader::findBars(const ConstFrameView& picture)
{
    const StampRun top = runs_.front();
    const StampRun bottom = runs_.back();
    if (top.number || bottom.number || std::min(top.lines, bottom.lines) < kThinnestBar ||
        !areAlike(top.lines, bottom.lines))
        return;
    for (const unsigned depth : {0U, top.lines / 2}) {
        for (const unsigned line : {depth, picture.height - 1 - depth}) {
            if (!isBar(levelsOf(picture.row(row_.plane, line), picture.width)))
                return;
        }
    }
    geometry_->topBar = top.lines;
    geometry_->bottomBar = bottom.lines;
}

std::span<const StampRun> StampReader::withoutBars()
{
    std::span<const StampRun> runs = runs_;
    if (geometry_->topBar == 0)
        return runs;
    // If a bar has gone, either this picture or the first was damaged.
    if (runs.front().number || runs.back().number) {
        geometry_->topBar = geometry_->bottomBar = 0;
        return {};
    }
    if (areAlike(runs.front().lines, geometry_->topBar))
        runs = runs.subspan(1);
    if (!runs.empty() && areAlike(runs.back().lines, geometry_->bottomBar))
        runs = runs.first(runs.size() - 1);
    return runs;
}

bool StampReader::topLineMayShow(const ConstFrameView& picture, uint64_t frame)
{
    return mayShowStamp(levelsOf(picture.planes[row_.plane], kLongestStamp), frame);
}

std::optional<StampGeometry> StampReader::search(const ConstFrameView& picture)
{
    for (const unsigned quarter : {2, 1, 3, 0, 4}) {
        const uint8_t* row = picture.row(row_.plane, (picture.height - 1) * quarter / 4);
        if (const auto found = findStamp(levelsOf(row, kLongestStamp)))
            return found;
    }
    return std::nullopt;
}

std::optional<StampGeometry> StampReader::searchWidely(const ConstFrameView& picture,
                                                       unsigned quarter)
{
    const uint8_t* row = picture.row(row_.plane, (picture.height - 1) * quarter / 4);
    for (const auto find : {findStamp, findMovedStamp, findShrunkenStamp}) {
        for (const bool mirrored : {false, true}) {
            auto found = find(levelsOf(row, picture.width, mirrored));
            if (found) {
                found->isMirrored = mirrored;
                return judgeMove(picture, *found) != Move::Displacement ? found : std::nullopt;
            }
        }
    }
    return std::nullopt;
}

StampReader::Move StampReader::judgeMove(const ConstFrameView& picture, StampGeometry geometry)
{
    if (!geometry.isCropped() && !geometry.isBetweenSideBars())
        return Move::CropOrBox;
    if (stampedWidth_ > 0) {
        const float scale =
            geometry.cell * kStampCells / static_cast<float>(stampWidth(stampedWidth_));
        if (picture.width == stampedWidth_ && std::abs(scale - 1) < 0.002F)
            return Move::Displacement;
        // A scale is measured only so well, unless it is 1.
        const float whole = scale * static_cast<float>(stampedWidth_);
        const float doubt = geometry.isScaled() ? whole / 100 : 0;
        const float gained = static_cast<float>(picture.width) - whole;
        if (geometry.isCropped() ? gained < -doubt : gained > doubt + geometry.offset)
            return Move::CropOrBox;
    }

    constexpr unsigned kLines = 32;
    std::array<uint8_t, kLines> lastLevels{};
    unsigned lines = 0;
    unsigned twinBars = 0;
    unsigned edges = 0;
    unsigned lostColumns = 0;
    for (unsigned step = 0; step < kLines; ++step) {
        const uint8_t* row =
            picture.row(row_.plane, picture.height * (2 * step + 1) / (2 * kLines));
        const auto levels = levelsOf(row, picture.width, geometry.isMirrored);
        if (const auto end = examineFarEnd(levels, geometry)) {
            lastLevels[lines++] = levels.back();
            twinBars += end->hasTwinBars ? 1 : 0;
            edges += end->hasEdge ? 1 : 0;
            lostColumns += end->hasLostColumns ? 1 : 0;
        }
    }
    // Most lines, since memory that is read from the wrong address spoils the last.
    const bool wrapsAround = 4 * lostColumns > 3 * lines;
    const bool isFilledIn = geometry.offset < -static_cast<float>(kThinnestBar) + 0.5F &&
                            2 * edges > lines && isBar(std::span(lastLevels).first(lines));
    if (geometry.isCropped())
        return wrapsAround || isFilledIn ? Move::Displacement : Move::CropOrBox;
    if (twinBars < lines)
        return Move::Displacement;
    return edges > 0 ? Move::CropOrBox : Move::InDoubt;
}

unsigned StampReader::readRuns(const ConstFrameView& picture, StampGeometry geometry)
{
    const auto width = static_cast<unsigned>(levels_.size());
    const unsigned pixels = std::min(geometry.width(), width);
    const size_t start =
        geometry.isMirrored ? size_t{(width - pixels) / row_.groupPixels} * row_.groupBytes : 0;
    const size_t bytes = row_.rowBytes(geometry.isMirrored ? width : pixels) - start;
    const ptrdiff_t stride = picture.strides[row_.plane];
    const uint8_t* const top = picture.planes[row_.plane] + start;
    const uint8_t* decoded = nullptr;
    runs_.clear();
    for (unsigned line = 0; line < picture.height; ++line) {
        const uint8_t* row = top + static_cast<ptrdiff_t>(line) * stride;
        prefetchRowStart(row, stride, bytes);
        // Unless the video was compressed, a line's stamp is the very bytes of the one above.
        if (decoded != nullptr && std::memcmp(row, decoded, bytes) == 0)
            continue;
        decoded = row;
        const auto levels = levelsOf(row - start, pixels, geometry.isMirrored);
        const uint64_t word = geometry.blur > 0 ? readShrunkenWord(levels, geometry, latest_)
                                                : readStampWord(levels, geometry);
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
