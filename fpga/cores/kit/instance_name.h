#pragma once

#include <string>

#include "fpga/cores/kit/parameters.h"
#include "fpga/cores/kit/vivado_module.h"

// For a core whose own messages name it. A table's name has lost the spelling of a hand-off's.

namespace axv {

inline void setInstanceName(const VivadoModule& module, Parameters& table)
{
    table.set("instance", module.instance);
}

inline std::string readInstanceName(Parameters& table)
{
    std::string name = table.name();
    table.read("instance", name);
    return printable(name);
}

} // namespace axv
