#include "fpga/backend/rtl/cycle_log.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "fpga/stream/avalon/control_packet.h"

namespace axv {

namespace {

/// Both are more than a queue holds by default.
constexpr size_t kLoggedPictures = 512;
constexpr size_t kLoggedBytes = size_t{32} << 20;
constexpr size_t kLeastLoggedPictures = 6;
/// A picture that never ends is logged only so far.
constexpr size_t kPictureLogBytes = size_t{64} << 20;

uint64_t cycleWithin(const BeatCycles& cycles, uint64_t beat)
{
    const auto waits =
        cycles.waits.first(static_cast<size_t>(std::min<uint64_t>(beat + 1, cycles.waits.size())));
    return std::accumulate(waits.begin(), waits.end(), cycles.first + beat * cycles.stride);
}

} // namespace

size_t CycleLog::Picture::bytes() const
{
    return stretches_.size() * sizeof(Stretch) + waits_.size() +
           lineEnds_.size() * sizeof(uint32_t);
}

uint64_t CycleLog::Picture::startOfLine(uint64_t line) const
{
    return line == 0 ? 0 : line <= lines() ? lineEnds_[static_cast<size_t>(line - 1)] : beats_;
}

std::optional<uint64_t> CycleLog::Picture::cycleOf(uint64_t beat) const
{
    if (beat >= beats_)
        return std::nullopt;
    const Stretch& stretch =
        *std::prev(std::ranges::upper_bound(stretches_, beat, {}, &Stretch::firstBeat));
    return cycleWithin({stretch.firstCycle, stretch.stride,
                        std::span(waits_).subspan(stretch.firstWait, stretch.waits)},
                       beat - stretch.firstBeat);
}

const CycleLog::Picture* CycleLog::picture(uint64_t number) const
{
    return number >= firstPicture_ && number - firstPicture_ < pictures_.size()
               ? &pictures_[static_cast<size_t>(number - firstPicture_)]
               : nullptr;
}

void CycleLog::add(const Run& run, const BeatCycles& cycles)
{
    latestCycle_ = cycleWithin(cycles, run.beats - 1);
    const bool startsPacket = std::exchange(atPacketStart_, run.last);
    if (protocol_ == Protocol::AvalonSt && run.startsFrame()) {
        inVideo_ = avalon::packetType(run) == avalon::kVideoPacket;
        if (!inVideo_)
            return;
        beginPicture();
        // The header is no pixel.
        addBeats(run.beats - 1, {cycles.first + cycles.stride, cycles.stride,
                                 cycles.waits.subspan(cycles.waits.empty() ? 0 : 1)});
        return;
    }
    if (startsPacket) {
        const bool mayBeMetapacket =
            protocol_ == Protocol::IntelFull ||
            (protocol_ == Protocol::Auto && !run.startsFrame() && !run.laterUser1);
        inVideo_ = !mayBeMetapacket || (run.user & kUser1) == 0;
    }
    if (!inVideo_)
        return;
    if (protocol_ == Protocol::Packet ? startsPacket : run.startsFrame())
        beginPicture();
    addBeats(run.beats, cycles);
    if (run.last)
        endLine();
}

void CycleLog::add(const ClockedRun& run, const BeatCycles& cycles)
{
    const uint8_t before = std::exchange(signals_, run.signals);
    const unsigned changed = std::exchange(isClocked_, true) ? before ^ run.signals : 0U;
    pictureIsDue_ |= (changed & (kVsync | kVblank)) != 0;
    latestCycle_ = cycles.first;
    if ((run.signals & kDataEnable) == 0) {
        if ((changed & kDataEnable) != 0)
            endLine();
        return;
    }
    const bool isFirst = firstPicture_ + pictures_.size() == 1;
    beganUnsynchronised_ |= isFirst && !pictureIsDue_;
    if (std::exchange(pictureIsDue_, false) || isFirst)
        beginPicture();
    addBeats(run.clocks, cycles);
}

void CycleLog::beginPicture()
{
    closedBytes_ += pictures_.back().bytes();
    Picture next;
    while (pictures_.size() >= kLoggedPictures ||
           (closedBytes_ > kLoggedBytes && pictures_.size() >= kLeastLoggedPictures)) {
        closedBytes_ -= pictures_.front().bytes();
        next = std::move(pictures_.front());
        pictures_.pop_front();
        ++firstPicture_;
    }
    next.beats_ = 0;
    next.stretches_.clear();
    next.waits_.clear();
    next.lineEnds_.clear();
    pictures_.push_back(std::move(next));
}

void CycleLog::addBeats(uint64_t count, const BeatCycles& cycles)
{
    Picture& open = pictures_.back();
    if (count == 0 || open.bytes() > kPictureLogBytes || open.beats_ > INT32_MAX)
        return;
    open.stretches_.push_back(
        {cycles.first, static_cast<uint32_t>(open.beats_), static_cast<uint32_t>(cycles.stride),
         static_cast<uint32_t>(open.waits_.size()), static_cast<uint32_t>(cycles.waits.size())});
    open.waits_.insert(open.waits_.end(), cycles.waits.begin(), cycles.waits.end());
    open.beats_ += count;
}

void CycleLog::endLine()
{
    if (Picture& open = pictures_.back(); open.bytes() <= kPictureLogBytes)
        open.lineEnds_.push_back(static_cast<uint32_t>(open.beats_));
}

} // namespace axv
