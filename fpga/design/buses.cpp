#include "fpga/design/buses.h"

#include <algorithm>
#include <bit>
#include <limits>

#include "fpga/design/usual_buses.h"

namespace axv {

namespace {

// How much speaks against a bus that is being tried.
constexpr unsigned kUnexplained = 1;
constexpr unsigned kWrongAtPins = 2;
constexpr unsigned kUnusable = 4;
constexpr unsigned kImpossible = 1U << 20;

/// The channels that share one bus: the first makes it, and the others keep it or end it.
struct Stretch {
    std::vector<Endpoint> channels;
    /// Those that cores which change this bus begin.
    std::vector<Stretch> next;
    BusSettings stated;

    Endpoint first() const { return channels.front(); }
};

class BusResolver {
public:
    explicit BusResolver(Design& design) : design_(design) {}

    void resolveFrom(Endpoint head)
    {
        const Stretch stretch = stretchFrom(head);
        settle(stretch, nullptr, false);
    }

private:
    const Core& coreAt(Endpoint at) const { return *design_.instanceAt(at).core; }

    Stretch stretchFrom(Endpoint first)
    {
        Stretch stretch{{first}};
        for (size_t i = 0; i < stretch.channels.size(); ++i) {
            for (const Endpoint at : design_.allFedBy(stretch.channels[i])) {
                if (design_.specAt(at).changesBus)
                    stretch.next.push_back(stretchFrom(at));
                else
                    stretch.channels.push_back(at);
            }
        }
        std::for_each(stretch.channels.rbegin(), stretch.channels.rend(), [&](Endpoint at) {
            const Channel& channel = design_.channelAt(at);
            design_.tolerate(at, [&] {
                if (const auto key = firstConflict(stretch.stated, channel.stream); !key.empty())
                    channel.table->refuse(
                        key, fmt::format("It differs from that of {}, on the same stream.",
                                         design_.instanceAt(*design_.fedBy(at)).name));
            });
            stretch.stated = stretch.stated.orElse(channel.stream);
        });
        return stretch;
    }

    /// Runs `work`, and blames the last table of the stretch that has `key`.
    template <typename Work>
    void blaming(const Stretch& stretch, std::string_view key, Work&& work) const
    {
        const auto found =
            std::find_if(stretch.channels.rbegin(), stretch.channels.rend(),
                         [&](Endpoint at) { return design_.channelAt(at).table->has(key); });
        design_.channelAt(found != stretch.channels.rend() ? *found : stretch.channels.back())
            .table->blaming(key, work);
    }

    BusFormat statedBus(const Stretch& stretch, const BusSettings& stream) const
    {
        if (stream.format == StreamFormat::Auto)
            design_.channelAt(stretch.channels.back())
                .table->refuse("stream-format",
                               "It is missing, here and in every core on this stream.");
        // One key at a time, to tell which is at fault.
        BusSettings anyWidth = stream;
        anyWidth.tdataWidth = 0;
        blaming(stretch, "component-order", [&] { busOf(anyWidth); });
        BusFormat bus;
        blaming(stretch, "tdata-width", [&] { bus = busOf(stream); });
        return bus;
    }

    BusFormat convertedBus(const Stretch& stretch, const BusFormat& input) const
    {
        BusSettings stream;
        design_.channelAt(stretch.first()).table->blaming("stream-format", [&] {
            stream = coreAt(stretch.first()).convert(input, stretch.stated);
        });
        return statedBus(stretch, stream);
    }

    /// One of the user's cores is taken to keep the bus, unless the design says otherwise.
    static bool keeps(const Stretch& stretch, const BusFormat& input)
    {
        return firstConflict(stretch.stated, input.slotSettings()).empty() &&
               stretch.stated.pixelLayout.empty();
    }

