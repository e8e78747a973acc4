#pragma once

#include <deque>
#include <exception>
#include <optional>

#include "fpga/files/waveform/capture.h"
#include "fpga/files/waveform/partial_picture.h"

namespace axv {

/// One stream of a capture, for a receiver: the one that was chosen, else the only one that has
/// any beats.
class CaptureSource : public StreamSource {
public:
    CaptureSource(Capture& capture, ReadHints hints) : capture_(capture), hints_(std::move(hints))
    {
    }

    Flow next(StreamEvent& event, Timeout timeout) override;

private:
    /// Keeps a stream's events until the choice is made.
    struct Candidate : TimedEventSink {
        void take(const StreamEvent& event, TimeSpan seen) override;

        EventQueue events;
        uint64_t bytes = 0;
        bool hasBeats = false;
        bool isDropped = false;
        bool isStatus = false; // Its faults are told at the end of the stream that is played.
    };

    Flow advance(Timeout timeout);
    void choose(bool hasEnded);
    void putNext();

    Capture& capture_;
    ReadHints hints_;
    std::deque<Candidate> candidates_;
    Candidate* chosen_ = nullptr;
    std::optional<PartialPicture> picture_;
    EventQueue output_;
    bool ended_ = false;
    std::exception_ptr error_; // Thrown once all that came before it has been given.
};

} // namespace axv
