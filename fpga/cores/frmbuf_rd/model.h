#pragma once

#include <optional>

#include "fpga/cores/kit/frame_buffer/model.h"
#include "fpga/video/repacker.h"

namespace axv::frmbuf_rd {

/// Video Frame Buffer Read. docs/cores/frmbuf.md says what is modelled.
class ReadModel final : public frame_buffer::ModelBase, private Model {
public:
    ReadModel(const ModelContext& context, frame_buffer::Config built);

    void connect(unsigned /*channel*/, StreamSink& output) override { output_.connect(output); }

private:
    void onCall(bool isNewLine) override;
    Nanoseconds nextWork() const override;
    void step() override;

    uint64_t clockHz_;
    StreamOutput output_;
    std::optional<FrameBuffer> band_; // The latest line or two, as TDATA.
    std::optional<Repacker> packer_;
    Nanoseconds linePeriod_{};
    Nanoseconds dueAt_{};
    unsigned line_ = 0;
    bool isPacked_ = false; // That line is in the band.
};

} // namespace axv::frmbuf_rd
