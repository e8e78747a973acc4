#include "fpga/cores/vdma/write_model.h"

#include <algorithm>
#include <cstring>

#include "fpga/base/error.h"

namespace axv {

VdmaWriteModel::VdmaWriteModel(Scheduler& scheduler, EmulatedMemory& memory,
                               const VdmaConfig& config)
    : VdmaChannelModel(scheduler, memory, config, VdmaDirection::Write)
{
}

Flow VdmaWriteModel::put(const StreamEvent& event)
{
    const auto* offered = std::get_if<Run>(&event);
    if (offered == nullptr || offered->beats == 0)
        return Flow::Ok;
    if (offered->data.size() != offered->beats * config().beatBytes())
        throw Error(ErrorKind::Format,
                    "A {}-bit stream cannot feed a VDMA write channel whose stream has {} bits.",
                    8 * offered->beatBytes(), config().streamWidth);

    if (config().frameSync == FrameSyncSource::Tuser && offered->startsFrame())
        onFrameSync();
    else if (config().frameSync == FrameSyncSource::None && !inFrame())
        beginFrame();
    if (!isReady())
        return config().whenHalted == WhenHalted::Drops && !isArmed() ? Flow::Ok : Flow::TimedOut;

    // Whichever the source of frame sync, the framer has had it by now.
    Run run = *offered;
    run.user = 0;
    take(run);
    return Flow::Ok;
}

bool VdmaWriteModel::isReady() const
{
    const bool drains =
        config().frameSync == FrameSyncSource::Tuser || framer_.state() != Framer::State::Seeking;
    return inFrame() || (isArmed() && drains);
}

void VdmaWriteModel::take(const Run& run)
{
    noteData();
    const Framer::Placement placement = framer_.place(run);
    if (!inFrame()) {
        beatsWithoutSof_ += run.beats;
        if (placement.sofLate)
            flagSizeError(vdma::kSofLate);
        return;
    }

    const uint64_t offset = placement.firstBeat * config().beatBytes();
    if (placement.keptBeats > 0) {
        const auto bytes = static_cast<size_t>(std::min<uint64_t>(
            placement.keptBeats * config().beatBytes(), geometry().lineBytes - offset));
        const std::span<uint8_t> target = mapLine(placement.line, offset, bytes);
        if (target.empty())
            return;
        // The run may come from a read channel, out of this very store.
        std::memmove(target.data(), run.data.data(), bytes);
    }

    if (placement.eolEarly)
        flagSizeError(vdma::kEolEarly, offset + run.data.size());
    if (placement.eolLate)
        flagSizeError(vdma::kEolLate);
    if (placement.endsLine)
        noteLine(placement.line);
    if (placement.endsFrame)
        endFrame();
}

void VdmaWriteModel::onFrameSync()
{
    if (inFrame()) {
        flagSizeError(vdma::kSofEarly, framer_.line());
        framer_.seek();
        endFrame();
    }
    beginFrame();
}

void VdmaWriteModel::onFrameBegun()
{
    framer_.setExtent({ceilDiv(geometry().lineBytes, config().beatBytes()), geometry().lines});
    framer_.startFrame();
    beatsWithoutSof_ = 0;
}

} // namespace axv
