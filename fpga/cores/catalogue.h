#pragma once

#include <span>
#include <string_view>

#include "fpga/cores/kit/core.h"

namespace axv {

struct CatalogueRow {
    std::string_view folder; // Under fpga/cores.
    const CoreType& type;
};

std::span<const CatalogueRow> catalogue();

/// Core::probe(), which also objects if the registers are those of another kind of core.
Probe probeCore(const CoreType& type, const Core& core, RegisterBus& registers, unsigned channel);

} // namespace axv
