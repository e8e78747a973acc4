#pragma once

#include "fpga/cores/digilent_mipi/registers.h"
#include "fpga/cores/kit/stage.h"

namespace axv::digilent_mipi {

/// Of either core. A chain launches its stages from the DMA outwards, so the CSI-2 receiver is
/// enabled before the D-PHY, and both after the cores that take their pixels.
class Driver final : public Stage {
public:
    explicit Driver(RegisterBus& registers) : registers_(registers) {}

    void holdInReset(bool held) override
    {
        if (held)
            stop();
    }
    void launch(bool /*once*/) override { registers_.write(kControl.offset, kEnable.mask()); }
    void stop() override { registers_.write(kControl.offset, kReset.mask()); }

private:
    RegisterBus& registers_;
};

} // namespace axv::digilent_mipi
