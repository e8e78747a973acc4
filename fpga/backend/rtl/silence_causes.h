#pragma once

#include <string>

#include "fpga/backend/rtl/port_pool.h"

namespace axv {

/// Sentences on what in the binding may keep a design from running, each with the setting that
/// would mend it. For when every port has had its turn.
std::string likelyCausesOfSilence(PortPool& pool);

} // namespace axv
