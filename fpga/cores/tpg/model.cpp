#include "fpga/cores/tpg/model.h"

#include <algorithm>

#include "fpga/base/error.h"

namespace axv {

TpgModel::TpgModel(Scheduler& scheduler, const TpgConfig& config)
    : Model(scheduler), config_(config),
      port_(tpg::ControlPort::create(config, [this] { onReset(); })),
      interrupt_(scheduler, [this] { return interrupting(); }), output_(scheduler)
{
}

void TpgModel::write(uint32_t offset, uint32_t value)
{
    if (heldInReset_)
        return;
    if (!port_->running())
        lineStart_ = std::max(lineStart_, scheduler().now());
    port_->write(offset, value);
    setupIsStale_ = true;
}

void TpgModel::holdInReset(bool held)
{
    heldInReset_ = held;
    if (held)
        port_->reset();
}

void TpgModel::setColorimetry(const Colorimetry& colorimetry)
{
    colorimetry_ = colorimetry;
    setupIsStale_ = true;
}

void TpgModel::startCountAt(uint64_t frame)
{
    firstFrame_ = nextFrame_ = frame;
    setupIsStale_ = true; // A first line may be waiting, drawn for another number.
}

void TpgModel::followInput(bool follows)
{
    followsInput_ = follows && config_.hasInput;
    setupIsStale_ = true;
}

void TpgModel::frameSync()
{
    if (!requiresSync_ || !port_->running() || inFrame_ || synced_)
        return;
    synced_ = true;
    lineStart_ = std::max(lineStart_, scheduler().now());
}

void TpgModel::onReset()
{
    nextFrame_ = firstFrame_;
    setupIsStale_ = true;
    inFrame_ = false;
    synced_ = false;
    line_ = 0;
    lineStart_ = earliestFrameStart_ = scheduler().now();
    drawn_.reset();
    framer_.seek();
    receivedBeats_ = 0;
}

Nanoseconds TpgModel::nextWork() const
{
    if (!port_->running())
        return kNever;
    if (!inFrame_ && setupIsStale_)
        return scheduler().now();
    if (!setup_ || output_.stalled())
        return kNever;
    if (drawn_ || line_ == setup_->height)
        return scheduler().now();
    if (setup_->readsInput || (!inFrame_ && requiresSync_ && !synced_))
        return kNever;
    return lineStart_ + linePeriod_;
}

void TpgModel::step()
{
    if (!inFrame_ && setupIsStale_)
        prepareFrame();
    else if (line_ < setup_->height)
        sendLine();
    else if (output_.put(FrameEnd{}))
        endFrame(true);
}

void TpgModel::prepareFrame()
{
    setupIsStale_ = false;
    drawn_.reset();
    setup_ = tpg::readSetup(config_, port_->latch());
    if (setup_ && followsInput_)
        setup_->readsInput = true;
    if (!readsInput())
        framer_.seek();
    if (!setup_)
        return;

    const Canvas canvas{setup_->width, setup_->height, setup_->family, setup_->mosaic,
                        colorimetry_};
    if (canvas == canvas_)
        return;
    // Nothing is set up until there is a generator for it, whose memory may be refused.
    const auto setup = std::exchange(setup_, std::nullopt);
    const std::optional<BusFormat> bus = config_.busFor(canvas.family);
    if (!bus)
        return;
    canvas_ = {};
    generator_.emplace(bus->layout(), canvas.width, canvas.height, colorimetry_, canvas.mosaic);
    lineBeats_ = bus->beatsPerLine(canvas.width);
    // At an odd width, 4:2:2 is drawn with the Cr of a beat that is never sent.
    lineData_.assign(
        std::max(lineBeats_ * bus->beatBytes(), bus->layout().rowBytes(0, canvas.width)), 0);
    linePeriod_ = Nanoseconds(ceilDiv(uint64_t{lineBeats_} * std::nano::den, config_.clockHz));
    framer_.setExtent({lineBeats_, canvas.height});
    canvas_ = canvas;
    setup_ = setup;
}

void TpgModel::beginFrame()
{
    inFrame_ = true;
    synced_ = false;
    frame_ = nextFrame_++;
    earliestFrameStart_ = scheduler().now() - linePeriod_ + framePeriod_;
    port_->startFrame();
}

void TpgModel::endFrame(bool complete)
{
    inFrame_ = false;
    line_ = 0;
    lineStart_ = std::max(scheduler().now(), earliestFrameStart_);
    port_->endFrame(complete);
}

void TpgModel::drawOver(const PatternSettings& settings, AlignedBytes& line)
{
    // A bus has a row for each line of a band, and only this line's is touched.
    generator_->drawLine(settings, inFrame_ ? frame_ : nextFrame_, line_,
                         {line.data(), line.data()});
}

/// The window's edges fall on whole beats.
void TpgModel::drawAroundWindow()
{
    PatternSettings passing = setup_->settings;
    passing.pattern = Pattern::Passthrough;
    inputLine_ = lineData_;
    drawOver(passing, inputLine_);
    drawOver(setup_->settings, lineData_);
    const auto byteOf = [this](unsigned x) {
        return size_t{ceilDiv(x, config_.bus.pixelsPerClock)} * config_.bus.beatBytes();
    };
    const size_t first = byteOf(setup_->window->left);
    std::copy_n(inputLine_.data() + first, byteOf(setup_->window->right) - first,
                lineData_.data() + first);
}

void TpgModel::drawLine(size_t beats, bool last)
{
    if (setup_->settings.pattern == Pattern::Passthrough && !setup_->readsInput)
        std::fill(lineData_.begin(), lineData_.end(), 0);
    if (const auto& window = setup_->window;
        window && line_ >= window->top && line_ < window->bottom)
        drawAroundWindow();
    else
        drawOver(setup_->settings, lineData_);
    drawn_ = Run{.data = std::span(lineData_).first(beats * config_.bus.beatBytes()),
                 .beats = beats,
                 .user = line_ == 0 ? kUserSof : uint8_t{0},
                 .last = last};
    receivedBeats_ = 0;
}

void TpgModel::sendLine()
{
    if (!drawn_)
        drawLine(lineBeats_, true);
    if (!output_.put(*drawn_))
        return;
    if (!inFrame_)
        beginFrame();
    line_ += drawn_->last ? 1 : 0;
    lineStart_ = scheduler().now();
    drawn_.reset();
}

Flow TpgModel::put(const StreamEvent& event)
{
    // Whoever owns the core describes its output.
    if (std::holds_alternative<Describe>(event) || std::holds_alternative<ClockedRun>(event))
        return Flow::Ok;
    // The core counts lines for itself. This is no beat, so even a stopped core does not hold it.
    const bool isFrameEnd = std::holds_alternative<FrameEnd>(event);
    if (isFrameEnd && !port_->running())
        return Flow::Ok;
    if (!inFrame_ && setupIsStale_ && port_->running())
        prepareFrame();
    if (!readsInput() || drawn_ || line_ == setup_->height)
        return Flow::TimedOut;

    if (const auto* run = std::get_if<Run>(&event))
        return receive(*run) ? Flow::Ok : Flow::TimedOut;
    if (isFrameEnd)
        return Flow::Ok;
    if (std::holds_alternative<Gap>(event) || std::holds_alternative<End>(event)) {
        if (!cutFrameShort())
            return Flow::TimedOut;
        framer_.seek();
    }
    return output_.put(event) ? Flow::Ok : Flow::TimedOut;
}

std::string TpgModel::whyBlocked() const
{
    if (!port_->running())
        return "The test pattern generator is not started, so it holds TREADY low.";
    return readsInput() ? "The test pattern generator's output is blocked."
                        : "The test pattern generator is not set to read its input.";
}

/// False while the start of a line has yet to go out.
bool TpgModel::cutFrameShort()
{
    if (receivedBeats_ != 0) {
        drawLine(receivedBeats_, false);
        return false;
    }
    if (inFrame_)
        endFrame(false);
    return true;
}

bool TpgModel::receive(const Run& run)
{
    const size_t beatBytes = config_.bus.beatBytes();
    if (run.beatBytes() != beatBytes)
        throw Error(ErrorKind::Format, "The TPG's input takes beats of {}, but was sent one of {}.",
                    counted(beatBytes, "byte"), run.beatBytes());
    if (run.startsFrame() && inFrame_) {
        if (!cutFrameShort() || !port_->running())
            return false;
        prepareFrame();
        if (!readsInput())
            return false;
    }

    const Framer::Placement placement = framer_.place(run);
    port_->flagErrors(placement);
    if (placement.startsFrame)
        beginFrame();
    if (!inFrame_ || placement.keptBeats == 0)
        return true;

    std::copy_n(run.data.data(), placement.keptBeats * beatBytes,
                lineData_.data() + receivedBeats_ * beatBytes);
    receivedBeats_ += placement.keptBeats;
    if (placement.endsLine || receivedBeats_ == lineBeats_)
        drawLine(receivedBeats_, true);
    return true;
}

} // namespace axv
