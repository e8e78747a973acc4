#pragma once

#include "fpga/backend/rtl/port_pool.h"

namespace axv {

std::vector<ClockChoice> parseClockChoices(std::string_view clocks);

/// Once all else is bound: gives the clocks their rates, and each agent its clock. Throws where
/// the names do not tell which that is.
void bindClocks(PortPool& pool);

} // namespace axv
