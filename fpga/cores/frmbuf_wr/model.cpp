#include "fpga/cores/frmbuf_wr/model.h"

#include <algorithm>
#include <utility>

namespace axv::frmbuf_wr {

void WriteModel::onCall(bool isNewLine)
{
    if (isNewLine) {
        band_.emplace(bus().layout(), call().width, call().layout->bandLines());
        packer_.emplace(bus().layout(), *call().layout, call().width);
    }
    framer_.setExtent({bus().beatsPerLine(call().width), call().height});
}

void WriteModel::onReset()
{
    framer_.seek();
    inFrame_ = false;
}

void WriteModel::endFrame()
{
    inFrame_ = false;
    finishCall();
}

Flow WriteModel::put(const StreamEvent& event)
{
    const auto* run = std::get_if<Run>(&event);
    if (run == nullptr || run->beats == 0)
        return Flow::Ok;
    if (run->data.size() != run->beats * bus().beatBytes())
        throw Error(ErrorKind::Format,
                    "A {}-bit stream cannot feed a Frame Buffer Write whose stream has {} bits.",
                    8 * run->beatBytes(), bus().tdataWidth);
    if (isReady() && inFrame_ && run->startsFrame()) {
        report(FaultKind::SofEarly, call().height, "frame shorter", "line");
        framer_.seek();
        endFrame();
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
        report(FaultKind::EolEarly, call().width, "line shorter", "pixel");
    if (placement.eolLate)
        report(FaultKind::EolLate, call().width, "line longer", "pixel");
    if (placement.sofLate)
        report(FaultKind::SofLate, call().height, "frame longer", "line");
    if (!inFrame_) {
        beatsWithoutSof_ += run.beats;
        return;
    }

    const FrameView band = band_->view();
    const size_t beatBytes = bus().beatBytes();
    if (placement.keptBeats > 0)
        std::copy_n(run.data.data(), placement.keptBeats * beatBytes,
                    band.row(0, placement.line % band.height) + placement.firstBeat * beatBytes);
    if (placement.endsLine) {
        if (const auto rows = mapBand(placement.line, EmulatedMemory::Direction::Write))
            packer_->repackLine(std::as_const(*band_).view().band(0), *rows, placement.line);
    }
    if (placement.endsFrame)
        endFrame();
}

void WriteModel::report(FaultKind kind, uint64_t expected, std::string_view what,
                        std::string_view unit)
{
    reporter().fault(
        {.kind = kind,
         .expected = expected,
         .message =
             fmt::format("Frame Buffer Write received a {} than the {} that it was programmed for. "
                         "The source has another size, or lost data on its way. On a board, no "
                         "register shows this.",
                         what, counted(expected, unit))});
}

} // namespace axv::frmbuf_wr
