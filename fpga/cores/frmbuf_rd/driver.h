#pragma once

#include "fpga/cores/kit/frame_buffer/driver.h"

namespace axv::frmbuf_rd {

/// Drives Video Frame Buffer Read, or its model.
class ReadDriver final : public Stage, private DmaReader {
public:
    /// Writes no register.
    ReadDriver(const DriverContext& context, frame_buffer::Config config);
    ~ReadDriver() override;
    ReadDriver(const ReadDriver&) = delete;
    ReadDriver& operator=(const ReadDriver&) = delete;

    void holdInReset(bool held) override { core_.control().holdInReset(held); }
    void stop() override { halt(); }
    DmaReader* reader() override { return this; }

private:
    void check(const StoredPicture& picture) const override { core_.check(picture); }
    bool canTake(const DmaFrame& frame) const override;
    void send(DmaFrame frame) override;
    void show(DmaFrame frame) override;
    WaitResult finish(Nanoseconds timeout) override;
    void halt() override;

    void program(const DmaFrame& frame);

    frame_buffer::Driver core_;
    bool isPrepared_ = false;
    DmaFrame showing_; // The core restarts with it.
    DmaFrame pending_; // It is finished at the next "done".
};

} // namespace axv::frmbuf_rd
