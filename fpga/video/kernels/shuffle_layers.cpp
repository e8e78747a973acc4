#include "fpga/video/kernels/shuffle_layers.h"

#include <algorithm>
#include <utility>

#include "fpga/base/bits.h"

namespace axv {

namespace {

constexpr unsigned kLaneBits = 16;

/// Gives `run` to a lane of `layer`, unless the shift cannot reach or the lane has another use.
bool take(LaneLayer& layer, const BitRun& run)
{
    const unsigned to = run.to % kLaneBits;
    const auto leftBy = static_cast<unsigned>((to + 8 - run.from % 8) % 8);
    // The byte that a shift to the left would need: 0 is the one below the lane.
    const unsigned needed = (to + 8 - leftBy) / 8;
    const bool right = layer.shift == Shift::Right;
    if ((layer.shift == Shift::Left && needed == 0) || (right && needed == 2))
        return false;

    LaneLayer::Lane& lane = layer.lanes[run.to / kLaneBits];
    const auto factor = static_cast<uint16_t>(1U << (right ? leftBy + 8 : leftBy));
    const LaneLayer::SourceByte byte{run.source, run.from / 8};
    auto& slot = lane.bytes[right ? needed : (needed + 1) % 2];
    if (slot.value_or(byte) != byte || (lane.factor != 0 && lane.factor != factor))
        return false;
    slot = byte;
    lane.factor = factor;
    lane.mask |= static_cast<uint16_t>(lowBits(run.bits) << to);
    return true;
}

/// Shares the runs of one lane among the layers, favouring the first.
// NOLINTNEXTLINE(misc-no-recursion): only as deep as a lane has runs.
bool shareLane(std::span<const BitRun> runs, std::vector<LaneLayer>& layers)
{
    if (runs.empty())
        return true;
    std::optional<Shift> triedUnused; // Unused lanes of one kind are all alike.
    for (LaneLayer& layer : layers) {
        LaneLayer::Lane& lane = layer.lanes[runs.front().to / kLaneBits];
        if (lane.mask == 0 && std::exchange(triedUnused, layer.shift) == layer.shift)
            continue;
        const LaneLayer::Lane before = lane;
        if (take(layer, runs.front()) && shareLane(runs.subspan(1), layers))
            return true;
        lane = before;
    }
    return false;
}

bool share(std::span<const BitRun> runs, std::vector<LaneLayer>& layers)
{
    while (!runs.empty()) {
        const auto end = std::ranges::find_if(runs, [&](const BitRun& run) {
            return run.to / kLaneBits != runs.front().to / kLaneBits;
        });
        if (!shareLane({runs.begin(), end}, layers))
            return false;
        runs = {end, runs.end()};
    }
    return true;
}

} // namespace

std::vector<LaneLayer> rotatingLayers(std::span<const BitRun> runs)
{
    const bool whole = std::ranges::all_of(runs, [](const BitRun& run) { return run.bits == 8; });
    for (size_t count = 0;; ++count) {
        std::vector<LaneLayer> layers(count, {whole ? Shift::None : Shift::Rotate});
        if (share(runs, layers))
            return layers;
    }
}

std::optional<std::vector<LaneLayer>> shiftingLayers(std::span<const BitRun> runs)
{
    for (size_t count = 0; count <= 4; ++count) {
        for (size_t right = count / 2; right <= (count + 1) / 2; ++right) {
            std::vector<LaneLayer> layers(count - right, {Shift::Left});
            layers.resize(count, {Shift::Right});
            if (share(runs, layers))
                return layers;
        }
    }
    return std::nullopt;
}

} // namespace axv
