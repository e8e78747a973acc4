#pragma once

#include <condition_variable>
#include <map>
#include <memory>
#include <mutex>
#include <utility>

#include "fpga/frames/frame_filter.h"
#include "gst/buffers/buffer_feed.h"
#include "gst/filter/filter_output.h"

namespace axv::gst {

/// The life of one FrameFilter.
struct FilterRun {
    FilterRun(FrameFilter ends, const Settings& settings, FilterOutput::Context context)
        : prepare(std::move(ends.prepare)), furtherInput(std::move(ends.furtherInput)),
          feed(std::move(ends.input)), output(std::move(ends.output), settings, std::move(context))
    {
    }

    std::function<Flow()> prepare;
    decltype(FrameFilter::furtherInput) furtherInput;
    std::map<unsigned, BufferFeed> furtherFeeds; // For the input's thread.
    BufferFeed feed;
    FilterOutput output;
};

/// What the threads of a filter tell each other. Copying it never throws.
struct FilterProgress {
    enum class Phase : uint8_t { Preparing, Ready, Running, Over };

    std::shared_ptr<FilterRun> run;
    Phase phase = Phase::Over;
    GstFlowReturn flow = GST_FLOW_OK; // For upstream.
    bool flushing = true;
    std::shared_ptr<const SinkWishes> preferredFormats;
    Fraction bufferRate;
};

class SharedProgress {
public:
    FilterProgress get() const
    {
        const std::lock_guard lock(mutex_);
        return progress_;
    }

    template <typename Change>
    void update(Change change)
    {
        const std::lock_guard lock(mutex_);
        change(progress_);
        changed_.notify_all();
    }

    /// Also returns once the element is flushing.
    template <typename Condition>
    FilterProgress await(Condition condition)
    {
        std::unique_lock lock(mutex_);
        changed_.wait(lock, [&] { return progress_.flushing || condition(progress_); });
        return progress_;
    }

private:
    mutable std::mutex mutex_;
    std::condition_variable changed_;
    FilterProgress progress_;
};

} // namespace axv::gst
