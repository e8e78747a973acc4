#pragma once

#include "fpga/stream/description.h"

// What travels on a design's ports, given their widths and the video.

namespace axv {

/// 0 for a side that is memory.
struct PortWidths {
    unsigned input = 0;
    unsigned output = 0;
};

/// What the names of one side's ports say of its bus.
struct PortShape {
    Protocol protocol = Protocol::Auto;
    std::string layout;   // As `pixel-layout`.
    bool isSplit = false; // Each colour has its own port, so no property changes the layout.
    /// It is no AXI4-Stream, and outside those nearly everybody writes {r, g, b}.
    bool mayHaveRedOnTop = false;
};

/// What a design without an input is taken to send.
StreamDescription generatedBy(const BusSettings& properties, unsigned width,
                              const PortShape& shape);

class PortBuses {
public:
    /// Throws if `tdata-width` is that of neither port.
    PortBuses(BusSettings properties, PortWidths widths, const PortShape& input = {},
              const PortShape& output = {});

    /// Whether such video fills the input; or merely fits it, if no video would fill it.
    bool suits(const PixelFormat& pixels) const;
    /// Throws, naming the port's width, if the video does not fit.
    BusFormat input(const VideoFormat& video) const;
    /// What the design is taken to send for `input`, where downstream has `fixed` some of it.
    StreamDescription output(const VideoFormat& input, const VideoHints& fixed) const;

private:
    StreamDescription plainOutput(const VideoFormat& input, const VideoHints& fixed) const;
    std::string layoutBesideMemory(unsigned width, const PixelFormat& pixels) const;
    std::string inputLayoutFor(const PixelFormat& pixels) const;
    bool hasLayout(unsigned width, const PixelFormat& pixels) const;
    BusSettings withLayout(unsigned width) const;
    StreamDescription componentOutput(const VideoFormat& input, const VideoHints& fixed) const;
    BusSettings settingsFor(const PixelFormat& pixels) const;
    bool fills(const PixelFormat& pixels) const;
    std::optional<BusSettings> fillingOutput(const PixelFormat& pixels) const;

    BusSettings properties_;
    PortWidths widths_;
    Protocol outputProtocol_;
    /// From the ports' names, where those hold.
    std::string inputLayout_;
    std::string outputLayout_;
    bool hasRedOnTop_;
};

} // namespace axv
