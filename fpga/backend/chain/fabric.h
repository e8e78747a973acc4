#pragma once

#include <memory>
#include <string_view>

#include "fpga/design/design.h"

namespace axv {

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
