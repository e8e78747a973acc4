#pragma once

#include <string>

#include "fpga/cores/kit/parameters.h"
#include "fpga/cores/kit/vivado_module.h"
#include "fpga/stream/bus_format.h"

namespace axv::ug934 {

/// Sets the keys of the stream whose parameters start with `prefix`, such as "C_M_AXIS_".
inline void setBusFromVivado(const VivadoModule& module, const std::string& prefix,
                             Parameters& table)
{
    const VivadoParameters& from = module.parameters;
    const auto code = from.number(prefix + "VIDEO_FORMAT");
    if (code && *code <= static_cast<uint64_t>(StreamFormat::Custom4))
        table.set("stream-format", nameIn(kStreamFormatNames, static_cast<StreamFormat>(*code)));
    table.set("component-width", from.number(prefix + "VIDEO_DATA_WIDTH"));
    table.set("pixels-per-clock", from.number("C_PIXELS_PER_CLOCK"));
}

} // namespace axv::ug934
