#pragma once

#include <memory>
#include <string_view>

#include "fpga/design/design.h"

namespace axv {

class I2cBus;
class PolledLine;

/// The cores and memory of a design, real or emulated, as one element has them.
class Fabric {
public:
    virtual ~Fabric() = default;

    /// For `active-backend`.
    virtual std::string_view backend() const = 0;
    virtual DmaMemory& memory() = 0;
    /// A channel of the element's chain that has registers.
    virtual ClaimedCore claim(Endpoint channel) = 0;
    /// By a name such as reset-gpio takes. It changes no output, and lasts as long as the fabric.
    virtual GpioLine& line(const std::string& name, LineDirection direction) = 0;

    /// For a script, on any core that has registers. Touches none, and returns how many bytes of
    /// them there are. Throws if the core cannot be reached.
    virtual uint64_t openRegisters(const Design& design, Endpoint channel) = 0;
    /// Of a core that has been opened. It lasts until the chain is next prepared.
    virtual RegisterBus& registersOf(Endpoint channel) = 0;
    /// Null where the cores are models.
    virtual I2cBus* i2cBus(unsigned /*number*/) { return nullptr; }
    /// Whether other elements see the same cores, and time passes by itself.
    virtual bool isReal() const { return false; }
    /// Throws if a core's device has been removed. For each frame, since a DMA that is always
    /// ready is never waited for.
    virtual void checkIsPresent() const {}
    /// What stands in for the interrupt of the chain's DMA, if it has none.
    virtual PolledLine* polledLine() { return nullptr; }

    /// Whether DMA_BUF_IOCTL_SYNC maintains the cache for the DMA-BUFs of memory().
    virtual bool dmaBufsSyncThemselves() const { return true; }
    /// Whether importDmaBuf() can ever succeed.
    virtual bool importsDmaBufs() { return false; }
    /// Somebody else's DMA-BUF, where the chain's DMA can read it. Null if it cannot. The buffer
    /// keeps `owner`.
    virtual std::shared_ptr<DmaBuffer> importDmaBuf(int /*fd*/,
                                                    const std::shared_ptr<const void>& /*owner*/)
    {
        return nullptr;
    }
    /// Other DMA-BUFs will come, so an earlier refusal need not hold.
    virtual void expectNewDmaBufs() {}
};

} // namespace axv
