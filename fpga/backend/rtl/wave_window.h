#pragma once

#include <mutex>
#include <optional>
#include <string>

#include "fpga/backend/rtl/checkpoints.h"
#include "fpga/base/destination.h"

namespace axv {

/// The property `waves-at`.
struct WavesAt {
    std::optional<uint64_t> frame; // None for the first fault.
    uint64_t line = 0;

    /// Empty if the text is. Throws if it is malformed, or if there is no file for the `waves`.
    static std::optional<WavesAt> parse(const std::string& text, const std::string& waves);
};

/// The file that gets a window of waves. The runs of a cross-check share it. For any thread.
class WaveWindow {
public:
    /// It keeps a descriptor of its own for `file`.
    WaveWindow(Destination destination, int file);

    /// Writes it, unless the file has a window already that is earlier, or of another run. Returns
    /// a sentence that says so, or nothing. Throws if it cannot.
    std::string show(Checkpoints& run, harness::Window window);
    bool isWritten() const;

private:
    Destination destination_;
    mutable std::mutex mutex_;
    UniqueFd file_;
    const Checkpoints* shownRun_ = nullptr;
    uint64_t shownEnd_ = 0;
};

} // namespace axv
