#pragma once

#include <chrono>
#include <optional>
#include <vector>

#include "fpga/stream/event_queue.h"
#include "fpga/stream/framer.h"

namespace axv {

/// How long a frame that seems complete is held in case more of it comes, where the sender does
/// not mark the ends of frames.
inline constexpr std::chrono::milliseconds kFrameEndGrace{50};

/// The shorter of `timeout` and kFrameEndGrace.
Timeout withinGrace(Timeout timeout);

/// Finds the size of a stream that does not state it, by holding up to three frames back.
///
/// It must tell a new size from a fault. A frame whose lines all have a new width is a new size,
/// unless it is alone in that: between two frames that agree, or very near its only neighbour.
/// A new height is one if the next frame has it too, and the one after has not gone back.
class SizeMeter : public StreamSource {
public:
    explicit SizeMeter(StreamSource& input) : input_(input) {}

    /// The sides that need no measuring, with 0 for the others. With both known nothing is held.
    void setKnown(FrameExtent known);
    /// Of the last frame whose SOF came out. Empty if no line could be measured.
    std::optional<FrameExtent> extent() const { return current_; }

    Flow next(StreamEvent& event, Timeout timeout) override;
    std::string whySilent() const override { return input_.whySilent(); }

private:
    struct Measurement {
        FrameExtent extent; // Zero where nothing could be measured.
        bool uniform = false;
        size_t events = 0;

        bool valid() const { return extent.lineBeats > 0 && extent.lines > 0; }
    };

    bool measures() const { return known_.lineBeats == 0 || known_.lines == 0; }
    void take(const StreamEvent& event);
    void extendOpenFrame(const Run& run);
    Measurement measureOpenFrame() const;
    void closeOpenFrame();
    bool openFrameLooksComplete() const;
    /// Of a frame that is held, if it could be measured.
    std::optional<FrameExtent> held(size_t index) const;
    std::optional<FrameExtent> extentOfFirst(bool& decided) const;
    bool firstIsOddOneOut() const;
    void releaseFirstIfDecided();

    StreamSource& input_;
    FrameExtent known_;
    std::optional<FrameExtent> current_;
    FrameExtent previous_; // As the frame before those that are held measured.

    EventQueue queue_;
    size_t released_ = 0; // Events at the front of the queue that may go out.
    std::vector<Measurement> closed_;
    bool noMoreToCompare_ = false;

    bool open_ = false;
    size_t openEvents_ = 0;
    uint64_t openBytes_ = 0;
    uint64_t openLineBeats_ = 0;
    std::vector<uint64_t> openLines_;
};

} // namespace axv
