#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// One MODULE of a Vivado hand-off, as the file has it.

namespace axv {

struct AddressRange {
    uint64_t first = 0;
    uint64_t last = 0;

    bool operator==(const AddressRange&) const = default;
};

/// A register or an array that a hand-off names.
struct NamedRegister {
    std::string name;
    uint32_t offset = 0;
    uint32_t bytes = 4;
    uint32_t resetValue = 0;
};

/// Of "3", "0x1f", "0b101", "1e+08", "true" or "false". Empty for anything else.
std::optional<uint64_t> parseVivadoNumber(std::string_view text);

/// Names match in any letter case.
class VivadoParameters {
public:
    /// Of two with one name, the first stays.
    void add(std::string_view name, std::string_view value);

    /// Empty if it is absent.
    std::string_view text(std::string_view name) const;
    std::optional<uint64_t> number(std::string_view name) const
    {
        return parseVivadoNumber(text(name));
    }
    bool isSet(std::string_view name) const { return number(name).value_or(0) != 0; }

private:
    // A file has thousands, of which few are asked for, so adding one is only a copy.
    struct Lengths {
        uint32_t name;
        uint32_t value;
    };
    std::string texts_;
    std::vector<Lengths> lengths_;
};

struct VivadoPin {
    std::string instance;
    std::string port;
};

struct VivadoPort {
    std::string name;
    bool isInput = false;
    unsigned width = 1;
    uint64_t clockHz = 0; // As the file claims; 0 if it does not.
    std::vector<VivadoPin> connections;
};

struct VivadoInterface {
    enum class Role : uint8_t { Source, Sink, Monitor };

    std::string name;
    std::string vlnv;
    std::string bus; // Empty if it is joined to nothing.
    Role role = Role::Sink;
    VivadoParameters parameters;
    /// Each logical name, such as "TDATA", with its port.
    std::map<std::string, std::string, std::less<>> ports;
};

/// What a bus master can reach.
struct VivadoRange {
    std::string instance;
    std::string block;
    std::string masterInterface;
    std::string slaveInterface;
    AddressRange addresses;
};

struct VivadoModule {
    std::string instance;
    std::string fullName;
    std::string type; // MODTYPE.
    std::string vlnv;
    std::string version;
    VivadoParameters parameters;
    std::vector<VivadoPort> ports;
    std::vector<VivadoInterface> interfaces;
    std::vector<VivadoRange> ranges;
    std::vector<NamedRegister> registers;

    /// Both match in any letter case, and are null if there is none.
    const VivadoPort* port(std::string_view name) const;
    const VivadoInterface* interface(std::string_view name) const;
};

} // namespace axv
