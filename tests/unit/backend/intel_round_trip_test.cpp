// Random video through both of Intel's variants. intel_words_test.cpp pins the words themselves.

#include <algorithm>
#include <random>

#include <gmock/gmock.h>

#include "fpga/frames/fields.h"
#include "fpga/transport/direct_sender.h"
#include "fpga/transport/stream_receiver.h"
#include "tests/support/recorded_stream.h"

namespace axv::test {
namespace {

using testing::IsEmpty;

class Playback : public StreamInput {
public:
    explicit Playback(StreamSource& stream) : stream_(stream) {}

    std::string_view backend() const override { return "file"; }
    bool isLive() const override { return false; }
    bool rewinds() const override { return true; }
    StreamSource& open(const ReadHints& /*hints*/) override { return stream_; }

private:
    StreamSource& stream_;
};

struct Frame {
    VideoFormat format;
    FrameBuffer picture;
    FrameInfo info;
};

std::vector<uint8_t> bytesOf(const ConstFrameView& view)
{
    std::vector<uint8_t> bytes;
    for (unsigned plane = 0; plane < view.layout->planeCount(); ++plane) {
        for (unsigned y = 0; y < view.layout->rowCount(plane, view.height); ++y)
            std::copy_n(view.row(plane, y), view.layout->rowBytes(plane, view.width),
                        std::back_inserter(bytes));
    }
    return bytes;
}

class IntelRoundTrip : public testing::TestWithParam<Protocol> {
protected:
    bool isFull() const { return GetParam() == Protocol::IntelFull; }

    unsigned between(unsigned low, unsigned high)
    {
        return low + static_cast<unsigned>(random_() % (high - low + 1));
    }

    BusFormat anyBus(const Layout& video)
    {
        const bool alpha = video.bits(Component::Alpha) > 2 && video.family != ColorFamily::Yuv420;
        BusFormat bus = BusFormat::resolve(
            {.protocol = GetParam(),
             .format = streamFormatOf(video.family, alpha),
             .pixelsPerClock = between(1, between(0, 3) == 0 ? 64 : 5),
             .componentWidth = between(0, 1) == 0 ? 0 : between(video.depth(), 16)},
            video);
        if (between(0, 3) == 0)
            bus.tdataWidth += 8 * between(1, 5);
        return bus;
    }

    VideoFormat anyVideo(const PixelFormat& pixels)
    {
        VideoFormat video{&pixels, between(1, 90), between(1, 3) * pixels.layout.bandLines()};
        if (halvesChromaWidth(pixels.layout.family))
            video.width = roundUp(video.width, 2);
        if (between(0, 2) == 0) {
            video.scan = Scan::Interleaved;
            video.firstField = between(0, 1) == 0 ? Field::Top : Field::Bottom;
            video.height *= 2;
        }
        return video;
    }

    AuxPackets anyPackets()
    {
        AuxPackets packets(isFull() ? between(0, 3) : 0);
        for (AuxPacket& packet : packets) {
            packet.beats = static_cast<uint8_t>(between(1, 4));
            std::generate_n(packet.words.begin(), packet.beats, [this] { return random_(); });
            packet.words[0] |= 16;
        }
        if (!packets.empty())
            packets.back().trailing = between(0, 1) == 0;
        return packets;
    }

    /// Noise in every sample, and nowhere else: padding and two-bit alpha do not travel.
    Frame anyFrame(const VideoFormat& video)
    {
        const Layout& layout = video.pixels->layout;
        const bool alpha =
            layout.bits(Component::Alpha) > 2 && layout.family != ColorFamily::Yuv420;
        const Layout planes = planarLayout(layout.family, 16, alpha);
        FrameBuffer noise(planes, video.width, video.height);
        for (unsigned plane = 0; plane < planes.planeCount(); ++plane) {
            for (unsigned y = 0; y < planes.rowCount(plane, video.height); ++y)
                std::generate_n(noise.view().row(plane, y), planes.rowBytes(plane, video.width),
                                [this] { return random_(); });
        }
        Frame frame{video, FrameBuffer(layout, video.width, video.height)};
        Repacker(planes, layout, video.width).repack(noise.view(), frame.picture.view());
        frame.info.aux = {anyPackets(), video.interlaced() ? anyPackets() : AuxPackets()};
        return frame;
    }

    static void send(const Frame& frame, const BusFormat& bus, StreamSink& sink)
    {
        DirectSender sender(bus, frame.format);
        const auto sendField = [&](const ConstFrameView& field, const FrameStart& start) {
            const Flow flow = sink.put(start);
            return flow == Flow::Ok ? sender.send(field, sink) : flow;
        };
        EXPECT_EQ(forEachField(frame.format, frame.picture.view(), frame.info, sendField),
                  Flow::Ok);
    }

