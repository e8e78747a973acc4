#include "fpga/backend/rtl/video_ports.h"

#include <algorithm>
#include <map>
#include <set>
#include <tuple>

#include "fpga/backend/rtl/port_names.h"
#include "fpga/backend/rtl/stream_names.h"
#include "fpga/base/error.h"
#include "fpga/base/join.h"
#include "fpga/base/limits.h"
#include "fpga/base/text.h"
#include "fpga/stream/wires/wire_groups.h"

namespace axv {

namespace {

constexpr size_t kMostCandidates = 40;

struct SignalPort {
    WireSlice slice;
    bool isWeak = false;
};

/// Those with the highest score.
template <typename Item, typename Score>
std::vector<Item> bestOf(std::vector<Item> items, Score score)
{
    const auto isWorse = [&](const Item& left, const Item& right) {
        return score(left) < score(right);
    };
    if (!items.empty()) {
        const Item best = *std::max_element(items.begin(), items.end(), isWorse);
        std::erase_if(items, [&](const Item& item) { return isWorse(item, best); });
    }
    return items;
}

class VideoPortFinder {
public:
    VideoPortFinder(const PortPool& pool, Side side)
        : pool_(pool), ports_(pool.ports()), side_(side)
    {
    }

    std::optional<VideoPorts> find();

private:
    using enum WireRole;

    const char* sideName() const { return side_ == Side::Input ? "input" : "output"; }
    bool isOurs(size_t port, WireRole role) const { return sideOf(ports_[port], role) == side_; }
    bool has(WireRole role) const { return found_.group.has(role); }
    size_t sharedWords(size_t left, size_t right) const;

    void readChoices();
    void readNames();
    bool isStream() const;
    void choosePixels();
    void chooseSignal(WireRole role);
    void settleRaster();
    void settleStream();
    [[noreturn]] void refuse(std::string_view lacks, std::string_view role) const;

