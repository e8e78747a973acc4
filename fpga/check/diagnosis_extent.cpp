#include <algorithm>
#include <bit>
#include <bitset>
#include <cstdlib>

#include <fmt/core.h>

#include "fpga/base/join.h"
#include "fpga/base/text.h"
#include "fpga/check/diagnosis.h"

// Causes that say where the damage ends, and not what the wrong samples are.

namespace axv {

namespace {

/// Visits the compared samples of one row of a plane, as expected and as observed.
template <typename Visit>
void forEachSample(const PicturePair& pair, unsigned plane, unsigned y, const Visit& visit)
{
    const SamplePlanes::Plane& due = pair.expected[plane];
    const uint16_t* expected = due.row(y);
    const uint16_t* observed = pair.observed[plane].row(y);
    for (unsigned x = pair.firstPixel >> due.xShift; x < due.width; ++x)
        visit(expected[x], observed[x]);
}

/// Noise carries into higher bits wherever a sample lies near a multiple of `field`. So only errors
/// that would have done that with the other sign, in many shades, rule noise out.
bool rulesOutNoise(const PicturePair& pair, unsigned field)
{
    constexpr uint64_t kLeastErrors = 32;
    constexpr size_t kLeastShades = 12;
    uint64_t errors = 0;
    std::bitset<256> shades;
    for (unsigned plane = 0; plane < pair.expected.size(); ++plane) {
        const unsigned most = pair.expected[plane].most();
        for (unsigned y = 0; y < pair.expected[plane].height; ++y) {
            forEachSample(pair, plane, y, [&](unsigned expected, unsigned observed) {
                const unsigned mirrored = 2 * expected - observed;
                if (mirrored <= most && (mirrored ^ expected) >= field) {
                    ++errors;
                    shades.set(expected / field % shades.size());
                }
            });
            if (errors >= kLeastErrors && shades.count() >= kLeastShades)
                return true;
        }
    }
    return false;
}

std::optional<Diagnosis> wrongLowBits(const PicturePair& pair)
{
    const unsigned bits = pair.expected[0].bits;
    // A 16-bit word may hold a narrower sample at its top.
    constexpr unsigned kMostPadding = 6;
    const unsigned padding = bits == 16 ? kMostPadding : 0;
    unsigned wrong = 0;
    for (unsigned plane = 0; plane < pair.expected.size(); ++plane) {
        for (unsigned y = 0; y < pair.expected[plane].height; ++y) {
            forEachSample(pair, plane, y, [&wrong](unsigned expected, unsigned observed) {
                wrong |= expected ^ observed;
            });
            if (wrong >> (bits + padding) / 2 != 0)
                return std::nullopt;
        }
    }
    const auto lowest = static_cast<unsigned>(std::countr_zero(wrong));
    const auto count = static_cast<unsigned>(std::popcount(wrong));
    if (lowest > padding || lowest % 2 != 0 || wrong != lowBits(count) << lowest ||
        2 * count > bits - lowest || !rulesOutNoise(pair, 1U << (lowest + count)))
        return std::nullopt;
    return Diagnosis{
        "low-bits",
        fmt::format("Of the {} bits of a sample, only the {} wrong. Check the width of "
                    "each stage, and how packed pixels such as RAW10 are unpacked.",
                    bits - lowest, count == 1 ? "lowest is" : fmt::format("low {} are", count)),
        {{"low-bits", int64_t{count}}, {"depth", int64_t{bits - lowest}}}};
}

enum class RowState : uint8_t { Right, Corrupt, Other };

RowState stateOfRow(const PicturePair& pair, unsigned y)
{
    unsigned compared = 0;
    unsigned wrong = 0;
    unsigned farOff = 0;
    for (unsigned x = pair.firstPixel; x < pair.expected.width(); ++x) {
        const auto covers = [x, y](const Rectangle& area) { return area.contains(x, y); };
        if (std::ranges::any_of(pair.ignored, covers))
            continue;
        bool isWrong = false;
        bool isFarOff = false;
        for (unsigned plane = 0; plane < pair.expected.size(); ++plane) {
            const auto error = static_cast<unsigned>(
                std::abs(pair.expected[plane].at(x, y) - pair.observed[plane].at(x, y)));
            isWrong |= error > pair.tolerance;
            isFarOff |= error > pair.tolerance + pair.expected[plane].most() / 16;
        }
        ++compared;
        wrong += isWrong ? 1 : 0;
        farOff += isFarOff ? 1 : 0;
    }
    if (wrong == 0)
        return RowState::Right;
    // Some of a corrupt row is right by chance, and rounding is never far off.
    return 4 * wrong >= 3 * compared && 2 * farOff >= compared ? RowState::Corrupt
                                                               : RowState::Other;
}

std::optional<Diagnosis> corruptRows(const PicturePair& pair)
{
    constexpr size_t kNamedRows = 16;
    constexpr unsigned kShortestRow = 8;
    const unsigned height = pair.expected.height();
    std::vector<std::string> named;
    unsigned count = 0;
    for (unsigned y = 0; y < height; ++y) {
        const RowState state = stateOfRow(pair, y);
        if (state == RowState::Other || (state == RowState::Corrupt && 2 * ++count > height))
            return std::nullopt;
        if (state == RowState::Corrupt && named.size() < kNamedRows)
            named.push_back(std::to_string(y));
    }
    if (count == 0 || pair.expected.width() - pair.firstPixel < kShortestRow)
        return std::nullopt;
    return Diagnosis{
        "corrupt-rows",
        fmt::format("{} corrupt, and the others are right: {}{}. Look for lost "
                    "packets, a FIFO that ran over or empty, or a line buffer that was "
                    "read while it was written.",
                    counted(count, "whole row") + (count == 1 ? " is" : " are"), join(named, ", "),
                    count > named.size() ? " and more" : ""),
        {{"corrupt-rows", int64_t{count}}, {"rows", join(named, ",")}}};
}

} // namespace

std::optional<Diagnosis> diagnoseExtent(const PicturePair& pair)
{
    auto diagnosis = wrongLowBits(pair);
    return diagnosis ? diagnosis : corruptRows(pair);
}

} // namespace axv
