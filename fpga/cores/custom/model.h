#pragma once

#include "fpga/cores/custom/register_port.h"
#include "fpga/cores/custom/stand_in.h"
#include "fpga/cores/kit/core.h"
#include "fpga/cores/kit/sensor_port.h"

namespace axv::custom {

/// One of the user's cores: its registers, and a stand-in for its logic that they start and size.
/// One without an input passes on what a sensor gives it.
class CustomModel final : public CoreModel, private StandIn::Controls, private SensorPort {
public:
    CustomModel(Config config, const ModelContext& context);

    std::optional<CoreAccess> access(unsigned channel) override;
    bool interrupting(unsigned /*channel*/) const override { return registers_.interrupting(); }
    void holdInReset(bool held) override;
    StreamSink* input(unsigned channel) override;
    void connect(unsigned channel, StreamSink& output) override;
    void adapt(const ModelSurroundings& surroundings) override;

private:
    bool beginFrame(Picture& input, Picture& output) override;
    void finishFrame() override { registers_.finishFrame(); }
    void takeSize(const SizeRegisters& size, Picture& picture);

    bool isEnabled() const override { return registers_.isRunning(); }
    void onFrameEnd() override { finishFrame(); }
    void onOverflow(unsigned line) override;

    Config config_;
    Scheduler& scheduler_;
    Reporter& reporter_;
    RegisterPort registers_;
    EmulatedInterrupt interrupt_;
    StandIn logic_;
    Picture input_; // As the pipeline has them.
    Picture output_;
    bool feedsClocked_;
};

} // namespace axv::custom
