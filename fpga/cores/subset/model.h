#pragma once

#include <vector>

#include "fpga/cores/kit/core_model.h"
#include "fpga/cores/subset/remap.h"
#include "fpga/video/repacker.h"

namespace axv::subset {

/// The AXI4-Stream Subset Converter: it moves the bits of each beat, and holds no beat back.
class SubsetModel final : public CoreModel, private StreamSink {
public:
    SubsetModel(const Remap& remap, size_t inputBytes);

    StreamSink* input(unsigned /*channel*/) override { return this; }
    void connect(unsigned /*channel*/, StreamSink& output) override { output_.connect(output); }

private:
    Flow put(const StreamEvent& event) override;

    size_t inputBytes_;
    size_t outputBytes_;
    Repacker packer_; // Of a block of beats.
    std::vector<uint8_t> lastBlock_;
    std::vector<uint8_t> beats_;
    StreamRelay output_;
};

} // namespace axv::subset
