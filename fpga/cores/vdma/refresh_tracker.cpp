#include "fpga/cores/vdma/refresh_tracker.h"

#include <utility>

namespace axv {

RefreshTracker::RefreshTracker(unsigned stores, unsigned lines,
                               std::function<void(const Refresh&)> listener)
    : lines_(lines), listener_(std::move(listener)), frames_(size_t{stores} * lines)
{
}

std::optional<uint64_t>& RefreshTracker::frameAt(const VdmaLine& line)
{
    return frames_.at(size_t{line.store} * lines_ + line.line);
}

void RefreshTracker::written(const VdmaLine& line)
{
    frameAt(line) = line.frame;
}

void RefreshTracker::read(const VdmaLine& line)
{
    const std::optional<uint64_t> frame = frameAt(line);
    if (line.line == 0) {
        refresh_ = {.index = line.frame, .store = line.store, .frame = frame};
        refresh_.repeated = frame && *frame < firstUnseen_;
        if (frame && !refresh_.repeated) {
            refresh_.dropped = *frame - firstUnseen_;
            firstUnseen_ = *frame + 1;
        }
    } else if (frame != refresh_.frame && !refresh_.tearLine) {
        refresh_.tearLine = line.line;
        refresh_.tornWith = frame;
    }
    if (line.line + 1 == lines_)
        listener_(refresh_);
}

} // namespace axv
