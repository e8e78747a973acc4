#pragma once

#include <map>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "fpga/base/text.h"
#include "fpga/stream/wires/wires.h"

// What a quick reading of a source file shows. It never fails: Verilator and GHDL are the judges.

namespace axv::hdl {

struct Parameter {
    std::string name;
    std::string type;
    std::string value;
};

struct Port {
    std::string name;
    Wire::Direction direction = Wire::Direction::Unknown; // So for inouts and interfaces.
    std::string type;                                     // Which may be an interface.
    std::string modport;
    std::string left; // The bounds of a vector, as they are written.
    std::string right;
    std::string value; // Its default.
    bool isArray = false;
};

/// A port or parameter of an instance. One that goes by position has no name.
struct Association {
    std::string name;
    std::string value;
};

struct Instantiation {
    std::string unit;
    std::string name;
    unsigned line = 0;
    std::vector<Association> parameters;
    std::vector<Association> ports;
    bool isDirect = false; // VHDL's `entity work.x`, which has no component.
};

struct HdlFile;

/// Some of a file's text.
struct Span {
    size_t begin = 0;
    size_t end = 0;
};

struct Unit {
    /// An entity is a Module. A Body is an architecture or a package body, named for its owner.
    enum class Kind : uint8_t { Module, Interface, Package, Body, Component };

    Kind kind = Kind::Module;
    std::string name;
    const HdlFile* file = nullptr;
    unsigned line = 0;
    Span span; // All of a module; the generics of an entity.
    std::vector<Parameter> parameters;
    std::set<std::string> constants; // The localparams.
    std::vector<Port> ports;
    std::vector<Instantiation> instances;
    std::map<std::string, std::vector<Port>> modports; // Under "", all of an interface's signals.
    bool hasHiddenPorts = false;                       // Behind macros or types.
    bool isStub = false;                               // It has ports and nothing else.
};

struct HdlFile {
    std::string path;
    std::string text;
    bool isVhdl = false;
    std::vector<Unit> units;
    std::vector<Instantiation> looseInstances; // Outside any module, as in an include.
    std::set<std::string> packages;            // Those that it uses.
    std::set<std::string> includes;
    std::set<std::string> definedMacros;
    std::set<std::string> usedMacros;
    std::set<std::string> strings; // Of VHDL: any may name a file.
};

/// Each fills in the rest of `file` from its text. `macros` are those defined from outside.
void scanVerilog(HdlFile& file, const std::set<std::string>& macros);
void scanVhdl(HdlFile& file);

/// The text of a VHDL file with all its libraries made one, `work`, line for line. The vendors'
/// packages of components become this one.
std::string inOneLibrary(const HdlFile& file);
inline constexpr std::string_view kVendorPackage = "axivideo_vendors";
/// Has the operators that GHDL's synthesis lacks.
inline constexpr std::string_view kOperatorPackage = "axivideo_operators";

/// The item of that name, preferring the exact spelling; null if there is none.
template <typename Item>
const Item* namedInAnyCase(const std::vector<Item>& items, std::string_view name)
{
    const Item* found = nullptr;
    for (const Item& item : items) {
        if (item.name == name || (found == nullptr && equalsIgnoringCase(item.name, name)))
            found = &item;
    }
    return found;
}

} // namespace axv::hdl
