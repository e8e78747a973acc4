#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "fpga/cores/kit/core.h"
#include "fpga/video/modes.h"

// A design as synthesis fixed it: a graph of cores, with the bus on each connection.

namespace axv {

struct Script;

/// What the emulation finds on a cable.
struct CableSignal {
    enum class Kind : uint8_t { FollowsCaps, Mode, None };

    Kind kind = Kind::FollowsCaps;
    Mode mode;
};

/// Where an interrupt arrives.
struct InterruptRoute {
    std::string controller; // The instance of one in the fabric; empty for the processor's own.
    unsigned number = 0;    // Its input; for the processor's, as a device tree counts.
};

/// Where one channel of a core is, and what surrounds it.
struct Channel {
    bool present = false;
    std::string name; // Its table's, such as "KIND.NAME.write".
    std::string uio;
    std::string resetGpio;
    std::string startGpio;
    std::string hotPlugGpio; // These two where clocked video becomes a stream.
    std::string lockGpio;
    uint64_t clockHz = 0; // Of its stream; 0 if that is not stated.
    CableSignal signal;   // At a clocked input.
    std::optional<InterruptRoute> interrupt;
    /// The memory that a DMA can reach, where that is known.
    std::optional<std::vector<AddressRange>> reach;
    /// Sentences that say why no chain through it can run; usually none.
    std::string obstacle;
    /// What its table says of its stream: of the output, if it changes the bus.
    BusSettings stream;
    const Parameters* table = nullptr;
};

struct Instance {
    std::string name; // "KIND.NAME", or a hand-off's INSTANCE.
    const CoreType* type = nullptr;
    std::shared_ptr<const Core> core;
    std::vector<Channel> channels; // As in `type`.
    std::string vlnv;
    std::optional<AddressRange> window; // Of its registers.
    std::vector<NamedRegister> registers;
    const Parameters* table = nullptr;
    std::string resetGpio; // Of all its channels, if it has several.
};

/// A channel of a design's core.
struct Endpoint {
    size_t core = 0;
    unsigned channel = 0;

    auto operator<=>(const Endpoint&) const = default; // NOLINT(modernize-use-nullptr)
};

/// Video, as a stream or clocked, or what a timing controller or clock generator gives. Each video
/// port has one: an end is missing where the video goes to pins or to cores that the design does
/// not list, or comes from them.
struct Connection {
    Port kind = Port::Stream; // For clocked video too.
    std::optional<Endpoint> from;
    std::optional<Endpoint> to;
    BusFormat bus; // Of a stream, or of clocked video.
    /// The design gives only the bus's width, so the properties may say what is on it.
    bool busIsAssumed = false;
};

/// Where UIO gets DMA memory: one of the two is set, or neither in a design that is only emulated.
struct DmaMemorySpec {
    std::string uDmaBuf;
    std::string uio;
};

struct Design {
    std::string path;
    DmaMemorySpec memory;
    std::vector<Instance> cores;
    std::vector<Connection> connections;
    /// A hand-off's ARCH, such as "zynq"; empty for a design that comes from none.
    std::string family;
    /// The mistakes that were seen in its wires.
    std::vector<DesignFinding> findings;
    bool isHandoff = false;
    /// Owns the tables of the cores and channels.
    std::shared_ptr<const Parameters> file;
    /// A board file's steps; null for a hand-off.
    std::shared_ptr<const Script> script;

    const Instance& instanceAt(Endpoint at) const { return cores[at.core]; }
    const Channel& channelAt(Endpoint at) const { return cores[at.core].channels[at.channel]; }
    const ChannelSpec& specAt(Endpoint at) const
    {
        return cores[at.core].type->channels[at.channel];
    }
    /// Every channel that was built.
    std::vector<Endpoint> endpoints() const;
    /// For the start of a sentence: "The write channel of KIND.NAME", or "The core KIND.NAME".
    std::string describe(Endpoint at) const;

    /// Each is null if there is none.
    const Connection* into(Endpoint at, Port kind = Port::Stream) const;
    const Connection* outOf(Endpoint at) const;
    /// The channel at the other end of each.
    std::optional<Endpoint> feederOf(Endpoint at, Port kind = Port::Stream) const;
    std::optional<Endpoint> fedBy(Endpoint at) const;
    std::vector<Endpoint> allFedBy(Endpoint at) const;

    Wiring wiringOf(size_t core) const;

    /// Joins the channel's input to its output, and leaves it out of the video's way.
    void bypass(Endpoint at);

    /// Runs `work`. A hand-off has paths that nobody means to use, so there an Error only becomes
    /// the obstacle of the channel, or of all the core's, unless the user has written in its table.
    void tolerate(Endpoint at, const std::function<void()>& work);
    void tolerate(size_t core, const std::function<void()>& work);
};

} // namespace axv
