#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

#include "fpga/stream/fault.h"

namespace axv {

/// Finds dropped, repeated and reordered frames in the numbers that arrive, and names each once.
/// A missing frame might only be late, so it is reported when kPatience more have come.
class SequenceTracker {
public:
    static constexpr uint64_t kPatience = 32; // As many as a VDMA has frame stores.

    using Listener = std::function<void(const Fault&)>;

    explicit SequenceTracker(Listener report) : report_(std::move(report)) {}

    /// The numbers must start here. Otherwise they may start anywhere.
    void expect(uint64_t first);

    /// Of all frames that have this stamp, the nearest to the latest one.
    uint64_t unwrap(uint32_t stamp) const;
    /// The frame after the highest so far.
    uint64_t next() const { return next_; }

    /// False if the frame has been here before.
    bool addWhole(uint64_t frame);
    /// A torn frame shows some lines of several. Name each with addPart(), so that it is not
    /// missed, and then the one whose place the frame takes with addTorn().
    void addPart(uint64_t frame);
    void addTorn(uint64_t frame);
    /// A frame without a readable number, which excuses one that is missing. Returns its likely
    /// one.
    uint64_t addUnknown();
    /// So many of the frames that are due next have been reported as lost already.
    void excuse(uint64_t frames) { unknown_ += frames; }

    /// Tells `listener` of all that is still in doubt, as restart() would, and changes nothing.
    void foresee(Listener listener) const;

    /// Reports all that is still in doubt, and lets the numbers start again anywhere.
    void restart();
    /// Like restart(), and reports the frames before `end` that never came. Returns how many the
    /// video has had, with those.
    uint64_t finish(uint64_t end);

private:
    enum class Seen : uint8_t { Never, Partly, Whole };
    struct Memory {
        uint64_t frame = 0;
        Seen seen = Seen::Never;
    };
    /// Frames that a later one has overtaken.
    struct Gap {
        uint64_t first = 0;
        uint64_t end = 0;
        uint64_t missedFrom = 0; // The same as `first`, except before the first frame to arrive.
        uint64_t deadline = 0;   // In arrivals.
        uint64_t overtaker = 0;
        uint64_t overtakers = 1;
        bool trailsSeveral = false; // Some late frame came after more than one overtaker.
        std::vector<uint64_t> late;
    };

    Seen seen(uint64_t frame) const;
    void remember(uint64_t frame, Seen how);
    void advanceTo(uint64_t frame);
    void goBackTo(uint64_t frame);
    void closeDueGaps();
    void close(const Gap& gap);
    void reportDropped(uint64_t first, uint64_t end);

    Listener report_;
    bool anchored_ = false; // next_ is known to be due.
    uint64_t next_ = 0;
    uint64_t unknown_ = 0; // Since the frame before next_.
    uint64_t arrivals_ = 0;
    std::vector<Gap> gaps_;
    std::array<Memory, 1024> memory_{};
};

} // namespace axv
