#pragma once

#include <atomic>
#include <mutex>

#include "fpga/stream/fault.h"

namespace axv::gst {

/// Lets the two threads of a filter share one Reporter.
class FilterReporter : public Reporter {
public:
    explicit FilterReporter(Reporter& reporter) : reporter_(reporter) {}

    void fault(const Fault& fault) override
    {
        // Silence took a frame's place, so that frame is not missing for another reason.
        if (fault.kind == FaultKind::NoData && fault.stream.empty())
            ++drops_;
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
    void standIn(const std::string& text) override
    {
        const std::lock_guard lock(mutex_);
        reporter_.standIn(text);
    }
    void lost(const std::string& text) override
    {
        const std::lock_guard lock(mutex_);
        reporter_.lost(text);
    }
    // These two post nothing, and are safe as they are.
    void passOn(const BackendNote& note) override { reporter_.passOn(note); }
    void count(Tally tally, uint64_t amount) override
    {
        if (tally == Tally::Drops)
            drops_ += amount;
        reporter_.count(tally, amount);
    }

    /// The frames whose loss has been reported through this object.
    uint64_t drops() const { return drops_; }

private:
    Reporter& reporter_;
    std::mutex mutex_;
    std::atomic<uint64_t> drops_ = 0;
};

} // namespace axv::gst
