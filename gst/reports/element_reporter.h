#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <functional>
#include <memory>
#include <optional>

#include "fpga/check/journal.h"
#include "fpga/stream/stream.h"
#include "gst/object/element.h"
#include "gst/object/locked.h"
#include "gst/object/ref.h"

namespace axv::gst {

/// Turns what the core reports into bus messages, `stats`, and a journal for checkers to ask.
class ElementReporter : public Reporter {
public:
    /// `forward` sends a Fault or BackendNote on, in order with the frames.
    ElementReporter(Element& owner, std::function<void(const StreamEvent&)> forward);

    /// Null unless the element is one of this plugin's.
    static const ElementReporter* of(GstElement* element);

    /// Forgets the last run. If `faultsAreFatal`, fault() throws once it has reported.
    void reset(bool faultsAreFatal);
    /// After a flush, the video may yet come whole.
    void restart();
    /// Its element posts an error, which an application's handler can keep from an ErrorWatch.
    void endByError() const;

    void fault(const Fault& fault) override;
    void passOn(const BackendNote& note) override;
    void count(Tally tally, uint64_t amount) override;
    void announce(const std::string& text) override;
    void standIn(const std::string& text) override;
    void warn(const std::string& text) override;
    void lost(const std::string& text) override;

    /// Tells checkers of a fault that is not the stream's own, so neither in `stats` nor fatal.
    void tellCheckers(Fault fault);
    /// The drops since the last call that no fault or loss since forgetCause() explains.
    uint64_t takeUnexplainedDrops();
    void forgetCause() { hasCause_ = false; }

    /// From any thread.
    uint64_t total(Tally tally) const { return tallies_[static_cast<size_t>(tally)]; }
    Ref<GstStructure> stats() const;
    std::shared_ptr<Journal> journal() const { return journal_.get(); }
    /// This element, and then those on the far side of its link.
    Witnesses witnesses() const;

private:
    /// Lets a burst of messages through, and after it a trickle.
    class Throttle {
    public:
        bool admits();

    private:
        std::chrono::steady_clock::time_point busyUntil_;
    };

    void post(GstMessageType type, const std::string& text) const;

    Element& owner_;
    std::function<void(const StreamEvent&)> forward_;
    bool faultsAreFatal_ = false;
    Throttle faultThrottle_;
    Throttle textThrottle_;
    std::array<std::atomic<uint64_t>, 4> tallies_{};
    std::array<std::atomic<uint64_t>, kFaultKindNames.size()> faults_{};
    std::atomic<uint64_t> takenDrops_ = 0;
    std::atomic<bool> hasCause_ = false;
    Locked<std::shared_ptr<Journal>> journal_;
    Locked<std::shared_ptr<const Witnesses>> senders_;
};

} // namespace axv::gst
