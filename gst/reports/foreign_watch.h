#pragma once

#include <atomic>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "fpga/stream/fault.h"
#include "gst/object/locked.h"
#include "gst/reports/bus_tap.h"
#include "gst/reports/upstream.h"

namespace axv::gst {

/// Elements from other plugins keep no journal. This gathers what they show of lost video: QoS
/// messages, warnings, and the flag of a corrupted buffer, which an encoder would not pass on.
class ForeignWatch {
public:
    /// So many buffers at the start may be corrupted.
    ForeignWatch(GstElement* element, uint64_t warmUp);
    ~ForeignWatch();
    ForeignWatch(const ForeignWatch&) = delete;
    ForeignWatch& operator=(const ForeignWatch&) = delete;

    /// Watches the buffers that go into these elements from now on.
    void follow(const Branch& upstream);

    struct News {
        std::vector<Fault> faults;
        std::vector<std::pair<std::string, std::string>> warnings; // The element, and its text.
    };
    bool hasNews() const { return shared_->hasNews; }
    /// What these elements have posted since the last call. Drops count only `betweenFrames`: at a
    /// start or a flush, frames are left out for good reason.
    News takeNews(const Branch& upstream, bool betweenFrames);
    /// The first flagged buffer, where it was seen farthest upstream.
    std::optional<Fault> firstCorruption(const Branch& upstream) const;

private:
    struct Shared {
        void keep(GstMessage* message);

        std::atomic<bool> hasNews = false;
        Locked<std::vector<Ref<GstMessage>>> messages;
    };
    struct Probe;
    struct WatchedPad {
        Ref<GstPad> pad;
        gulong id = 0;
        std::shared_ptr<Probe> probe;
    };

    void watchInputsOf(GstElement* element);

    std::shared_ptr<Shared> shared_ = std::make_shared<Shared>();
    uint64_t warmUp_;
    BusTap qos_;
    BusTap warnings_;
    std::map<GstPad*, WatchedPad> pads_;
};

} // namespace axv::gst
