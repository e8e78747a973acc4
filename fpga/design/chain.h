#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fpga/design/design.h"

namespace axv {

/// The cores of a design that one element drives: one channel of a DMA, and what is wired to it.
struct Chain {
    Design design;
    /// In the order in which the video passes them. For timing and clocks see withHelpers().
    std::vector<Endpoint> hops;
    /// The design's own memory is at the other end: in emulation, through the link of this name.
    std::string loopLink;
    /// No synthesis has fixed the bus, so the cores are built to suit each format.
    bool busIsOpen = false;

    bool captures() const { return design.specAt(hops.back()).output == Port::Memory; }
    Endpoint dma() const { return captures() ? hops.back() : hops.front(); }
    const std::string& dmaName() const { return design.instanceAt(dma()).name; }
    DmaTraits dmaTraits() const;

    /// The bus that comes out of a hop, or for the last of a chain that ends, goes into it.
    const BusFormat& busAt(Endpoint hop) const;
    const BusFormat& dmaBus() const { return busAt(dma()); }
    /// For an open bus.
    void setBus(const BusFormat& bus);

    /// The hops, each after the clock generator and the timing controller that serve it.
    std::vector<Endpoint> withHelpers() const;
    std::optional<Endpoint> helperOf(Endpoint hop) const
    {
        return design.feederOf(hop, Port::Timing);
    }

    /// Its first core makes the video.
    bool generates() const;
    /// Of the cores that can be told what to draw, the last.
    std::optional<Endpoint> painter() const;
    bool startsAtCable() const { return captures() && bridge(); }
    bool endsAtCable() const { return !captures() && bridge(); }
    /// The hop between a stream and clocked video that is nearest to the DMA.
    std::optional<Endpoint> bridge() const;
    /// The same chain without a hop, which the video then passes by.
    Chain without(Endpoint hop) const;
    /// Of one that ends at a cable.
    DisplayLimits displayLimits() const;
    /// Why it cannot run; empty if it can.
    std::string obstacle() const;
};

/// Every chain of a DMA's channel: one for each branch of a stream that it reads.
std::vector<Chain> chainsOf(const Design& design, Endpoint dma);

/// A channel that reads memory and one that writes it, with the user's cores between them.
struct FilterChains {
    Chain input;
    Chain output;
};

/// `core` is the property: a DMA's name, with or without its kind, or empty if only one fits.
/// These throw, listing the DMAs that do, or with the chain's obstacle. `bus` is the properties,
/// which replace a bus that was only assumed.
Chain findCaptureChain(const Design& design, std::string_view core, bool needsPainter,
                       const BusSettings& bus = {});
Chain findOutputChain(const Design& design, std::string_view core, const BusSettings& bus = {});
/// One that ends in clocked video, with a timing controller.
Chain findDisplayChain(const Design& design, std::string_view core);
/// Here `core` may also be two names with a comma: the DMA that reads, and the one that writes.
FilterChains findFilterChains(const Design& design, std::string_view core,
                              const BusSettings& bus = {});

/// The settings of a bus that synthesis fixed at `core`. Throws if a property says otherwise.
BusSettings boardBus(const BusSettings& properties, const BusFormat& bus, std::string_view core);

} // namespace axv
