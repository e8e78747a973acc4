#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "fpga/stream/bus_format.h"

namespace axv::test {

using Bytes = std::vector<uint8_t>;
using Beats = std::vector<std::string>;

/// The planes of a picture, without padding.
struct Picture {
    std::string_view format;
    unsigned width;
    unsigned height;
    std::vector<Bytes> planes;

    const Layout& layout() const { return findPixelFormat(format)->layout; }

    FrameView view()
    {
        FrameView view{&layout(), width, height};
        for (unsigned plane = 0; plane < layout().planeCount(); ++plane) {
            const size_t stride = layout().rowBytes(plane, width);
            planes.at(plane).resize(stride * layout().rowCount(plane, height));
            view.planes[plane] = planes[plane].data();
            view.strides[plane] = static_cast<ptrdiff_t>(stride);
        }
        return view;
    }
};

Bytes littleEndian(unsigned wordBits, const std::vector<uint32_t>& words);

Beats send(Picture picture, const BusSettings& settings = {});
/// The planes that `beats` give in the format and size of `picture`.
std::vector<Bytes> receive(const Beats& beats, Picture picture, const BusSettings& settings = {});
/// In both directions.
void expectBeats(const Picture& picture, const BusSettings& settings, const Beats& beats);

inline const Picture kRgb{"RGB", 2, 1, {{0x10, 0x20, 0x30, 0x11, 0x21, 0x31}}};
inline const Picture kRgba{"RGBA", 1, 1, {{0x10, 0x20, 0x30, 0xa0}}};
inline const Picture kYuv444{"Y444", 2, 1, {{0x10, 0x11}, {0xb0, 0xb1}, {0xc0, 0xc1}}};
inline const Picture kYuva444{"AYUV", 1, 1, {{0xa0, 0x10, 0xb0, 0xc0}}};
inline const Picture kYuv422{"Y42B", 2, 1, {{0x10, 0x11}, {0xb0}, {0xc0}}};
inline const Picture kYuv420{"I420", 2, 2, {{0x10, 0x11, 0x20, 0x21}, {0xb0}, {0xc0}}};
inline const Picture kMono{"GRAY8", 2, 1, {{0x10, 0x11}}};

} // namespace axv::test
