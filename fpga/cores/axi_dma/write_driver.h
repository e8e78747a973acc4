#pragma once

#include "fpga/cores/axi_dma/channel_driver.h"

namespace axv::axi_dma {

/// Takes each frame as one packet, or as one for each line. Between frames the stream waits.
class WriteDriver final : public Stage, private DmaWriter {
public:
    /// Allocates the buffers and writes no register. Throws if the core cannot do this.
    WriteDriver(const DriverContext& context, Config config, const CapturePlan& plan);
    ~WriteDriver() override;
    WriteDriver(const WriteDriver&) = delete;
    WriteDriver& operator=(const WriteDriver&) = delete;

    void start() override { arm(); }
    void stop() override;
    DmaWriter* writer() override { return this; }

private:
    WaitResult next(CapturedFrame& frame, Nanoseconds timeout) override;
    bool arm() override;
    void growTo(unsigned buffers, DmaMemory& memory) override;
    unsigned buffers() const override { return static_cast<unsigned>(pool_.buffers().size()); }
    /// No register tells of a packet that has begun.
    bool isWithinFrame() override { return line_ > 0; }
    std::string whySilent() override;

    void submit();
    bool account(const ChannelDriver::Outcome& outcome);
    Fault faultOf(const ChannelDriver::Misfit& misfit) const;

    ChannelDriver channel_;
    StoredPicture picture_;
    size_t lineBytes_;
    BufferPool pool_;

    CapturedFrame active_;
    unsigned line_ = 0;     // Where each is a packet: the first that has yet to end.
    unsigned overruns_ = 0; // In a row.
    bool wasCut_ = false;
    uint64_t sequence_ = 0;
};

} // namespace axv::axi_dma