    const PortPool& pool_;
    const std::vector<Wire>& ports_;
    Side side_;
    bool hasFixedLatency_ = fixedLatencyOf(pool_.request()).has_value();
    std::map<WireRole, std::optional<WireSlice>> chosen_; // Empty for none.
    std::map<char, WireSlice> chosenColours_;
    std::set<size_t> spokenFor_;
    bool choseStreamRole_ = false;
    bool choseRasterRole_ = false;
    std::vector<size_t> searched_;
    std::map<WireRole, std::vector<SignalPort>> candidates_;
    VideoPorts found_;
};

size_t VideoPortFinder::sharedWords(size_t left, size_t right) const
{
    const Words theirs = portWordsOf(ports_[right].name);
    return static_cast<size_t>(
        std::ranges::count_if(portWordsOf(ports_[left].name), [&theirs](const std::string& word) {
            return hasAnyWord(theirs, {word});
        }));
}

void VideoPortFinder::readChoices()
{
    for (const PortChoice& item : pool_.request().signals) {
        WireRole role = item.choice.role;
        if (item.extra == ExtraRole::ReadyLatency || item.extra == ExtraRole::Latency)
            continue;
        const auto slice = resolve(item.choice, ports_);
        if (slice && slice->bits == ports_[slice->wire].width)
            spokenFor_.insert(slice->wire);
        if (item.extra == ExtraRole::Start || role == Reset ||
            (role >= Clock && side_ == Side::Input))
            continue;
        if (slice && item.side && *item.side != sideOf(ports_[slice->wire], role))
            throw Error(ErrorKind::Settings, "{} goes the wrong way to be that side's {}.",
                        quote(item.choice.name), nameIn(kWireRoleNames, role));
        if (slice ? !isOurs(slice->wire, role) : item.side.value_or(side_) != side_)
            continue;
        if (slice && item.letter != 0) {
            chosenColours_[item.letter] = *slice;
            continue;
        }
        choseStreamRole_ |= isStreamRole(role);
        choseRasterRole_ |= slice && role >= De && role <= WireRole::Field;
        // A data enable is no TVALID, whatever it is called in signals.
        const auto name = slice ? asVideoSignal(ports_[slice->wire]) : std::nullopt;
        if (role == Tvalid && name && name->role == De)
            role = De;
        chosen_[role] = slice;
    }
}

void VideoPortFinder::readNames()
{
    for (size_t port = 0; port < ports_.size(); ++port) {
        if (pool_.isTaken(port) || pool_.isSetByUser(port) || spokenFor_.contains(port) ||
            ports_[port].width == 0)
            continue;
        if (isOurs(port, Data))
            searched_.push_back(port);
        auto name = asVideoSignal(ports_[port]);
        if (!name || !isOurs(port, name->role))
            continue;
        // Some call their pixel valid a clock enable, as in per_frame_clken.
        if (name->role == ClockEnable &&
            hasAnyWord(portWordsOf(ports_[port].name), {"frame", "img", "image", "data"}))
            name->role = Tvalid;
        if (name->role < Clock || side_ == Side::Output)
            candidates_[name->role].push_back({{port, 0, 1, name->inverted}, name->isWeak});
    }
    for (const auto& [role, slice] : chosen_) {
        candidates_.erase(role);
        if (slice)
            candidates_[role] = {{*slice}};
    }
}

bool VideoPortFinder::isStream() const
{
    const auto isChosen = [this](WireRole role) {
        return chosen_.contains(role) && chosen_.at(role).has_value();
    };
    const bool hasVertical = candidates_.contains(Vsync) || candidates_.contains(Vblank);
    if (choseRasterRole_ || !chosenColours_.empty() || isChosen(De) ||
        (pool_.request().protocol == Protocol::Clocked && hasVertical))
        return false;
    if (isChosen(Tlast) || isChosen(Tuser))
        return true;

    std::vector<bool> skipped(ports_.size());
    for (size_t port = 0; port < ports_.size(); ++port) {
        const auto name = asStreamWire(ports_[port].name);
        skipped[port] = pool_.isTaken(port) || !name || !isOurs(port, name->role);
    }
    return std::ranges::any_of(
        clusterWires(ports_, WireSet::Design, false, skipped), [](const WireCluster& cluster) {
            const WireGroup& group = cluster.group;
            return (cluster.certainRoles & (WireCluster::bit(Tdata) | WireCluster::bit(Tvalid))) !=
                       0 ||
                   (group.has(Tdata) && group.has(Tvalid) &&
                    (group.has(Tlast) || group.has(Tuser)));
        });
}

void VideoPortFinder::refuse(std::string_view lacks, std::string_view role) const
{
    throw Error(
        ErrorKind::Settings,
        "The {} of {} has no {} that its port names show. Set signals={}=NAME; the "
        "candidates are {}.{}",
        sideName(), quote(pool_.top()), lacks, role, listWires(ports_, searched_, kMostCandidates),
        role == "valid" ? " For a filter of pixels alone, set signals=latency=CYCLES." : "");
}

void VideoPortFinder::choosePixels()
{
    PixelPorts& pixels = found_.pixels;
    if (!chosenColours_.empty()) {
        for (const std::string letters : {"rgb", "yuv", "cy", "y"}) {
            if (letters.size() == chosenColours_.size() &&
                std::ranges::all_of(letters,
                                    [this](char each) { return chosenColours_.contains(each); }))
                pixels.letters = letters;
        }
        if (pixels.letters.empty())
            throw Error(ErrorKind::Settings,
                        "signals needs all of red, green and blue for the {}, or y with cb and cr, "
                        "or y with cbcr.",
                        sideName());
        for (const char letter : pixels.letters)
            pixels.parts.push_back(chosenColours_.at(letter));
        return;
    }
    if (candidates_.contains(Tdata)) {
        pixels.parts = {candidates_[Tdata].front().slice};
        return;
    }

    const auto best = bestOf(findPixelPorts(ports_, searched_), [this](const PixelPorts& each) {
        size_t likeness = 0;
        for (const auto& [role, signals] : candidates_) {
            for (const SignalPort& signal : signals) {
                if (role < Clock && !signal.isWeak)
                    likeness =
                        std::max(likeness, sharedWords(each.parts[0].wire, signal.slice.wire));
            }
        }
        return std::tuple(each.isNamed, each.bits() > 1, likeness, each.parts.size() > 1);
    });
    if (best.empty())
        refuse("pixels", "data");
    std::vector<std::string> settings;
    settings.reserve(best.size());
    for (const PixelPorts& each : best)
        settings.push_back("signals=" + asChoice(each, ports_));
    if (best.size() > 1)
        throw Error(ErrorKind::Settings,
                    "Several ports could be the pixels of the {} of {}. Set {}.", sideName(),
                    quote(pool_.top()), join(settings, " or "));
    pixels = best.front();
}

void VideoPortFinder::chooseSignal(WireRole role)
{
    if (!candidates_.contains(role))
        return;
    const auto likeness = [this](const SignalPort& each) {
        return sharedWords(each.slice.wire, found_.pixels.parts[0].wire);
    };
    auto best = bestOf(candidates_[role], [&](const SignalPort& each) {
        return std::pair(!each.isWeak, likeness(each));
    });
    // Among syncs, an enable is more likely that of a feature.
    const bool isTimed = has(De) || has(Hblank) || has(Hsync) || has(Vsync);
    const Words words = portWordsOf(ports_[best.front().slice.wire].name);
    if (best.front().isWeak && (has(De) || ((isTimed || role == Tready) && !namesPixels(words) &&
                                            likeness(best.front()) == 0)))
        return;

    if (side_ == Side::Input && role >= De) {
        for (const SignalPort& twin : candidates_[role]) {
            if (twin.slice != best.front().slice)
                found_.twins.emplace_back(role, twin.slice);
        }
    } else if (role == De) {
        best = bestOf(best, [this](const SignalPort& each) {
            const auto name = asClockedVideoWire(ports_[each.slice.wire].name);
            return name && name->certain;
        });
    }
    if (best.size() > 1 && (side_ == Side::Output || role < De)) {
        // The design's own clock will do, unless the timing shows otherwise.
        if (role >= Clock)
            return;
        std::vector<std::string> settings;
        settings.reserve(best.size());
        for (const SignalPort& each : best)
            settings.push_back(fmt::format("signals={}={}", nameIn(kWireRoleNames, role),
                                           printable(toString(each.slice, ports_))));
        throw Error(ErrorKind::Settings, "Several ports could be the {} of the {} of {}. Set {}.",
                    nameIn(kWireRoleNames, role), sideName(), quote(pool_.top()),
                    join(settings, " or "));
    }
    found_.group[role] = best.front().slice;
}

void VideoPortFinder::settleRaster()
{
    WireGroup& group = found_.group;
    for (const WireRole role : {Tuser, Tlast}) {
        if (has(role) && chosen_.contains(role))
            throw Error(ErrorKind::Settings,
                        "signals makes {} the {} of a stream, but the {} of {} is clocked video, "
                        "whose marks come between its pixels. Leave it out, or name it as vsync or "
                        "hsync.",
                        quote(ports_[group[role]->wire].name), nameIn(kWireRoleNames, role),
                        sideName(), quote(pool_.top()));
    }
    group[Tuser] = group[Tlast] = group[Tready] = std::nullopt;
    if (side_ == Side::Input && has(De) && has(Tvalid))
        found_.twins.emplace_back(De, *std::exchange(group[Tvalid], std::nullopt));
    settlePixelValid(group, ports_);
    if (has(Hblank) && !has(De) && !has(Vblank) && side_ == Side::Output)
        refuse("data enable, nor a vblank beside its hblank,", "de");
    if (!has(De) && !has(Hblank) && !has(Hsync))
        refuse("data enable", "de");
}

void VideoPortFinder::settleStream()
{
    WireGroup& group = found_.group;
    if (!has(Tvalid))
        group[Tvalid] = group[De];
    if (!has(Tvalid) && !hasFixedLatency_)
        refuse("valid or data enable, to tell when its pixels come,", "valid");
    for (const auto& entry : kWireRoleNames) {
        if (!isStreamRole(entry.value))
            group[entry.value].reset();
    }
}

std::optional<VideoPorts> VideoPortFinder::find()
{
    readChoices();
    readNames();
    const auto mayHave = [this](WireRole role) { return candidates_.contains(role); };
    if (isStream() || (!hasFixedLatency_ &&
                       std::ranges::none_of(std::array{Tvalid, De, Hsync, Vsync, Hblank}, mayHave)))
        return std::nullopt;

    choosePixels();
    for (const WireRole role :
         {De, Hsync, Vsync, Hblank, Vblank, WireRole::Field, Tvalid, Tuser, Tlast})
        chooseSignal(role);
    // An output's lines can be counted, but an input's need their blanking.
    WireGroup& group = found_.group;
    const bool isMarked = has(Tuser) || has(Tlast) || mayHave(Tready);
    group.clocked = has(Vsync) || has(Vblank) ||
                    (side_ == Side::Input && !isMarked && (has(De) || has(Hsync) || has(Hblank)));
    if (group.clocked) {
        chooseSignal(Clock);
        chooseSignal(ClockEnable);
        settleRaster();
    } else {
        chooseSignal(Tready);
        settleStream();
    }
    std::vector<std::string> names;
    for (const WireSlice& part : found_.pixels.parts)
        names.push_back(toString(part, ports_));
    group.name = join(names, ", ");
    return std::move(found_);
}

} // namespace

std::optional<VideoPorts> findVideoPorts(const PortPool& pool, Side side)
{
    return VideoPortFinder(pool, side).find();
}

PortShape shapeOf(const PortPool& pool, const PixelPorts& pixels)
{
    const Wire& first = pool.ports()[pixels.parts.front().wire];
    if (pixels.bits() > limits::kTdataBits)
        throw Error(ErrorKind::Format, "{} has {} bits, which is past the limit of {}.",
                    quote(first.name), pixels.bits(), limits::kTdataBits);
    const auto& choices = pool.request().signals;
    // Xilinx's and Digilent's cores have UG934's order on their clocked side too.
    const bool hasStreamOrder =
        hasAnyWord(portWordsOf(first.name), {"vid", "axis"}) ||
        std::ranges::any_of(choices, [](const PortChoice& item) { return item.isOfAxiStream; });
    const bool isSplit = !pixels.letters.empty();
    return {.layout = isSplit || !hasStreamOrder ? layoutOf(pixels, pool.ports()) : "",
            .isSplit = isSplit,
            .mayHaveRedOnTop = !hasStreamOrder};
}

harness::PixelPins pixelPinsOf(const PixelPorts& pixels)
{
    harness::PixelPins pins{};
    std::transform(pixels.parts.rbegin(), pixels.parts.rend(), pins.begin(),
                   [](const WireSlice& part) { return pinOf(part); });
    return pins;
}

} // namespace axv
