#include "fpga/cores/kit/core.h"

#include <algorithm>

#include "fpga/base/limits.h"
#include "fpga/cores/subset/lost_bits.h"
#include "fpga/cores/subset/remap.h"

namespace axv::subset {

namespace {

constexpr std::array kChannels{
    ChannelSpec{.input = Port::Stream, .output = Port::Stream, .changesBus = true}};

constexpr unsigned kMostPlaces = 4;

/// The component of the input's `pixel` whose top bits are the top bits of a place in the output.
Slot componentAt(const Remap& remap, const BusFormat& input, unsigned pixel, unsigned offset,
                 unsigned bits)
{
    unsigned end = pixel * input.pixelBits();
    for (size_t index = 0; index < input.order.size(); ++index) {
        const unsigned kept = std::min(bits, input.slotBits(index));
        end += input.slotBits(index);
        unsigned same = 0;
        while (same < kept && sourceOf(remap, offset + bits - 1 - same) == end - 1 - same)
            ++same;
        if (same == kept)
            return input.order[index];
    }
    return Slot::Unused;
}

/// The order of an output with so many `places` of `bits` in a pixel. Empty unless each pixel then
/// has each of its components once, and all in one order.
ComponentOrder orderAfter(const Remap& remap, const BusFormat& input, unsigned places,
                          unsigned bits)
{
    ComponentOrder order;
    for (unsigned i = 0; i < places * input.pixelsPerClock; ++i) {
        const Slot slot = componentAt(remap, input, i / places, i * bits, bits);
        if (i < places)
            order.push_back(slot);
        else if (slot != order[i % places])
            return {};
    }
    const bool isWhole = std::ranges::all_of(input.order, [&order](Slot slot) {
        return slot == Slot::Unused || std::ranges::count(order, slot) == 1;
    });
    return isWhole ? order : ComponentOrder();
}

/// The bus that `remap` makes if it gives each component of the output the top bits of one of the
/// input, in any order and with any unused places. Otherwise only its width.
BusSettings busAfter(const Remap& remap, const BusFormat& input, unsigned statedBits)
{
    const unsigned width = widthOf(remap);
    for (unsigned places = 1; places <= kMostPlaces; ++places) {
        // Up from the input's width, which keeps every bit, and then down.
        for (unsigned i = 0; i < limits::kComponentBits; ++i) {
            const unsigned wider = input.componentWidth + i;
            const unsigned bits =
                wider <= limits::kComponentBits ? wider : limits::kComponentBits - i;
            if (places * bits * input.pixelsPerClock > width ||
                (statedBits != 0 && bits != statedBits))
                continue;
            if (const ComponentOrder order = orderAfter(remap, input, places, bits); !order.empty())
                return {
                    .componentWidth = bits, .tdataWidth = width, .componentOrder = toString(order)};
        }
    }
    return {.tdataWidth = width};
}

class SubsetCore : public Core {
public:
    explicit SubsetCore(Remap remap) : remap_(std::move(remap)) {}

    BusSettings convert(const BusFormat& input, const BusSettings& stated) const override
    {
        if (input.runOnWidth != 0)
            throw Error(ErrorKind::Settings,
                        "Its input's pixels run on across beats, so no remap can pick them.");
        BusSettings made = remap_.empty() ? BusSettings{.componentOrder = toString(input.order)}
                                          : busAfter(remap_, input, stated.componentWidth);
        const bool losesComponents = !remap_.empty() && made.componentOrder.empty() &&
                                     made.tdataWidth < input.pixelBits() * input.pixelsPerClock;
        if (losesComponents && stated.format == StreamFormat::Auto && stated.componentWidth == 0)
            throw Error(ErrorKind::Settings,
                        "It is missing, and the remap does not keep every component of the "
                        "input's {}. Say what comes out, such as \"mono\".",
                        toString(input.family));
        if (stated.format != StreamFormat::Auto && stated.format != input.format)
            made = {.tdataWidth = made.tdataWidth};
        return stated.orElse(made).orElse({.format = input.format,
                                           .pixelsPerClock = input.pixelsPerClock,
                                           .componentWidth = input.componentWidth});
    }

    void check(const Parameters& table, const Wiring& wiring) const override
    {
        const BusFormat& input = wiring[0].input;
        const BusFormat& output = wiring[0].output;
        if (input.pixelsPerClock != output.pixelsPerClock)
            table.refuse("pixels-per-clock",
                         fmt::format("A subset converter gives one beat for each, so its output "
                                     "must have the input's {} a clock.",
                                     counted(input.pixelsPerClock, "pixel")));
        if (remap_.empty())
            return;
        if (widthOf(remap_) != output.tdataWidth)
            table.refuse("remap", fmt::format("It makes {}, but the output's TDATA has {}.",
                                              counted(widthOf(remap_), "bit"), output.tdataWidth));
        if (std::ranges::none_of(remap_, [](const BitField& f) { return f.source.has_value(); }))
            table.refuse("remap", "It takes no bit of the input.");
        for (const BitField& field : remap_) {
            if (field.source && *field.source + field.bits > input.tdataWidth)
                table.refuse("remap", fmt::format("It takes bit {}, but the input's TDATA has {}.",
                                                  *field.source + field.bits - 1,
                                                  counted(input.tdataWidth, "bit")));
        }
    }

    void review(std::string_view name, unsigned /*channel*/, const Wiring& wiring,
                DesignReview& review) const override
    {
        if (auto finding = findLostBits(name, remapFor(wiring[0]), wiring[0].input))
            review.findings.push_back(std::move(*finding));
    }

    std::unique_ptr<CoreModel> makeModel(const ModelContext& context) const override
    {
        const ChannelWiring& buses = context.wiring[0];
        return std::make_unique<RemapModel>(remapFor(buses), buses.input.beatBytes());
    }

private:
    Remap remapFor(const ChannelWiring& buses) const
    {
        return remap_.empty() ? plainRemap(buses.input.tdataWidth, buses.output.tdataWidth)
                              : remap_;
    }

    Remap remap_; // Empty if the board file has none.
};

std::shared_ptr<const Core> readCore(Parameters& table)
{
    table.checkVersion(1, 1);
    std::string text;
    table.read("remap", text);
    Remap remap;
    if (table.has("remap"))
        table.blaming("remap", [&] { remap = parseRemap(text); });
    return std::make_shared<SubsetCore>(std::move(remap));
}

constexpr std::array<std::string_view, 1> kVivadoNames{"axis_subset_converter"};

bool fromVivado(const VivadoModule& module, Parameters& table)
{
    table.set("version", module.version);
    if (const auto remap = module.parameters.text("TDATA_REMAP"); !remap.empty())
        table.set("remap", remap);
    return true;
}

} // namespace

extern constinit const CoreType kType{.kind = "subset",
                                      .title = "subset converter",
                                      .channels = kChannels,
                                      .read = readCore,
                                      .vivadoNames = kVivadoNames,
                                      .fromVivado = fromVivado};

} // namespace axv::subset
