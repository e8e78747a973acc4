#pragma once

#include <functional>

#include "gst/object/ref.h"

namespace axv::gst {

/// Sees messages of one type from the elements of a pipeline, on the thread that posts them.
class BusTap {
public:
    /// Another thread may still be running `handler` when the tap ends, so it must own what it
    /// uses.
    BusTap(GstElement* element, GstMessageType type, std::function<void(GstMessage*)> handler);
    ~BusTap();
    BusTap(const BusTap&) = delete;
    BusTap& operator=(const BusTap&) = delete;

private:
    Ref<GstBus> bus_;
    gulong handler_ = 0;
};

} // namespace axv::gst
