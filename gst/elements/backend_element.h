#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "fpga/frames/settings.h"
#include "gst/object/flow_return.h"
#include "gst/object/locked.h"
#include "gst/object/properties.h"
#include "gst/reports/element_reporter.h"
#include "gst/reports/simulation_link.h"

namespace axv::gst {

/// What the elements that drive a back end share, whichever way their frames go.
class BackendElement : public Element {
public:
    explicit BackendElement(const Context& context);

    Locked<Settings>& settings() { return settings_; }

protected:
    /// A property that is a member of Settings.
    template <auto... Path, typename... Details>
    static Property setting(const PropertyText& text, const Details&... details)
    {
        return gst::setting<BackendElement, Path...>(text, details...);
    }

    /// Those of the back end and of the stream.
    static Properties commonProperties();
    /// Those of a simulation, but for `signals`.
    static Properties rtlProperties();

    ElementServices services() { return services(waiter_, reporter_); }
    /// For an element with more than one thread.
    ElementServices services(Waiter& waiter, Reporter& reporter);
    Waiter& waiter() { return waiter_; }
    ElementReporter& reporter() { return reporter_; }

    /// Sets `active-backend`, and makes announceBackend() due.
    void setActiveBackend(std::string_view name);
    /// Tells downstream of the back end, once after each start or flush.
    void announceBackend();
    virtual BackendNote backendNote();
    void streamRestarted();

    /// Sends a Fault or BackendNote on, in order with the frames.
    virtual void forward(const StreamEvent& notice) = 0;

    virtual Ref<GstStructure> stats() const;

    // The base classes' `unlock` and `unlock_stop`.
    gboolean unlock();
    gboolean unlockStop();

    /// The property as it is now. It is no longer new after this.
    std::string takeRegisters();

private:
    static Property registersProperty();
    void registersWereSet();
    void noteFigures(const CycleFigures& figures);
    void failing() final { reporter_.endByError(); }

    Locked<Settings> settings_;
    Locked<std::string> activeBackend_;
    Locked<std::optional<CycleFigures>> figures_;
    SimulationLink simulation_; // Under the lock of figures_.
    Waiter waiter_;
    ElementReporter reporter_;
    std::atomic<bool> backendAnnounced_ = false;
    std::atomic<bool> hasNewRegisters_ = false;
};

} // namespace axv::gst
