#pragma once

#include <optional>

#include "fpga/cores/frmbuf_wr/config.h"
#include "fpga/cores/frmbuf_wr/registers.h"
#include "fpga/cores/kit/core.h"
#include "fpga/cores/kit/hls/control_block.h"
#include "fpga/stream/framer.h"
#include "fpga/video/repacker.h"

namespace axv::frmbuf_wr {

/// Video Frame Buffer Write. docs/cores/frmbuf-wr.md says what is modelled.
class WriteModel final : public CoreModel, private RegisterBus, private StreamSink {
public:
    WriteModel(const ModelContext& context, Config config);

    std::optional<CoreAccess> access(unsigned /*channel*/) override
    {
        return CoreAccess{*this, interrupt_, scheduler_};
    }
    bool interrupting(unsigned /*channel*/) const override { return control_.interrupting(); }
    void holdInReset(bool held) override;
    StreamSink* input(unsigned /*channel*/) override { return this; }
    WriteProgress progress() const override { return {inFrame_, inFrame_, beatsWithoutSof_}; }

private:
    /// The arguments of one call, as they were when it began.
    struct Call {
        const Layout* layout = nullptr; // Null if they make no picture: nothing is then taken.
        unsigned width = 0;
        unsigned height = 0;
        uint64_t stride = 0;
        std::array<uint64_t, kPlanes.size()> addresses{};
    };

    uint32_t read(uint32_t offset) override { return control_.read(offset); }
    void write(uint32_t offset, uint32_t value) override;
    Flow put(const StreamEvent& event) override;

    bool isReady() const { return control_.started() && call_.layout != nullptr && !flushed_; }
    void beginCall();
    void finishCall();
    void take(const Run& run);
    void storeLine(unsigned line);
    void report(FaultKind kind, uint64_t expected, std::string_view what, std::string_view unit);

    Scheduler& scheduler_;
    EmulatedMemory& memory_;
    Reporter& reporter_;
    Config config_;
    hls::ControlBlock control_{kRegisters};
    EmulatedInterrupt interrupt_;
    bool heldInReset_ = false;
    bool flushed_ = false;

    Call call_;
    std::optional<FrameBuffer> band_; // The latest line or two, as TDATA.
    std::optional<Repacker> packer_;
    Framer framer_;
    bool inFrame_ = false;
    uint64_t beatsWithoutSof_ = 0;
};

} // namespace axv::frmbuf_wr
