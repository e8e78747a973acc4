#include "fpga/design/survey.h"

#include <algorithm>
#include <functional>
#include <iterator>
#include <tuple>
#include <utility>

#include "fpga/base/join.h"
#include "fpga/cores/kit/display_limits.h"
#include "fpga/design/usual_buses.h"

namespace axv {

namespace {

/// A DMA that reaches less, or not the start of memory, may miss what Linux hands out.
constexpr uint64_t kLeastWholeMemory = uint64_t{256} << 20;

class Surveyor {
public:
    explicit Surveyor(const Design& design) : design_(design) {}

    DesignSurvey survey()
    {
        result_.findings = design_.findings;
        for (const Endpoint at : design_.endpoints()) {
            const ChannelSpec& spec = design_.specAt(at);
            if ((carriesVideo(spec.input) || carriesVideo(spec.output)) && !design_.fedBy(at))
                addPathTo(at);
        }
        if (!design_.isHandoff)
            joinOpenStreams();
        for (VideoPath& path : result_.paths)
            review(path);
        mergeBranches();
        compareOrders();
        std::ranges::stable_sort(result_.paths, {}, &VideoPath::use);
        std::ranges::stable_sort(result_.findings, std::greater(), &DesignFinding::severity);
        return std::move(result_);
    }

private:
    using Level = DesignFinding::Severity;

    const std::string& nameAt(Endpoint at) const { return design_.instanceAt(at).name; }

    void note(DesignFinding finding)
    {
        if (std::ranges::none_of(result_.findings, [&](const DesignFinding& each) {
                return std::tie(each.core, each.message) == std::tie(finding.core, finding.message);
            }))
            result_.findings.push_back(std::move(finding));
    }

    static void need(VideoPath& path, const std::string& sentence)
    {
        if (std::ranges::count(path.needs, sentence) == 0)
            path.needs.push_back(sentence);
    }

    /// The hop between a stream and clocked video, on the way in or on the way out.
    std::optional<Endpoint> bridgeOf(const VideoPath& path, Port ChannelSpec::*clocked) const
    {
        for (const Endpoint hop : path.hops) {
            const ChannelSpec& spec = design_.specAt(hop);
            if (spec.*clocked == Port::Clocked && spec.input != spec.output)
                return hop;
        }
        return std::nullopt;
    }

    void addPathTo(Endpoint last)
    {
        VideoPath path;
        for (std::optional<Endpoint> at = last; at; at = design_.feederOf(*at))
            path.hops.push_back(*at);
        std::ranges::reverse(path.hops);
        const Endpoint first = path.hops.front();
        // A branch that no switch is routed to carries nothing.
        if (design_.specAt(last).isSwitchInput ||
            (design_.instanceAt(first).type->channels.front().isSwitchInput &&
             !design_.specAt(first).isSwitchInput))
            return;

        const bool reads = design_.specAt(first).input == Port::Memory;
        const bool writes = design_.specAt(last).output == Port::Memory;
        if (reads)
            path.use = writes                                 ? PathUse::Filter
                       : bridgeOf(path, &ChannelSpec::output) ? PathUse::Display
                                                              : PathUse::Output;
        else if (writes)
            path.use = PathUse::Capture;
        if (reads || writes)
            path.core = nameAt(reads ? first : last);
        if (reads && writes && first.core != last.core)
            path.core += "," + nameAt(last);
        result_.paths.push_back(std::move(path));
    }

    /// A board file leaves the user's cores out, so they may join the two open streams of a DMA.
    void joinOpenStreams()
    {
        std::vector<VideoPath>& paths = result_.paths;
        for (VideoPath& out : paths) {
            const auto in = std::ranges::find_if(paths, [&](const VideoPath& each) {
                if (out.use != PathUse::Output || each.use != PathUse::Capture ||
                    each.core != out.core || each.hops.empty())
                    return false;
                const ChannelSpec& head = design_.specAt(each.hops.front());
                return head.input == Port::Stream && !head.draws;
            });
            if (in == paths.end())
                continue;
            out.use = PathUse::Filter;
            out.hops.insert(out.hops.end(), in->hops.begin(), in->hops.end());
            in->hops.clear();
        }
        std::erase_if(paths, [](const VideoPath& each) { return each.hops.empty(); });
    }

