#pragma once

#include <array>

#include <gst/gst.h>

#include "fpga/stream/aux_packet.h"

// AxivideoAuxMeta: the auxiliary packets of Intel's full variant, on the buffer of their field.
// It is a custom meta, so that applications need no header. docs/intel.md lists its fields.

namespace axv::gst {

/// May be called again.
void registerAuxMeta();

/// Adds no meta if neither field has packets.
void addAuxMeta(GstBuffer* buffer, const std::array<AuxPackets, 2>& fields);
/// Throws if an application has put something there that cannot be sent.
std::array<AuxPackets, 2> auxPacketsOf(GstBuffer* buffer);

} // namespace axv::gst
