#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "fpga/stream/bus_format.h"
#include "fpga/video/sample_planes.h"

namespace axv::custom {

/// Video as it is on one of a core's buses.
struct Picture {
    BusFormat bus;
    unsigned width = 0;
    unsigned height = 0;
    Colorimetry colorimetry;
    /// Such as "rggb", if a mono bus carries a Bayer mosaic.
    std::string mosaic;

    size_t lineBytes() const { return bus.beatsPerLine(width) * bus.beatBytes(); }
    bool operator==(const Picture&) const = default;
};

/// Makes the same picture on another bus and at another size, a line at a time. Each pixel is the
/// nearest of the input, and takes a mosaic's colours from its cell of 2x2.
class NearestPicture {
public:
    NearestPicture(const Picture& from, const Picture& to);

    /// Where line `y` of the input is to be put.
    std::span<uint8_t> inputLine(unsigned y);
    /// Line `y` is there. Returns how many of the output's lines can have been made by now; those
    /// that are new must be made before the next line comes.
    unsigned take(unsigned y);
    /// Valid until the next call.
    std::span<const uint8_t> outputLine(unsigned y);

    /// Each output component, from the input's three and a one.
    using Matrix = std::array<std::array<float, 4>, 3>;

private:
    void gather(unsigned colour, unsigned line);

    Picture from_;
    Picture to_;
    unsigned bandLines_; // Of the input, which are unpacked together.
    Matrix matrix_;
    FrameBuffer input_;
    SamplePlanes inputSamples_;
    FrameBuffer output_;
    SamplePlanes outputSamples_;
    Repacker packer_;
    /// For each colour: the input's sample for each pixel of the output, and a line of those.
    std::array<std::vector<unsigned>, 3> columns_;
    std::array<std::vector<float>, 3> gathered_;
    std::array<unsigned, 3> mosaicRows_{};
};

} // namespace axv::custom
