#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "fpga/design/chain.h"

namespace axv {

struct RegisterPlace {
    Endpoint at; // A channel that has registers.
    uint64_t offset = 0;
    std::optional<uint32_t> arrayBytes; // Of an array that a hand-off names.
    bool isOnChain = false;
};

/// What `[CORE.]REGISTER` means to the element that drives `chain`, or if `isShared`, to any.
/// Throws, listing what there is, unless that is exactly one register.
RegisterPlace findRegisterPlace(const Chain& chain, std::string_view text, bool isShared);

} // namespace axv
