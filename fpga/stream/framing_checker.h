#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "fpga/stream/fault.h"
#include "fpga/stream/framer.h"

namespace axv {

/// The size against which a stream is judged.
struct ProgrammedSize {
    unsigned width = 0;
    unsigned lines = 0;
    unsigned pixelsPerClock = 1;
    /// What the stream says that its frames have, where that is known. It tells frames that are
    /// twice too high from a lost SOF.
    std::optional<unsigned> sentLines;

    FrameExtent extent() const { return {ceilDiv(width, pixelsPerClock), lines}; }
    bool operator==(const ProgrammedSize&) const = default;
};

/// Names what a Framer finds. A fault is reported once, when its size is known: a line's at its
/// EOL and a frame's when it is closed. Frames are numbered by SOF, so a field counts as a frame,
/// and one that lost its SOF keeps its number.
class FramingChecker {
public:
    explicit FramingChecker(Reporter& reporter) : reporter_(reporter) {}

    /// For the frames that start from now on. Without a size every beat is dropped.
    void program(const std::optional<ProgrammedSize>& size);

    /// A run with SOF closes the frame before it.
    Framer::Placement put(const Run& run);

    /// Judges all that has come. True if the open frame had a fault.
    bool closeFrame();
    /// The same, but frames without SOF that followed it wait for reportNoSof(), so that
    /// this one can be delivered before their fault.
    bool closeOwnFrame();
    void reportNoSof();
    /// The sender says that a frame starts here, whether or not SOF does.
    void expectFrame();
    /// Beats are missing from here on. Forgets a frame that is cut, and closes any other.
    void interrupt();
    /// Like interrupt(), but a stream that never had an SOF is at fault however short it was.
    void finish();
    /// A frame went by unseen.
    void skipFrame() { ++nextFrame_; }

    bool frameIsOpen() const { return open_; }
    /// All its lines have come.
    bool frameIsComplete() const { return open_ && framer_.state() == Framer::State::Complete; }
    /// It lacks lines, and nothing but more beats is needed to explain that.
    bool frameIsCut() const;
    /// Beats are being dropped in the wait for an SOF or EOL that is past due.
    bool isDropping() const { return stray_.beats > 0 || lineOverran(); }

    /// The open frame's number, else the next one's.
    uint64_t frame() const { return open_ ? nextFrame_ - 1 : nextFrame_; }
    unsigned line() const { return framer_.line(); }

private:
    /// Beats that belong to no frame.
    struct Stray {
        uint64_t beats = 0;
        uint64_t lines = 0;
        uint64_t firstLineBeats = 0;
        bool followsFrame = false; // Directly, so they may be its excess.
        bool hadSof = false;       // Yet no size was programmed, since none could be measured.
    };

    bool lineOverran() const;
    void judgeLine(unsigned line, uint64_t beats);
    void judgeShortFrame();
    void judgeStray();
    void judgeExcess();
    void noteNoSof(uint64_t beats, uint64_t frames);
    std::string tlastAdvice(uint64_t packetBeats) const;
    void report(const Fault& fault);

    Reporter& reporter_;
    std::optional<ProgrammedSize> nextSize_;
    std::optional<ProgrammedSize> size_;
    Framer framer_;
    Stray stray_;
    std::optional<Fault> noSof_;
    uint64_t framesWithoutSof_ = 0;
    uint64_t nextFrame_ = 0;
    bool open_ = false;
    bool damaged_ = false;
    bool tlastEndedFrame_ = false;
    bool frameIsDue_ = false;
};

} // namespace axv