    /// An element is told only its DMA, and takes the shortest branch that suits it.
    void mergeBranches()
    {
        std::vector<VideoPath> kept;
        for (const VideoPath& path : result_.paths) {
            const auto isTwin = [&path](const VideoPath& each) {
                return path.use != PathUse::PassThrough && each.use == path.use &&
                       each.core == path.core && each.hops.front() == path.hops.front();
            };
            if (std::ranges::any_of(kept, isTwin))
                continue;
            std::vector<VideoPath> twins;
            std::ranges::copy_if(result_.paths, std::back_inserter(twins), isTwin);
            kept.push_back(twins.size() > 1 ? firstBranchOf(twins) : path);
        }
        result_.paths = std::move(kept);
    }

    VideoPath firstBranchOf(const std::vector<VideoPath>& twins) const
    {
        std::vector<Endpoint> ends;
        for (const Chain& chain : chainsOf(design_, twins.front().hops.front()))
            ends.push_back(chain.hops.back());
        VideoPath first = *std::ranges::min_element(twins, {}, [&ends](const VideoPath& each) {
            return std::ranges::find(ends, each.hops.back()) - ends.begin();
        });
        std::vector<std::string_view> others;
        for (const VideoPath& each : twins) {
            if (each.hops != first.hops)
                others.emplace_back(nameAt(each.hops.back()));
        }
        need(first, fmt::format("Its video also branches off to {}. The cores on those branches "
                                "are not set up: on a board, do that with registers or script.",
                                join(others, ", ")));
        return first;
    }

    void review(VideoPath& path)
    {
        for (const Endpoint hop : path.hops) {
            for (const Port kind : {Port::Timing, Port::Clock}) {
                if (const auto helper = design_.feederOf(hop, kind))
                    path.helpers.push_back(*helper);
            }
        }
        path.canRun = path.use != PathUse::PassThrough;
        path.generates = design_.specAt(path.hops.front()).draws;
        for (const auto* channels : {&path.hops, &path.helpers}) {
            for (const Endpoint at : *channels)
                reviewChannel(path, at);
        }
        reviewRaster(path);
        if (path.use == PathUse::PassThrough) {
            path.needs = {"It passes no DMA, so there is nothing for an element to drive."};
            checkOrderAtPins(path);
        } else if (path.canRun) {
            reviewUnknowns(path);
        }
    }

    bool followsObstacle(Endpoint hop) const
    {
        for (auto at = design_.feederOf(hop); at; at = design_.feederOf(*at)) {
            if (!design_.channelAt(*at).obstacle.empty())
                return true;
        }
        return false;
    }

    void reviewChannel(VideoPath& path, Endpoint at)
    {
        const Instance& instance = design_.instanceAt(at);
        if (const std::string& obstacle = design_.channelAt(at).obstacle; !obstacle.empty()) {
            // Those that follow are mostly its echoes.
            if (std::exchange(path.canRun, false))
                need(path, obstacle);
        }
        if (instance.vlnv.find(":zynq_ultra_ps_e:") != std::string::npos)
            need(path, fmt::format("The video passes the DisplayPort controller of {}, which is "
                                   "left to its kernel driver. On a board, that must be set up for "
                                   "live video in the same mode.",
                                   instance.name));
        DesignReview own;
        instance.core->review(instance.name, at.channel, design_.wiringOf(at.core), own);
        for (const std::string& sentence : own.needs)
            need(path, sentence);
        const Connection* input = design_.into(at);
        const bool isGuess = design_.specAt(at).changesBus && input != nullptr &&
                             (input->busIsAssumed || followsObstacle(at));
        for (DesignFinding& finding : own.findings) {
            // A filter's stream starts with a frame, and a guessed bus proves no mistake.
            if (!(finding.kind == "no-frame-sync" && path.use == PathUse::Filter) &&
                !(finding.severity == Level::Error && isGuess))
                note(std::move(finding));
        }
        if (const auto& reach = design_.channelAt(at).reach)
            reviewReach(path, at, *reach);
    }

