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
#include "gst/reports/leak_meter.h"
#include "gst/reports/upstream.h"

namespace axv::gst {

/// Elements from other plugins keep no journal. This gathers what they show of lost video: QoS
/// messages, warnings, a queue's leaks, and the flag of a corrupted buffer, which an encoder would
/// not pass on.
class ForeignWatch {
public:
    /// So many buffers at the start may be corrupted.
    ForeignWatch(GstElement* element, uint64_t warmUp);

    /// Watches the buffers that go into these elements from now on.
    void follow(const Branch& upstream);

    struct News {
        std::vector<Fault> faults;
        std::vector<std::pair<std::string, std::string>> warnings; // The element, and its text.
        /// Where there are stamps, those tell better which frames were due and are missing.
        std::vector<Fault> leaks;
    };
    bool hasNews() const;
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
    struct WatchedPad {
        static constexpr uint64_t kNone = UINT64_MAX;

        WatchedPad(GstPad* pad, uint64_t warmUp);

        std::shared_ptr<std::atomic<uint64_t>> firstFlagged;
        PadProbe probe;
    };

    void watchInputsOf(GstElement* element);

    std::shared_ptr<Shared> shared_ = std::make_shared<Shared>();
    uint64_t warmUp_;
    BusTap qos_;
    BusTap warnings_;
    std::map<GstPad*, WatchedPad> pads_;
    std::map<GstElement*, LeakMeter> queues_;
};

} // namespace axv::gst
