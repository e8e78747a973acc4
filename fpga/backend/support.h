#pragma once

#include <array>
#include <initializer_list>
#include <span>
#include <string_view>

#include "fpga/frames/backend.h"
#include "fpga/frames/settings.h"

// Which back end can honour which setting. docs/hardware.md prints this table.

namespace axv {

class BackendSet {
public:
    constexpr BackendSet(std::initializer_list<Backend> backends)
    {
        for (const Backend backend : backends)
            bits_ |= bitOf(backend);
    }

    constexpr bool has(Backend backend) const { return (bits_ & bitOf(backend)) != 0; }

private:
    static constexpr unsigned bitOf(Backend backend)
    {
        return 1U << static_cast<unsigned>(backend);
    }

    unsigned bits_ = 0;
};

/// A setting that only some back ends honour.
struct Support {
    /// A property, or one of its values, as the user types it.
    std::string_view setting;
    bool (*isSetIn)(const Settings&);
    BackendSet backends;
    /// Why the others cannot, and what to do.
    std::string_view reason;
};

std::span<const Support> supportTable();

/// Throws on the first setting that `backend` cannot honour.
void checkHonoured(const Settings& settings, Backend backend);

} // namespace axv