    void reviewReach(VideoPath& path, Endpoint dma, const std::vector<AddressRange>& reach)
    {
        if (reach.empty()) {
            note(
                {"no-memory", Level::Error, nameAt(dma),
                 "No memory is assigned to it, so each transfer ends in a decode error. Assign the "
                 "DDR to it in Vivado's Address Editor."});
            need(path, fmt::format("On a board, {} needs memory that it can reach.", nameAt(dma)));
            return;
        }
        if (reach.front().first == 0 && reach.front().last >= kLeastWholeMemory - 1)
            return;
        std::vector<std::string> ranges;
        ranges.reserve(reach.size());
        for (const AddressRange& range : reach)
            ranges.push_back(fmt::format("0x{:08x} to 0x{:08x}", range.first, range.last));
        note({"limited-reach", Level::Warning, nameAt(dma),
              fmt::format("It reaches only the memory from {}.", join(ranges, " and "))});
        need(path, fmt::format("On a board, the DMA memory of {} must lie from {}.", nameAt(dma),
                               join(ranges, " or ")));
    }

    /// What no core of the path can tell.
    void reviewUnknowns(VideoPath& path) const
    {
        const auto cable = bridgeOf(path, &ChannelSpec::input);
        const auto detector = cable ? design_.feederOf(*cable, Port::Timing) : std::nullopt;
        if (path.use == PathUse::Capture && !path.generates &&
            !(detector && design_.specAt(*detector).hasRegisters)) {
            path.knowsSize = false;
            need(path, "No core measures the incoming video: give its width, height and frame rate "
                       "in the caps.");
        }
        if (cable && *cable == path.hops.front())
            reviewSensor(path);
        if (design_.specAt(path.hops.front()).input == Port::Stream && !path.generates)
            need(path, "Its stream comes from outside the design, so an emulation needs location "
                       "or link.");
        for (const Endpoint end : {path.hops.front(), path.hops.back()}) {
            const Connection& video = videoAt(design_, end);
            if (!isDma(design_.specAt(end)) || !video.busIsAssumed)
                continue;
            need(path, fmt::format("The design does not say what the {} bits of TDATA at {} carry. "
                                   "They are taken for {} in the order {}: if that is wrong, set "
                                   "stream-format and component-order, or pixel-layout.",
                                   video.bus.wireWidth(), nameAt(end),
                                   nameIn(kStreamFormatNames, video.bus.format),
                                   toString(video.bus.order)));
            break;
        }
    }

    /// For a path that starts at pins. A camera's receiver has said it already.
    void reviewSensor(VideoPath& path) const
    {
        const Endpoint head = path.hops.front();
        const Connection& video = videoAt(design_, head);
        const bool isRaw = !video.busIsAssumed && video.bus.format == StreamFormat::Mono;
        if (isRaw && std::ranges::none_of(path.needs, [](const std::string& sentence) {
                return sentence.find("I2C") != std::string::npos;
            }))
            need(path, fmt::format("If a sensor feeds {}, it must be powered and set up over I2C. "
                                   "Unless the design does that, put its table in a script.",
                                   nameAt(head)));
    }

