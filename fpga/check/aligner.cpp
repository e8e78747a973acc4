#include "fpga/check/aligner.h"

#include <algorithm>
#include <array>
#include <bit>
#include <span>
#include <utility>

namespace axv {

namespace {

/// In a slow scene a frame passes for its neighbours too, so only the errors can tell them apart.
constexpr double kClearRatio = 2;
/// A codec may make one frame more like the next than itself, but not so many.
constexpr uint64_t kConvincingFrames = 3;
constexpr uint64_t kNearReach = 2;

} // namespace

bool Aligner::Fit::isClearlyCloserThan(const Fit& other) const
{
    return kClearRatio * error < other.error;
}

Aligner::Aligner(uint64_t first, uint64_t reach, SequenceTracker::Listener report)
    : sequence_(std::move(report)), reach_(reach), due_(first), byCount_(first)
{
    sequence_.expect(first);
}

uint64_t Aligner::place(const Subject& fitOf)
{
    const std::optional<Fit> own = fitOf(due_);
    if (doubt_) {
        if (const std::optional<Match> match = followDoubt(fitOf, own))
            return take(*match);
    }
    if (!own)
        return due_;
    if (!doubt_) {
        if (const auto match = own->passes ? searchBeyondDoubt(fitOf, *own) : search(fitOf, *own))
            return take(*match);
    }
    if (!doubt_ && !startDoubt(fitOf, *own) && own->passes)
        return take({due_, *own});

    if (doubt_)
        ++doubt_->frames;
    else
        sequence_.addUnknown();
    lastError_ = own->error;
    afterLate_.reset();
    ++byCount_;
    return due_++;
}

uint64_t Aligner::take(const Match& match)
{
    sequence_.addWhole(match.number);
    byCount_ = match.number == due_ || match.number == afterLate_ ? match.number + 1 : byCount_ + 1;
    // One late frame moves nothing. Two in a row show where the video has gone.
    const bool isLate = match.number < due_ && match.number != afterLate_;
    afterLate_ = isLate ? std::optional(match.number + 1) : std::nullopt;
    due_ = isLate ? due_ : match.number + 1;
    lastError_ = match.fit.error;
    failedSearches_ = 0;
    return match.number;
}

std::optional<Aligner::Match> Aligner::search(const Subject& fitOf, const Fit& own)
{
    // Where nothing matches for long, looking far for each frame would only slow the run.
    constexpr uint64_t kFarPeriod = 64;
    ++failedSearches_;
    const bool looksFar = std::has_single_bit(failedSearches_) || failedSearches_ % kFarPeriod == 0;
    if (const auto match = searchAround(fitOf, own, looksFar ? reach_ : kNearReach))
        return match;
    // After a freeze or a stray frame, the video goes on where it would have been.
    for (const uint64_t number : {afterLate_.value_or(due_), byCount_}) {
        const auto fit = number != due_ ? fitOf(number) : std::nullopt;
        if (fit && fit->passes && fit->isClearlyCloserThan(own))
            return Match{number, *fit};
    }
    return std::nullopt;
}

std::optional<Aligner::Match> Aligner::searchAround(const Subject& fitOf, const Fit& own,
                                                    uint64_t reach) const
{
    std::optional<Match> best;
    for (uint64_t distance = 1; distance <= reach; ++distance) {
        const bool hadMatch = best.has_value();
        bool improves = false;
        for (const bool ahead : {true, false}) {
            if (!ahead && distance > std::min(due_, kBehind))
                continue;
            const uint64_t number = ahead ? due_ + distance : due_ - distance;
            const std::optional<Fit> fit = fitOf(number);
            if (fit && fit->passes && fit->isClearlyCloserThan(own) &&
                (!best || fit->error < best->fit.error)) {
                best = {number, *fit};
                improves = true;
            }
        }
        if (hadMatch && !improves)
            break;
    }
    return best;
}

/// For a picture that passes in its place, but is plainly another frame: far closer to that, and
/// about as close as the picture before was to its own. A filter over time does not do both.
std::optional<Aligner::Match> Aligner::searchBeyondDoubt(const Subject& fitOf, const Fit& own) const
{
    constexpr double kPlainRatio = 8;
    if (kClearRatio * own.error <= kPlainRatio * lastError_.value_or(0))
        return std::nullopt;
    const std::optional<Match> match = searchAround(fitOf, own, kBehind);
    const bool isPlain = match && kPlainRatio * match->fit.error < own.error &&
                         (!lastError_ || match->fit.error <= kClearRatio * *lastError_);
    return isPlain ? match : std::nullopt;
}

/// Each look costs as much as the judgement, so it takes a rise in the error, or its turn.
bool Aligner::startDoubt(const Subject& fitOf, const Fit& own)
{
    constexpr double kSlightRatio = 1.25;
    constexpr uint64_t kTurn = 32;
    constexpr std::array<int64_t, 4> kShifts{1, -1, 2, 3};
    if (!lastError_ || own.error == 0)
        return false;
    const size_t looks = own.error > kClearRatio * *lastError_ ? kShifts.size()
                         : own.error > kSlightRatio * *lastError_ || due_ % kTurn == 0 ? 1
                                                                                       : 0;
    double least = own.error;
    for (const int64_t shift : std::span(kShifts).first(looks)) {
        if (const auto fit = fitOf(due_ + shift); fit && fit->error < least) {
            least = fit->error;
            doubt_ = {.shift = shift, .clearFrames = fit->isClearlyCloserThan(own) ? 1U : 0U};
        }
    }
    return doubt_.has_value();
}

/// The match that proves the doubt right, if this picture gives one.
std::optional<Aligner::Match> Aligner::followDoubt(const Subject& fitOf,
                                                   const std::optional<Fit>& own)
{
    const uint64_t number = due_ + doubt_->shift;
    const std::optional<Fit> other = fitOf(number);
    if (!other || (own && !other->isClearlyCloserThan(*own))) {
        // Where the scene has come to rest, this picture says nothing either way.
        if (!other || !own->passes || own->error < other->error)
            settleDoubt(false);
        return std::nullopt;
    }
    // A filter over time makes every frame lag, so a repeat needs a frame that fails.
    const bool isProven = (other->passes && !(own && own->passes)) ||
                          (doubt_->shift > 0 && ++doubt_->clearFrames >= kConvincingFrames);
    if (!isProven)
        return std::nullopt;
    settleDoubt(true);
    return Match{number, *other};
}

void Aligner::settleDoubt(bool wasRight)
{
    const Doubt doubt = *std::exchange(doubt_, std::nullopt);
    due_ += wasRight ? doubt.shift : 0;
    for (uint64_t number = due_ - doubt.frames; number < due_; ++number)
        sequence_.addWhole(number);
}

void Aligner::finish(bool isShort)
{
    if (doubt_)
        settleDoubt(isShort && doubt_->shift > 0);
    sequence_.restart();
}

} // namespace axv
