#include "fpga/check/timing_watch.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "fpga/base/error.h"

namespace axv {

namespace {

/// No crystal is exact, and 29.97 passes for 30.
constexpr double kRateLeeway = 0.01;

double millisecondsOf(Nanoseconds time)
{
    return std::chrono::duration<double, std::milli>(time).count();
}

uint64_t nanosecondsOf(double milliseconds)
{
    return static_cast<uint64_t>(std::llround(std::max(milliseconds, 0.0) * 1e6));
}

} // namespace

void TimingWatch::setRate(Fraction rate)
{
    if (rate.isZero())
        throw Error(ErrorKind::Settings,
                    "max-jitter-ms needs a frame rate, and the caps give none.");
    const double period = 1000.0 * rate.denominator / rate.numerator;
    if (std::exchange(period_, period) != period)
        restart();
}

void TimingWatch::restart()
{
    frames_ = 0;
    timestamps_.last = arrivals_.last = std::nullopt;
}

std::optional<Fault> TimingWatch::add(Series& series, std::optional<Nanoseconds> time,
                                      const char* what)
{
    const std::optional<Nanoseconds> last = std::exchange(series.last, time);
    if (!time || !last)
        return std::nullopt;
    const double interval = millisecondsOf(*time - *last);
    const double excess = interval - period_;
    ++series.intervals;
    series.elapsed += interval;
    greatestJitter_ = std::max(greatestJitter_, std::abs(excess));
    Fault fault{.kind = FaultKind::FrameTiming};
    if (std::abs(excess) > limit_) {
        fault.message = fmt::format("Its {} is {:.2f} ms after the one before, where the rate in "
                                    "the caps gives {:.2f} ms.",
                                    what, interval, period_);
    } else {
        // Jitter within the limit can put one frame early and a later one late.
        const double most = 2 * limit_;
        series.behind = std::clamp(series.behind + excess - kRateLeeway * period_, 0.0, most);
        series.ahead = std::clamp(series.ahead - excess - kRateLeeway * period_, 0.0, most);
        const double drift = std::max(series.behind, series.ahead);
        series.hasWrongRate &= drift > 0;
        if (drift < most || std::exchange(series.hasWrongRate, true))
            return std::nullopt;
        fault.message =
            fmt::format("By their {}s, frames come {} than the {:.2f} a second in the caps.", what,
                        series.behind > series.ahead ? "slower" : "faster", 1000 / period_);
    }
    fault.expected = nanosecondsOf(period_);
    fault.observed = nanosecondsOf(interval);
    return fault;
}

std::optional<Fault> TimingWatch::watch(uint64_t frame, const FrameTimes& times)
{
    if (!times.timestamp && !times.arrival)
        throw Error(ErrorKind::Stream,
                    "max-jitter-ms needs a live source or timestamps, and frame {} has none.",
                    frame);
    // The first frame waits while the elements after this one start.
    const bool hasStarted = frames_++ > 1;
    const auto late = add(arrivals_, hasStarted ? times.arrival : std::nullopt, "arrival");
    std::optional<Fault> fault = add(timestamps_, times.timestamp, "timestamp");
    fault = fault ? fault : late;
    if (std::exchange(wasOff_, fault.has_value()) || !fault)
        return std::nullopt;
    fault->frame = frame;
    return fault;
}

std::optional<TimingSummary> TimingWatch::summary() const
{
    const Series& series = arrivals_.intervals > 0 ? arrivals_ : timestamps_;
    if (series.intervals == 0)
        return std::nullopt;
    return TimingSummary{
        series.elapsed > 0 ? 1000 * static_cast<double>(series.intervals) / series.elapsed : 0,
        Nanoseconds(nanosecondsOf(greatestJitter_))};
}

std::optional<Fault> latencyFault(uint64_t frame, Nanoseconds latency, double limitMs)
{
    if (limitMs == 0 || millisecondsOf(latency) <= limitMs)
        return std::nullopt;
    return Fault{.kind = FaultKind::Latency,
                 .frame = frame,
                 .expected = nanosecondsOf(limitMs),
                 .observed = static_cast<uint64_t>(latency.count()),
                 .message =
                     fmt::format("The frame took {:.2f} ms, and max-latency-ms is {}. Frames "
                                 "may be waiting in a queue or in frame stores.",
                                 millisecondsOf(latency), limitMs)};
}

} // namespace axv
