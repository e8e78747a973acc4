#include "fpga/stream/wires/handshake_judge.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "fpga/base/join.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

/// A sink that was ready before may take a few cycles over the first beat.
constexpr uint64_t kBlockingStalls = 64;
constexpr size_t kMostShownBytes = 16;

std::string inHex(const uint8_t* data, size_t bytes)
{
    std::string text = bytes > kMostShownBytes ? "..." : "";
    for (size_t byte = std::min(bytes, kMostShownBytes); byte-- > 0;)
        text += fmt::format("{:02x}", data[byte]);
    return text;
}

} // namespace

HandshakeJudge::HandshakeJudge(size_t beatBytes, MomentNamer nameOf, TimedEventSink& output)
    : beatBytes_(beatBytes), nameOf_(std::move(nameOf)), output_(output), run_(beatBytes),
      offeredData_(beatBytes)
{
}

void HandshakeJudge::clock(const BusCycle& cycle, Moment at)
{
    if (counts_.cycles++ == 0)
        firstCycle_ = at;
    counts_.readyCycles += cycle.ready == Level::High ? 1 : 0;
    validWasKnown_ |= cycle.valid != Level::Unknown;
    if (counts_.openStall != 0 && !stallIsFaulted_ && !cycle.inReset)
        judgeAfterStall(cycle, at);

    if (cycle.valid == Level::High && cycle.ready == Level::High) {
        addBeat(cycle, at);
    } else if (cycle.valid == Level::High && !cycle.inReset) {
        stall(cycle, at);
        return;
    } else if (cycle.valid == Level::Unknown && counts_.beats > 0) {
        judgeUnknown(cycle, at);
    }
    counts_.openStall = 0;
}

void HandshakeJudge::skip()
{
    loose_.clear();
    looseUser_ = 0;
    counts_.openStall = 0;
}

void HandshakeJudge::judgeAfterStall(const BusCycle& cycle, Moment at)
{
    const bool holds = cycle.valid == Level::High && cycle.user == offered_.user &&
                       cycle.last == offered_.last && cycle.keep == offered_.keep &&
                       std::equal(offeredData_.begin(), offeredData_.end(), cycle.data);
    if (holds || cycle.valid == Level::Unknown)
        return;
    stallIsFaulted_ = true;
    report(FaultKind::Handshake, at,
           fmt::format("{} at {}, while the beat offered at {} still waited for TREADY. A source "
                       "must hold a beat until it is taken: look for logic that ignores TREADY.",
                       changeIn(cycle), nameOf_(at), nameOf_(stalledAt_)));
}

std::string HandshakeJudge::changeIn(const BusCycle& cycle) const
{
    if (cycle.valid != Level::High)
        return "TVALID fell";
    if (!std::equal(offeredData_.begin(), offeredData_.end(), cycle.data))
        return fmt::format("TDATA changed from {} to {}", inHex(offeredData_.data(), beatBytes_),
                           inHex(cycle.data, beatBytes_));
    return cycle.last != offered_.last   ? "TLAST changed"
           : cycle.user != offered_.user ? "TUSER changed"
                                         : "TKEEP changed";
}

void HandshakeJudge::stall(const BusCycle& cycle, Moment at)
{
    ++counts_.stalls;
    if (counts_.openStall++ == 0) {
        offered_ = cycle;
        std::copy_n(cycle.data, beatBytes_, offeredData_.begin());
        stalledAt_ = at;
        stallIsFaulted_ = false;
        firstStall_ = firstStall_.value_or(at);
    }
    if (cycle.ready == Level::Unknown && counts_.beats > 0)
        judgeUnknown(cycle, at);
}

void HandshakeJudge::addBeat(const BusCycle& cycle, Moment at)
{
    ++counts_.beats;
    counts_.beatsInReset += cycle.inReset ? 1 : 0;
    if (cycle.unknownData != nullptr || cycle.unknownUser || cycle.unknownLast)
        judgeUnknown(cycle, at);
    else
        inUnknownStretch_ = false;

    if (cycle.nulls == 0 && loose_.empty() && looseUser_ == 0) [[likely]]
        addWord(cycle.data, cycle.user, cycle.last, at);
    else
        addBytes(cycle, at);
}

