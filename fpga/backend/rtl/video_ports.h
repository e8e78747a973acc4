#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "fpga/backend/rtl/pixel_ports.h"
#include "fpga/backend/rtl/port_pool.h"

namespace axv {

/// Video on ports that are no AXI4-Stream by their names: a raster, or pixels with a valid.
struct VideoPorts {
    WireGroup group; // Without the pixels. It is `clocked` for a raster.
    PixelPorts pixels;
    /// Inputs that have the same role as one in `group`, as a blank beside a data enable.
    std::vector<std::pair<WireRole, WireSlice>> twins;
};

/// Empty if that side has an AXI4-Stream, or nothing that could time pixels. Throws, with the
/// candidates and the setting that settles it, if a role has no port or several.
std::optional<VideoPorts> findVideoPorts(const PortPool& pool, Side side);

/// What the pixel ports say of their bus. Throws if the properties contradict them.
PortShape shapeOf(const PortPool& pool, const PixelPorts& pixels);
harness::PixelPins pixelPinsOf(const PixelPorts& pixels);

} // namespace axv
