#pragma once

#include <atomic>
#include <cstdint>

#include <gst/gst.h>

namespace axv::gst {

/// Lets an element end its whole pipeline with EOS, as an application would. For any thread.
class PipelineEnder {
public:
    /// It must live as long as `element`.
    explicit PipelineEnder(GstElement* element);
    PipelineEnder(const PipelineEnder&) = delete;
    PipelineEnder& operator=(const PipelineEnder&) = delete;

    /// Forgets an end that is on its way. An element with a limit is waited for by the others.
    void startRun(bool hasLimit);
    /// The pipeline ends once no other element has a limit to reach.
    void reachLimit();
    /// The element's video has ended by itself.
    void reachEos();
    void endNow();

private:
    enum class Wish : uint8_t { None, MoreTime, End };

    void endIfAgreed();

    GstElement* element_;
    std::atomic<Wish> wish_ = Wish::None;
    std::atomic<bool> isEnding_ = false;
};

} // namespace axv::gst
