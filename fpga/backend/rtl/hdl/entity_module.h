#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "fpga/backend/rtl/hdl/vhdl_translator.h"

namespace axv::hdl {

/// The Verilog module that stands for an entity where Verilog instantiates it. GHDL needs the
/// generics, and only Verilator can work them out. So the module chooses among translations by its
/// parameters, and asks for one that it lacks in a warning.
class EntityModule {
public:
    EntityModule(const Unit& entity, const std::vector<const Instantiation*>& instances);

    /// Translates what Verilator's output asks for. False if that is nothing.
    bool serve(std::string_view log, Workshop& workshop);
    std::string text() const;

private:
    struct Variant {
        std::string condition;
        std::string module;
        std::vector<Port> ports;
    };

    void addVariant(const std::vector<std::string_view>& values, Workshop& workshop);

    const Unit* entity_;
    // As the Verilog spells them.
    std::string name_;
    std::vector<Parameter> parameters_;
    std::vector<Port> ports_;
    std::vector<Variant> variants_;
    std::string translations_;
};

} // namespace axv::hdl
