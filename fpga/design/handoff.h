#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fpga/cores/kit/vivado_module.h"

// The files in which Vivado hands a design to software: .hwh, .xsa and .hdf.

namespace axv {

/// Block design containers are replaced by what is in them. Memory-mapped AXI interfaces are listed
/// without their parameters and ports, and so are interconnects, memories and soft processors. A
/// pin whose instance is no module is an external port.
struct Handoff {
    std::string path;
    std::string vivadoVersion;
    std::string family; // ARCH, such as "zynq".
    std::vector<VivadoModule> modules;
    std::vector<VivadoPort> externalPorts;
    std::vector<VivadoInterface> externalInterfaces;
};

/// Empty if the file is, by its content, no hand-off and nothing that is mistaken for one.
/// Throws for those, and for a hand-off that is broken or past a limit.
std::optional<Handoff> readHandoff(const std::string& path);
/// The same for a file's content.
std::optional<Handoff> parseHandoff(std::string_view bytes, const std::string& path);

} // namespace axv
