#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "fpga/base/named.h"

namespace axv {

enum class FaultKind : uint8_t {
    EolEarly,
    EolLate,
    SofEarly,
    SofLate,
    NoSof,
    NoEol,
    NoData,
    Blocked,
    Handshake,
    UnknownBits,
    PacketOrder,
    PacketMalformed,
    FieldBroken,
    FieldOrder,
    Raster,
    DmaError,
    Overflow,
    Underflow,
    LockLost,
    RtlAssertion,
    FrameDropped,
    FrameRepeated,
    FrameReordered,
    FrameTorn,
    StampUnreadable,
    PixelsDiffer,
    FrameCorrupted,
    FrameFrozen,
    FrameBlack,
    FrameTiming,
    Latency,
    UnexpectedValue,
    TimingDependent,
    IllegalBurst,
};

inline constexpr std::array<Named<FaultKind>, 34> kFaultKindNames{{
    {FaultKind::EolEarly, "eol-early"},
    {FaultKind::EolLate, "eol-late"},
    {FaultKind::SofEarly, "sof-early"},
    {FaultKind::SofLate, "sof-late"},
    {FaultKind::NoSof, "no-sof"},
    {FaultKind::NoEol, "no-eol"},
    {FaultKind::NoData, "no-data"},
    {FaultKind::Blocked, "blocked"},
    {FaultKind::Handshake, "handshake"},
    {FaultKind::UnknownBits, "unknown-bits"},
    {FaultKind::PacketOrder, "packet-order"},
    {FaultKind::PacketMalformed, "packet-malformed"},
    {FaultKind::FieldBroken, "field-broken"},
    {FaultKind::FieldOrder, "field-order"},
    {FaultKind::Raster, "raster"},
    {FaultKind::DmaError, "dma-error"},
    {FaultKind::Overflow, "overflow"},
    {FaultKind::Underflow, "underflow"},
    {FaultKind::LockLost, "lock-lost"},
    {FaultKind::RtlAssertion, "rtl-assertion"},
    {FaultKind::FrameDropped, "frame-dropped"},
    {FaultKind::FrameRepeated, "frame-repeated"},
    {FaultKind::FrameReordered, "frame-reordered"},
    {FaultKind::FrameTorn, "frame-torn"},
    {FaultKind::StampUnreadable, "stamp-unreadable"},
    {FaultKind::PixelsDiffer, "pixels-differ"},
    {FaultKind::FrameCorrupted, "frame-corrupted"},
    {FaultKind::FrameFrozen, "frame-frozen"},
    {FaultKind::FrameBlack, "frame-black"},
    {FaultKind::FrameTiming, "frame-timing"},
    {FaultKind::Latency, "latency"},
    {FaultKind::UnexpectedValue, "unexpected-value"},
    {FaultKind::TimingDependent, "timing-dependent"},
    {FaultKind::IllegalBurst, "illegal-burst"},
}};

/// A fact that only some kinds of fault have. It becomes a field of messages and reports.
struct FaultDetail {
    using Value = std::variant<int64_t, double, std::string>;

    FaultDetail(std::string itsName, Value itsValue);
    FaultDetail(const FaultDetail& other);
    FaultDetail(FaultDetail&&) = default;
    FaultDetail& operator=(const FaultDetail&) = default;
    FaultDetail& operator=(FaultDetail&&) = default;
    ~FaultDetail() = default;

    bool operator==(const FaultDetail&) const = default;

    std::string name; // With dashes, which JSON spells as underscores.
    Value value;
};

/// Something that went wrong with the video. Frames and lines count from 0.
struct Fault {
    FaultKind kind = FaultKind::NoData;
    std::optional<uint64_t> frame;
    std::optional<uint64_t> line;
    std::optional<uint64_t> expected; // Pixels or lines for a size; beats for no-sof.
    std::optional<uint64_t> observed;
    std::string message; // What happened and what usually causes it, without the kind and place.
    std::string stream;  // Who saw it. Empty until an element has passed it on.
    std::vector<FaultDetail> details;

    /// The detail of that name, or null.
    const FaultDetail::Value* detail(std::string_view name) const;
    /// How many faults this one stands for: its detail `count`, else 1.
    uint64_t count() const;

    bool operator==(const Fault&) const = default;
};

/// "eol-early at frame 3, line 2: <message>".
std::string toString(const Fault& fault);

/// The `no-data` of a Silence in the stream.
Fault silenceFault(std::chrono::nanoseconds duration, uint64_t frame);

/// The `frame-dropped` of frames that were counted, and not named. `first` is the first of them.
Fault droppedFault(uint64_t count, std::optional<uint64_t> first, std::string_view cause);

/// The `frame-corrupted` of a frame that was flagged as damaged, with no other fault to say why.
Fault corruptedFault(uint64_t frame);

/// What a script has read.
struct RegisterRead {
    /// The frame that it came before, or at the end the last. Empty for a step without a frame.
    std::optional<uint64_t> frame;
    std::string name; // As the script has it; an offset is in hex.
    uint64_t value = 0;
    bool isAtEnd = false;
};

struct Witnesses;

/// Which back end an element runs on, so that no report can hide an emulation.
struct BackendNote {
    std::string element;
    std::string backend;
    /// A framestamp has no back end. It sends the id of its StampLog instead, which is never 0.
    uint64_t stampLog = 0;
    /// From a framestamp: the number of the frame that follows.
    std::optional<uint64_t> nextStamp;
    /// From a link's sender: it and the elements before it, for a checker after the link to ask.
    std::shared_ptr<const Witnesses> witnesses;
    /// The link's receiver has joined in the middle of this sender's stream.
    bool isLate = false;

    bool operator==(const BackendNote&) const = default;
};

/// What `stats` counts besides faults.
enum class Tally : uint8_t { Frames, Repeats, Drops, Copies };

/// Where the core says what it saw. Called on the streaming thread; may throw to end the stream.
class Reporter {
public:
    virtual ~Reporter() = default;

    /// One that already names its stream came from upstream, and is only passed on.
    virtual void fault(const Fault& fault) = 0;
    virtual void passOn(const BackendNote& /*note*/) {}
    virtual void count(Tally /*tally*/, uint64_t /*amount*/) {}
    /// A guess or a fallback that the user should know of.
    virtual void announce(const std::string& /*text*/) {}
    /// No hardware was found, so an emulation makes up the video. No check may pass on that.
    virtual void standIn(const std::string& text) { announce(text); }
    /// Something is doubtful, yet all of the video arrives.
    virtual void warn(const std::string& /*text*/) {}
    /// Video was lost, though the stream broke no rule. No check may pass after this.
    virtual void lost(const std::string& text) { warn(text); }
};

} // namespace axv
