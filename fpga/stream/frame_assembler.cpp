#include "fpga/stream/frame_assembler.h"

#include <algorithm>

#include "fpga/video/black.h"

namespace axv {

FrameAssembler::FrameAssembler(const BusFormat& bus, const VideoFormat& video)
    : black_(bus.layout(), video.width, video.pixels->layout.bandLines()), gathered_(black_),
      unpacker_(bus.layout(), video.pixels->layout, video.width,
                storesFor(video.pixels->layout, video.width, video.height)),
      lineBytes_(bus.layout().rowBytes(0, video.width)),
      bandLines_(video.pixels->layout.bandLines())
{
    fillBlack(black_.view(), video.colorimetry.range);
}

void FrameAssembler::begin(const FrameView& target)
{
    target_ = target;
    line_ = 0;
    gatheredBytes_ = 0;
}

void FrameAssembler::put(const Run& run, const Framer::Placement& placement)
{
    if (placement.keptBeats == 0)
        return;

    const auto kept = run.data.first(placement.keptBeats * run.beatBytes());
    const bool neededAgain = line_ % bandLines_ == 0 && unpacker_.needsBothLines();
    if (kept.size() == lineBytes_ && !neededAgain) {
        unpackLine(kept.data());
        return;
    }
    std::copy(kept.begin(), kept.end(),
              gathered_.view().row(0, line_ % bandLines_) + gatheredBytes_);
    gatheredBytes_ += kept.size();
    if (gatheredBytes_ == lineBytes_ || placement.endsLine)
        unpackPartialLine();
}

void FrameAssembler::finish()
{
    while (line_ < target_.height)
        unpackPartialLine();
    finishStreamingStores();
}

void FrameAssembler::unpackPartialLine()
{
    uint8_t* beats = gathered_.view().row(0, line_ % bandLines_);
    const uint8_t* black = black_.view().row(0, line_ % bandLines_);
    std::copy(black + gatheredBytes_, black + lineBytes_, beats + gatheredBytes_);
    gatheredBytes_ = 0;
    unpackLine(beats);
}

void FrameAssembler::unpackLine(const uint8_t* beats)
{
    ConstBand band{beats};
    if (line_ % bandLines_ == 1)
        band = {gathered_.view().row(0, 0), beats};
    unpacker_.repackLine(band, target_.band(line_), line_);
    ++line_;
}

} // namespace axv
