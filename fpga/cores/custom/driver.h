#pragma once

#include <utility>
#include <vector>

#include "fpga/cores/custom/config.h"
#include "fpga/cores/kit/core.h"
#include "fpga/cores/kit/hls/control_driver.h"

namespace axv::custom {

/// Gives one of the user's cores its size and starts it, as far as its registers are known.
class Driver final : public Stage {
public:
    Driver(Config config, const DriverContext& context, const StageVideo& video);

    void holdInReset(bool held) override;
    void start() override;
    void launch(bool once) override;
    void stop() override;
    std::string whyStuck() override;

private:
    bool isIdle();

    Config config_;
    RegisterBus& registers_;
    hls::ControlDriver control_;
    Reporter& reporter_;
    std::vector<std::pair<uint32_t, uint32_t>> sizes_; // Each offset with its value.
};

} // namespace axv::custom
