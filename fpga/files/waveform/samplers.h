#pragma once

#include <memory>

#include "fpga/files/read_hints.h"
#include "fpga/files/waveform/waveform.h"
#include "fpga/stream/wires/handshake_judge.h"
#include "fpga/stream/wires/raster_adapter.h"

namespace axv {

/// Makes events of the cycles of one WireGroup.
class Sampler {
public:
    virtual ~Sampler() = default;

    /// What the wires alone say of the stream.
    virtual StreamDescription description() const = 0;
    virtual void sample(const WireValues& values, Moment at) = 0;
    /// Sends what is held for a longer run.
    virtual void flush() = 0;
    /// Sends all that is held, since what the file says of the stream comes next.
    virtual void settle() { flush(); }
    /// Cycles are missing here. Sends a Gap, unless nothing has come since the last.
    virtual void gap() = 0;
    /// Judges the stream as a whole. True if it found a fault.
    virtual bool finish() = 0;
    /// For clocked video, only the cycles.
    virtual HandshakeCounts counts() const = 0;
    /// When its first and last cycles were.
    virtual TimeSpan span() const = 0;
    virtual WiringFacts facts() const = 0;
    /// No wire frames the pixels, so only their number shows that none is missing.
    virtual bool isFramedBySize() const { return false; }
};

/// Has `waveform` watch the group's wires. Throws if they are past a limit.
std::unique_ptr<Sampler> makeSampler(const WireGroup& group, Waveform& waveform,
                                     const ReadHints& hints, TimedEventSink& output);

} // namespace axv
