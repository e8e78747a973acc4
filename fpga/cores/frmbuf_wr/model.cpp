#include "fpga/cores/frmbuf_wr/model.h"

#include <algorithm>

namespace axv::frmbuf_wr {

WriteModel::WriteModel(const ModelContext& context, Config config)
    : scheduler_(context.scheduler), memory_(context.memory), reporter_(context.reporter),
      config_(std::move(config)),
      interrupt_(context.scheduler, [this] { return control_.interrupting(); })
{
}

void WriteModel::holdInReset(bool held)
{
    heldInReset_ = held;
    if (!held)
        return;
    control_.reset();
    framer_.seek();
    flushed_ = inFrame_ = false;
}

void WriteModel::write(uint32_t offset, uint32_t value)
{
    if (heldInReset_)
        return;
    const bool wasStarted = control_.started();
    control_.write(offset, value);
    // Each line has reached memory by the time that it was taken, so a flush is done at once.
    flushed_ |= config_.hasFlush && control_.registers().isSet(kControl, kFlush);
    control_.registers().set(kControl, kFlushDone, flushed_ ? 1 : 0);
    if (control_.started() && !wasStarted)
        beginCall();
}

void WriteModel::beginCall()
{
    const RegisterFile& file = control_.registers();
    Call call{.width = file.get(kWidth), .height = file.get(kHeight), .stride = file.get(kStride)};
    for (size_t plane = 0; plane < kPlanes.size(); ++plane) {
        const uint64_t high = config_.addressWidth > 32 ? file.get(kPlanes[plane].high) : 0;
        call.addresses[plane] = high << 32 | file.get(kPlanes[plane].low);
    }
    const auto format =
        std::ranges::find(config_.formats, file.get(kFormat), &Config::Format::code);
    const bool fits = call.width > 0 && call.width <= config_.maxWidth && call.height > 0 &&
                      call.height <= config_.maxHeight;
    if (format != config_.formats.end() && fits)
        call.layout = &format->pixels->layout;

    const Call last = std::exchange(call_, {});
    if (call.layout != nullptr && (call.layout != last.layout || call.width != last.width)) {
        band_.emplace(config_.bus.layout(), call.width, call.layout->bandLines());
        packer_.emplace(config_.bus.layout(), *call.layout, call.width);
    }
    framer_.setExtent({config_.bus.beatsPerLine(call.width), call.height});
    call_ = call;
}

void WriteModel::finishCall()
{
    inFrame_ = false;
    control_.finishCall();
    if (control_.started())
        beginCall();
}

Flow WriteModel::put(const StreamEvent& event)
{
    const auto* run = std::get_if<Run>(&event);
    if (run == nullptr || run->beats == 0)
        return Flow::Ok;
    if (run->data.size() != run->beats * config_.bus.beatBytes())
        throw Error(ErrorKind::Format,
                    "A {}-bit stream cannot feed a Frame Buffer Write whose stream has {} bits.",
                    8 * run->beatBytes(), config_.bus.tdataWidth);
    if (isReady() && inFrame_ && run->startsFrame()) {
        report(FaultKind::SofEarly, call_.height, "frame shorter", "line");
        framer_.seek();
        finishCall();
        return Flow::TimedOut; // So that the driver sees each frame end.
    }
    if (!isReady())
        return Flow::TimedOut;
    take(*run);
    return Flow::Ok;
}

void WriteModel::take(const Run& run)
{
    const Framer::Placement placement = framer_.place(run);
    if (placement.startsFrame) {
        inFrame_ = true;
        beatsWithoutSof_ = 0;
    }
    if (placement.eolEarly)
        report(FaultKind::EolEarly, call_.width, "line shorter", "pixel");
    if (placement.eolLate)
        report(FaultKind::EolLate, call_.width, "line longer", "pixel");
    if (placement.sofLate)
        report(FaultKind::SofLate, call_.height, "frame longer", "line");
    if (!inFrame_) {
        beatsWithoutSof_ += run.beats;
        return;
    }

    const FrameView band = band_->view();
    const size_t beatBytes = config_.bus.beatBytes();
    if (placement.keptBeats > 0)
        std::copy_n(run.data.data(), placement.keptBeats * beatBytes,
                    band.row(0, placement.line % band.height) + placement.firstBeat * beatBytes);
    if (placement.endsLine)
        storeLine(placement.line);
    if (placement.endsFrame)
        finishCall();
}

void WriteModel::storeLine(unsigned line)
{
    const Layout& layout = *call_.layout;
    const unsigned index = line / layout.bandLines();
    Band rows{};
    for (size_t i = 0; i < layout.rows.size(); ++i) {
        const RowLayout& row = layout.rows[i];
        if (index * layout.bandLines() + row.line >= call_.height)
            continue;
        const uint64_t address =
            call_.addresses[row.plane] + (index * row.rowsPerBand + row.line) * call_.stride;
        rows[i] = memory_.map(address, row.rowBytes(call_.width), EmulatedMemory::Direction::Write)
                      .bytes.data();
        if (rows[i] == nullptr) {
            reporter_.fault({.kind = FaultKind::DmaError,
                             .message = fmt::format("Frame Buffer Write could not write to 0x{:x}. "
                                                    "Check the design's address map.",
                                                    address)});
            return;
        }
    }
    packer_->repackLine(std::as_const(*band_).view().band(0), rows, line);
}

void WriteModel::report(FaultKind kind, uint64_t expected, std::string_view what,
                        std::string_view unit)
{
    reporter_.fault({.kind = kind,
                     .expected = expected,
                     .message = fmt::format(
                         "Frame Buffer Write received a {} than the {} that it was programmed for. "
                         "The source has another size, or lost data on its way. On a board, no "
                         "register shows this.",
                         what, counted(expected, unit))});
}

} // namespace axv::frmbuf_wr
