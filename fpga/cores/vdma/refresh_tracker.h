#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "fpga/cores/vdma/channel_model.h"

namespace axv {

/// What one pass of a read channel over a store showed. Frames count those written.
struct Refresh {
    uint64_t index = 0;
    unsigned store = 0;
    std::optional<uint64_t> frame;    // Of the first line. Empty if that was never written.
    std::optional<unsigned> tearLine; // The first line that is not of `frame`...
    std::optional<uint64_t> tornWith; // ...and its frame.
    bool repeated = false;            // `frame` is no newer than one shown before.
    uint64_t dropped = 0;             // Frames that were passed over to get to `frame`.
};

/// Follows the lines that go into a model's stores and out again, at a fixed number of lines.
class RefreshTracker {
public:
    /// `listener` is called when the last line of a pass has been sent.
    RefreshTracker(unsigned stores, unsigned lines, std::function<void(const Refresh&)> listener);

    /// For VdmaChannelModel::observeLines().
    void written(const VdmaLine& line);
    void read(const VdmaLine& line);

    /// The frame whose first line a store holds, if any.
    std::optional<uint64_t> frameIn(unsigned store) const
    {
        return frames_.at(size_t{store} * lines_);
    }

private:
    std::optional<uint64_t>& frameAt(const VdmaLine& line);

    unsigned lines_;
    std::function<void(const Refresh&)> listener_;
    std::vector<std::optional<uint64_t>> frames_;
    Refresh refresh_;
    uint64_t firstUnseen_ = 0;
};

} // namespace axv
