#pragma once

#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "fpga/frames/frame_info.h"

namespace axv {

/// Gathers what makes one buffer: the two fields of an interleaved frame, or else a single picture.
/// A field whose partner was lost is dropped too. `Part` is whatever holds a field's pixels.
template <typename Part>
class FieldPairer {
public:
    /// Without `firstField` nothing is paired, and each part is complete by itself.
    explicit FieldPairer(std::optional<Field> firstField = std::nullopt) : firstField_(firstField)
    {
    }

    /// For when it is not complete. `info.index` counts parts, with those that were lost.
    /// Returns how many fields this has dropped.
    unsigned add(Part part, const FrameInfo& info)
    {
        const bool leads = !firstField_ || info.field == firstField_;
        const bool follows = !leads && !parts_.empty() && info.index == lastIndex_ + 1;
        lastIndex_ = info.index;
        if (follows) {
            info_.corrupted |= info.corrupted;
            if (info_.duration && info.duration)
                *info_.duration += *info.duration;
            parts_.push_back(std::move(part));
            return 0;
        }

        // It is no loss that a stream begins, or goes on after a break, with a second field.
        const bool excused = std::exchange(atBreak_, false) || leads;
        const unsigned dropped = (parts_.empty() ? 0 : 1) + (excused ? 0 : 1);
        followsLoss_ |= dropped > 0;
        parts_.clear();
        if (leads)
            begin(std::move(part), info);
        return dropped;
    }

    bool empty() const { return parts_.empty(); }
    bool isComplete() const { return parts_.size() == (firstField_ ? 2 : 1); }
    /// In the order in which they came.
    std::span<Part> parts() { return parts_; }
    std::span<const Part> parts() const { return parts_; }
    /// Of the whole buffer. Valid from its first part until the next buffer's.
    const FrameInfo& info() const { return info_; }
    /// The buffer has been taken.
    void clear() { parts_.clear(); }
    /// What comes next does not follow on, as after a pause or a flush.
    void markBreak()
    {
        clear();
        atBreak_ = true;
    }

private:
    void begin(Part part, const FrameInfo& info)
    {
        info_ = info;
        info_.discontinuous |= std::exchange(followsLoss_, false);
        if (firstField_) {
            info_.index /= 2;
            info_.field.reset();
        }
        parts_.push_back(std::move(part));
    }

    std::optional<Field> firstField_;
    std::vector<Part> parts_;
    FrameInfo info_;
    uint64_t lastIndex_ = 0;
    bool atBreak_ = true;
    bool followsLoss_ = false;
};

} // namespace axv
