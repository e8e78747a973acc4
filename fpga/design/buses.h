#pragma once

#include "fpga/design/design.h"

namespace axv {

/// Works out the bus on each connection from what the channels state, and has each core check its
/// own. A bus's keys need stand in only one of the tables along it. Throws on a mistake, but see
/// Design::tolerate().
void resolveBuses(Design& design);

/// The design with `properties` stated at a DMA, if its bus was only assumed.
Design withBusAt(Design design, Endpoint dma, const BusSettings& properties);

} // namespace axv
