#include "fpga/check/latency.h"

#include <algorithm>
#include <bit>
#include <map>

#include "fpga/pattern/stamp.h"

namespace axv {

namespace {

struct Logs {
    std::mutex mutex;
    std::map<uint64_t, std::weak_ptr<StampLog>> byId;
    uint64_t lastId = 0;

    void forgetClosed()
    {
        std::erase_if(byId, [](const auto& entry) { return entry.second.expired(); });
    }
};

Logs& logs()
{
    // Never destroyed: a pipeline may still run while the process exits.
    static Logs& all = *new Logs;
    return all;
}

} // namespace

std::shared_ptr<StampLog> StampLog::open()
{
    auto log = std::make_shared<StampLog>();
    Logs& all = logs();
    const std::lock_guard lock(all.mutex);
    all.forgetClosed();
    log->id_ = ++all.lastId;
    all.byId[log->id_] = log;
    return log;
}

std::shared_ptr<const StampLog> StampLog::find(uint64_t id)
{
    Logs& all = logs();
    const std::lock_guard lock(all.mutex);
    all.forgetClosed();
    const auto entry = id == 0 && all.byId.size() == 1 ? all.byId.begin() : all.byId.find(id);
    return entry != all.byId.end() ? entry->second.lock() : nullptr;
}

void StampLog::record(uint64_t frame, Clock::time_point time)
{
    const std::lock_guard lock(mutex_);
    entries_[static_cast<size_t>(frame % entries_.size())] = {
        static_cast<uint32_t>(frame % kStampNumbers), time};
}

std::optional<StampLog::Clock::time_point> StampLog::timeOf(uint32_t stamp) const
{
    const std::lock_guard lock(mutex_);
    const Entry& entry = entries_[stamp % entries_.size()];
    return entry.stamp == stamp ? std::optional(entry.time) : std::nullopt;
}

void LatencyMeter::add(Nanoseconds latency)
{
    summary_.least = summary_.frames++ == 0 ? latency : std::min(summary_.least, latency);
    summary_.greatest = std::max(summary_.greatest, latency);

    const auto value = static_cast<uint64_t>(std::max<int64_t>(latency.count(), 0));
    const auto shift = static_cast<unsigned>(std::bit_width(value >> (kStepBits + 1)));
    ++counts_[(shift << kStepBits) + static_cast<size_t>(value >> shift)];
}

std::optional<LatencySummary> LatencyMeter::summary() const
{
    if (summary_.frames == 0)
        return std::nullopt;
    unsigned step = 0;
    for (uint64_t below = counts_[0]; 2 * below < summary_.frames;)
        below += counts_[++step];

    const unsigned shift = std::max(step >> kStepBits, 1U) - 1;
    const uint64_t middle = (2 * uint64_t{step - (shift << kStepBits)} + 1) << shift >> 1;
    LatencySummary result = summary_;
    result.median = std::clamp(Nanoseconds(middle), result.least, result.greatest);
    return result;
}

} // namespace axv
