#pragma once

#include <cstdint>
#include <optional>

// On Arm, a core's SLVERR is a data abort, which Linux turns into SIGBUS. These survive it. Any
// other SIGBUS goes to whoever had the signal before.

namespace axv {

/// Empty after a bus error.
std::optional<uint32_t> guardedRead(const volatile uint32_t& word);
/// False after one.
[[nodiscard]] bool guardedWrite(volatile uint32_t& word, uint32_t value);

} // namespace axv
