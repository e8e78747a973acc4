#pragma once

#include <string>

#include "fpga/backend/rtl/binding.h"
#include "fpga/backend/rtl/built_simulator.h"

namespace axv {

struct Settings;

/// All that a simulation needs of an element's properties.
struct RtlRequest {
    BindingRequest binding;
    DesignRequest design;
    BusSettings bus;
    std::string waves;
    double stall = 0;
    unsigned seed = 0;
    bool backToBack = false;
    Timeout timeout;
};

/// Throws on whatever is wrong with the properties that can be told without Verilator.
RtlRequest rtlRequestOf(const Settings& settings, bool hasInput);

} // namespace axv
