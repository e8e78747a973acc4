#pragma once

#include <string>

#include "fpga/backend/board/board.h"
#include "fpga/backend/uio/uio_access.h"

// Before anything is written, each of these throws if the device is not the core that the board
// file says it is. They only read, and return what they found: "AXI VDMA 6.20".

namespace axv {

std::string identifyVdma(UioRegisters& registers, const BoardVdma& vdma, VdmaDirection direction);
std::string identifyTpg(UioRegisters& registers, const BoardTpg& tpg);
std::string identifyVtc(UioRegisters& registers, const BoardCore& vtc);

} // namespace axv
