#pragma once

#include <vector>

#include "fpga/cores/kit/core_model.h"

namespace axv {

/// Passes on the same bytes, in beats of another size.
class RegroupModel final : public CoreModel, public StreamSink {
public:
    /// With `inputRunsOn`, what is left of a packet after its last whole beat is null bytes, which
    /// the core drops. Otherwise it is video, and a last beat is filled with zeros.
    RegroupModel(size_t outputBytes, bool inputRunsOn)
        : outputBytes_(outputBytes), inputRunsOn_(inputRunsOn)
    {
    }

    StreamSink* input(unsigned /*channel*/) override { return this; }
    void connect(unsigned /*channel*/, StreamSink& output) override;
    Flow put(const StreamEvent& event) override;

private:
    size_t outputBytes_;
    bool inputRunsOn_;
    std::vector<uint8_t> held_; // Less than a beat.
    uint8_t heldUser_ = 0;
    std::vector<uint8_t> joined_;
    StreamRelay output_;
    // Runs have no TKEEP, so a converter that feeds another tells it how much of a run is filling.
    RegroupModel* next_ = nullptr;
    size_t nullBytes_ = 0;
};

} // namespace axv
