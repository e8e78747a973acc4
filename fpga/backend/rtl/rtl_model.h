#pragma once

#include <memory>

#include "fpga/backend/rtl/rtl_options.h"
#include "fpga/design/core_rtl.h"
#include "fpga/frames/element_services.h"

namespace axv {

/// Builds the RTL of one of the user's cores, says how it is bound, and checks that it suits the
/// buses of `wiring`.
void prepareCore(RtlRequest request, const std::string& name, const ChannelWiring& wiring,
                 const ElementServices& services);

/// That core, in a simulator of its own, as a model among those of an emulated design.
std::unique_ptr<SimulatedCore> makeRtlModel(RtlRequest request, const ModelContext& context,
                                            const ElementServices& services);

} // namespace axv
