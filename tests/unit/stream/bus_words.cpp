#include "tests/unit/stream/bus_words.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "fpga/base/bits.h"
#include "fpga/base/text.h"
#include "fpga/video/repacker.h"

namespace axv::test {

namespace {

/// Each beat in hex, as a waveform viewer shows it.
Beats hexBeats(const BusFormat& bus, const ConstFrameView& store)
{
    Beats beats;
    for (unsigned y = 0; y < store.height; ++y) {
        for (unsigned beat = 0; beat < bus.beatsPerLine(store.width); ++beat) {
            std::string& hex = beats.emplace_back();
            for (size_t byte = bus.beatBytes(); byte-- > 0;)
                hex += fmt::format("{:02x}", store.row(0, y)[beat * bus.beatBytes() + byte]);
        }
    }
    return beats;
}

} // namespace

Bytes littleEndian(unsigned wordBits, const std::vector<uint32_t>& words)
{
    Bytes bytes(words.size() * wordBits / 8);
    for (size_t i = 0; i < words.size(); ++i)
        writeBits(bytes.data(), i * wordBits, wordBits, words[i]);
    return bytes;
}

Beats send(Picture picture, const BusSettings& settings)
{
    const BusFormat bus = BusFormat::resolve(settings, picture.layout());
    FrameBuffer store(bus.layout(), picture.width, picture.height);
    Repacker(picture.layout(), bus.layout(), picture.width).repack(picture.view(), store.view());
    return hexBeats(bus, store.view());
}

std::vector<Bytes> receive(const Beats& beats, Picture picture, const BusSettings& settings)
{
    const BusFormat bus = BusFormat::resolve(settings, picture.layout());
    FrameBuffer store(bus.layout(), picture.width, picture.height);
    const unsigned perLine = bus.beatsPerLine(picture.width);
    for (unsigned i = 0; i < beats.size(); ++i) {
        uint8_t* end = store.view().row(0, i / perLine) + (i % perLine + 1) * bus.beatBytes();
        for (size_t digit = 0; digit < beats[i].size(); digit += 2)
            *--end = static_cast<uint8_t>(parseUnsigned(beats[i].substr(digit, 2), 16).value());
    }
    picture.planes.assign(picture.layout().planeCount(), {});
    Repacker(bus.layout(), picture.layout(), picture.width).repack(store.view(), picture.view());
    return picture.planes;
}

void expectBeats(const Picture& picture, const BusSettings& settings, const Beats& beats)
{
    SCOPED_TRACE(std::string(picture.format) + " as " + beats.front());
    EXPECT_EQ(send(picture, settings), beats);
    EXPECT_EQ(receive(beats, picture, settings), picture.planes);
}

} // namespace axv::test
