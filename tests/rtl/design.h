#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <ostream>
#include <span>
#include <string>
#include <vector>

namespace axv::test {

/// A port of a simulated core.
struct Port {
    void* value = nullptr;
    unsigned bits = 0;

    size_t size() const { return (bits + 7) / 8; }
    bool high() const { return get() != 0; }
    uint64_t get() const;
    void set(uint64_t number) const;
    /// Lowest first.
    std::vector<uint8_t> bytes() const;
    void setBytes(std::span<const uint8_t> bytes) const;
};

using Ports = std::map<std::string, Port>;

/// A core under Verilator. Its inputs, and registers that have no initial value, start at random.
class Top {
public:
    virtual ~Top() = default;

    virtual void evaluate() = 0;
    const Port& operator[](const std::string& name) const { return ports_.at(name); }

protected:
    Ports ports_;
};

/// A line of designs.txt.
struct Design {
    std::string name;
    std::function<std::unique_ptr<Top>(int seed)> build;

    unsigned parameter(const std::string& parameter, unsigned byDefault) const;
};

std::ostream& operator<<(std::ostream& out, const Design& design);

std::vector<Design>& allDesigns();
std::vector<Design> designsOf(const std::string& core);

} // namespace axv::test
