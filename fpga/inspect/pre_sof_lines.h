#pragma once

#include <functional>

#include "fpga/inspect/findings.h"

namespace axv::cli {

using FaultHandler = std::function<void(Fault, Place)>;

/// Measures and judges the lines that come before the first SOF of a window, which in most captures
/// are all the lines. The first and the last may be cut by the window, so can only be too long.
class PreSofLines : private QuietReporter {
public:
    /// Packets of several lengths are a fault only if the stream `mayBeVideo`.
    PreSofLines(bool mayBeVideo, FaultHandler onFault)
        : mayBeVideo_(mayBeVideo), onFault_(std::move(onFault))
    {
    }

    /// What lines should be, in place of what most of them are. Lines are held until it is known.
    void expect(const ProgrammedSize& size);
    void setPixelsPerClock(unsigned pixels) { pixelsPerClock_ = pixels; }

    void add(const Run& run, Place first, Place last);
    /// The window has ended, or an SOF has come.
    void breakOff();
    void finish();

    /// In beats: of most lines, else the longest that the windows show.
    std::optional<uint64_t> lineBeats() const;
    /// What to say of that length, if anything.
    std::string notice() const;

private:
    struct Line {
        uint64_t beats = 0;
        uint64_t row = 0; // In its window.
        Place first;
        Place last;
        bool isEnded = false;
    };

    void fault(const Fault& fault) override;
    void keep();
    void vote();
    void judgeHeld();

    bool mayBeVideo_;
    FaultHandler onFault_;
    unsigned pixelsPerClock_ = 1;
    std::optional<ProgrammedSize> size_;

    Line open_;
    std::vector<Line> held_;
    const Line* judged_ = nullptr;
    uint64_t shortestWhole_ = UINT64_MAX;
    uint64_t longestWhole_ = 0;
    uint64_t longestFirst_ = 0;
    uint64_t longestLast_ = 0;
};

} // namespace axv::cli