inline void HandshakeJudge::addWord(const uint8_t* data, uint8_t user, bool last, Moment at)
{
    if (builder_.mustCloseBefore(run_.count(), user))
        flush();
    builder_.add(run_.count(), user, last);
    run_.add(data, at);
    if (last || run_.isFull())
        flush();
}

void HandshakeJudge::addBytes(const BusCycle& cycle, Moment at)
{
    if (cycle.nulls != 0 && !cycle.last && counts_.beatsWithHoles++ == 0)
        counts_.firstHole = at;
    looseUser_ |= cycle.user;
    for (size_t byte = 0; byte < beatBytes_; ++byte) {
        if ((cycle.nulls >> byte & 1) == 0)
            loose_.push_back(cycle.data[byte]);
    }
    if (cycle.last && loose_.empty() && run_.count() > 0) {
        // A beat of only null bytes ends the line at the beat before it.
        Run run = builder_.build(run_.count(), run_.data());
        run.last = true;
        output_.take(run, {run_.seen().first, at});
        looseUser_ = 0;
        return run_.clear();
    }
    if (cycle.last)
        loose_.resize(std::max<size_t>(ceilDiv(loose_.size(), beatBytes_), 1) * beatBytes_);
    while (loose_.size() >= beatBytes_) {
        addWord(loose_.data(), std::exchange(looseUser_, 0),
                cycle.last && loose_.size() == beatBytes_, at);
        loose_.erase(loose_.begin(), loose_.begin() + static_cast<ptrdiff_t>(beatBytes_));
    }
}

void HandshakeJudge::judgeUnknown(const BusCycle& cycle, Moment at)
{
    if (cycle.inReset || std::exchange(inUnknownStretch_, true))
        return;
    std::vector<std::string> names;
    if (cycle.valid == Level::Unknown || cycle.ready == Level::Unknown) {
        names.emplace_back(cycle.valid == Level::Unknown ? "TVALID" : "TREADY");
    } else {
        if (cycle.unknownData != nullptr)
            names.push_back(nameBits("TDATA", {cycle.unknownData, beatBytes_}));
        if (cycle.unknownUser)
            names.emplace_back("TUSER");
        if (cycle.unknownLast)
            names.emplace_back("TLAST");
    }
    report(FaultKind::UnknownBits, at, unknownBitsFault(join(names, " and "), nameOf_(at)).message);
}

void HandshakeJudge::flush()
{
    if (run_.count() == 0)
        return;
    output_.take(builder_.build(run_.count(), run_.data()), run_.seen());
    run_.clear();
}

bool HandshakeJudge::judgeSilence()
{
    if (counts_.beats > 0 || counts_.cycles == 0)
        return false;
    const std::string cycles = counted(counts_.cycles, "cycle");
    if (!firstStall_) {
        report(FaultKind::NoData, firstCycle_,
               fmt::format("The source never sends: TVALID is {} in all {}. Check that it is "
                           "started, out of reset and fed.",
                           validWasKnown_ ? "low" : "X or Z", cycles));
    } else if (counts_.readyCycles == 0 || counts_.stalls >= kBlockingStalls) {
        report(FaultKind::Blocked, *firstStall_,
               fmt::format("The stream is blocked by its sink: TVALID is high in {} of {}, from {} "
                           "on, and TREADY in none of those. Check that the sink is started, out "
                           "of reset and not itself blocked.",
                           counts_.stalls, cycles, nameOf_(*firstStall_)));
    } else {
        return false;
    }
    return true;
}

void HandshakeJudge::report(FaultKind kind, Moment at, std::string message)
{
    flush();
    output_.take(Fault{.kind = kind, .message = std::move(message)}, {at, at});
}

Fault unknownBitsFault(std::string_view signals, std::string_view when)
{
    return {.kind = FaultKind::UnknownBits,
            .message =
                fmt::format("There is X or Z on {} at {}, which reads as 0. It usually comes "
                            "from a register without a reset or a port that is left open.",
                            signals, when)};
}

std::string nameBits(std::string_view bus, std::span<const uint8_t> mask)
{
    size_t low = mask.size() * 8;
    size_t high = 0;
    for (size_t bit = 0; bit < mask.size() * 8; ++bit) {
        if ((mask[bit / 8] >> bit % 8 & 1) != 0) {
            low = std::min(low, bit);
            high = bit;
        }
    }
    return low == high ? fmt::format("{}[{}]", bus, low) : fmt::format("{}[{}:{}]", bus, high, low);
}

} // namespace axv
