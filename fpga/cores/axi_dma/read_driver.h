#pragma once

#include "fpga/cores/axi_dma/channel_driver.h"

namespace axv::axi_dma {

/// Sends each frame as one packet.
class ReadDriver final : public Stage, private DmaReader {
public:
    /// Writes no register.
    ReadDriver(const DriverContext& context, Config config, uint64_t firstFrame);
    ~ReadDriver() override;
    ReadDriver(const ReadDriver&) = delete;
    ReadDriver& operator=(const ReadDriver&) = delete;

    void stop() override { halt(); }
    DmaReader* reader() override { return this; }

private:
    void check(const StoredPicture& picture) const override { channel_.check(picture); }
    bool canTake(const DmaFrame& frame) const override;
    void send(DmaFrame frame) override;
    void show(DmaFrame frame) override;
    WaitResult finish(Nanoseconds timeout) override;
    void halt() override;

    ChannelDriver channel_;
    Reporter& reporter_;
    uint64_t frames_;
    std::shared_ptr<DmaBuffer> pending_;
};

/// Why an AXI DMA cannot drive a display.
inline constexpr std::string_view kNoRaster =
    "An AXI DMA marks neither frames nor lines, and does not repeat a frame, so it cannot feed a "
    "raster. Use a VDMA or Frame Buffer Read.";

} // namespace axv::axi_dma
