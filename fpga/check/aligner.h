#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "fpga/check/sequence_tracker.h"

namespace axv {

/// Numbers frames that have no stamps, by finding each in the reference or the list. It leaves the
/// order in which they came only with a fault, so it can change what a failure is called but can
/// never make a pass.
class Aligner {
public:
    /// How far behind its place a frame is looked for.
    static constexpr uint64_t kBehind = 4;

    /// How well the picture in hand matches a frame.
    struct Fit {
        bool passes = false;
        double error = 0; // The mean squared error.

        /// Where pictures must be the same, none is closer than another that fails.
        static Fit exact(bool matches) { return {matches, matches ? 0.0 : 1.0}; }
        bool isClearlyCloserThan(const Fit& other) const;
    };
    /// The fit for a frame's number; empty if there is no such frame.
    using Subject = std::function<std::optional<Fit>(uint64_t)>;

    /// It looks up to `reach` frames ahead.
    Aligner(uint64_t first, uint64_t reach, SequenceTracker::Listener report);

    /// The number of the next picture, which it must still be judged against.
    uint64_t place(const Subject& fitOf);
    /// The frame after the last that was placed.
    uint64_t due() const { return due_; }

    /// See SequenceTracker.
    void excuse(uint64_t frames) { sequence_.excuse(frames); }
    void foresee(const SequenceTracker::Listener& listener) const { sequence_.foresee(listener); }
    /// Reports what is in doubt. `isShort` says that the video has ended before its reference.
    void finish(bool isShort);

private:
    struct Match {
        uint64_t number = 0;
        Fit fit;
    };
    /// The latest frames were judged as they came, though each was more like another frame.
    struct Doubt {
        int64_t shift = 0;
        uint64_t frames = 0;
        unsigned clearFrames = 0;
    };

    std::optional<Match> search(const Subject& fitOf, const Fit& own);
    std::optional<Match> searchAround(const Subject& fitOf, const Fit& own, uint64_t reach) const;
    std::optional<Match> searchBeyondDoubt(const Subject& fitOf, const Fit& own) const;
    std::optional<Match> followDoubt(const Subject& fitOf, const std::optional<Fit>& own);
    bool startDoubt(const Subject& fitOf, const Fit& own);
    void settleDoubt(bool wasRight);
    uint64_t take(const Match& match);

    SequenceTracker sequence_;
    uint64_t reach_;
    uint64_t due_;
    uint64_t byCount_; // What would be due if no frame had been out of place since the last that
                       // was due.
    std::optional<uint64_t> afterLate_; // The frame after the latest, if that came late.
    std::optional<Doubt> doubt_;
    std::optional<double> lastError_;
    uint64_t failedSearches_ = 0; // In a row.
};

} // namespace axv
