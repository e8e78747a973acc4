#include "fpga/backend/emulation/direct_sink.h"

#include "fpga/base/error.h"
#include "fpga/frames/fields.h"

namespace axv {

DirectSink::DirectSink(BusSettings bus, std::optional<ModeChoice> modes,
                       std::unique_ptr<HostOutput> output, ElementServices services)
    : bus_(std::move(bus)), modes_(std::move(modes)), output_(std::move(output)),
      services_(std::move(services))
{
}

std::vector<VideoHints> DirectSink::preferredFormats() const
{
    return modes_ ? modes_->preferredFormats() : std::vector<VideoHints>();
}

void DirectSink::configure(const VideoFormat& format)
{
    // The bus first: where no format suits it, upstream has not been told the mode's size either.
    const BusFormat bus = BusFormat::resolve(bus_, format.pixels->layout);
    bus.checkDepth(*format.pixels);
    const std::optional<Mode> mode = modes_ ? std::optional(modes_->choose(format)) : std::nullopt;
    bus.checkCarries(format);

    std::optional<RasterPlan> raster;
    if (mode)
        raster = {mode->timing, modes_->signals()};
    lines_.emplace(output_->describe(bus, format, raster), format);
    format_ = format;
    if (mode && !modes_->named())
        services_.reporter.announce(
            fmt::format("The mode is {}: {}.", mode->name, toString(mode->timing)));
}

Flow DirectSink::write(const ConstFrameView& frame, const FrameInfo& info)
{
    StreamOutputs& outlet = output_->outlet();
    return forEachField(format_, frame, info, [&](const auto& field, const auto& start) {
        // As for the DMA that would send such a stream. A raster has none.
        if (!modes_ && !lines_->isCopy()) {
            services_.reporter.count(Tally::Copies, 1);
            services_.logCopy("its memory format is not the layout of TDATA");
        }
        const Flow flow = outlet.begin(start);
        return outlet.finishFrame(flow == Flow::Ok ? lines_->send(field, outlet.sink()) : flow);
    });
}

} // namespace axv
