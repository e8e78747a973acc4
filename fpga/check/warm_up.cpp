#include "fpga/check/warm_up.h"

namespace axv {

bool WarmUp::excuses(const Fault& fault) const
{
    if (isOver_)
        return false;
    if (fault.frame)
        return *fault.frame + fault.count() <= frames_;
    // A loss without a place, such as a cut, may be of any length.
    return taken_ < frames_ &&
           (fault.kind != FaultKind::FrameDropped || fault.detail("count") != nullptr);
}

bool WarmUp::takes(std::optional<uint64_t> stamp, std::optional<uint64_t> first, bool stale)
{
    if (isOver_)
        return false;
    const bool isPlaced = stamp && first;
    const bool isEarly = isPlaced && *stamp < *first + frames_;
    isOver_ = !isEarly && (taken_ >= frames_ || (isPlaced && !stale));
    if (isOver_)
        return false;
    ++taken_;
    if (isPlaced && *stamp == firstDue(*first))
        ++beyond_;
    return true;
}

} // namespace axv