    /// How much speaks against `bus` on this stretch, in the cores that follow.
    unsigned doubt(const Stretch& stretch, const BusFormat& bus) const
    {
        // Three bytes a clock are one pixel far more often than three.
        unsigned sum = std::has_single_bit(bus.pixelsPerClock) ? 0 : kUnexplained;
        for (const Endpoint at : stretch.channels) {
            if (design_.specAt(at).output == Port::Clocked && !design_.fedBy(at))
                sum += hasStandardOrder(bus) ? 0 : kWrongAtPins;
            if (bus.runOnWidth != 0 && design_.specAt(at).output == Port::Clocked)
                sum += kUnusable;
        }
        for (const Stretch& next : stretch.next) {
            if (!coreAt(next.first()).isStandIn())
                sum += doubtAfterConverter(next, bus);
            else if (bus.runOnWidth != 0)
                sum += kUnusable;
            else if (keeps(next, bus))
                sum += doubt(next, bus);
            else if (next.stated.tdataWidth == bus.tdataWidth)
                sum += kUnexplained;
        }
        return std::min(sum, kImpossible);
    }

    unsigned doubtAfterConverter(const Stretch& stretch, const BusFormat& input) const
    {
        std::optional<BusFormat> output;
        bool followsFromInput = false;
        try {
            output = convertedBus(stretch, input);
            // Then it is not only what the stretch states that makes it.
            const BusSettings made =
                coreAt(stretch.first()).convert(input, {.tdataWidth = output->wireWidth()});
            followsFromInput = (!made.componentOrder.empty() || !made.pixelLayout.empty()) &&
                               busOf(made) == *output;
        } catch (const Error&) {
            if (!output)
                return kImpossible;
        }
        return doubt(stretch, *output) + (followsFromInput ? 0 : kUnexplained);
    }

    static bool statesFormat(const Stretch& stretch)
    {
        return stretch.stated.format != StreamFormat::Auto ||
               std::ranges::any_of(stretch.next, statesFormat);
    }

    /// Whether software, or logic that we do not know, decides the order of the components.
    bool hasAnyOrder(Endpoint first) const
    {
        const Instance& instance = design_.instanceAt(first);
        return instance.core->isStandIn() ||
               (design_.specAt(first).input == Port::Memory &&
                instance.core->dma(first.channel, Wiring(instance.channels.size()))
                    .formats.empty());
    }

    /// Whether these pixels run on across beats, and a core that software sets takes them apart.
    bool isUnpacked(const Stretch& stretch, const BusFormat& bus) const
    {
        return bus.runOnWidth != 0 && std::ranges::any_of(stretch.next, [&](const Stretch& next) {
                   return design_.specAt(next.first()).hasRegisters &&
                          !coreAt(next.first()).isStandIn() &&
                          doubtAfterConverter(next, bus) < kImpossible;
               });
    }

    /// For a stretch whose bus does not follow from an input.
    BusFormat freeBus(const Stretch& stretch, bool& isAssumed) const
    {
        isAssumed = false;
        if (!stretch.stated.pixelLayout.empty())
            return statedBus(stretch, stretch.stated);
        std::vector<BusFormat> buses;
        if (design_.isHandoff || !stretch.next.empty() ||
            stretch.stated.format == StreamFormat::Auto)
            buses = usualBuses(stretch.stated, hasAnyOrder(stretch.first()));
        // Such a core could take padded pixels too, but starts without.
        const auto others =
            std::stable_partition(buses.begin(), buses.end(),
                                  [&](const BusFormat& bus) { return isUnpacked(stretch, bus); });
        if (!design_.isHandoff && others == buses.begin() &&
            (stretch.stated.format != StreamFormat::Auto || !statesFormat(stretch)))
            return statedBus(stretch, stretch.stated);

        std::optional<BusFormat> best;
        unsigned least = std::numeric_limits<unsigned>::max();
        for (const BusFormat& bus : buses) {
            if (const unsigned own = least > 0 ? doubt(stretch, bus) : least; own < least) {
                best = bus;
                least = own;
            }
        }
        const bool isStated = stretch.stated.format != StreamFormat::Auto;
        isAssumed = !isStated && (least > 0 || !statesFormat(stretch));
        if (best && (design_.isHandoff || !isAssumed))
            return *best;
        // No usual video fills it, so some of it is padding.
        const auto format =
            stretch.stated.tdataWidth >= 24 ? StreamFormat::Rgb : StreamFormat::Mono;
        return statedBus(stretch, design_.isHandoff ? stretch.stated.orElse({.format = format})
                                                    : stretch.stated);
    }

