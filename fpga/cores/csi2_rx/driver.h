#pragma once

#include "fpga/cores/csi2_rx/config.h"
#include "fpga/cores/kit/core.h"

namespace axv::csi2_rx {

/// Enables the receiver for a run, and turns its errors into faults.
class Driver final : public Stage {
public:
    Driver(std::string name, const ClaimedCore& core) : name_(std::move(name)), core_(core) {}

    void holdInReset(bool held) override;
    void launch(bool once) override;
    void stop() override;
    void takeFaults(std::vector<Fault>& faults) override;
    std::string whyStuck() override;

private:
    std::string name_;
    ClaimedCore core_;
    bool isLaunched_ = false;
};

/// Measures what the sensor sends, from the counts of a line's bytes and a frame's lines.
class SizeSensor final : public InputSensor {
public:
    SizeSensor(std::string name, const ClaimedCore& core) : name_(std::move(name)), core_(core) {}

    void start() override;
    WaitResult awaitLock(Nanoseconds timeout) override;
    bool takeLockLoss() override;
    std::optional<VideoHints> video() override { return video_; }
    std::string whyUnlocked() override;

private:
    void look();
    std::optional<unsigned> width();

    std::string name_;
    ClaimedCore core_;
    std::optional<VideoHints> video_;
    bool isMeasuring_ = false;
    unsigned mostLines_ = 0; // Since the latest frame ended.
    unsigned linesBefore_ = 0;
    Nanoseconds lastFrameAt_{};
};

} // namespace axv::csi2_rx
