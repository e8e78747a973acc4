#pragma once

#include <memory>
#include <optional>

#include "fpga/cores/video_out/raster_sender.h"
#include "fpga/stream/intel/raster_encoder.h"

namespace axv {

/// Puts a plain stream into a raster: Video Out, and under intel-raster its encoder.
/// A put() that fails loses the rest of the field, and only a Gap may follow it.
class RasterStage : public StreamSink {
public:
    struct Plan {
        BusFormat bus; // On the wire.
        VideoTiming timing;
        RasterSignals signals;
        TimingMode mode = TimingMode::Sync;

        /// The bus of the lines that go in.
        BusFormat inputBus() const;
    };

    explicit RasterStage(Reporter& reporter) : reporter_(reporter) {}

    void connect(StreamSink& output) { output_ = &output; }
    /// Throws if the bus cannot carry the timing. Takes effect with the next Describe.
    void prepare(const Plan& plan);
    /// What that Describe must say.
    StreamDescription describe(const VideoFormat& video) const;

    Flow put(const StreamEvent& event) override;
    std::string whyBlocked() const override { return output_->whyBlocked(); }

private:
    Flow takeDescription(const Describe& describe);
    Flow breakOff();
    void startSender();

    Reporter& reporter_;
    StreamSink* output_ = nullptr;
    std::optional<Plan> next_;
    std::unique_ptr<intel::RasterEncoder> nextEncoder_;

    std::optional<Plan> plan_;
    std::unique_ptr<intel::RasterEncoder> encoder_;
    std::optional<RasterSender> sender_;
    std::optional<Describe> description_;
    uint64_t fields_ = 0;
    bool broken_ = false;
};

} // namespace axv