    /// The same beats in runs of other lengths. A capture has nothing but those and the bus.
    void replay(const RecordedStream& sent, bool asCapture, RecordedStream& wire)
    {
        for (const StreamEvent& event : sent.events()) {
            if (const auto* run = std::get_if<axv::Run>(&event)) {
                for (unsigned first = 0, count = 0; first < run->beats; first += count) {
                    const auto rest = static_cast<unsigned>(run->beats - first);
                    count = between(0, 1) == 0 ? rest : between(1, rest);
                    wire.add(run->slice(first, count));
                }
            } else if (!asCapture) {
                wire.add(event);
            }
        }
        wire.add(End{asCapture ? End::How::Unmarked : End::How::Closed});
    }

    static void expectFrame(StreamReceiver& receiver, const Frame& sent)
    {
        ASSERT_EQ(receiver.awaitFrame(), Flow::Ok);
        const VideoHints offered = receiver.offer().value().video;
        ASSERT_EQ(offered.width, sent.format.width);
        ASSERT_EQ(offered.height, sent.format.height);
        ASSERT_EQ(offered.scan, sent.format.scan);
        ASSERT_EQ(offered.firstField.value_or(Field::Top), sent.format.firstField);
        if (receiver.needsFormat())
            receiver.configure(sent.format);

        FrameBuffer picture(sent.format.pixels->layout, sent.format.width, sent.format.height);
        std::optional<FrameInfo> info;
        ASSERT_EQ(receiver.read(picture.view(), info), Flow::Ok);
        ASSERT_TRUE(info);
        EXPECT_FALSE(info->corrupted);
        EXPECT_EQ(info->aux, sent.info.aux);
        EXPECT_EQ(bytesOf(picture.view()), bytesOf(sent.picture.view()));
    }

    void roundTrip(bool asCapture)
    {
        const PixelFormat& pixels = pixelFormats()[random_() % pixelFormats().size()];
        const BusFormat bus = anyBus(pixels.layout);
        RecordedStream sent;
        ProtocolEncoder encoder(sent);
        std::vector<Frame> frames;
        std::string trace;
        // A lite capture cannot say that it changes.
        for (unsigned stretch = asCapture && !isFull() ? 1 : 3; stretch > 0; --stretch) {
            const VideoFormat video = anyVideo(pixels);
            const auto description = StreamDescription::of(bus, video);
            trace += toString(description) + '\n';
            EXPECT_EQ(encoder.put(Describe{std::make_shared<const StreamDescription>(description)}),
                      Flow::Ok);
            for (unsigned count = between(1, 3); count > 0; --count)
                send(frames.emplace_back(anyFrame(video)), bus, encoder);
        }
        SCOPED_TRACE(trace);

        RecordedStream wire;
        if (asCapture)
            wire.add(Describe{std::make_shared<const StreamDescription>(
                StreamDescription{.bus = {.tdataWidth = bus.tdataWidth}})});
        replay(sent, asCapture, wire);

        Waiter waiter;
        RecordedReports reports;
        StreamReceiver receiver(std::make_unique<Playback>(wire),
                                {.bus = asCapture ? bus.settings() : BusSettings{}},
                                {waiter, reports});
        if (asCapture && !isFull())
            receiver.constrain({.pixels = &pixels, .width = frames[0].format.width});
        for (const Frame& frame : frames)
            ASSERT_NO_FATAL_FAILURE(expectFrame(receiver, frame));
        EXPECT_EQ(receiver.awaitFrame(), Flow::End);
        EXPECT_THAT(reports.summary(), IsEmpty());
        EXPECT_THAT(reports.warnings, IsEmpty());
    }

private:
    std::mt19937 random_{683397};
};

TEST_P(IntelRoundTrip, KeepsAnyVideoAndFollowsItsChanges)
{
    for (int round = 0; round < 120 && !HasFailure(); ++round)
        roundTrip(false);
}

TEST_P(IntelRoundTrip, KeepsAnyVideoThroughACaptureOfTheBeatsAlone)
{
    for (int round = 0; round < 120 && !HasFailure(); ++round)
        roundTrip(true);
}

INSTANTIATE_TEST_SUITE_P(, IntelRoundTrip,
                         testing::Values(Protocol::IntelLite, Protocol::IntelFull),
                         [](const auto& variant) {
                             return variant.param == Protocol::IntelLite ? "Lite" : "Full";
                         });

} // namespace
} // namespace axv::test
