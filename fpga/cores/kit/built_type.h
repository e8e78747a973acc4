#pragma once

#include "fpga/cores/kit/core.h"

// For CoreType::asBuilt.

namespace axv {

/// `kKind` with another channel.
template <const CoreType& kKind, const ChannelSpec& kChannel>
const CoreType& typeWith()
{
    static const CoreType type = [] {
        CoreType built = kKind;
        built.channels = {&kChannel, 1};
        return built;
    }();
    return type;
}

/// A key that is true unless the table says otherwise.
inline bool isBuiltWith(Parameters& table, std::string_view key)
{
    bool value = true;
    table.read(key, value);
    return value;
}

} // namespace axv
