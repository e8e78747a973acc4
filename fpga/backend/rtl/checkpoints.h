#pragma once

#include <deque>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "fpga/backend/rtl/harness/parcel.h"
#include "fpga/backend/rtl/harness/protocol.h"
#include "fpga/base/unique_fd.h"

namespace axv {

/// A few sleeping copies of a simulator, and all that it was sent since the oldest. With them a
/// recent stretch of the run can be repeated. For any thread.
class Checkpoints {
public:
    Checkpoints();

    /// The simulator's kWavesFd.
    int farEnd() const { return farEnd_.get(); }

    /// Before each message is sent.
    void record(const harness::Header& header, std::span<const uint8_t> body);
    /// Takes in the new copies, and lets old ones go.
    void collect();
    /// Nothing later than what it has will be asked for.
    void freeze();

    /// Repeats the run with waves in that window. Returns 0 or the errno of a failure to write
    /// them, and nothing if no copy reaches back so far.
    std::optional<int> replay(harness::Window window, int waves);

private:
    using Bytes = std::shared_ptr<const std::vector<uint8_t>>;

    struct Copy {
        harness::Checkpoint at;
        UniqueFd socket;
    };

    void thinOut();
    void forgetOldest();

    std::mutex mutex_;
    UniqueFd socket_; // Closed once it is frozen.
    UniqueFd farEnd_;
    std::vector<Copy> copies_;
    std::deque<Bytes> messages_;
    uint64_t firstMessage_ = 0;
    size_t largestMessage_ = 0;
};

} // namespace axv
