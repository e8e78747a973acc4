#pragma once

#include <mutex>

#include "fpga/stream/fault.h"

namespace axv::gst {

/// Lets the two threads of a filter share one Reporter.
class FilterReporter : public Reporter {
public:
    explicit FilterReporter(Reporter& reporter) : reporter_(reporter) {}

    void fault(const Fault& fault) override
    {
        const std::lock_guard lock(mutex_);
        reporter_.fault(fault);
    }
    void announce(const std::string& text) override
    {
        const std::lock_guard lock(mutex_);
        reporter_.announce(text);
    }
    void warn(const std::string& text) override
    {
        const std::lock_guard lock(mutex_);
        reporter_.warn(text);
    }
    // These two post nothing, and are safe as they are.
    void passOn(const BackendNote& note) override { reporter_.passOn(note); }
    void count(Tally tally, uint64_t amount) override { reporter_.count(tally, amount); }

private:
    Reporter& reporter_;
    std::mutex mutex_;
};

} // namespace axv::gst
