#pragma once

#include "protocol.h"

// The part of the protocol that is about registers and memory.

namespace axv::harness {

struct LitePins {
    Pin awaddr, awvalid, awready, wdata, wstrb, wvalid, wready, bresp, bvalid, bready;
    Pin araddr, arvalid, arready, rdata, rresp, rvalid, rready;
};

struct AvalonPins {
    Pin address, chipselect, byteenable, write, writedata, read, readdata, readdatavalid;
    Pin waitrequest;
};

/// A slave has one set of pins or the other.
struct SlavePins {
    LitePins lite;
    AvalonPins avalon;
    uint32_t isAvalon = 0;
};

/// The command of a RegisterMaster. Like the two that follow, it gets a Message::Answer.
struct RegisterAccess {
    uint64_t isRead = 0;
    uint64_t address = 0; // As it is on the bus.
    uint64_t value = 0;
    uint64_t strobe = 0;
};

/// The command of a PortHand.
struct PortAccess {
    enum class Kind : uint64_t {
        Set, // And let every clock see it.
        Get,
        Wait, // For `value` cycles of clock 0.
    };

    Kind kind = Kind::Get;
    Pin pin;
    uint64_t value = 0;
};

/// The command of a QueuedInput, which runs follow. It answers with the bytes that are left.
struct FeedLimits {
    uint64_t patience = 0; // So many cycles without a beat, in or out, end it.
    uint64_t mostBeatsOut = 0;
    uint64_t lingers = 0; // It goes on when all its runs have been taken.
};

struct AddressPins {
    Pin id, addr, len, size, burst, valid, ready;
};

/// An AXI4, AXI3 or AXI4-Lite master. Either direction may be absent.
struct MasterPins {
    AddressPins aw, ar;
    Pin wdata, wstrb, wlast, wvalid, wready, bid, bvalid, bready;
    Pin rid, rdata, rlast, rvalid, rready;
};

struct MasterSpec {
    MasterPins pins;
    uint64_t stall = 0; // Of 2^32 cycles.
};

inline constexpr uint64_t kMostMemoryBytes = uint64_t{1} << 30;

struct MemoryPlane {
    uint64_t address = 0;
    uint64_t stride = 0;
    uint64_t rowBytes = 0;
    uint64_t rows = 0;
};

/// Where a frame lies in memory. Messages carry its rows as runs of one byte a beat.
struct MemoryFrame {
    std::array<MemoryPlane, 4> planes{};
    uint64_t begin = 0;
    uint64_t end = 0;
};

/// The report of a MemoryInput or MemoryOutput whose frame the design leaves alone.
struct UntouchedBytes {
    uint64_t count = 0;
    uint64_t firstAddress = 0;
    /// The latest read that went to another place, if any did.
    uint64_t hasStrayRead = 0;
    uint64_t strayRead = 0;
};

enum class BurstRule : uint64_t {
    Boundary,
    Size,
    Type,
    Length,
    WrapAlignment,
    EarlyLast,
    MissingLast,
    Strobe,
    ChangedAddress,
    ChangedData,
    OutsideFrame,
    TooMuchMemory,
};

/// The report of a MemorySlave.
struct BadBurst {
    BurstRule rule = BurstRule::Boundary;
    uint64_t cycle = 0;
    uint64_t address = 0; // Of the burst, or of the first byte that is to blame.
    uint32_t beats = 0;
    uint32_t beatBytes = 0;
    uint32_t beat = 0;
    uint32_t isWrite = 0;
    uint64_t frameBegin = 0; // Of memory-out.
    uint64_t frameEnd = 0;
};

} // namespace axv::harness
