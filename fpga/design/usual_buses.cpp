#include "fpga/design/usual_buses.h"

#include <algorithm>

#include "fpga/base/error.h"

namespace axv {

namespace {

constexpr unsigned kUsualComponentWidth = 8;

struct UsualPixel {
    StreamFormat format;
    std::string_view order; // UG934's.
};

constexpr std::array<UsualPixel, 6> kUsualPixels{{
    {StreamFormat::Rgb, "gbr"},
    {StreamFormat::Rgb, "gbrx"},
    {StreamFormat::Mono, "y"},
    {StreamFormat::Yuv422, "yu"},
    {StreamFormat::Yuv444, "yuv"},
    {StreamFormat::Yuv444, "yuvx"},
}};

/// `pixel` at one a clock, in UG934's order and then in the others.
std::vector<BusFormat> ordersOf(const UsualPixel& pixel, unsigned bits, bool inAnyOrder)
{
    std::vector<BusFormat> buses{busOf({.format = pixel.format,
                                        .componentWidth = bits,
                                        .componentOrder = std::string(pixel.order)})};
    BusFormat bus = buses.front();
    const auto colours = bus.order.begin() + componentCount(pixel.format);
    while (inAnyOrder) {
        std::next_permutation(bus.order.begin(), colours);
        if (bus == buses.front())
            break;
        buses.push_back(bus);
    }
    return buses;
}

} // namespace

BusFormat busOf(const BusSettings& stream)
{
    constexpr std::array kBySize{ColorFamily::Mono, ColorFamily::Yuv422, ColorFamily::Rgb,
                                 ColorFamily::Rgb};
    const ColorFamily family =
        familyOf(stream.format).value_or(kBySize[componentCount(stream.format) - 1]);
    return BusFormat::resolve(stream, planarLayout(family, kUsualComponentWidth));
}

bool hasStandardOrder(const BusFormat& bus)
{
    const ComponentOrder standard = busOf({.format = bus.format}).order;
    return std::ranges::mismatch(standard, bus.order).in1 == standard.end();
}

std::vector<BusFormat> usualBuses(const BusSettings& stated, bool inAnyOrder)
{
    std::vector<BusFormat> buses;
    const auto offer = [&](const BusFormat& bus) {
        if (firstConflict(stated, bus.slotSettings()).empty())
            buses.push_back(bus);
    };
    for (const unsigned bits : {8U, 10U, 12U, 16U}) {
        for (const unsigned pixelsPerClock : {1U, 2U, 4U, 8U}) {
            for (const UsualPixel& pixel : kUsualPixels) {
                for (BusFormat bus : ordersOf(pixel, bits, inAnyOrder)) {
                    bus.pixelsPerClock = pixelsPerClock;
                    bus.tdataWidth = roundUp(bus.pixelBits() * pixelsPerClock, 8);
                    if (stated.tdataWidth == bus.pixelBits() * pixelsPerClock)
                        bus.tdataWidth = stated.tdataWidth;
                    offer(bus);
                }
            }
        }
    }
    if (!inAnyOrder || stated.tdataWidth == 0 || stated.tdataWidth % 8 != 0)
        return buses;

    for (const char* layout : {"r5g6b5", "b5g6r5"}) {
        if (stated.tdataWidth == 16)
            offer(busOf({.format = StreamFormat::Rgb, .pixelLayout = layout}));
    }
    // Pixels of three bytes, which run on across beats.
    for (const UsualPixel& pixel : {kUsualPixels[0], kUsualPixels[4]}) {
        for (const BusFormat& bus : ordersOf(pixel, kUsualComponentWidth, true)) {
            if (stated.tdataWidth % bus.tdataWidth != 0)
                offer(busOf(regrouped(bus, stated.tdataWidth)));
        }
    }
    return buses;
}

} // namespace axv
