#pragma once

#include <cstdint>
#include <memory>

#include "gst/object/pad_probe.h"

namespace axv::gst {

/// Counts the frames that a leaky queue discards, of which the queue itself says nothing.
class LeakMeter {
public:
    static bool isLeakyQueue(GstElement* element);

    explicit LeakMeter(GstElement* queue);

    bool hasNews() const;
    /// Those since the last call. The sum may lag by one until the queue has passed EOS on.
    uint64_t takeLeaks();

private:
    struct Counts;

    std::shared_ptr<Counts> counts_;
    PadProbe output_; // First, so that no frame is counted in and then missed on its way out.
    PadProbe input_;
};

} // namespace axv::gst
