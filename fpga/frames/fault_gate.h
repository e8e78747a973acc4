#pragma once

#include <utility>

#include "fpga/stream/fault.h"

namespace axv {

/// Passes reports on, but while it is shut holds back faults and counts: those of frames that are
/// read only to get past them.
class FaultGate : public Reporter {
public:
    explicit FaultGate(Reporter& reporter) : reporter_(reporter) {}

    void setShut(bool shut) { shut_ = shut; }
    /// Whether the stream itself has had a fault since the last takeFaulted().
    bool hasFaulted() const { return faulted_; }
    bool takeFaulted() { return std::exchange(faulted_, false); }

    void fault(const Fault& fault) override
    {
        faulted_ = faulted_ || fault.stream.empty();
        if (!shut_)
            reporter_.fault(fault);
    }
    void count(Tally tally, uint64_t amount) override
    {
        if (!shut_)
            reporter_.count(tally, amount);
    }
    void passOn(const BackendNote& note) override { reporter_.passOn(note); }
    void announce(const std::string& text) override { reporter_.announce(text); }
    void warn(const std::string& text) override { reporter_.warn(text); }
    void lost(const std::string& text) override { reporter_.lost(text); }

private:
    Reporter& reporter_;
    bool shut_ = false;
    bool faulted_ = false;
};

} // namespace axv