    /// What comes into a core that changes the bus and that nothing feeds.
    BusFormat busAtOpenInput(const Stretch& stretch) const
    {
        if (design_.specAt(stretch.first()).input != Port::Clocked)
            design_.channelAt(stretch.first())
                .table->refuse(
                    "stream-format",
                    "This core changes the bus, and no core of the board feeds it to "
                    "say from what. Leave it out, and give the bus that comes out of it.");
        BusSettings pins = stretch.stated.orElse({.format = StreamFormat::Rgb});
        pins.componentOrder.clear();
        return statedBus(stretch, pins);
    }

    void settle(const Stretch& stretch, const BusFormat* input, bool isAssumed)
    {
        const Endpoint first = stretch.first();
        const ChannelSpec& spec = design_.specAt(first);
        const bool converts =
            spec.changesBus && carriesVideo(spec.input) && !coreAt(first).isStandIn();
        BusFormat bus;
        std::optional<BusFormat> atOpenInput;
        design_.tolerate(first, [&] {
            if (converts && input == nullptr)
                atOpenInput = busAtOpenInput(stretch);
            if (converts)
                bus = convertedBus(stretch, atOpenInput ? *atOpenInput : *input);
            else if (input != nullptr && keeps(stretch, *input))
                bus = *input;
            else
                bus = freeBus(stretch, isAssumed);
        });
        for (Connection& each : design_.connections) {
            const Endpoint owner = each.from ? *each.from : *each.to;
            if (each.kind != Port::Stream || std::ranges::count(stretch.channels, owner) == 0)
                continue;
            each.bus = each.from ? bus : atOpenInput.value_or(bus);
            each.busIsAssumed = isAssumed;
        }
        for (const Stretch& next : stretch.next)
            settle(next, &bus, isAssumed);
    }

    Design& design_;
};

/// No key can make up for lost pixels, so they take the place of an obstacle that asks for one.
void blameLostPixels(Design& design, Endpoint at)
{
    std::string& obstacle = design.cores[at.core].channels[at.channel].obstacle;
    const Connection* input = design.into(at);
    if (obstacle.empty() || input == nullptr || input->busIsAssumed)
        return;
    const Instance& instance = design.instanceAt(at);
    DesignReview review;
    instance.core->review(instance.name, at.channel, design.wiringOf(at.core), review);
    for (const DesignFinding& finding : review.findings) {
        if (finding.kind == "pixels-lost")
            obstacle = fmt::format("A {} must be mended in Vivado. {}", instance.type->title,
                                   finding.message);
    }
}

} // namespace

void resolveBuses(Design& design)
{
    BusResolver resolver(design);
    for (const Endpoint at : design.endpoints()) {
        const ChannelSpec& spec = design.specAt(at);
        if ((carriesVideo(spec.input) || carriesVideo(spec.output)) && !design.feederOf(at))
            resolver.resolveFrom(at);
    }
    for (size_t core = 0; core < design.cores.size(); ++core) {
        const Instance& instance = design.cores[core];
        design.tolerate(core,
                        [&] { instance.core->check(*instance.table, design.wiringOf(core)); });
    }
    for (const Endpoint at : design.endpoints())
        blameLostPixels(design, at);
}

Design withBusAt(Design design, Endpoint dma, const BusSettings& properties)
{
    const Connection* stream = design.into(dma) != nullptr ? design.into(dma) : design.outOf(dma);
    if (!stream->busIsAssumed || properties == BusSettings())
        return design;
    BusSettings& stated = design.cores[dma.core].channels[dma.channel].stream;
    stated = stated.orElse({.format = properties.format,
                            .pixelsPerClock = properties.pixelsPerClock,
                            .componentWidth = properties.componentWidth,
                            .componentOrder = properties.componentOrder,
                            .pixelLayout = properties.pixelLayout});
    if (!stated.pixelLayout.empty())
        stated = stated.orElse(
            {.format = streamFormatOf(parsePixelLayout(stated.pixelLayout).family, false)});
    if (const auto family = familyOfOrder(stated.componentOrder))
        stated = stated.orElse({.format = streamFormatOf(*family, false)});
    resolveBuses(design);
    return design;
}

} // namespace axv
