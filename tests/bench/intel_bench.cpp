#include <deque>
#include <memory>
#include <vector>

#include <fmt/core.h>

#include "fpga/backend/backends.h"
#include "fpga/base/error.h"
#include "fpga/transport/direct_sender.h"
#include "fpga/transport/stream_receiver.h"
#include "tests/bench/comparison.h"

namespace axv::bench {

namespace {

constexpr unsigned kWidth = 3840;
constexpr unsigned kHeight = 2160;
constexpr double kTarget = 0.9;

void check(Flow flow)
{
    if (flow != Flow::Ok)
        throw Error(ErrorKind::Data, "The benchmark's stream stopped.");
}

/// A fault would mean that the row times something else.
struct Strict : Reporter {
    void fault(const Fault& fault) override { throw Error(ErrorKind::Data, "{}", toString(fault)); }
    void passOn(const BackendNote& /*note*/) override {}
    void count(Tally /*tally*/, uint64_t /*amount*/) override {}
    void announce(const std::string& /*text*/) override {}
    void warn(const std::string& /*text*/) override {}
};

struct Rig {
    explicit Rig(const PixelFormat& pixels)
        : video{&pixels, kWidth, kHeight}, picture(pixels.layout, kWidth, kHeight)
    {
    }

    VideoFormat video;
    FrameBuffer picture;
    Waiter waiter;
    Strict reporter;
};

/// All that vdmasink does with a frame, short of writing the stream anywhere.
Work sending(const PixelFormat& pixels, const BusSettings& bus)
{
    const auto rig = std::make_shared<Rig>(pixels);
    const std::shared_ptr sink = openVdmaSink({.backend = BackendRequest::Emulation, .bus = bus},
                                              {rig->waiter, rig->reporter});
    sink->configure(rig->video);
    return [rig, sink] { check(sink->write(rig->picture.view(), {})); };
}

/// The stream of one frame, over and over.
class Loop : public StreamInput, StreamSource, StreamSink {
public:
    Loop(const Rig& rig, const BusSettings& settings)
    {
        const BusFormat bus = BusFormat::resolve(settings, rig.video.pixels->layout);
        ProtocolEncoder encoder(*this);
        check(encoder.put(Describe{
            std::make_shared<const StreamDescription>(StreamDescription::of(bus, rig.video))}));
        check(encoder.put(FrameStart{}));
        check(DirectSender(bus, rig.video).send(rig.picture.view(), encoder));
    }

    std::string_view backend() const override { return "file"; }
    bool isLive() const override { return false; }
    bool rewinds() const override { return true; }
    StreamSource& open(const ReadHints& /*hints*/) override { return *this; }

private:
    Flow put(const StreamEvent& event) override
    {
        if (auto* data = dataOf(events_.emplace_back(event)))
            *data = lines_.emplace_back(data->begin(), data->end());
        return Flow::Ok;
    }

    Flow next(StreamEvent& event, Timeout /*timeout*/) override
    {
        event = events_[next_];
        next_ = next_ + 1 < events_.size() ? next_ + 1 : 1;
        return Flow::Ok;
    }

    std::vector<StreamEvent> events_;
    std::deque<AlignedBytes> lines_;
    size_t next_ = 0;
};

/// All that axistreamsrc does for a frame, from a stream that is in memory.
Work receiving(const PixelFormat& pixels, const BusSettings& bus)
{
    const auto rig = std::make_shared<Rig>(pixels);
    const auto source =
        std::make_shared<StreamReceiver>(std::make_unique<Loop>(*rig, bus), ReceiverOptions{},
                                         ElementServices{rig->waiter, rig->reporter});
    return [rig, source] {
        check(source->awaitFrame());
        if (source->needsFormat())
            source->configure(rig->video);
        std::optional<FrameInfo> info;
        check(source->read(rig->picture.view(), info));
    };
}

/// UG934 with Intel's order of components and width of TDATA, so that neither side wins by passing
/// a buffer as it is or by moving fewer bytes. Its 4:2:0 has nothing like a triple, and stays its
/// own.
BusSettings sameUnderUg934(BusSettings settings, const Layout& video)
{
    const BusFormat intel = BusFormat::resolve(settings, video);
    settings.protocol = Protocol::Xilinx;
    if (intel.hasTriples())
        return settings;
    settings.componentOrder = toString(intel.order);
    settings.tdataWidth = intel.tdataWidth;
    if (intel.pixelBits() == 2 * intel.componentWidth * intel.order.size())
        settings.componentOrder += 'x';
    return settings;
}

void addRows()
{
    for (const Protocol protocol : {Protocol::IntelLite, Protocol::IntelFull}) {
        for (const char* name : {"RGB", "BGRx", "GBR_10LE", "YUY2", "v210", "I422_10LE", "NV12",
                                 "I420", "P010_10LE", "GRAY8"}) {
            for (const unsigned pixelsPerClock : {1, 4}) {
                const PixelFormat* pixels = findPixelFormat(name);
                const BusSettings bus{.protocol = protocol, .pixelsPerClock = pixelsPerClock};
                const BusSettings peer = sameUnderUg934(bus, pixels->layout);
                for (const auto direction : {sending, receiving}) {
                    addComparison(fmt::format("{}/{}/{}/ppc:{}", nameIn(kProtocolNames, protocol),
                                              direction == sending ? "send" : "receive", name,
                                              pixelsPerClock),
                                  [=]() -> Comparison {
                                      return {direction(*pixels, bus),
                                              {{"ug934", direction(*pixels, peer), kTarget}}};
                                  });
                }
            }
        }
    }
}

const Rows kRows(addRows);

} // namespace

} // namespace axv::bench
