#include "fpga/backend/board/wiring.h"

#include <algorithm>

#include <fmt/format.h>

#include "fpga/base/error.h"
#include "fpga/base/join.h"
#include "fpga/base/limits.h"

namespace axv {

namespace {

using Role = Wiring::Role;

constexpr unsigned kUsualComponentWidth = 8;

bool mayFeed(Role from, Role to)
{
    switch (from) {
    case Role::VdmaRead:
        return to == Role::Tpg || to == Role::VdmaWrite || to == Role::VideoOut;
    case Role::Tpg:
        return to == Role::VdmaWrite;
    case Role::VideoIn:
        return to == Role::Tpg || to == Role::VdmaWrite;
    case Role::Vtc:
        return to == Role::Tpg || to == Role::VideoIn || to == Role::VideoOut;
    default:
        return false;
    }
}

BusSettings readStream(BoardTable& table)
{
    BusSettings stream;
    table.readNamed("stream-format", stream.format, kStreamFormatNames);
    table.read("pixels-per-clock", stream.pixelsPerClock, 1, limits::kPixelsPerClock);
    table.read("component-width", stream.componentWidth, 1, limits::kComponentBits);
    table.read("tdata-width", stream.tdataWidth, 1, limits::kTdataBits);
    table.read("component-order", stream.componentOrder);
    return stream;
}

/// The video that a format code stands for. A custom one is taken for the usual video of its size.
Layout videoOf(const BusSettings& stream)
{
    constexpr std::array kBySize{ColorFamily::Mono, ColorFamily::Yuv422, ColorFamily::Rgb,
                                 ColorFamily::Rgb};
    return planarLayout(
        familyOf(stream.format).value_or(kBySize[componentCount(stream.format) - 1]),
        kUsualComponentWidth);
}

} // namespace

void Wiring::add(Role role, BoardCore& core, BoardTable& table)
{
    // The two bridges have no registers.
    if (role != Role::VideoIn && role != Role::VideoOut)
        table.read("uio", core.uio);
    if (role != Role::VdmaWrite && role != Role::VideoOut)
        table.read("feeds", core.feeds);
    core.feeds = lowercase(core.feeds);
    std::replace(core.feeds.begin(), core.feeds.end(), '_', '-');
    nodes_.push_back({role, &core, &table, role == Role::Vtc ? BusSettings() : readStream(table)});
}

void Wiring::resolve()
{
    for (Node& node : nodes_) {
        if (!node.core->feeds.empty())
            connect(node);
    }
    for (Node& node : nodes_) {
        if (node.role != Role::Vtc && node.target == nullptr)
            resolveStream(node);
    }
}

void Wiring::connect(Node& node)
{
    std::vector<std::string_view> choices;
    for (Node& other : nodes_) {
        if (!mayFeed(node.role, other.role))
            continue;
        choices.emplace_back(other.core->name);
        if (other.core->name == node.core->feeds || other.table->name() == node.core->feeds)
            node.target = &other;
    }
    if (node.target == nullptr)
        node.table->refuse(
            "feeds",
            fmt::format("The board has no {} that this core can feed. {}", quote(node.core->feeds),
                        choices.empty() ? "It has none at all."
                                        : fmt::format("It has {}.", join(choices, ", "))));
    node.core->feeds = node.target->core->name;

    for (const Node& other : nodes_) {
        if (&other != &node && other.target == node.target &&
            (other.role == Role::Vtc) == (node.role == Role::Vtc))
            node.table->refuse(
                "feeds", fmt::format("{} feeds {} already.", other.core->name, node.core->feeds));
    }
}

void Wiring::resolveStream(Node& last)
{
    std::vector<Node*> chain{&last};
    for (size_t i = 0; i < chain.size(); ++i) {
        for (Node& node : nodes_) {
            if (node.role != Role::Vtc && node.target == chain[i])
                chain.push_back(&node);
        }
    }

    BusSettings stream;
    for (const Node* node : chain) {
        if (const auto key = firstConflict(stream, node->stream); !key.empty())
            node->table->refuse(key, fmt::format("It differs from that of {}, on the same stream.",
                                                 node->core->feeds));
        stream = stream.orElse(node->stream);
    }
    if (stream.format == StreamFormat::Auto)
        last.table->refuse("stream-format",
                           "It is missing, here and in every core on this stream.");

    const auto tableWith = [&chain](std::string_view key) {
        const auto node = std::find_if(chain.begin(), chain.end(),
                                       [key](const Node* each) { return each->table->has(key); });
        return (node != chain.end() ? *node : chain.front())->table;
    };
    // One key at a time, to tell which is at fault.
    std::string_view key = "component-order";
    try {
        BusSettings anyWidth = stream;
        anyWidth.tdataWidth = 0;
        BusFormat::resolve(anyWidth, videoOf(stream));
        key = "tdata-width";
        for (Node* node : chain)
            node->core->bus = BusFormat::resolve(stream, videoOf(stream));
    } catch (const Error& error) {
        tableWith(key)->refuse(key, error.what());
    }
}

} // namespace axv
