#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "fpga/backend/uio/device_tree.h"
#include "fpga/base/device_node.h"
#include "fpga/base/error.h"

namespace axv {

/// A UIO device and its first map, as sysfs describes them, or a window of /dev/mem.
struct UioNode {
    std::string name;
    std::string path;
    uint64_t address = 0;
    uint64_t bytes = 0;
    size_t pageOffset = 0; // Of `address` in a mapping.
    /// The paths of all devices at that address, this one too, in the order of their numbers.
    std::vector<std::string> aliases;
    std::optional<TreeInterrupt> interrupt;
    /// It is /dev/mem, whose offsets are addresses.
    bool isAllMemory = false;

    /// For the start of a sentence.
    std::string describe() const;
};

std::vector<UioNode> listUioNodes();

/// The one that is called `name`, with or without the "@address" of its device-tree node, or whose
/// path that is. Throws unless there is exactly one, on behalf of the board's table `table`.
const UioNode& findUioNode(const std::vector<UioNode>& nodes, const std::string& name,
                           const std::string& table);

/// Opens a device of registers or DMA memory. Unlike video devices, these belong to root unless a
/// rule says otherwise.
DeviceNode openRootsDevice(const std::string& path);

/// A sysfs attribute that holds a number, in decimal or after 0x.
std::optional<uint64_t> readSysfsNumber(const std::string& path);

size_t pageBytes();

} // namespace axv
