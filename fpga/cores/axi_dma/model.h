#pragma once

#include <array>
#include <vector>

#include "fpga/cores/axi_dma/channel_model.h"

namespace axv::axi_dma {

/// The AXI DMA. docs/cores/axi-dma.md says what is modelled.
///
/// Once adapt() has given it the size of a frame, its packets have the plain form that all models
/// exchange: lines, with SOF and FrameEnd. Until then they are as on the wire.
class DmaModel final : public CoreModel, private Model, private RegisterBus, private StreamSink {
public:
    DmaModel(const ModelContext& context, Config config);

    std::optional<CoreAccess> access(unsigned channel) override
    {
        return CoreAccess{*this, interrupts_[channel], scheduler()};
    }
    bool interrupting(unsigned channel) const override { return channels_[channel].interrupting(); }
    StreamSink* input(unsigned /*channel*/) override { return this; }
    void connect(unsigned /*channel*/, StreamSink& output) override { output_.connect(output); }
    void adapt(const ModelSurroundings& surroundings) override { frame_ = surroundings.frame; }
    WriteProgress progress() const override { return {inFrame_, inFrame_}; }

private:
    uint32_t read(uint32_t offset) override;
    void write(uint32_t offset, uint32_t value) override;
    Nanoseconds nextWork() const override;
    void step() override;
    Flow put(const StreamEvent& event) override;

    bool has(uint32_t offset) const;
    void reset();
    void send(ChannelModel::Transfer& transfer);
    bool joinsLines() const;
    Flow take(const Run& run);
    bool store(std::span<const uint8_t> data, bool endsPacket);
    void endShortPacket();

    Config config_;
    RegisterFile file_{kRegisters};
    std::array<ChannelModel, 2> channels_;
    std::array<EmulatedInterrupt, 2> interrupts_;
    Nanoseconds resetsAt_ = kNever;
    FrameExtent frame_;

    StreamOutput output_;
    Nanoseconds sendsAt_{};
    uint64_t beatsSent_ = 0; // Of the packet.
    bool endIsDue_ = false;
    std::vector<uint8_t> padded_;

    size_t bytesTaken_ = 0; // Of a run that was refused halfway, and will come again.
    unsigned linesTaken_ = 0;
    bool inFrame_ = false;
};

} // namespace axv::axi_dma
