#include "fpga/backend/rtl/traced_receiver.h"

#include <utility>

#include <fmt/core.h>

#include "fpga/base/text.h"

namespace axv {

namespace {

std::string sentenceOf(const CycleFigures& figures)
{
    std::string text =
        fmt::format("{} ran for {}.", quote(figures.top), counted(figures.cycles, "cycle"));
    if (figures.cyclesPerFrame != 0)
        text += fmt::format(" Its slowest frame took {}", figures.cyclesPerFrame);
    if (figures.leastClockHz != 0)
        text += fmt::format(", so this frame rate needs {:.6g} MHz",
                            static_cast<double>(figures.leastClockHz) / 1e6);
    if (figures.cyclesPerFrame != 0)
        text += ".";
    if (figures.latency != 0)
        text += fmt::format(" Its latency is {}.", counted(figures.latency, "cycle"));
    return text;
}

} // namespace

TracedReceiver::TracedReceiver(std::unique_ptr<StreamInput> stream, RtlRun& run,
                               const std::optional<VideoFormat>& input,
                               const ReceiverOptions& options, ElementServices services)
    : StreamReceiver(std::move(stream), options, run.traced(services)), run_(run),
      inputVideo_(input), ownOptions_(options), element_(std::move(services))
{
}

void TracedReceiver::constrain(const VideoHints& fixed)
{
    fixedByCaps_ = fixed;
    StreamReceiver::constrain(fixed);
}

void TracedReceiver::configure(const VideoFormat& format)
{
    StreamReceiver::configure(format);
    outputVideo_ = format;
    run_.tracer()->setFormat(format, bus());
    if (crossCheck_)
        crossCheck_->configure(format);
}

void TracedReceiver::startCrossCheck()
{
    RtlRun& second = *run_.second();
    const auto open = [&](const ElementServices& services) {
        std::unique_ptr<FrameSource> source = receiverOf(second, ownOptions_, services);
        source->constrain(fixedByCaps_);
        return source;
    };
    crossCheck_.emplace(run_, second, open, element_);
    if (outputVideo_)
        crossCheck_->configure(*outputVideo_);
}

Flow TracedReceiver::awaitFrame()
{
    if (run_.second() != nullptr && !crossCheck_)
        startCrossCheck();
    const Flow flow = StreamReceiver::awaitFrame();
    publishFigures();
    if (flow != Flow::End)
        return flow;
    if (crossCheck_ && crossCheck_->finish() == Flow::Interrupted)
        return Flow::Interrupted;
    static_cast<void>(TracedReceiver::conclude());
    return flow;
}

Flow TracedReceiver::read(const FrameView& target, std::optional<FrameInfo>& info)
{
    const Flow flow = StreamReceiver::read(target, info);
    publishFigures();
    if (!info)
        return flow;
    run_.tracer()->noteFrame(info->index, figures_.latency);
    run_.tracer()->showLine(element_.reporter);
    if (crossCheck_)
        crossCheck_->take(target, info->index);
    return flow;
}

Flow TracedReceiver::conclude()
{
    if (figures_.cycles != 0 && !std::exchange(hasConcluded_, true)) {
        run_.tracer()->explainMissingWaves(element_.reporter);
        element_.reporter.announce(sentenceOf(figures_));
    }
    return Flow::Ok;
}

void TracedReceiver::publishFigures()
{
    const harness::Status& status = run_.simulator().status();
    const VideoFormat video = inputVideo_ ? *inputVideo_ : outputVideo_.value_or(VideoFormat{});
    figures_.cycles = status.cycles.get();
    figures_.cyclesPerFrame = status.slowestFrame.get() * (video.interlaced() ? 2 : 1);
    figures_.latency = status.latency.get();
    figures_.leastClockHz =
        ceilDiv(figures_.cyclesPerFrame * video.rate.numerator, video.rate.denominator);
    figures_.top = run_.top();
    figures_.finder = run_.tracer();
    element_.clocked(figures_);
}

} // namespace axv
