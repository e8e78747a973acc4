#pragma once

#include <atomic>
#include <memory>

#include "gst/ref.h"

namespace axv::gst {

/// Notices errors elsewhere in an element's pipeline. A source follows such an error with EOS,
/// which would otherwise look like the proper end of the video.
class ErrorWatch {
public:
    /// Errors from elements of the same type as `element` do not count.
    explicit ErrorWatch(GstElement* element);
    ~ErrorWatch();
    ErrorWatch(const ErrorWatch&) = delete;
    ErrorWatch& operator=(const ErrorWatch&) = delete;

    bool sawError() const { return state_->sawError; }

private:
    /// Shared with the handler, which another thread may still be running when the watch ends.
    struct State {
        GType ignored = G_TYPE_INVALID;
        std::atomic<bool> sawError = false;
    };

    static void onError(GstBus* bus, GstMessage* message, gpointer state);

    std::shared_ptr<State> state_ = std::make_shared<State>();
    Ref<GstBus> bus_;
    gulong handler_ = 0;
};

} // namespace axv::gst
