#pragma once

#include <string>
#include <vector>

#include "fpga/backend/rtl/hdl/units.h"

// The VHDL that is written for GHDL.

namespace axv::hdl {

/// The text of an entity's file with new defaults for its generics, line for line. The values are
/// as Verilog writes them. Throws if there is no such generic, or a value does not suit it.
std::string withGenerics(const Unit& entity, const std::vector<Association>& values);

/// The package that stands for UNISIM's, XPM's and Altera's, with a component for each module.
std::string vendorPackage(const std::vector<const Unit*>& modules);
/// GHDL 2.0 cannot synthesise its own abs of an integer, and this package hides that.
std::string operatorPackage();
/// An entity that only instantiates the Verilog module of its name.
std::string entityFor(const Unit& module);

} // namespace axv::hdl
