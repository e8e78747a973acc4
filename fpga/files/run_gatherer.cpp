#include "fpga/files/run_gatherer.h"

#include <cstring>

#include "fpga/base/limits.h"

namespace axv {

namespace {

constexpr size_t kRunBytes = size_t{64} << 10;
constexpr size_t kLargestBeatBytes = limits::kTdataBits / 8;

} // namespace

RunGatherer::RunGatherer() : data_(kRunBytes + 2 * kLargestBeatBytes) {}

void RunGatherer::addBeat(uint8_t user, bool last)
{
    if (clocked_ || builder_.mustCloseBefore(count_, user))
        closeRun();
    clocked_ = false;
    builder_.add(count_, user, last);
    extendRun();
    if (last)
        closeRun();
}

void RunGatherer::addClock(uint8_t signals)
{
    if (!clocked_ || signals != signals_)
        closeRun();
    clocked_ = true;
    signals_ = signals;
    extendRun();
}

void RunGatherer::add(StreamEvent event)
{
    closeRun();
    if (const auto* describe = std::get_if<Describe>(&event))
        beatBytes_ = describe->description->beatBytes();
    ready_.push_back(std::move(event));
}

void RunGatherer::extendRun()
{
    ++count_;
    end_ += beatBytes_;
    if (end_ >= kRunBytes)
        closeRun();
}

void RunGatherer::closeRun()
{
    if (count_ == 0)
        return;
    const size_t size = count_ * beatBytes_;
    const std::span<const uint8_t> data(data_.data() + end_ - size, size);
    if (clocked_)
        ready_.emplace_back(ClockedRun{data, count_, signals_});
    else
        ready_.emplace_back(builder_.build(count_, data));
    count_ = 0;
}

bool RunGatherer::popReady(StreamEvent& event)
{
    if (popped_ < ready_.size()) {
        event = std::move(ready_[popped_++]);
        return true;
    }
    ready_.clear();
    popped_ = 0;
    const size_t size = count_ * beatBytes_;
    std::memmove(data_.data(), data_.data() + end_ - size, size);
    end_ = size;
    return false;
}

} // namespace axv
