#pragma once

#include <memory>
#include <optional>

#include "fpga/stream/event_queue.h"
#include "fpga/stream/intel/field_order.h"

namespace axv::intel {

/// Holds TUSER[1] high through each F1 field.
class LiteEncoder : public StreamSink {
public:
    explicit LiteEncoder(StreamSink& output) : output_(output) {}

    Flow put(const StreamEvent& event) override;

private:
    StreamSink& output_;
    bool f1_ = false;
};

/// Labels each field from TUSER[1], and judges their order.
///
/// F0 and a progressive frame look alike. So where the description lacks the scan, one that may be
/// either is held until the next SOF tells.
class LiteDecoder : public StreamSource {
public:
    /// `expectsFields`: the receiver has been told that the video is interlaced.
    LiteDecoder(StreamSource& input, bool expectsFields)
        : input_(input), expectsFields_(expectsFields)
    {
    }

    Flow next(StreamEvent& event, Timeout timeout) override;
    std::string whySilent() const override { return input_.whySilent(); }

private:
    bool intercept(const StreamEvent& event);
    bool takeRun(const Run& run);
    void beginField(Field field);
    void label(FrameStart start, Field field);
    void releaseHeld(bool interlaced);
    void setScan(bool interlaced, Field first);
    void emit(const StreamEvent& event) { (heldStart_ ? held_ : output_).push(event); }

    StreamSource& input_;
    bool expectsFields_;
    EventQueue output_;
    std::shared_ptr<const StreamDescription> given_;
    std::optional<bool> interlaced_;
    FieldOrder order_;

    std::optional<FrameStart> start_; // The sender's, until its first beat.
    std::optional<Field> field_;      // Empty between fields, and once its flag has wavered.

    std::optional<FrameStart> heldStart_;
    EventQueue held_;
    uint64_t heldBytes_ = 0;
};

} // namespace axv::intel
