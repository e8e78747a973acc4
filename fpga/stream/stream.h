#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <variant>

#include "fpga/base/flow.h"
#include "fpga/base/fraction.h"
#include "fpga/base/waiter.h"
#include "fpga/stream/aux_packet.h"
#include "fpga/stream/description.h"
#include "fpga/stream/fault.h"

// The stream seam. Whatever makes or takes AXI4-Stream exchanges these events.

namespace axv {

inline constexpr uint8_t kUserSof = 1; // TUSER[0]
inline constexpr uint8_t kUser1 = 2;   // TUSER[1]

/// One beat or more, in a row. A good line is one run, but any may be split anywhere. TUSER[0] can
/// be high only on a run's first beat and TLAST only on its last, so a stream that raises either
/// elsewhere is split there.
struct Run {
    /// TDATA, lowest byte first, in whole bytes a beat. Borrowed: see StreamSink and StreamSource.
    std::span<const uint8_t> data;
    size_t beats = 0;
    uint8_t user = 0;        // TUSER[1:0] of the first beat.
    bool laterUser1 = false; // TUSER[1] of the others.
    bool last = false;

    bool startsFrame() const { return (user & kUserSof) != 0; }
    size_t beatBytes() const { return data.size() / beats; }

    /// `count` beats from `first` on, with the flags that they had.
    Run slice(size_t first, size_t count) const
    {
        const auto laterUser = static_cast<uint8_t>(laterUser1 ? kUser1 : 0);
        return {data.subspan(first * beatBytes(), count * beatBytes()), count,
                first == 0 ? user : laterUser, laterUser1, last && first + count == beats};
    }
};

/// The control signals of clocked video, at their levels on the wire.
enum ClockedSignal : uint8_t {
    kDataEnable = 1,
    kHsync = 2,
    kVsync = 4,
    kHblank = 8,
    kVblank = 16,
    kFieldId = 32,
};

/// Clocked video: one clock or more during which no control signal changes. May be split anywhere.
struct ClockedRun {
    std::span<const uint8_t> data; // As in Run. Empty if the data lines are all low.
    size_t clocks = 0;
    uint8_t signals = 0;
};

/// Comes before the first run, and between frames whenever the stream changes.
struct Describe {
    std::shared_ptr<const StreamDescription> description;
};

/// What the sender knew of the frame or field that comes next.
struct FrameStart {
    std::optional<Nanoseconds> time;
    std::optional<Nanoseconds> duration;
    std::optional<Field> field;
    /// These two go no further than a protocol's encoder. From its decoder come only the packets
    /// that lead the field.
    AuxPackets aux;
    bool broken = false;

    bool operator==(const FrameStart&) const = default;
};

/// The sender has sent all of this frame, so a receiver need not wait for the next SOF.
struct FrameEnd {
    AuxPackets aux; // From a decoder: those that trail the field.
};

/// TVALID stayed low where a frame was due.
struct Silence {
    Nanoseconds duration{};
};

/// Beats are missing here, as between two capture windows or after a flush. It is no fault, and
/// what follows is never joined to what came before.
struct Gap {};

/// The last event of a stream.
struct End {
    enum class How : uint8_t {
        Closed,   // The sender finished here.
        Unmarked, // The data just stops: a last frame that is short was probably cut.
        Cut,      // Something is known to be lost.
        Window,   // A capture of a stream that ran on. It may stop anywhere.
    };
    How how = How::Closed;
    std::string loss; // A sentence: for Cut, and for a Window whose picture had to be filled in.
};

/// Faults and back-end notes are from upstream of a sender. Links carry them and files do not.
using StreamEvent = std::variant<Run, ClockedRun, Describe, FrameStart, FrameEnd, Silence, Gap, End,
                                 Fault, BackendNote>;

/// The borrowed data of a Run or ClockedRun, for whoever must copy it; null for other events.
inline std::span<const uint8_t>* dataOf(StreamEvent& event)
{
    if (auto* run = std::get_if<Run>(&event))
        return &run->data;
    auto* clocked = std::get_if<ClockedRun>(&event);
    return clocked != nullptr ? &clocked->data : nullptr;
}

class StreamSink {
public:
    virtual ~StreamSink() = default;

    /// Takes the whole event, or on anything but Ok none of it. A run's data is not kept.
    /// TimedOut is back-pressure: a model says it at once, a pipe or link after its timeout.
    virtual Flow put(const StreamEvent& event) = 0;

    /// Why put() timed out, as a sentence for the `blocked` fault.
    virtual std::string whyBlocked() const { return "The receiver holds TREADY low."; }
};

class StreamSource {
public:
    virtual ~StreamSource() = default;

    /// A run's data stays valid until the next call. After the End event it returns Flow::End.
    virtual Flow next(StreamEvent& event, Timeout timeout) = 0;

    /// Why next() timed out, as a sentence for the `no-data` fault.
    virtual std::string whySilent() const { return "The sender holds TVALID low."; }
};

} // namespace axv
