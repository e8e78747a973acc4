#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "fpga/stream/fault.h"

namespace axv {

/// Finds dropped, repeated and reordered frames in the numbers that arrive, and names each once.
/// A missing frame might only be late, so it is reported when kPatience more have come.
class SequenceTracker {
public:
    static constexpr uint64_t kPatience = 32; // As many as a VDMA has frame stores.

    /// With `expectedFrames`, the numbers must run from 0 to one less than that. Otherwise they may
    /// start and end anywhere.
    SequenceTracker(std::function<void(const Fault&)> report,
                    std::optional<uint64_t> expectedFrames);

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

    /// Reports all that is still in doubt, and lets the numbers start again anywhere.
    void restart();
    /// Like restart(), and reports the expected frames that never came.
    void finish();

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

    std::function<void(const Fault&)> report_;
    std::optional<uint64_t> expectedFrames_;
    bool anchored_; // next_ is known to be due.
    uint64_t next_ = 0;
    uint64_t unknown_ = 0; // Since the frame before next_.
    uint64_t arrivals_ = 0;
    std::vector<Gap> gaps_;
    std::array<Memory, 1024> memory_{};
};

} // namespace axv
