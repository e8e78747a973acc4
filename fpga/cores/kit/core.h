#pragma once

#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "fpga/base/named.h"
#include "fpga/cores/kit/core_model.h"
#include "fpga/cores/kit/display_limits.h"
#include "fpga/cores/kit/emulated_memory.h"
#include "fpga/cores/kit/parameters.h"
#include "fpga/cores/kit/register_table.h"
#include "fpga/cores/kit/scheduler.h"
#include "fpga/cores/kit/stage.h"
#include "fpga/cores/kit/vivado_module.h"

// All that the rest of the program knows of a core. docs/architecture.md says how to add one.

namespace axv {

enum class Port : uint8_t { None, Memory, Stream, Clocked, Timing, Clock };

constexpr bool carriesVideo(Port port)
{
    return port == Port::Stream || port == Port::Clocked;
}

/// Whether a channel with this output serves another, which the video passes.
constexpr bool isHelperPort(Port port)
{
    return port == Port::Timing || port == Port::Clock;
}

/// What a channel's driver pulses through `reset-gpio`. With None, that line is only raised.
enum class ResetPin : uint8_t { None, Own, Downstream };

/// A part of a core that one element drives, with what goes in and what comes out.
struct ChannelSpec {
    /// Its table's, under the core's. Empty for a core that is all one channel.
    std::string_view name;
    Port input = Port::None;
    Port output = Port::None;
    bool hasRegisters = false;
    /// A timing controller may serve it.
    bool takesTiming = false;
    /// A clock generator may serve it.
    bool takesClock = false;
    /// It draws test patterns, and makes video of its own if nothing feeds it.
    bool draws = false;
    /// Otherwise its two streams are one bus.
    bool changesBus = false;
    ResetPin reset = ResetPin::None;
    /// Where a core has several channels: this one's stream interface and interrupt in Vivado.
    std::string_view vivadoInterface;
    std::string_view vivadoInterrupt;
    /// Either side may be joined to a stream or to clocked video.
    bool takesAnyVideo = false;
    /// It is routed to one of its core's outputs, which follow all such channels.
    bool isSwitchInput = false;
};

/// How a design joins a channel. A timing controller has the buses of the channel that it serves.
struct ChannelWiring {
    BusFormat input; // Both are the one bus, unless the channel changes it.
    BusFormat output;
    bool isFed = false;
    uint64_t clockHz = 0;                // Of its stream; 0 if that is not stated.
    const ChannelSpec* serves = nullptr; // For a timing controller or a clock generator.
    /// For a switch's output: the channel that is routed to it.
    std::optional<unsigned> routedFrom;
    /// For a channel that takes a clock: what it and its helpers allow.
    DisplayLimits display;
    /// Its output ends at a core that takes only clocked video.
    bool feedsClocked = false;
};

/// For each channel of a CoreType.
using Wiring = std::vector<ChannelWiring>;

/// A core or channel that one element has to itself.
struct ClaimedCore {
    CoreAccess access;
    ResetLine reset;
    /// Set for a core that several elements may have at once, such as a clock generator.
    std::function<bool()> isUsedByOthers;
};

struct DriverContext {
    ClaimedCore core;
    unsigned channel;
    const Wiring& wiring;
    DmaMemory& memory;
    Reporter& reporter;
};

struct ModelContext {
    Scheduler& scheduler;
    EmulatedMemory& memory;
    const Wiring& wiring;
    /// For faults that no register of the core shows.
    Reporter& reporter;
    /// The timing controller that serves it, if any.
    TimingModel* timing;
};

/// What the registers say of a core's kind.
struct Probe {
    std::string expected;  // "an AXI VDMA of version 6"
    std::string objection; // Why it is not that; empty if it may be.
    std::string identity;  // "AXI VDMA 6.20"
};

/// "offset 0x10 reads 0x06010000", for an objection.
inline std::string readingOf(const Register& reg, uint32_t word)
{
    return fmt::format("offset 0x{:02x} reads 0x{:08x}", reg.offset, word);
}

/// A mistake in a design.
struct DesignFinding {
    enum class Severity : uint8_t { Warning, Error };

    std::string kind; // Such as "pixels-lost".
    Severity severity = Severity::Warning;
    std::string core;
    std::string message;
};

/// What `axivideo design` has to say.
struct DesignReview {
    /// Sentences: what the user must still supply.
    std::vector<std::string> needs;
    std::vector<DesignFinding> findings;
};

/// Whether a core's output may have another size than its input.
enum class Resizing : uint8_t { Never, Perhaps, AsTold };

/// One core as it was synthesised. It is a value, and touches no hardware until it is given some.
class Core {
public:
    virtual ~Core() = default;

