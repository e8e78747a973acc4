#include "gst/reports/check_run.h"

#include <algorithm>
#include <exception>
#include <utility>

#include <gst/base/gstbasetransform.h>

#include "gst/reports/simulation_link.h"

namespace axv::gst {

namespace {

/// Leaves a slow disk half of each second.
constexpr std::chrono::milliseconds kReportPeriod{500};
constexpr std::chrono::milliseconds kShortestTick{5};

} // namespace

void CheckRun::Outbox::deliver()
{
    for (const Fault& each : std::exchange(faults, {}))
        target.fault(each);
    for (const std::string& text : std::exchange(warnings, {}))
        target.warn(text);
}

CheckRun::Clock::duration CheckRun::Stopwatch::read() const
{
    return since ? before + (Clock::now() - *since) : before;
}

template <typename Action>
void CheckRun::locked(const Action& action)
{
    try {
        const std::lock_guard lock(mutex_);
        action();
    } catch (...) {
        outbox_.deliver();
        throw;
    }
    outbox_.deliver();
}

CheckRun::CheckRun(GstElement* element, const CheckSettings& settings, Reporter& reporter,
                   std::function<void()> onTimeUp)
    : element_(element), onTimeUp_(std::move(onTimeUp)), errors_(element), outbox_(reporter),
      checker_(settings, takeString(gst_element_get_name(element)), outbox_),
      foreign_(element, settings.warmUpFrames), reportIsDue_(Clock::now() + kReportPeriod)
{
    locked([this] { checker_.discountFaults(survey()); });
    if (settings.durationMs > 0 || settings.maxFaults > 0 || checker_.reportFile())
        ticker_.emplace(kShortestTick, [this] { return tick(); });
}

void CheckRun::setPlaying(bool playing)
{
    stopwatch_.with([playing](Stopwatch& watch) {
        watch = {watch.read(), playing ? std::optional(Clock::now()) : std::nullopt};
    });
}

Surroundings CheckRun::survey()
{
    const Branch& upstream = upstream_.emplace(GST_BASE_TRANSFORM_SINK_PAD(element_));
    foreign_.follow(upstream);
    checker_.setCycleFinder(cycleFinderOf(upstream));
    blockQosAt(GST_BASE_TRANSFORM_SINK_PAD(element_));
    for (const Ref<GstPad>& pad : upstream.pads)
        blockQosAt(pad.get());
    Surroundings around{upstream.witnesses.ask(),
                        Branch(GST_BASE_TRANSFORM_SRC_PAD(element_)).witnesses.ask(),
                        originOf(upstream)};
    isInVain_ =
        around.origin.isEndless && std::ranges::any_of(around.upstream, &UpstreamState::standsIn);
    return around;
}

/// A slow display, here or in another branch of a tee, must not make a decoder skip our frames.
void CheckRun::blockQosAt(GstPad* pad)
{
    qosBlocks_.try_emplace(
        pad, pad, GST_PAD_PROBE_TYPE_EVENT_UPSTREAM, [](GstPad* /*at*/, GstPadProbeInfo* info) {
            return GST_EVENT_TYPE(info->data) == GST_EVENT_QOS ? GST_PAD_PROBE_DROP
                                                               : GST_PAD_PROBE_OK;
        });
}

void CheckRun::setFormat(const VideoFormat& format, const RawFrameLayout& layout)
{
    surveyIsDue_ = true;
    locked([&] {
        checker_.learn(survey());
        checker_.setFormat(format, layout);
    });
}

void CheckRun::check(const ConstFrameView& picture, bool flagged, const FrameTimes& times)
{
    locked([&] {
        if (std::exchange(surveyIsDue_, false))
            checker_.learn(survey());
        if (foreign_.hasNews())
            takeForeignNews(hadFrame_);
        checker_.check(picture, flagged, times);
    });
    hadFrame_ = true;
}

void CheckRun::takeForeignNews(bool betweenFrames)
{
    const ForeignWatch::News news = foreign_.takeNews(*upstream_, betweenFrames);
    for (const auto& [element, text] : news.warnings)
        checker_.addWarning(element, text);
    for (const Fault& fault : news.faults)
        checker_.addForeign(fault);
    if (!news.leaks.empty() && (settings().stamps == StampUse::Off || !upstream_->isStamped()))
        std::ranges::for_each(news.leaks, [this](const Fault& leak) { checker_.addForeign(leak); });
}

void CheckRun::add(const StreamEvent& notice)
{
    locked([&] {
        if (const auto* fault = std::get_if<Fault>(&notice)) {
            // Before the first frame, this may be all that comes.
            if (surveyIsDue_)
                checker_.learn(survey());
            checker_.add(*fault);
        } else {
            checker_.add(std::get<BackendNote>(notice));
            surveyIsDue_ = true;
        }
    });
}

void CheckRun::flush()
{
    surveyIsDue_ = true;
    hadFrame_ = false;
    locked([this] { checker_.resynchronize(); });
}

std::optional<CheckRun::Clock::duration> CheckRun::timeLeft() const
{
    if (settings().durationMs == 0)
        return std::nullopt;
    return std::chrono::milliseconds(settings().durationMs) - stopwatch_.get().read();
}

std::optional<Ending> CheckRun::dueEnding()
{
    const std::lock_guard lock(mutex_);
    if (checker_.hasEnded())
        return std::nullopt;
    if (const auto left = timeLeft(); left && *left <= Clock::duration::zero())
        return Ending::Duration;
    if (isInVain_ && hadFrame_ && settings().fail)
        return Ending::MostFaults;
    return checker_.dueEnding();
}

void CheckRun::finish(Ending ending)
{
    if (ending == Ending::Whole || ending == Ending::Unwanted)
        ending = dueEnding() == Ending::Duration ? Ending::Duration : ending;
    locked([&] {
        if (checker_.hasEnded())
            return;
        checker_.learn(survey());
        takeForeignNews(false);
        if (const auto fault = foreign_.firstCorruption(*upstream_))
            checker_.addUnlessExplained(*fault);
        checker_.finish(errors_.sawError() ? Ending::Stopped : ending);
    });
}

void CheckRun::abandon(const std::string& error)
{
    locked([&] { checker_.abandon(error); });
}

CheckRun::Clock::duration CheckRun::tick()
{
    Clock::duration wait = kReportPeriod;
    try {
        if (const auto left = timeLeft(); left && onTimeUp_) {
            if (*left <= Clock::duration::zero())
                std::exchange(onTimeUp_, {})();
            wait = *left;
        }
        if (Clock::now() >= reportIsDue_) {
            reportIsDue_ = Clock::now() + kReportPeriod;
            refreshReport();
        }
    } catch (const std::exception& error) {
        // What is on disk is no pass, and the final report fails aloud if this lasts.
        GST_WARNING_OBJECT(element_, "%s", error.what());
    }
    return std::max<Clock::duration>(std::min(wait, reportIsDue_ - Clock::now()), kShortestTick);
}

void CheckRun::refreshReport()
{
    std::unique_lock lock(mutex_);
    if (checker_.hasEnded())
        return;
    checker_.learn(survey());
    if (!checker_.reportFile())
        return;
    const Report report = checker_.reportSoFar();
    lock.unlock();
    checker_.reportFile()->update(report);
}

} // namespace axv::gst
