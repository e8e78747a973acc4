#pragma once

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <functional>
#include <map>
#include <mutex>
#include <string>
#include <vector>

#include <fmt/core.h>
#include <gst/gst.h>

#include "gst/object/ref.h"
#include "tests/support/recorded_stream.h"

namespace axv::test {

/// A buffer as it reached a sink.
struct Captured {
    std::vector<uint8_t> bytes;
    std::string caps;
    GstClockTime pts;
    GstClockTime duration;
    guint64 offset;
    guint flags;

    bool has(guint flag) const { return (flags & flag) == flag; }
};

/// All that a pipeline has said and shown. Info messages are the announcements.
struct Observed : RecordedReports {
    std::vector<std::string> errors;
    /// By the name of the fakesink that got them.
    std::map<std::string, std::vector<Captured>> buffers;
    bool eos = false;

    /// Those of the fakesink called `sink`.
    std::vector<Captured> frames(const std::string& sink = "out") const;
    std::vector<std::vector<uint8_t>> pictures(const std::string& sink = "out") const;
};

/// A gst-launch line, with its bus and every fakesink in it watched.
class Pipeline {
public:
    template <typename... Args>
    explicit Pipeline(fmt::format_string<Args...> line, Args&&... args)
    {
        launch(fmt::format(line, std::forward<Args>(args)...));
    }
    ~Pipeline();
    Pipeline(const Pipeline&) = delete;
    Pipeline& operator=(const Pipeline&) = delete;

    /// Plays until EOS or an error, and stops.
    Observed run();

    GstStateChangeReturn setState(GstState state);
    /// Throws if `condition` does not come true: the limit only guards against a hang.
    Observed waitUntil(const std::function<bool(const Observed&)>& condition);
    Observed waitForEnd();
    Observed observed();
    /// Starts observing afresh.
    void forget();

    GstElement* get() const { return pipeline_.get(); }
    /// Borrowed. Throws if there is none of that name.
    GstElement* element(const std::string& name) const;
    /// As gst-launch-1.0 would read and print the value.
    void set(const std::string& element, const char* property, const std::string& value) const;
    std::string property(const std::string& element, const char* property) const;
    uint64_t stat(const std::string& element, const char* field) const;

private:
    void launch(const std::string& line);
    void onMessage(GstMessage* message);
    void onBuffer(GstElement* sink, GstBuffer* buffer, GstPad* pad);

    std::mutex mutex_;
    std::condition_variable changed_;
    Observed observed_;
    gst::Ref<GstElement> pipeline_;
};

} // namespace axv::test
