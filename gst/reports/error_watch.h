#pragma once

#include <atomic>
#include <memory>

#include "gst/reports/bus_tap.h"

namespace axv::gst {

/// Notices errors elsewhere in an element's pipeline. A source follows such an error with EOS,
/// which would otherwise look like the proper end of the video.
class ErrorWatch {
public:
    /// A framecheck's errors do not count: they are its verdict.
    explicit ErrorWatch(GstElement* element);

    bool sawError() const { return *sawError_; }

private:
    std::shared_ptr<std::atomic<bool>> sawError_ = std::make_shared<std::atomic<bool>>(false);
    BusTap tap_;
};

} // namespace axv::gst
