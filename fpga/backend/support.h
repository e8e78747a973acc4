#pragma once

#include <array>
#include <initializer_list>
#include <span>
#include <string_view>

#include "fpga/backend/engine.h"
#include "fpga/backend/settings.h"

// Which back end can honour which setting. docs/hardware.md prints this table.

namespace axv {

class EngineSet {
public:
    constexpr EngineSet(std::initializer_list<Engine> engines)
    {
        for (const Engine engine : engines)
            bits_ |= bitOf(engine);
    }

    constexpr bool has(Engine engine) const { return (bits_ & bitOf(engine)) != 0; }

private:
    static constexpr unsigned bitOf(Engine engine) { return 1U << static_cast<unsigned>(engine); }

    unsigned bits_ = 0;
};

/// A setting that only some back ends honour.
struct Support {
    /// A property, or one of its values, as the user types it.
    std::string_view setting;
    bool (*isSetIn)(const Settings&);
    EngineSet engines;
    /// Why the others cannot, and what to do.
    std::string_view reason;
};

std::span<const Support> supportTable();

/// Throws on the first setting that `engine` cannot honour.
void checkHonoured(const Settings& settings, Engine engine);

} // namespace axv
