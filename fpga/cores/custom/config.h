#pragma once

#include <map>
#include <optional>
#include <string>

#include "fpga/cores/kit/parameters.h"
#include "fpga/cores/kit/vivado_module.h"

namespace axv::custom {

/// The offsets of the arguments that take a picture's size.
struct SizeRegisters {
    std::optional<uint32_t> width;
    std::optional<uint32_t> height;
};

/// What is known of one of the user's cores.
struct Config {
    std::string name;
    bool hasInput = true;
    bool hasOutput = true;
    bool hasRegisters = false;
    /// It has the control registers of high-level synthesis, and waits to be started.
    bool isHls = false;
    bool startsUnasked = true;
    SizeRegisters inputSize;
    SizeRegisters outputSize;
    /// The names of its other arguments, with commas.
    std::string arguments;
    /// By offset, where they are not 0.
    std::map<uint32_t, uint32_t> resetValues;
};

bool hasRegisters(Parameters& table);
Config readConfig(Parameters& table);
/// Sets the keys that readConfig() takes.
bool fromVivado(const VivadoModule& module, Parameters& table);

} // namespace axv::custom
