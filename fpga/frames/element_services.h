#pragma once

#include <functional>
#include <optional>
#include <string>

#include "fpga/base/waiter.h"
#include "fpga/frames/rtl_settings.h"
#include "fpga/stream/fault.h"
#include "fpga/video/timing.h"

namespace axv {

/// What an element lends to its back end. All of it outlives the back end.
struct ElementServices {
    Waiter& waiter;
    Reporter& reporter;
    /// The pipeline's running time now. Empty while it is not playing.
    std::function<std::optional<Nanoseconds>()> runningTime = [] { return std::nullopt; };
    /// Says in the performance log why a frame that is counted as Tally::Copies was copied.
    std::function<void(const char* reason)> logCopy = [](const char* /*reason*/) {};
    /// Tells the user of a timing that was measured on the input.
    std::function<void(const VideoTiming&)> measured = [](const VideoTiming& /*timing*/) {};
    /// Gives `stats` the latest figures of a simulation.
    std::function<void(const CycleFigures&)> clocked = [](const CycleFigures& /*figures*/) {};
    /// How many threads may draw or repack a frame; 0 is one for each processor.
    unsigned threads = 1;
    /// Tells the user what a script has read.
    std::function<void(const RegisterRead&)> noteRead = [](const RegisterRead& /*read*/) {};
    /// A script has more to read or check when the video ends, so a checker must wait for that.
    std::function<void()> announceEndSteps = [] {};
    /// Whether `registers` has been set since takeRegisters() last gave it. Both are for any
    /// thread.
    std::function<bool()> hasNewRegisters = [] { return false; };
    std::function<std::string()> takeRegisters = [] { return std::string(); };
};

} // namespace axv
