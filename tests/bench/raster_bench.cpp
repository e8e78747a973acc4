#include <algorithm>
#include <memory>
#include <stdexcept>
#include <utility>

#include "fpga/cores/video_in/clocked_reader.h"
#include "fpga/cores/video_out/raster_sender.h"
#include "fpga/video/modes.h"
#include "fpga/video/repacker.h"
#include "tests/bench/comparison.h"

namespace axv::bench {

namespace {

constexpr double kTarget = 0.5;

/// A 2160p60 frame in memory, and its bus.
struct Video {
    explicit Video(const char* format)
        : pixels(*findPixelFormat(format)), bus(BusFormat::resolve({}, pixels.layout)),
          frame(pixels.layout, timing.width, timing.height),
          describe{std::make_shared<const StreamDescription>(
              StreamDescription::of(bus, {&pixels, timing.width, timing.height}))}
    {
    }

    size_t rasterBytes() const
    {
        return static_cast<size_t>(timing.framePixels()) * bus.beatBytes();
    }

    VideoTiming timing = parseMode("2160p60").timing;
    const PixelFormat& pixels;
    BusFormat bus;
    FrameBuffer frame;
    Describe describe;
};

/// Packs a frame line by line, and stores every clock of its raster, blanking too.
class Sending : public StreamSink, public Reporter {
public:
    explicit Sending(const char* format)
        : video_(format), line_(video_.bus.layout(), video_.timing.width, 1),
          repacker_(video_.pixels.layout, video_.bus.layout(), video_.timing.width),
          copier_(video_.bus.layout(), video_.bus.layout(), video_.timing.width, Stores::Streaming),
          raster_(video_.rasterBytes()), sender_(video_.timing, {}, *this, *this)
    {
        static_cast<void>(sender_.put(video_.describe));
    }

    void run()
    {
        const ConstFrameView from = video_.frame.view();
        const Band line = line_.view().band(0);
        stored_ = 0;
        for (unsigned y = 0; y < from.height; ++y) {
            repacker_.repackLine(from.band(y), line, y);
            static_cast<void>(
                sender_.put(Run{.data = {line[0], from.width * video_.bus.beatBytes()},
                                .beats = from.width,
                                .user = y == 0 ? kUserSof : uint8_t{0},
                                .last = true}));
        }
        static_cast<void>(sender_.put(FrameEnd{}));
    }

    Flow put(const StreamEvent& event) override
    {
        if (const auto* run = std::get_if<ClockedRun>(&event)) {
            const size_t bytes = run->clocks * video_.bus.beatBytes();
            if (run->data.empty())
                std::fill_n(&raster_[stored_], bytes, 0);
            else
                copier_.repackLine({run->data.data()}, {&raster_[stored_]}, 0);
            stored_ += bytes;
        }
        return Flow::Ok;
    }
    void fault(const Fault& fault) override { throw std::runtime_error(toString(fault)); }
    void passOn(const BackendNote& /*note*/) override {}
    void count(Tally /*tally*/, uint64_t /*amount*/) override {}
    void announce(const std::string& /*text*/) override {}
    void warn(const std::string& /*text*/) override {}

private:
    Video video_;
    FrameBuffer line_;
    Repacker repacker_;
    Repacker copier_; // Stores past the cache, as memcpy does at this size.
    AlignedBytes raster_;
    size_t stored_ = 0;
    RasterSender sender_;
};

/// Reads a raster from memory, and unpacks its lines into a frame.
class Receiving : public StreamSource {
public:
    explicit Receiving(const char* format)
        : video_(format), rows_(video_.bus.layout(), video_.timing.width, video_.timing.height),
          repacker_(video_.bus.layout(), video_.pixels.layout, video_.timing.width,
                    Stores::Streaming),
          cursor_(Raster(video_.timing)), reader_(*this)
    {
    }

    void run()
    {
        const FrameView to = video_.frame.view();
        StreamEvent event;
        for (unsigned y = 0; y < to.height && reader_.next(event, {}) == Flow::Ok;) {
            if (const auto* line = std::get_if<Run>(&event)) {
                repacker_.repackLine({line->data.data()}, to.band(y), y);
                ++y;
            }
        }
    }

    Flow next(StreamEvent& event, Timeout /*timeout*/) override
    {
        if (!std::exchange(described_, true)) {
            event = video_.describe;
            return Flow::Ok;
        }
        event = cursor_.event({rows_.view().row(0, cursor_.line().row.value_or(0)),
                               video_.timing.width * video_.bus.beatBytes()});
        cursor_.advance();
        return Flow::Ok;
    }

private:
    Video video_;
    FrameBuffer rows_;
    Repacker repacker_;
    RasterCursor cursor_;
    bool described_ = false;
    ClockedReader reader_;
};

template <typename Job>
void addRow(const std::string& direction, const char* format)
{
    addComparison("clocked/" + direction + "/" + format, [format] {
        const auto job = std::make_shared<Job>(format);
        return Comparison{[job] { job->run(); },
                          {memcpyPeer(Video(format).rasterBytes(), kTarget)}};
    });
}

void addRows()
{
    for (const char* format : {"RGB", "RGB10A2_LE"}) {
        addRow<Sending>("send", format);
        addRow<Receiving>("receive", format);
    }
}

const Rows kRows(addRows);

} // namespace

} // namespace axv::bench
