#pragma once

#include <cstdint>
#include <optional>

#include "fpga/cores/vdma/config.h"

namespace axv {

/// A store, and which of two alternating passes through the stores it belongs to. With the lap,
/// any number of stores can be counted by a code that changes one bit at a time.
struct FramePointer {
    unsigned store = 0;
    bool secondLap = false;
};

/// The value on the frame_ptr wires (PG020 Appendix C).
uint8_t grayCode(FramePointer pointer, unsigned stores);
/// Empty for a code that is not among those of so many stores.
std::optional<unsigned> storeOfGrayCode(uint8_t code, unsigned stores);

/// Which store a channel of the model takes for each frame, and what it tells its partner.
class StoreSequencer {
public:
    /// The registers and the genlock input, at a frame boundary.
    struct Inputs {
        unsigned stores = 1;
        std::optional<unsigned> parkedOn;
        bool genlock = false;
        std::optional<unsigned> partner;
        unsigned frameDelay = 0;
    };

    explicit StoreSequencer(GenlockMode mode) : mode_(mode) {}

    void beginFrame(const Inputs& inputs);
    void endFrame();
    /// For repeat on error: a master disowns its latest frame, ended or not, and reuses the store.
    void rejectFrame();

    unsigned store() const { return current_ ? current_->store : 0; }
    /// Zero until there is a frame to point at.
    uint8_t pointerOut() const;

private:
    unsigned nextStore(const Inputs& inputs) const;

    GenlockMode mode_;
    unsigned stores_ = 1;
    std::optional<FramePointer> current_;
    std::optional<FramePointer> completed_;
    std::optional<FramePointer> completedBefore_; // As the current frame found it.
    bool rejected_ = false;
};

} // namespace axv
