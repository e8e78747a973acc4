#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "fpga/stream/bus_format.h"

namespace axv::v4l2 {

/// What a media bus code says of the video on a link.
struct BusCode {
    uint32_t code;
    const char* name;
    ColorFamily family;
    unsigned depth;
    /// The fourccs under which Xilinx's driver lets a VDMA store it, to be tried in turn.
    std::vector<uint32_t> vdmaFourccs;
    /// The 8-bit Bayer format, if it is one.
    const char* mosaic = nullptr;
};

std::span<const BusCode> busCodes();
/// Null for a code that is not in the table.
const BusCode* findBusCode(uint32_t code);
std::string busCodeName(uint32_t code);
std::string fourccName(uint32_t code);

/// How a device keeps pictures in memory.
struct StoredFormat {
    uint32_t fourcc = 0;
    Layout layout;
    /// The memory format with the same bytes, in which buffers pass without a copy; may be null.
    const PixelFormat* same = nullptr;
    /// The code that the pad next to the node must have; 0 if it does not matter.
    uint32_t busCode = 0;

    bool isBayer() const { return same != nullptr && same->bayer; }
};

/// Empty for a fourcc that is compressed or unknown. Xilinx's Frame Buffer cores give one fourcc
/// a meaning of their own.
std::optional<StoredFormat> storedFormatOf(uint32_t code, bool xilinx);
/// Whether each plane of that fourcc has memory of its own.
bool hasSeparatePlanes(uint32_t code);
/// The fourccs in which a Frame Buffer core stores `busCode`, if it has the `xlnx,vid-formats` of
/// `built`.
std::vector<uint32_t> frameBufferFourccs(std::span<const std::string> built, uint32_t busCode);
/// What a VDMA stores, whatever the fourcc claims: TDATA, as `bus` arranges it.
StoredFormat vdmaFormatOf(const BusCode& code, uint32_t name, const BusSettings& bus);

/// The one of `formats` from or into which `pixels` repack with the least work and loss, or null.
const StoredFormat* bestFormatFor(std::span<const StoredFormat> formats, const PixelFormat& pixels);
/// Every memory format that can be made from `formats`: first those that need no copy.
std::vector<const PixelFormat*> pixelsFrom(std::span<const StoredFormat> formats);

/// What a node was asked for or has agreed to, in either of the two APIs.
struct NodeFormat {
    struct Plane {
        uint32_t stride = 0;
        uint32_t bytes = 0;
    };

    uint32_t fourcc = 0;
    unsigned width = 0;
    unsigned height = 0; // Of a buffer, which may be one field.
    uint32_t field = 0;
    uint32_t colorspace = 0;
    uint32_t encoding = 0;
    uint32_t quantization = 0;
    uint32_t transfer = 0;
    std::vector<Plane> planes; // Of memory. One may hold several planes of the picture.
};

/// Empty if the driver does not say.
std::optional<Colorimetry> colorimetryOf(const NodeFormat& format, ColorFamily family);
void setColorimetry(NodeFormat& format, const Colorimetry& colorimetry);

/// Where each plane of a picture lies in a device's buffer.
struct Geometry {
    struct Plane {
        unsigned memory = 0;
        size_t offset = 0;
        size_t stride = 0;
    };

    /// Throws if the driver's strides are too short for the picture.
    static Geometry of(const NodeFormat& format, const Layout& layout);

    std::vector<Plane> planes;
    /// How far the picture reaches into each plane of memory.
    std::vector<size_t> extents;
};

} // namespace axv::v4l2
