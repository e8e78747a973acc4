#pragma once

#include "fpga/cores/kit/frame_buffer/driver.h"

namespace axv::frmbuf_wr {

/// Drives Video Frame Buffer Write, or its model.
class WriteDriver final : public Stage, private DmaWriter {
public:
    /// Allocates the buffers and writes no register. Throws if the core cannot do this.
    WriteDriver(const DriverContext& context, frame_buffer::Config config, const CapturePlan& plan);
    ~WriteDriver() override;
    WriteDriver(const WriteDriver&) = delete;
    WriteDriver& operator=(const WriteDriver&) = delete;

    void holdInReset(bool held) override { core_.control().holdInReset(held); }
    void start() override;
    void stop() override;
    DmaWriter* writer() override { return this; }

private:
    /// When the core began to wait for a frame, as seen at the time.
    struct Landmark {
        uint64_t sequence = 0;
        Nanoseconds time{};
    };

    WaitResult next(CapturedFrame& frame, Nanoseconds timeout) override;
    bool arm() override;
    bool mayWaitInVain() const override { return core_.canReset() || !plan_.onDemand; }
    void growTo(unsigned buffers, DmaMemory& memory) override;
    unsigned buffers() const override { return static_cast<unsigned>(pool_.buffers().size()); }
    /// No register tells.
    bool isWithinFrame() override { return false; }
    std::string whySilent() override;

    void supply();
    bool collect(CapturedFrame& frame, bool isFresh);

    frame_buffer::Driver core_;
    CapturePlan plan_;
    BufferPool pool_;
    bool running_ = false;

    CapturedFrame active_;    // The core writes it.
    BufferPool::Loan staged_; // The core takes it once it is done with that.
    bool isMixed_ = false;    // The active buffer may hold planes of two frames.
    uint64_t sequence_ = 0;   // Of the frame that is under way.
    Landmark landmark_;
};

} // namespace axv::frmbuf_wr
