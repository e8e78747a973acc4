#include "fpga/inspect/captured_lines.h"

#include "fpga/base/limits.h"

namespace axv::cli {

namespace {

constexpr size_t kMostBytes = size_t{256} << 20;
constexpr size_t kMostLooseRows = 4096;
constexpr uint64_t kLongestRow = 2 * uint64_t{limits::kSidePixels}; // In pixels.
constexpr size_t kMostMarks = 65536;

} // namespace

void SheetKeeper::describe(const std::optional<ReceivePlan>& reception)
{
    if (!reception || (open_ && open_->bus == reception->bus))
        return;
    if (open_ && !open_->rows.empty() && !best_)
        best_ = std::move(open_);
    open_ = CapturedLines{reception->bus, reception->video.colorimetry.value_or(Colorimetry{})};
    bytes_ = 0;
}

void SheetKeeper::add(const Run& run, uint64_t firstBeat, uint64_t frameBeats)
{
    if (!open_ || bestIsDamaged_ || run.beatBytes() != open_->bus.beatBytes())
        return;
    std::vector<CapturedLines::Row>& rows = open_->rows;
    if (run.startsFrame() &&
        (isFull_ || rows.size() >= kMostLooseRows || bytes_ > kMostBytes / 2)) {
        rows.clear();
        bytes_ = 0;
        isFull_ = false;
    }
    hasSof_ |= run.startsFrame();
    if (isFull_ || bytes_ > kMostBytes ||
        rows.size() > (hasSof_ ? limits::kSidePixels : 0) + kMostLooseRows)
        return;
    if (rows.empty() || rows.back().isEnded || run.startsFrame() || !inWindow_)
        rows.push_back(
            {.firstBeat = firstBeat, .startsWindow = !inWindow_, .startsFrame = run.startsFrame()});
    inWindow_ = true;
    CapturedLines::Row& row = rows.back();
    row.beats += run.beats;
    row.isEnded = run.last;
    row.data.insert(row.data.end(), run.data.begin(), run.data.end());
    bytes_ += run.data.size();
    isFull_ = row.beats > std::max(frameBeats, kLongestRow / open_->bus.beatPixels());
}

void SheetKeeper::mark(CapturedLines::Mark mark)
{
    if (open_ && open_->marks.size() < kMostMarks)
        open_->marks.push_back(mark);
}

void SheetKeeper::closeFrame(uint64_t number, unsigned width, bool isDamaged)
{
    if (!open_)
        return;
    CapturedLines sheet = std::exchange(*open_, CapturedLines{open_->bus, open_->colorimetry});
    bytes_ = 0;
    const auto start = std::find_if(sheet.rows.rbegin(), sheet.rows.rend(),
                                    [](const CapturedLines::Row& row) { return row.startsFrame; });
    if (start == sheet.rows.rend() || bestIsDamaged_ || (best_ && best_->frame && !isDamaged))
        return;
    sheet.rows.erase(sheet.rows.begin(), start.base() - 1);
    sheet.frame = number;
    sheet.width = width;
    best_ = std::move(sheet);
    bestIsDamaged_ = isDamaged;
}

std::optional<CapturedLines> SheetKeeper::take()
{
    if (best_ || !open_ || open_->rows.empty())
        return std::move(best_);
    open_->rows.resize(std::min(open_->rows.size(), kMostLooseRows));
    return std::move(open_);
}

} // namespace axv::cli
