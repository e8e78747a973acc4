#pragma once

#include "fpga/cores/vdma/model.h"
#include "fpga/cores/video_in/video_in.h"
#include "fpga/cores/video_out/video_out.h"
#include "fpga/cores/vtc/model.h"
#include "tests/kernel/rig/cable.h"

namespace axv::rig {

/// An RGB display whose cable is plugged into the board's own input: a read channel, Video Out and
/// a timing generator, then Video In, a detector and a write channel.
class DisplayLoop : private Reporter {
public:
    DisplayLoop(Simulation& simulation, EmulatedMemory& memory)
        : vdma(simulation, memory,
               {.read = {.streamWidth = kBits, .realignment = true},
                .write = {.streamWidth = kBits, .frameSync = FrameSyncSource::Tuser},
                // As PG020 has it. The other VDMAs count as Linux expects.
                .counterTiming = FrameCounterTiming::Start}),
          generator(simulation), detector(simulation),
          videoIn_({}, vdma.writeChannel(), *this, &detector.detector()),
          videoOut_({}, cable, *this)
    {
        vdma.readChannel().output().connect(videoOut_);
        generator.generator().output().connect(videoOut_.timingInput());
        generator.generator().setClockEnable([this] { return videoOut_.wantsTiming(); });
        cable.end = &videoIn_;
        (void)videoIn_.put(Describe{std::make_shared<StreamDescription>(
            StreamDescription{{.pixelsPerClock = 1, .tdataWidth = kBits}})});
    }

    VdmaModel vdma;
    VtcModel generator;
    VtcModel detector;
    Cable cable;

private:
    static constexpr unsigned kBits = 24;

    // The two cores have no registers to report through.
    void fault(const Fault& /*fault*/) override {}
    void passOn(const BackendNote& /*note*/) override {}
    void count(Tally /*tally*/, uint64_t /*amount*/) override {}
    void announce(const std::string& /*text*/) override {}
    void warn(const std::string& /*text*/) override {}

    VideoIn videoIn_;
    VideoOut videoOut_;
};

} // namespace axv::rig
