#pragma once

#include <string>

#include "fpga/base/error.h"

namespace axv {

/// A core answered an access to its registers with SLVERR, or would have.
class BusError : public Error {
public:
    /// `core` starts a sentence.
    BusError(const std::string& core, uint32_t offset)
        : Error(ErrorKind::Device,
                "{} answers with a bus error at offset 0x{:02x}. Its clock is stopped, it is held "
                "in reset, or the bitstream has no core at that address. Start the clock, name its "
                "reset-gpio, or load the right bitstream.",
                core, offset)
    {
    }
};

} // namespace axv
