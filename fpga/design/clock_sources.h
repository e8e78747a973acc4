#pragma once

#include "fpga/design/translated_cores.h"

namespace axv {

/// Whether a frequency that the hand-off claims for one of the module's clocks can be believed.
bool isTrueFrequency(const Netlist& netlist, const VivadoModule& module, uint64_t hz);

/// Gives each display its clock generator, or else its `pixel-clock-hz` if that is known.
void translatePixelClocks(TranslatedCores& cores);

} // namespace axv
