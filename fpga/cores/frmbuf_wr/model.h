#pragma once

#include <optional>

#include "fpga/cores/frmbuf_wr/registers.h"
#include "fpga/cores/kit/frame_buffer/model.h"
#include "fpga/stream/framer.h"
#include "fpga/video/repacker.h"

namespace axv::frmbuf_wr {

/// Video Frame Buffer Write. docs/cores/frmbuf.md says what is modelled.
class WriteModel final : public frame_buffer::ModelBase, private StreamSink {
public:
    WriteModel(const ModelContext& context, frame_buffer::Config built)
        : ModelBase(context, kVariant, std::move(built))
    {
    }

    StreamSink* input(unsigned /*channel*/) override { return this; }
    WriteProgress progress() const override { return {inFrame_, inFrame_, beatsWithoutSof_}; }

private:
    void onCall(bool isNewLine) override;
    void onReset() override;
    Flow put(const StreamEvent& event) override;

    void endFrame();
    void take(const Run& run);
    void report(FaultKind kind, uint64_t expected, std::string_view what, std::string_view unit);

    std::optional<FrameBuffer> band_; // The latest line or two, as TDATA.
    std::optional<Repacker> packer_;
    Framer framer_;
    bool inFrame_ = false;
    uint64_t beatsWithoutSof_ = 0;
};

} // namespace axv::frmbuf_wr
