#pragma once

#include <optional>
#include <vector>

#include "fpga/files/encoder.h"

namespace axv {

/// Writes a value change dump for waveform viewers: a cycle of a 100 MHz clock for each beat or
/// clock, with the signals changing at its falling edge.
class VcdEncoder : public Encoder {
public:
    void begin(ByteQueue& out) override;
    void encode(const StreamEvent& event, ByteQueue& out) override;

private:
    void describe(const StreamDescription& description, ByteQueue& out);
    void declare(ByteQueue& out) const;
    void addBeats(const Run& run, ByteQueue& out);
    void addClocks(const ClockedRun& run, ByteQueue& out);
    /// `flags` has a bit for each of the one-bit signals.
    void addCycle(const uint8_t* data, unsigned user, unsigned flags, ByteQueue& out);
    void checkProtocol(bool clocked) const;

    bool isClocked() const { return description_->bus.protocol == Protocol::Clocked; }

    std::optional<StreamDescription> description_;
    uint64_t time_ = 0;
    // As they were written last. The first cycle writes all.
    std::vector<uint8_t> data_;
    unsigned user_ = 0;
    unsigned flags_ = 0;
};

} // namespace axv
