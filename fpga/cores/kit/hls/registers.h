#pragma once

#include <array>

#include "fpga/cores/kit/register_table.h"

// The control registers that high-level synthesis gives every core.

namespace axv::hls {

// Three fields have rules that a table cannot state, so ControlBlock applies them: AP_START
// can only be set, reading AP_CTRL clears AP_DONE, and writing a 1 toggles a bit of ISR.
inline constexpr RegisterField kApStart{"AP_START", 0, 0, Access::ReadOnly, 0, "started"};
inline constexpr RegisterField kApDone{"AP_DONE", 1, 1, Access::ReadOnly, 0, "frame done"};
inline constexpr RegisterField kApIdle{"AP_IDLE", 2, 2, Access::ReadOnly, 1, "idle"};
inline constexpr RegisterField kApReady{"AP_READY", 3, 3, Access::ReadOnly, 0, "ready for more"};
inline constexpr RegisterField kAutoRestart = setting("AUTO_RESTART", 7, 7, "restarts by itself");
inline constexpr std::array kApCtrlFields{kApStart, kApDone, kApIdle, kApReady, kAutoRestart};
inline constexpr Register kApCtrl{"AP_CTRL", 0x00, kApCtrlFields};

inline constexpr RegisterField kGlobalEnable = setting("ENABLE", 0, 0, "interrupts enabled");
inline constexpr Register kGie{"GIE", 0x04, {&kGlobalEnable, 1}};
inline constexpr std::array kIerFields{setting("AP_DONE", 0, 0, "interrupts when done"),
                                       setting("AP_READY", 1, 1, "interrupts when ready")};
inline constexpr Register kIer{"IER", 0x08, kIerFields};
inline constexpr std::array kIsrFields{
    RegisterField{"AP_DONE", 0, 0, Access::ReadOnly, 0, "done interrupt"},
    RegisterField{"AP_READY", 1, 1, Access::ReadOnly, 0, "ready interrupt"}};
inline constexpr Register kIsr{"ISR", 0x0c, kIsrFields};

// Each argument of the synthesised function holds one number.
inline constexpr std::array kByte{setting("VALUE", 7, 0, "")};
inline constexpr std::array kHalfWord{setting("VALUE", 15, 0, "")};
inline constexpr std::array kWord{setting("VALUE", 31, 0, "")};

} // namespace axv::hls
