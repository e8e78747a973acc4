#include "fpga/backend/v4l2/route.h"

#include <algorithm>
#include <set>

#include <linux/videodev2.h>

#include "fpga/backend/v4l2/tpg_controls.h"
#include "fpga/base/error.h"
#include "fpga/base/join.h"

namespace axv::v4l2 {

namespace {

using Link = MediaGraph::Link;
using Pad = MediaGraph::Pad;

/// Ends the walks in a graph that has a ring.
constexpr unsigned kLongestRoute = 32;

std::string differences(const PadFormat& source, const PadFormat& sink, bool colorspaceMatters)
{
    std::vector<std::string> found;
    const auto compare = [&found](const char* field, const auto& first, const auto& second) {
        if (first != second)
            found.push_back(fmt::format("{} ({} against {})", field, first, second));
    };
    compare("width", source.width, sink.width);
    compare("height", source.height, sink.height);
    compare("format", busCodeName(source.code), busCodeName(sink.code));
    if (sink.field != V4L2_FIELD_NONE)
        compare("field", source.field, sink.field);
    if (colorspaceMatters && found.empty())
        compare("colorspace", source.colorspace, sink.colorspace);
    return join(found, " and ");
}

std::string inWords(const PadFormat& format)
{
    return fmt::format("{}x{} {}", format.width, format.height, busCodeName(format.code));
}

/// Few of Xilinx's drivers pass a sink pad's format on by themselves.
void passOn(const Subdevice& device, const PadFormat& input, unsigned sourcePad)
{
    if (device.ability() == Ability::Unknown)
        return;
    const PadFormat before = device.format(sourcePad);
    PadFormat output = before;
    output.field = input.field;
    if (device.ability() != Ability::Scales) {
        output.width = input.width;
        output.height = input.height;
    }
    if (!haveOneSize(output, before) || output.field != before.field)
        device.setFormat(sourcePad, output);
}

/// What feeds this core has no driver, so only the caps can tell the size that it is programmed
/// for.
void sizeUnlinkedInput(const Subdevice& device, const PadFormat& output, Effect effect)
{
    if (device.ability() == Ability::Unknown || device.ability() == Ability::Scales)
        return;
    PadFormat input = device.format(0);
    input.width = output.width;
    input.height = output.height;
    device.setFormat(0, input, effect);
}

} // namespace

Route::Route(const VideoNode& node, Direction direction, Origin origin)
    : node_(node), direction_(direction), origin_(origin), graph_(MediaGraph::around(node))
{
    if (!graph_)
        return;
    if (origin == Origin::Any || !extend(path_, true))
        extend(path_, false);
    layStages();
}

Route::~Route()
{
    try {
        for (const size_t link : cut_)
            graph_->setEnabled(link, true);
    } catch (const Error&) { // NOLINT(bugprone-empty-catch): the next user enables what it needs.
    }
}

const Subdevice& Route::subdevice(size_t entity)
{
    const auto found = subdevices_.find(entity);
    if (found != subdevices_.end())
        return found->second;
    return subdevices_.try_emplace(entity, graph_->pathOf(entity)).first->second;
}

Pad Route::nearEnd(size_t link) const
{
    const Link& found = graph_->links()[link];
    return direction_ == Direction::Capture ? found.sink : found.source;
}

Pad Route::farEnd(size_t link) const
{
    const Link& found = graph_->links()[link];
    return direction_ == Direction::Capture ? found.source : found.sink;
}

/// False, with `path` as it was, if no way on leads to the generator that is needed.
bool Route::extend(Path& path, bool needsGenerator)
{
    if (!path.empty()) {
        const Pad end = farEnd(path.back());
        if (graph_->entityOf(end).isVideoNode || path.size() == kLongestRoute)
            return !needsGenerator;
        if (needsGenerator && TpgControls::areOn(subdevice(end.entity)))
            return origin_ == Origin::Generator || extend(path, false);
    }
    for (const bool enabled : {true, false}) {
        for (size_t link = 0; link < graph_->links().size(); ++link) {
            const bool goesOn = path.empty()
                                    ? graph_->entityOf(nearEnd(link)).number == node_.number()
                                    : nearEnd(link).entity == farEnd(path.back()).entity;
            if (!goesOn || graph_->links()[link].enabled != enabled ||
                graph_->entityOf(farEnd(link)).number == 0)
                continue;
            path.push_back(link);
            if (extend(path, needsGenerator))
                return true;
            path.pop_back();
        }
    }
    return !needsGenerator;
}

void Route::layStages()
{
    for (size_t i = 0; i < path_.size(); ++i) {
        const Pad towardsNode = farEnd(path_[i]);
        if (graph_->entityOf(towardsNode).isVideoNode) {
            farNode_ = graph_->pathOf(towardsNode.entity);
            break;
        }
        Stage stage{towardsNode.entity, &subdevice(towardsNode.entity), towardsNode.index};
        if (i + 1 < path_.size())
            stage.sourcePad = nearEnd(path_[i + 1]).index;
        if (direction_ == Direction::Capture)
            std::swap(stage.sinkPad, stage.sourcePad);
        stages_.insert(direction_ == Direction::Capture ? stages_.begin() : stages_.end(), stage);
    }
}

const Route::Stage* Route::generator() const
{
    const auto found = std::find_if(stages_.rbegin(), stages_.rend(), [](const Stage& stage) {
        return TpgControls::areOn(*stage.device);
    });
    return found != stages_.rend() ? &*found : nullptr;
}

const std::string& Route::neighbour() const
{
    return graph_->entityOf(farEnd(path_.front())).name;
}

void Route::connect()
{
    if (empty())
        return;
    graph_->refresh();
    const std::vector<Link>& links = graph_->links();
    for (size_t link = 0; link < links.size(); ++link) {
        if (!links[link].enabled || links[link].immutable || std::ranges::count(path_, link) > 0)
            continue;
        // A TPG's input would have to match its size, and to stream, for the kernel to start it.
        if (origin_ == Origin::Generator && links[link].sink.entity == stages_.front().entity) {
            graph_->setEnabled(link, false);
            cut_.push_back(link);
        } else if (std::ranges::any_of(path_, [&](size_t own) {
                       return !links[own].enabled && links[own].sink == links[link].sink;
                   })) {
            graph_->setEnabled(link, false);
        }
    }
    for (const size_t link : path_)
        graph_->setEnabled(link, true);
}

PadFormat Route::format() const
{
    const Pad pad = farEnd(path_.front());
    return subdevices_.at(pad.entity).format(pad.index);
}

PadFormat Route::originFormat() const
{
    const Stage& first = stages_.front();
    return first.device->format(first.sinkPad ? *first.sinkPad : *first.sourcePad);
}

PadFormat Route::setFormat(const PadFormat& wanted, Effect effect)
{
    if (direction_ == Direction::Output) {
        const Stage& first = stages_.front();
        const PadFormat taken = first.device->setFormat(*first.sinkPad, wanted, effect);
        if (effect == Effect::Real && first.sourcePad) {
            passOn(*first.device, taken, *first.sourcePad);
            push({first.entity, *first.sourcePad}, first.device->format(*first.sourcePad), 0);
        }
        return taken;
    }

    // A route that gives this size already stays as its user has set it up.
    Changes changes{.firstToConvert = stages_.size() - 1,
                    .resizes = origin_ == Origin::Generator || !haveOneSize(format(), wanted)};
    PadFormat result = pull(wanted, changes, Effect::HypothesisTester);
    if (!changes.resizes && (!haveOneSize(result, wanted) || result.code == 0)) {
        changes.resizes = true;
        result = pull(wanted, changes, Effect::HypothesisTester);
    }
    // As few cores as possible change their code, so that a sensor stays raw before a demosaic.
    for (Changes more = changes; result.code != wanted.code && more.firstToConvert-- > 0;) {
        if (const PadFormat other = pull(wanted, more, Effect::HypothesisTester);
            other.code == wanted.code) {
            result = other;
            changes = more;
        }
    }
    if (effect == Effect::HypothesisTester)
        return result;

    result = pull(wanted, changes, Effect::Real);
    // The kernel checks the branches too, although nothing may stream on them.
    for (const Stage& stage : stages_)
        push({stage.entity, *stage.sourcePad}, stage.device->format(*stage.sourcePad), 0);
    return result;
}

/// Xilinx's drivers take any code, but no core of theirs makes or reads a mosaic or grey on
/// request. Nor does one change the width of its bus, which a VDMA stores as it is.
bool Route::mayConvert(uint32_t from, uint32_t to) const
{
    const BusCode* input = findBusCode(from);
    const BusCode* output = findBusCode(to);
    return input != nullptr && output != nullptr &&
           (input->family == ColorFamily::Mono) == (output->family == ColorFamily::Mono) &&
           (input->depth == output->depth || node_.backend() != DmaEngine::Vdma);
}

/// What a stage's source pad is to be set to, if its sink pad has `input`.
PadFormat Route::askOf(size_t index, const PadFormat& input, const PadFormat& wanted,
                       Changes changes, Effect effect) const
{
    const Stage& stage = stages_[index];
    const Ability ability = stage.device->ability();
    const bool isOrigin = !stage.sinkPad;
    const bool isTrusted = ability == Ability::Unknown;
    const bool converts = ability == Ability::Converts || ability == Ability::Scales ||
                          (ability == Ability::Draws && isOrigin);

    PadFormat asked = input;
    if (!isOrigin && !converts)
        asked.code = stage.device->format(*stage.sourcePad, effect).code;
    if (isOrigin || isTrusted || ability == Ability::Scales) {
        const PadFormat size = changes.resizes ? wanted : stage.device->format(*stage.sourcePad);
        asked.width = size.width;
        asked.height = size.height;
    }
    if (index >= changes.firstToConvert &&
        (isTrusted || (converts && mayConvert(input.code, wanted.code))))
        asked.code = wanted.code;
    return asked;
}

/// From the origin to the node, asks each core for as much of `wanted` as it can give.
PadFormat Route::pull(const PadFormat& wanted, Changes changes, Effect effect) const
{
    PadFormat flowing = originFormat();
    bool agreed = true;
    for (size_t i = 0; i < stages_.size(); ++i) {
        const Stage& stage = stages_[i];
        if (i == 0 && keepsOrigin_ && !stage.sinkPad)
            continue;
        // The first sink pad is its sender's to set.
        if (stage.sinkPad && (i > 0 || effect == Effect::HypothesisTester)) {
            const PadFormat taken = stage.device->setFormat(*stage.sinkPad, flowing, effect);
            // If it will not follow the core before it, that one may follow it.
            if (!agree(flowing, taken) && i > (keepsOrigin_ ? 1 : 0))
                flowing =
                    stages_[i - 1].device->setFormat(*stages_[i - 1].sourcePad, taken, effect);
            agreed &= agree(flowing, taken);
        }

        const PadFormat asked = askOf(i, flowing, wanted, changes, effect);
        // A TPG that has an input takes its format there, even while it ignores that input.
        if (i == 0 && origin_ == Origin::Generator)
            stage.device->setFormat(0, asked, effect);
        else if (!stage.sinkPad && *stage.sourcePad != 0)
            sizeUnlinkedInput(*stage.device, asked, effect);
        flowing = stage.device->setFormat(*stage.sourcePad, asked, effect);
    }
    if (!agreed && effect == Effect::HypothesisTester)
        flowing.code = 0;
    return flowing;
}

/// Makes whatever `source` feeds agree with it, and so on downstream.
void Route::push(Pad source, const PadFormat& format, unsigned depth)
{
    const std::vector<Link>& links = graph_->links();
    for (const Link& link : links) {
        const MediaGraph::Entity& next = graph_->entityOf(link.sink);
        if (!link.enabled || link.source != source || depth == kLongestRoute)
            continue;
        // Xilinx's driver looks at a node only when that node starts, and so does its owner.
        if (next.isVideoNode && next.number != node_.number() && !node_.isXilinx())
            matchNode(link.sink.entity, format);
        if (!next.isSubdevice())
            continue;
        const Subdevice& device = subdevice(link.sink.entity);
        if (!agree(format, device.format(link.sink.index)))
            device.setFormat(link.sink.index, format);
        for (const Link& onward : links) {
            if (!onward.enabled || onward.source.entity != link.sink.entity)
                continue;
            passOn(device, device.format(link.sink.index), onward.source.index);
            push(onward.source, device.format(onward.source.index), depth + 1);
        }
    }
}

void Route::matchNode(size_t entity, const PadFormat& format) const
{
    try {
        const VideoNode other(graph_->pathOf(entity));
        const NodeFormat current = other.format(Direction::Capture);
        const std::vector<uint32_t> fourccs = other.fourccs(Direction::Capture, format.code);
        const bool keepsFourcc = fourccs.empty() || std::ranges::count(fourccs, current.fourcc) > 0;
        other.setFormat(Direction::Capture,
                        {keepsFourcc ? current.fourcc : fourccs.front(), format.width,
                         format.height, format.field, format.colorspace, format.ycbcr_enc,
                         format.quantization, format.xfer_func});
    } catch (const Error&) { // NOLINT(bugprone-empty-catch): explainRefusal() will, if it matters.
    }
}

/// The enabled links that the node can reach, which are those that the kernel checks.
std::vector<size_t> Route::joinedLinks() const
{
    std::set<size_t> entities{nearEnd(path_.front()).entity};
    std::vector<size_t> joined;
    for (size_t before = SIZE_MAX; before != joined.size();) {
        before = joined.size();
        for (size_t index = 0; index < graph_->links().size(); ++index) {
            const Link& link = graph_->links()[index];
            if (link.enabled && std::ranges::count(joined, index) == 0 &&
                (entities.contains(link.source.entity) || entities.contains(link.sink.entity))) {
                joined.push_back(index);
                entities.insert({link.source.entity, link.sink.entity});
            }
        }
    }
    return joined;
}

/// A node's format is put as a pad's, with the code of the `other` end if its fourcc suits that.
std::optional<PadFormat> Route::formatAt(Pad pad, Direction ofNode, const PadFormat& other,
                                         uint32_t busCode)
{
    const MediaGraph::Entity& entity = graph_->entityOf(pad);
    if (entity.isSubdevice())
        return subdevice(pad.entity).format(pad.index);
    const bool own = entity.number == node_.number() && ofNode == direction_;
    if (!entity.isVideoNode || (!own && node_.isXilinx()))
        return std::nullopt;

    std::optional<VideoNode> opened;
    const VideoNode& node = own ? node_ : opened.emplace(graph_->pathOf(pad.entity));
    const NodeFormat format = node.format(ofNode);
    PadFormat result{.width = format.width,
                     .height = format.height,
                     .code = own && busCode != 0 ? busCode : other.code,
                     .field = format.field,
                     .colorspace = format.colorspace};
    const auto suits = [&](uint32_t code) {
        return std::ranges::count(node.fourccs(ofNode, code), format.fourcc) > 0;
    };
    if (!own && !suits(other.code)) {
        const auto found = std::ranges::find_if(busCodes(), suits, &BusCode::code);
        result.code = found != busCodes().end() ? found->code : 0;
    }
    return result;
}

std::string Route::explainRefusal(uint32_t busCode)
{
    if (empty())
        return node_.needsGraph() ? "No core is linked to it in the media graph." : "";
    graph_->refresh();
    for (const size_t index : path_) {
        if (const Link& link = graph_->links()[index]; !link.enabled)
            return fmt::format("The link {} -> {} has been disabled.", graph_->nameOf(link.source),
                               graph_->nameOf(link.sink));
    }

    unsigned captures = 0;
    for (const size_t index : joinedLinks()) {
        const Link& link = graph_->links()[index];
        const bool toNode = graph_->entityOf(link.sink).isVideoNode;
        const bool fromNode = graph_->entityOf(link.source).isVideoNode;
        captures += toNode ? 1 : 0;
        auto sink = fromNode ? formatAt(link.sink, Direction::Capture, {}, busCode) : std::nullopt;
        const auto source =
            formatAt(link.source, Direction::Output, sink.value_or(PadFormat{}), busCode);
        if (source && !fromNode)
            sink = formatAt(link.sink, Direction::Capture, *source, busCode);
        if (!source || !sink)
            continue;
        if (const std::string fields = differences(*source, *sink, toNode || fromNode);
            !fields.empty())
            return fmt::format(
                "The two ends of a link differ in {}: {} sends {}, and {} expects {}.", fields,
                graph_->nameOf(link.source), inWords(*source), graph_->nameOf(link.sink),
                inWords(*sink));
    }
    if (node_.isXilinx() && captures != 1)
        return fmt::format("Its pipeline has {}, and mainline Linux starts only one that has "
                           "exactly one. Use linux-xlnx, or a board file.",
                           counted(captures, "capture node"));
    return {};
}

} // namespace axv::v4l2
