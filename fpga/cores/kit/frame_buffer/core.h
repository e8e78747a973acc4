#pragma once

#include "fpga/cores/kit/core.h"
#include "fpga/cores/kit/frame_buffer/config.h"
#include "fpga/cores/kit/frame_buffer/registers.h"

namespace axv::frame_buffer {

/// All of a Core but the making of its model and driver.
class CoreBase : public Core {
public:
    CoreBase(Parameters& table, const Variant& variant);

    void check(const Parameters& table, const Wiring& wiring) const override;
    void review(std::string_view name, unsigned channel, const Wiring& wiring,
                DesignReview& review) const override;
    DmaTraits dma(unsigned channel, const Wiring& wiring) const override;
    Probe probe(RegisterBus& registers, unsigned channel) const override;
    std::string state(RegisterBus& registers, unsigned channel) const override;
    bool haltLeftover(const ClaimedCore& core, unsigned channel) const override;

protected:
    Config configFor(const Wiring& wiring) const;
    /// With the formats of the other colour families too, which another driver may choose.
    Config asBuilt(const Wiring& wiring) const;
    /// Of the first plane. Empty if the core uses no memory now.
    std::optional<uint64_t> addressInUse(RegisterBus& registers) const;

private:
    const Variant& variant_;
    Config config_;
    bool hasReset_;
};

RegisterMap registerMap(std::string_view name, const Variant& variant);

} // namespace axv::frame_buffer