    /// For a channel that changes the bus: its output, of which the design has `stated` some.
    virtual BusSettings convert(const BusFormat& /*input*/, const BusSettings& stated) const
    {
        return stated;
    }
    /// Throws through `table`, which it was read from, if it cannot be built for these streams.
    virtual void check(const Parameters& /*table*/, const Wiring& /*wiring*/) const {}
    /// Adds what is particular to this kind of core, for an instance that is called `name`.
    virtual void review(std::string_view /*name*/, unsigned /*channel*/, const Wiring& /*wiring*/,
                        DesignReview& /*review*/) const
    {
    }
    /// Adds what it fixes or offers, if it makes clocked video or serves a core that does.
    virtual void limitDisplay(DisplayLimits& /*limits*/) const {}
    /// What synthesis fixed of the video that it sends.
    virtual VideoHints fixedVideo() const { return {}; }
    /// Whether its model only takes the place of logic that we do not know.
    virtual bool isStandIn() const { return false; }
    virtual Resizing resizing() const { return Resizing::Never; }
    /// The Bayer mosaic, such as "rggb", of the raw video that it gives or expects.
    virtual std::string_view mosaic() const { return {}; }
    /// For a channel that reads or writes memory.
    virtual DmaTraits dma(unsigned /*channel*/, const Wiring& /*wiring*/) const { return {}; }

    virtual std::unique_ptr<CoreModel> makeModel(const ModelContext& context) const = 0;

    // The rest is for channels that have registers.

    virtual std::unique_ptr<Stage> makeDriver(const DriverContext& /*context*/,
                                              const StageVideo& /*video*/) const
    {
        return nullptr;
    }
    /// Null unless it can tell what video comes in.
    virtual std::unique_ptr<InputSensor> makeSensor(const DriverContext& /*context*/) const
    {
        return nullptr;
    }

    /// Its own, if the register maps of its kind differ by version.
    virtual RegisterTable registers() const { return {}; }

    /// Null unless it has GPIO lines.
    virtual const GpioDriver* lines() const { return nullptr; }

    /// These three only read.
    virtual Probe probe(RegisterBus& /*registers*/, unsigned /*channel*/) const { return {}; }
    /// What it is doing, in a phrase.
    virtual std::string state(RegisterBus& /*registers*/, unsigned /*channel*/) const { return {}; }
    /// An address that the channel is writing frames to, if it is.
    virtual std::optional<uint64_t> writeAddress(RegisterBus& /*registers*/,
                                                 unsigned /*channel*/) const
    {
        return std::nullopt;
    }
    /// Stops a DMA that a killed process has left running. False if it was not running.
    virtual bool haltLeftover(const ClaimedCore& /*core*/, unsigned /*channel*/) const
    {
        return false;
    }
};

/// The words of a core, by their offsets.
using RegisterValues = std::map<uint32_t, uint32_t>;

/// Registers under one of the names that `axivideo decode` takes. Maps may share a name.
struct RegisterMap {
    std::string_view name;
    std::string_view title;
    RegisterTable table;
    /// What a field's number stands for; empty if it is only a number.
    std::string_view (*meaningOf)(const RegisterField& field, uint32_t value) = nullptr;
    /// May be left out of a register's name.
    std::string_view impliedPrefix;
    /// Other names that people use, each with the datasheet's as its value.
    std::span<const Named<std::string_view>> aliases;
    /// What the registers of a dump mean together, as sentences.
    std::vector<std::string> (*explainDump)(const RegisterValues& values) = nullptr;
};

/// One kind of core.
struct CoreType {
    std::string_view kind;  // As in [KIND.NAME].
    std::string_view title; // As a message names one, after "a".
    std::span<const ChannelSpec> channels;
    /// Reads the core's own keys: all but `uio`, `feeds`, `reset-gpio`, `signal` and the stream's.
    std::shared_ptr<const Core> (*read)(Parameters& table);
    std::vector<RegisterMap> (*registerMaps)() = nullptr;
    /// For a core with a version register that no other has: whether these registers are its.
    bool (*recognises)(RegisterBus& registers) = nullptr;
    /// The MODTYPEs that it may have in a hand-off.
    std::span<const std::string_view> vivadoNames;
    /// Sets the keys that `read` takes, and those of its stream that the core's parameters fix, and
    /// adds the table of each channel that was built. False if this module is no such core.
    bool (*fromVivado)(const VivadoModule& module, Parameters& table) = nullptr;
    /// For a kind whose ports depend on its keys: the same kind, with this core's channels.
    const CoreType& (*asBuilt)(Parameters& table) = nullptr;
};

/// For CoreType::asBuilt: `type` as it is without AXI4-Lite.
inline CoreType withoutRegisters(CoreType type, std::span<const ChannelSpec> channels)
{
    type.channels = channels;
    type.registerMaps = nullptr;
    return type;
}

} // namespace axv
