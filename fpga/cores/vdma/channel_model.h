#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "fpga/cores/kit/emulated_memory.h"
#include "fpga/cores/kit/register_file.h"
#include "fpga/cores/kit/scheduler.h"
#include "fpga/cores/vdma/config.h"
#include "fpga/cores/vdma/genlock.h"
#include "fpga/cores/vdma/geometry.h"
#include "fpga/cores/vdma/registers.h"
#include "fpga/stream/fault.h"

namespace axv {

/// A line that a channel has just written or sent.
struct VdmaLine {
    uint64_t frame = 0; // Of those that this channel has begun.
    unsigned store = 0;
    unsigned line = 0; // In the stream's order.
};

/// All that the model's two channels have in common: everything but the stream.
class VdmaChannelModel : public Model {
public:
    using PointerInput = std::function<uint8_t()>;

    /// The channel's ports.
    InterruptLine& interrupt() { return interrupt_; }
    bool interruptIsHigh() const;
    /// A pulse on the fsync input, which only a channel built for it heeds.
    void frameSync();
    uint8_t framePointerOut() const { return sequencer_.pointerOut(); }
    /// Wires frame_ptr_in of one of the channel's genlock masters, counted from 0.
    void connectFramePointer(unsigned master, PointerInput input);

    void observeLines(std::function<void(const VdmaLine&)> observer);

    Nanoseconds nextWork() const final;
    void step() final;

protected:
    VdmaChannelModel(Scheduler& scheduler, EmulatedMemory& memory, const VdmaConfig& config,
                     VdmaDirection direction);

    /// The stream's side.
    virtual void onFrameSync() = 0;
    virtual void onFrameBegun() = 0;
    virtual void onHalted() {}
    virtual Nanoseconds nextTransfer() const { return kNever; }
    virtual void transfer() {}

    const VdmaChannelConfig& config() const { return core_.channel(direction_); }
    const VdmaGeometry& geometry() const { return frame_.geometry; }
    bool inFrame() const { return inFrame_; }
    /// Running, and given a size that it can work with.
    bool isArmed() const;

    /// Does nothing unless armed.
    void beginFrame();
    /// Whole or cut short.
    void endFrame();
    /// Part of a line of the current frame. Empty after a bus error, which has ended the frame.
    std::span<uint8_t> mapLine(unsigned line, uint64_t offset, size_t bytes);
    void noteData() { silentSince_.reset(); }
    void noteLine(unsigned line) const;
    /// A line or frame of the wrong size. `observed` is its bytes or lines, for the debug
    /// registers.
    void flagSizeError(const RegisterField& error, uint64_t observed = 0);

private:
    friend class VdmaModel;

    /// What a write to VSIZE commits.
    struct Parameters {
        VdmaGeometry geometry;
        unsigned frameDelay = 0;
        std::array<uint32_t, vdma::kMaxStores> addressWords{};
    };

    struct Frame {
        VdmaGeometry geometry;
        uint64_t address = 0;
        bool flipped = false;
        bool endsCount = false;
    };

    // Software's side, in channel_model_registers.cpp.
    uint32_t read(uint32_t offset) const;
    void write(uint32_t offset, uint32_t value);
    bool wasSynthesised(uint32_t offset) const;
    std::optional<size_t> addressWordAt(uint32_t offset) const;
    uint32_t absentCounterBits() const;
    void writeControl(uint32_t value);
    void writeStatus(uint32_t value);
    void commit();
    void resetRegisters();

    bool control(const RegisterField& field) const { return file_.isSet(regs_.control, field); }
    void raise(const RegisterField& field) { file_.set(regs_.status, field, 1); }
    unsigned stores() const { return file_.get(regs_.frameStores); }
    std::optional<unsigned> partnerStore() const;
    uint64_t addressOf(unsigned store) const;
    void countFrame();
    void nameMisuse(std::string_view what) const;
    void flagError(const RegisterField& error);
    void fail(const RegisterField& error);
    void beginHalt();
    void finishHalt();
    uint32_t delayTicks() const;
    Nanoseconds delayExpiry() const;

    EmulatedMemory& memory_;
    VdmaConfig core_;
    VdmaDirection direction_;
    const vdma::ChannelRegisters& regs_;
    EmulatedInterrupt interrupt_;
    PointerInput internalPointer_;
    std::vector<PointerInput> externalPointers_;
    std::function<void(const VdmaLine&)> observer_;
    Reporter* reporter_ = nullptr;

    RegisterFile file_;
    std::array<uint32_t, vdma::kMaxStores> addressWords_{};
    std::optional<Parameters> committed_;
    StoreSequencer sequencer_;
    Frame frame_;
    uint64_t framesBegun_ = 0;
    bool inFrame_ = false;
    bool failed_ = false; // Only a reset lets it run again.
    bool stuck_ = false;  // On an unaligned transfer, until it halts.
    unsigned errorStore_ = 0;
    std::optional<Nanoseconds> haltsAt_;
    std::optional<Nanoseconds> silentSince_;
};

} // namespace axv
