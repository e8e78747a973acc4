#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <random>
#include <utility>
#include <vector>

#include "fpga/check/rectangle.h"

namespace axv {

/// Rows of samples, or of bytes.
template <typename Value>
struct Grid {
    const Value* values = nullptr;
    ptrdiff_t pitch = 0;
    int width = 0;
    int height = 0;
    int first = 0;                // The columns before it are not to be looked at.
    std::vector<Rectangle> holes; // Nor are these.

    bool has(int x, int y) const
    {
        return x >= first && x < width && y >= 0 && y < height && !isInHole(x, y);
    }
    bool isInHole(int x, int y) const
    {
        return std::ranges::any_of(holes, [x, y](const Rectangle& hole) {
            return hole.contains(static_cast<unsigned>(x), static_cast<unsigned>(y));
        });
    }
    int at(int x, int y) const { return values[y * pitch + x]; }
};

/// What a theory says of a place that it knows nothing about.
inline constexpr int kNoPrediction = -1;

/// Puts theories of how one picture became another to the test. A theory is a function
/// `int(unsigned plane, int x, int y)` that predicts what is observed there.
///
/// Most theories fail on the first of a few places where the pictures differ. The rest are tried on
/// some hundred rows, and the work that all of them may cause is limited.
template <typename Value>
class HypothesisTester {
public:
    struct Terms {
        /// Added to the tolerance, for a theory that rounds.
        int slack = 0;
        /// The theory moves pixels. Somewhere flat matches somewhere else flat by chance, so it
        /// must explain some edges too.
        bool moves = false;
        /// How much farther than the tolerance and slack a sample must have gone to be evidence.
        int leastEffect = 0;
    };

    HypothesisTester(std::vector<Grid<Value>> expected, std::vector<Grid<Value>> observed,
                     int tolerance)
        : expected_(std::move(expected)), observed_(std::move(observed)), tolerance_(tolerance)
    {
        for (unsigned plane = 0; plane < expected_.size(); ++plane)
            chooseProbes(plane);
        std::shuffle(probes_.begin(), probes_.end(), random_);
    }

    const Grid<Value>& expected(unsigned plane) const { return expected_[plane]; }
    const Grid<Value>& observed(unsigned plane) const { return observed_[plane]; }

    /// Allows as many more comparisons as some full tests take, and `extra`.
    void renewBudget(int64_t extra = 0) { budget_ = kFullTests * testedPlaces_ + kSpare + extra; }
    bool isExhausted() const { return budget_ <= 0 || differences_ < kLeastEvidence; }

    template <typename Theory>
    bool confirms(const Theory& theory, Terms terms = {})
    {
        if (isExhausted())
            return false;
        size_t confirmed = 0;
        for (const Probe& probe : probes_) {
            --budget_;
            const int predicted = theory(probe.plane, probe.x, probe.y);
            if (predicted == kNoPrediction)
                continue;
            if (std::abs(predicted - probe.observed) > tolerance_ + terms.slack)
                return false;
            ++confirmed;
        }
        // The probes are a sample, so they are held to half the share.
        return 2 * confirmed * kLeastShare >= probes_.size() && survivesFullTest(theory, terms);
    }

private:
    static constexpr int kTestedRows = 128;
    static constexpr size_t kProbesPerPlane = 32;
    static constexpr int64_t kLeastEvidence = 8;
    static constexpr int64_t kLeastEdges = 4;
    static constexpr size_t kLeastShare = 8; // A theory must speak for one place in this many.
    static constexpr int64_t kFullTests = 8;
    static constexpr int64_t kSpare = 1 << 20;

    struct Probe {
        unsigned plane;
        int x;
        int y;
        int observed;
    };

    /// Odd, so that the rows are of both fields.
    static int rowStep(const Grid<Value>& grid) { return grid.height / kTestedRows | 1; }

    void chooseProbes(unsigned plane)
    {
        const Grid<Value>& expected = expected_[plane];
        const size_t start = probes_.size();
        size_t found = 0;
        for (int y = 0; y < expected.height; y += rowStep(expected)) {
            testedPlaces_ += expected.width;
            for (int x = expected.first; x < expected.width; ++x) {
                const Probe probe{plane, x, y, observed_[plane].at(x, y)};
                if (std::abs(probe.observed - expected.at(x, y)) <= tolerance_ ||
                    expected.isInHole(x, y))
                    continue;
                // Each difference has the same chance to be among the probes.
                if (++found <= kProbesPerPlane)
                    probes_.push_back(probe);
                else if (const size_t slot = random_() % found; slot < kProbesPerPlane)
                    probes_[start + slot] = probe;
            }
        }
        differences_ += static_cast<int64_t>(found);
    }

    template <typename Theory>
    bool survivesFullTest(const Theory& theory, Terms terms)
    {
        const int limit = tolerance_ + terms.slack;
        int64_t predictions = 0;
        int64_t evidence = 0;
        int64_t edges = 0;
        for (unsigned plane = 0; plane < expected_.size(); ++plane) {
            const Grid<Value>& expected = expected_[plane];
            const Grid<Value>& observed = observed_[plane];
            for (int y = 0; y < expected.height; y += rowStep(expected)) {
                for (int x = expected.first; x < expected.width; ++x) {
                    --budget_;
                    const int predicted = theory(plane, x, y);
                    if (predicted == kNoPrediction || expected.isInHole(x, y))
                        continue;
                    if (std::abs(predicted - observed.at(x, y)) > limit)
                        return false;
                    ++predictions;
                    // Only where the theory foretells a difference does it explain one.
                    evidence +=
                        std::abs(predicted - expected.at(x, y)) > limit + terms.leastEffect ? 1 : 0;
                    if (terms.moves && edges < kLeastEdges)
                        edges += isEdge(theory, {plane, x, y, predicted}) ? 1 : 0;
                }
            }
        }
        return evidence >= kLeastEvidence && (!terms.moves || edges >= kLeastEdges) &&
               predictions * static_cast<int64_t>(kLeastShare) >= testedPlaces_;
    }

    template <typename Theory>
    bool isEdge(const Theory& theory, const Probe& place) const
    {
        const auto differs = [&](int x, int y) {
            const int other = x >= 0 && y >= 0 ? theory(place.plane, x, y) : kNoPrediction;
            return other != kNoPrediction && std::abs(other - place.observed) > tolerance_;
        };
        return differs(place.x - 1, place.y) || differs(place.x, place.y - 1);
    }

    std::vector<Grid<Value>> expected_;
    std::vector<Grid<Value>> observed_;
    int tolerance_;
    std::minstd_rand random_; // Never seeded, so that a diagnosis is repeatable.
    std::vector<Probe> probes_;
    int64_t differences_ = 0;
    int64_t testedPlaces_ = 0;
    int64_t budget_ = 0;
};

/// 0, 1, -1, 2, -2, ...: the nearest explanation first.
constexpr int outwards(int step)
{
    return step % 2 == 1 ? (step + 1) / 2 : -step / 2;
}

} // namespace axv
