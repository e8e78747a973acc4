#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "fpga/base/device_node.h"

namespace axv {

/// A line of one of Linux's GPIO chips. It is requested at its first use, and kept.
class LinuxLine {
public:
    struct Place {
        std::string chip; // Its device.
        uint32_t offset = 0;
    };

    /// `line` is its name, or its chip's label or name, a colon and its offset. Throws if there is
    /// none, in a sentence that starts with `what`.
    static Place find(const std::string& line, const std::string& what);
    /// The device of the chip whose registers are at `address`, if Linux drives one there.
    static std::optional<std::string> chipAt(uint64_t address);

    explicit LinuxLine(const Place& place);

    /// False if somebody else has requested it.
    [[nodiscard]] bool set(bool high);
    /// Empty likewise.
    std::optional<bool> level();

private:
    bool request(uint64_t flags, bool high);

    DeviceNode chip_;
    uint32_t offset_;
    UniqueFd request_;
};

} // namespace axv
