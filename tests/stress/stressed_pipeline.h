#pragma once

#include <condition_variable>
#include <cstdint>
#include <functional>
#include <mutex>
#include <string>
#include <vector>

#include <gst/gst.h>

#include "gst/object/ref.h"

namespace axv::test {

/// A gst-launch line that is watched as an application would, but keeps no pictures, so that it
/// can run for ever. None of its own allocations count or fail.
class StressedPipeline {
public:
    struct Seen {
        uint64_t buffers = 0; // At the sink pad of the element called `last`.
        uint64_t faults = 0;
        std::vector<std::string> errors; // Of our elements, each after its element's name.
        bool failed = false;             // Any element's error.
        bool eos = false;
    };

    explicit StressedPipeline(const std::string& line);
    ~StressedPipeline();
    StressedPipeline(const StressedPipeline&) = delete;
    StressedPipeline& operator=(const StressedPipeline&) = delete;

    GstElement* get() const { return pipeline_.get(); }
    /// Null if there is none of that name.
    gst::Ref<GstElement> element(const char* name) const;
    std::vector<GstElement*> ourElements() const;

    GstStateChangeReturn setState(GstState state) const;
    /// Returns at an error too. Throws after a time that only guards against a hang.
    Seen waitUntil(const std::function<bool(const Seen&)>& condition);
    /// Plays until that many more buffers have passed, or to the end.
    Seen play(uint64_t buffers);
    /// Starts observing afresh.
    Seen takeSeen();

private:
    void onMessage(GstMessage* message);
    void update(const std::function<void(Seen&)>& change);

    std::mutex mutex_;
    std::condition_variable changed_;
    Seen seen_;
    gst::Ref<GstElement> pipeline_;
};

} // namespace axv::test
