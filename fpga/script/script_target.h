#pragma once

#include <chrono>
#include <cstdint>
#include <functional>

#include "fpga/base/flow.h"
#include "fpga/script/script.h"

namespace axv {

/// A register, a port or a line.
struct Location {
    /// Both are empty if what is done to it is to be skipped.
    std::function<uint64_t()> read;
    std::function<void(uint64_t word, uint64_t value)> write;
    unsigned bits = 32;
    uint64_t words = 1; // From here on, for a table.
    /// Each start of the video resets it, or a driver sets it then.
    bool isResetByStart = false;
    /// Other elements do not see what is written to it, and a start may lose that.
    bool isPrivate = false;
};

/// What a script runs on: a board, its models, or a simulation.
class ScriptTarget {
public:
    virtual ~ScriptTarget() = default;

    /// Touches nothing. Throws if there is no such thing, or `action` cannot be done to it.
    /// `isShared`: the action is a board file's, and must mean the same to each element.
    virtual Location locate(const Action& action, bool isShared) = 0;
    virtual Flow wait(std::chrono::milliseconds duration) = 0;
    /// Lets the length of a pulse pass.
    virtual void holdPulse() = 0;
};

} // namespace axv