    void reviewRaster(VideoPath& path)
    {
        const auto bridge = bridgeOf(path, &ChannelSpec::output);
        if (!bridge || path.use == PathUse::Capture || path.use == PathUse::Filter)
            return;
        path.hasRaster = design_.feederOf(*bridge, Port::Timing).has_value();
        const DisplayLimits limits = design_.wiringOf(bridge->core)[bridge->channel].display;
        if (!limits.isFixed())
            return;
        const std::vector<Mode> modes = limits.modes();
        if (modes.empty()) {
            need(path, "Set mode to a modeline for the design's fixed pixel clock.");
            return;
        }
        path.mode = modes.front();
        if (path.use == PathUse::Display && path.canRun && limits.raster)
            checkLineLength(path.hops.front(), path.mode->timing.width);
    }

    void checkLineLength(Endpoint dma, unsigned width)
    {
        const DmaTraits traits =
            design_.instanceAt(dma).core->dma(dma.channel, design_.wiringOf(dma.core));
        const size_t bytes = videoAt(design_, dma).bus.layout().rowBytes(0, width);
        if (traits.formats.empty() && bytes % traits.alignment != 0)
            note({"unaligned-lines", Level::Warning, nameAt(dma),
                  fmt::format("A line of {} pixels has {} bytes, which is no whole number of its "
                              "{}-byte memory words. Turn on Allow Unaligned Transfers.",
                              width, bytes, traits.alignment)});
    }

    /// Whether RGB at this hop is known to be in another order than at the pins of a design.
    bool isReordered(Endpoint hop) const
    {
        const Connection& video = videoAt(design_, hop);
        return !video.busIsAssumed && video.bus.format == StreamFormat::Rgb &&
               design_.channelAt(hop).obstacle.empty() && !hasStandardOrder(video.bus);
    }

    void checkOrderAtPins(const VideoPath& path)
    {
        const Endpoint last = path.hops.back();
        const auto isUsers = [this](Endpoint hop) {
            return design_.instanceAt(hop).core->isStandIn();
        };
        const ChannelSpec& head = design_.specAt(path.hops.front());
        if (head.input != Port::Clocked && !head.draws)
            return;
        // Bare pins may have any order, but a transmitter takes UG934's.
        if (design_.specAt(last).input == Port::Clocked &&
            design_.specAt(last).output == Port::Clocked && !design_.specAt(last).changesBus &&
            std::ranges::none_of(path.hops, isUsers) && isReordered(last))
            note({"component-order", Level::Error, nameAt(last),
                  fmt::format("It takes the order gbr and gets {}, so the colours are exchanged.",
                              toString(videoAt(design_, last).bus.order))});
    }

    /// What a design does to the order on the way into a frame buffer, it must undo on the way out.
    void compareOrders()
    {
        const auto colours = [this](Endpoint dma) {
            ComponentOrder order = videoAt(design_, dma).bus.order;
            std::erase(order, Slot::Unused);
            return toString(order);
        };
        for (const VideoPath& in : result_.paths) {
            for (const VideoPath& out : result_.paths) {
                const Endpoint writer = in.hops.back();
                const Endpoint reader = out.hops.front();
                if (in.use == PathUse::Capture && out.use == PathUse::Display &&
                    writer.core == reader.core && isReordered(writer) && isReordered(reader) &&
                    colours(writer) != colours(reader))
                    note({"component-order", Level::Warning, nameAt(writer),
                          fmt::format("The components are reordered on the way in and on the way "
                                      "out, and the two do not cancel: frames are stored as {} and "
                                      "shown as {}. axivideo repacks each frame, but one that is "
                                      "shown as it was stored has the wrong colours.",
                                      colours(writer), colours(reader))});
            }
        }
    }

    const Design& design_;
    DesignSurvey result_;
};

} // namespace

bool isDma(const ChannelSpec& spec)
{
    return spec.input == Port::Memory || spec.output == Port::Memory;
}

const Connection& videoAt(const Design& design, Endpoint hop)
{
    return *(carriesVideo(design.specAt(hop).output) ? design.outOf(hop) : design.into(hop));
}

DesignSurvey surveyDesign(const Design& design)
{
    return Surveyor(design).survey();
}

} // namespace axv
