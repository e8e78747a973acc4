#include "fpga/stream/fault.h"

#include <fmt/core.h>

namespace axv {

std::string toString(const Fault& fault)
{
    std::string text(nameIn(kFaultKindNames, fault.kind));
    if (fault.frame)
        text += fmt::format(" at frame {}", *fault.frame);
    if (fault.line)
        text += fmt::format("{} line {}", fault.frame ? "," : " at", *fault.line);
    return text + ": " + fault.message;
}

} // namespace axv
