#include <algorithm>
#include <map>
#include <memory>
#include <stdexcept>
#include <utility>

#include "fpga/transport/direct_sender.h"
#include "fpga/transport/raster_reader.h"
#include "fpga/transport/raster_stage.h"
#include "fpga/video/modes.h"
#include "tests/bench/comparison.h"

namespace axv::bench {

namespace {

constexpr double kTarget = 0.5;

/// Keeps one raster in memory, with every clock of its blanking, and plays it for ever.
class RasterMemory : public StreamSink, public StreamSource {
public:
    RasterMemory(size_t rasterBytes, size_t lines, size_t beatBytes)
        : beatBytes_(beatBytes), bytes_(rasterBytes + 8 * lines * kCacheLineBytes),
          zeros_(rasterBytes / lines)
    {
    }

    void clear()
    {
        events_.clear();
        stored_ = 0;
    }

    Flow put(const StreamEvent& event) override
    {
        if (std::holds_alternative<Describe>(event)) {
            description_ = event;
        } else if (auto* data = dataOf(events_.emplace_back(event))) {
            if (data->empty())
                store({zeros_.data(), std::get<ClockedRun>(event).clocks * beatBytes_});
            else
                *data = store(*data);
        }
        return Flow::Ok;
    }

    Flow next(StreamEvent& event, Timeout /*timeout*/) override
    {
        event = description_ ? *std::exchange(description_, std::nullopt)
                             : events_[played_++ % events_.size()];
        return Flow::Ok;
    }

private:
    /// Past the cache, as memcpy does at the size of a raster.
    std::span<const uint8_t> store(std::span<const uint8_t> data)
    {
        const size_t size = data.size();
        const Repacker& copier =
            copiers_
                .try_emplace(size, plain_, plain_, static_cast<unsigned>(size), Stores::Streaming)
                .first->second;
        uint8_t* target = &bytes_.at(stored_);
        copier.repackLine({data.data()}, {target}, 0);
        stored_ += roundUp(size, kCacheLineBytes);
        return {target, size};
    }

    size_t beatBytes_;
    AlignedBytes bytes_;
    AlignedBytes zeros_;
    Layout plain_ = planarLayout(ColorFamily::Mono, 8);
    std::map<size_t, Repacker> copiers_;
    std::optional<StreamEvent> description_;
    std::vector<StreamEvent> events_;
    size_t stored_ = 0;
    size_t played_ = 0;
};

/// A 2160p60 frame on its way into a raster in memory, or out of one, as the elements do it.
class Rig : private Reporter {
public:
    Rig(const char* format, const BusSettings& settings)
        : video_{findPixelFormat(format), timing_.width, timing_.height},
          plan_{BusFormat::resolve(settings, video_.pixels->layout), timing_},
          frame_(video_.pixels->layout, video_.width, video_.height),
          lines_(plan_.inputBus(), video_), stage_(*this),
          memory_(rasterBytes(), timing_.vtotal(), plan_.bus.beatBytes()),
          reader_(memory_,
                  {.protocol = settings.protocol, .resolve = [this](auto&) { return plan_.bus; }},
                  waiter_),
          unpacker_(plan_.bus.layout(), video_.pixels->layout, video_.width, Stores::Streaming)
    {
        stage_.connect(memory_);
        stage_.prepare(plan_);
        static_cast<void>(stage_.put(
            Describe{std::make_shared<const StreamDescription>(stage_.describe(video_))}));
        send();
    }

    size_t rasterBytes() const
    {
        return static_cast<size_t>(timing_.framePixels()) / plan_.bus.pixelsPerClock *
               plan_.bus.beatBytes();
    }

    void send()
    {
        memory_.clear();
        static_cast<void>(lines_.send(frame_.view(), stage_));
    }

    void receive()
    {
        const FrameView to = frame_.view();
        StreamEvent event;
        for (unsigned y = 0; y < to.height && reader_.next(event, {}) == Flow::Ok;) {
            if (const auto* line = std::get_if<Run>(&event)) {
                unpacker_.repackLine({line->data.data()}, to.band(y), y);
                ++y;
            } else if (const auto* found = std::get_if<Fault>(&event)) {
                fault(*found);
            }
        }
    }

private:
    void fault(const Fault& fault) override { throw std::runtime_error(toString(fault)); }
    void passOn(const BackendNote& /*note*/) override {}
    void count(Tally /*tally*/, uint64_t /*amount*/) override {}
    void announce(const std::string& /*text*/) override {}
    void warn(const std::string& /*text*/) override {}

    VideoTiming timing_ = parseMode("2160p60").timing;
    VideoFormat video_;
    RasterStage::Plan plan_;
    FrameBuffer frame_;
    DirectSender lines_;
    RasterStage stage_;
    RasterMemory memory_;
    Waiter waiter_;
    RasterReader reader_;
    Repacker unpacker_;
};

void addRow(Protocol protocol, const char* direction, void (Rig::*work)(), const char* format)
{
    const std::string name(nameIn(kProtocolNames, protocol));
    addComparison(name + "/" + direction + "/" + format, [=] {
        // The specification's example: 2160p60 at 297 MHz, with two pixels in parallel.
        const BusSettings bus{.protocol = protocol,
                              .pixelsPerClock = protocol == Protocol::IntelRaster ? 2U : 1U};
        const auto rig = std::make_shared<Rig>(format, bus);
        return Comparison{[=] { (*rig.*work)(); }, {memcpyPeer(rig->rasterBytes(), kTarget)}};
    });
}

void addRows()
{
    for (const Protocol protocol : {Protocol::IntelRaster, Protocol::Clocked}) {
        for (const char* format : {"RGB", "RGB10A2_LE"}) {
            addRow(protocol, "send", &Rig::send, format);
            addRow(protocol, "receive", &Rig::receive, format);
        }
    }
}

const Rows kRows(addRows);

} // namespace

} // namespace axv::bench
