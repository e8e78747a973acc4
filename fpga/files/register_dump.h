#pragma once

#include <cstdint>
#include <map>
#include <string>

namespace axv {

/// The 32-bit words, by offset, in a log of xsdb's `mrd`, U-Boot's `md`, `devmem` or `devmem2`. Of
/// one that was read twice, the later. Throws if there are none, or if they are of several cores.
std::map<uint32_t, uint32_t> readRegisterDump(const std::string& path);

} // namespace axv
