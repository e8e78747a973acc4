#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "fpga/video/repacker.h"

namespace axv {

/// Some lines of a picture, from one that starts a band.
template <typename Byte>
BasicFrameView<Byte> linesOf(BasicFrameView<Byte> picture, unsigned first, unsigned count)
{
    for (unsigned plane = 0; plane < picture.layout->planeCount(); ++plane)
        picture.planes[plane] = picture.row(plane, picture.layout->rowCount(plane, first));
    picture.height = std::min(count, picture.height - first);
    return picture;
}

/// Shows a picture as a plane for each component, a strip at a time, so that what must be unpacked
/// stays in the cache. A plane that already lies so is read where it is.
class PlanarStrips {
public:
    static constexpr unsigned kLines = 8;

    struct Plane {
        unsigned bits = 0;
        unsigned xShift = 0; // From pixels to samples.
        unsigned yShift = 0;
        std::optional<unsigned> ownPlane; // Of the picture.
    };

    PlanarStrips(const Layout& layout, unsigned width);
    PlanarStrips(const PlanarStrips&) = delete;
    PlanarStrips& operator=(const PlanarStrips&) = delete;

    /// Else they are the low bits of 16-bit words, whose other bits may hold anything.
    bool samplesAreBytes() const { return samplesAreBytes_; }
    /// In the order R, G, B or Y, Cb, Cr, and then alpha.
    const std::vector<Plane>& planes() const { return planes_; }

    /// The lines must lie within one strip. Those of the strip before stay loaded.
    void load(const ConstFrameView& picture, unsigned first, unsigned count);
    const uint8_t* row(size_t plane, unsigned index) const
    {
        const Plane& its = planes_[plane];
        return its.ownPlane ? picture_.row(*its.ownPlane, index)
                            : ring_.row(static_cast<unsigned>(plane),
                                        index & (((2 * kLines) >> its.yShift) - 1));
    }

private:
    bool samplesAreBytes_;
    std::vector<Plane> planes_;
    FrameBuffer buffer_;
    FrameView ring_;
    Layout unpacked_; // The rows of the ring that are in use.
    std::optional<Repacker> unpacker_;
    ConstFrameView picture_;
};

} // namespace axv
