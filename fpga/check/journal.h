#pragma once

#include <memory>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include "fpga/check/upstream_state.h"

// Faults travel with the frames, but a leaky queue, a muxer or a codec can lose them. So each
// element also keeps a journal of its run, which any checker in the process may read.

namespace axv {

/// For any thread.
class Journal {
public:
    explicit Journal(UpstreamState state = {}) : state_(std::move(state)) {}

    template <typename Change>
    void update(const Change& change)
    {
        const std::lock_guard lock(mutex_);
        change(state_);
    }
    UpstreamState read() const;

private:
    mutable std::mutex mutex_;
    UpstreamState state_;
};

/// A journal, and the way from its element to whoever asks.
struct Witness {
    std::shared_ptr<const Journal> journal;
    bool isDirect = true;
    std::vector<std::shared_ptr<const Journal>> receivers; // Of the links on that way.
};

struct Witnesses {
    std::vector<Witness> list;

    std::vector<UpstreamState> ask() const;
};

/// Adds a warning that is new, up to a limit. The last then says that there were more.
void keepWarning(std::vector<std::string>& warnings, const std::string& text);
/// Adds a read. Past a limit the oldest go, and a warning says so.
void keepRead(UpstreamState& state, const RegisterRead& read);

} // namespace axv
