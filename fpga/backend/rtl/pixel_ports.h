#pragma once

#include <string>
#include <vector>

#include "fpga/stream/wires/wires.h"

namespace axv {

/// A bus that could carry a module's pixels, or a port for each colour.
struct PixelPorts {
    std::vector<WireSlice> parts; // From the highest bits of a pixel down.
    std::string letters;          // Of the parts, as in a pixel layout. Empty for a bus.
    bool isNamed = true;          // Or else it is only wide enough.

    unsigned bits() const;
};

/// All that there are among the ports in `searched`.
std::vector<PixelPorts> findPixelPorts(const std::vector<Wire>& ports,
                                       const std::vector<size_t>& searched);

/// The layout that their names give, if any. Throws if a colour is too wide.
std::string layoutOf(const PixelPorts& pixels, const std::vector<Wire>& ports);

/// "data=pix", or "red=r,green=g,blue=b": the items of `signals` that choose them.
std::string asChoice(const PixelPorts& pixels, const std::vector<Wire>& ports);

} // namespace axv
