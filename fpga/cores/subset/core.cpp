#include "fpga/cores/kit/core.h"

#include <algorithm>

#include "fpga/cores/subset/model.h"

namespace axv::subset {

namespace {

constexpr std::array kChannels{
    ChannelSpec{.input = Port::Stream, .output = Port::Stream, .changesBus = true}};

/// The bus that `remap` makes if it gives each component of the output the top bits of one of the
/// input, in any order. Otherwise only its width.
BusSettings busAfter(const Remap& remap, const BusFormat& input)
{
    BusSettings output{.tdataWidth = widthOf(remap)};
    const auto slots = static_cast<unsigned>(input.order.size());
    const auto slotEndingAt = [&](unsigned bit) -> std::optional<Slot> {
        const auto source = sourceOf(remap, bit);
        if (!source || (*source + 1) % input.componentWidth != 0 ||
            *source / input.componentWidth >= slots)
            return std::nullopt;
        return input.order[*source / input.componentWidth];
    };
    for (unsigned bits = 1; bits * slots * input.pixelsPerClock <= output.tdataWidth; ++bits) {
        ComponentOrder order;
        for (unsigned slot = 0; slot < slots; ++slot) {
            if (const auto found = slotEndingAt((slot + 1) * bits - 1))
                order.push_back(*found);
        }
        if (std::ranges::is_permutation(order, input.order)) {
            output.componentWidth = bits;
            output.componentOrder = toString(order);
            break;
        }
    }
    return output;
}

class SubsetCore : public Core {
public:
    explicit SubsetCore(Remap remap) : remap_(std::move(remap)) {}

    BusSettings convert(const BusFormat& input, const BusSettings& stated) const override
    {
        BusSettings made = remap_.empty() ? BusSettings{.componentOrder = toString(input.order)}
                                          : busAfter(remap_, input);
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

    std::unique_ptr<CoreModel> makeModel(const ModelContext& context) const override
    {
        const ChannelWiring& buses = context.wiring[0];
        return std::make_unique<SubsetModel>(
            remap_.empty() ? plainRemap(buses.input.tdataWidth, buses.output.tdataWidth) : remap_,
            buses.input.beatBytes());
    }

private:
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

} // namespace

extern constinit const CoreType kType{"subset", "subset converter", kChannels, readCore};

} // namespace axv::subset
