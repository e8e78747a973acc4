#pragma once

#include <array>
#include <chrono>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "fpga/cores/video_in/clocked_reader.h"
#include "fpga/stream/intel/raster_decoder.h"

namespace axv {

/// Takes the pictures out of clocked video or a full raster, as a plain stream on the same bus,
/// through Video In and the timing detector.
class RasterReader : public StreamSource {
public:
    struct Options {
        Protocol protocol = Protocol::Clocked; // Or IntelRaster.
        unsigned pixelsPerClock = 0;           // The property.
        intel::RasterDecoder::BusResolver resolve;
        /// Hears of each timing that differs from the last.
        std::function<void(const VideoTiming&)> onTiming;
    };

    RasterReader(StreamSource& input, Options options, Waiter& waiter);

    Flow next(StreamEvent& event, Timeout timeout) override;
    std::string whySilent() const override { return reader_.whySilent(); }

    /// What a capture shows even if it is too short for a timing.
    SeenTiming seenTiming() const { return reader_.seenTiming(); }

private:
    /// Blanking never makes a reader wait, so this keeps an endless stretch of it from hanging one.
    class Watch : public StreamSource {
    public:
        Watch(StreamSource& input, Waiter& waiter) : input_(input), waiter_(waiter) {}

        Flow next(StreamEvent& event, Timeout timeout) override;
        std::string whySilent() const override;

        void restart();
        /// Clocks came, and data enable was high in none.
        bool sawOnlyBlanking() const { return sawClocks_ && !sawActive_; }

    private:
        StreamSource& input_;
        Waiter& waiter_;
        unsigned blankEvents_ = 0;
        std::optional<std::chrono::steady_clock::time_point> blankSince_;
        bool expired_ = false;
        bool sawClocks_ = false;
        bool sawActive_ = false;
    };

    /// A full raster's bus, as it was described and as it is read.
    struct Wire {
        BusSettings described;
        BusFormat bus;
    };

    BusFormat resolve(const StreamDescription& description);
    bool deliver(StreamEvent& event);
    void restoreBus(Describe& describe);
    void noteTiming();

    Options options_;
    std::optional<intel::RasterDecoder> decoder_;
    Watch watch_;
    ClockedReader reader_;

    std::array<std::optional<Wire>, 2> wires_; // The latest, and the one whose lines may be held.
    std::optional<BusFormat> bus_;
    std::vector<uint8_t> beats_;
    std::optional<VideoTiming> timing_;
    bool rasterFaulted_ = false; // In this field.
    bool sawNoData_ = false;
    std::optional<End> end_;
};

} // namespace axv
