#pragma once

#include <optional>
#include <vector>

#include "fpga/cores/kit/core_model.h"
#include "fpga/video/repacker.h"

namespace axv {

/// Bits of the output's TDATA that come from neighbouring bits of the input's, or are constant.
struct BitField {
    unsigned offset = 0; // In the output.
    unsigned bits = 0;
    std::optional<unsigned> source; // The offset in the input.
    bool ones = false;              // Without a source.
};

/// From the lowest bit of the output up, without a gap.
using Remap = std::vector<BitField>;

inline unsigned widthOf(const Remap& remap)
{
    return remap.empty() ? 0 : remap.back().offset + remap.back().bits;
}

/// Moves the bits of each beat or clock, and holds none back.
class RemapModel final : public CoreModel, private StreamSink {
public:
    RemapModel(const Remap& remap, size_t inputBytes);

    StreamSink* input(unsigned /*channel*/) override { return this; }
    void connect(unsigned /*channel*/, StreamSink& output) override { output_.connect(output); }

private:
    Flow put(const StreamEvent& event) override;
    std::span<const uint8_t> remapped(std::span<const uint8_t> data, size_t beats);

    Remap remap_;
    size_t inputBytes_;
    size_t outputBytes_;
    Repacker packer_; // Of a block of beats.
    std::vector<uint8_t> lastBlock_;
    std::optional<Repacker> linePacker_; // Of `lineBeats_`.
    size_t lineBeats_ = 0;
    size_t lastBeats_ = 0;
    std::vector<uint8_t> beats_;
    StreamRelay output_;
};

} // namespace axv
