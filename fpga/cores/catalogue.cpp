#include "fpga/cores/catalogue.h"

#include <array>

namespace axv {

#define AXV_CORE(folder)                                                                           \
    namespace folder {                                                                             \
    extern const CoreType kType;                                                                   \
    }
#include "fpga/cores/catalogue.def"
#undef AXV_CORE

std::span<const CatalogueRow> catalogue()
{
    // A plain table: a static library drops objects that register themselves.
    static constexpr std::array kRows{
#define AXV_CORE(folder) CatalogueRow{#folder, folder::kType},
#include "fpga/cores/catalogue.def"
#undef AXV_CORE
    };
    return kRows;
}

Probe probeCore(const CoreType& type, const Core& core, RegisterBus& registers, unsigned channel)
{
    Probe probe = core.probe(registers, channel);
    for (const auto& [folder, other] : catalogue()) {
        if (&other != &type && other.recognises != nullptr && other.recognises(registers))
            probe.objection = fmt::format("it is a {}", other.title);
    }
    return probe;
}

} // namespace axv
