#include "fpga/backend/uio/memory_device.h"

#include <algorithm>

#include "fpga/backend/uio/core_nodes.h"
#include "fpga/backend/uio/u_dma_buf.h"
#include "fpga/base/error.h"
#include "fpga/base/join.h"
#include "fpga/base/text.h"
#include "fpga/design/dma_reach.h"

namespace axv {

namespace {

/// Pictures must not be written over a core's registers.
void checkIsNoCore(const UioNode& memory, const Design& design, const std::vector<UioNode>& nodes)
{
    for (const Endpoint at : design.endpoints()) {
        uint64_t address = 0;
        try {
            address = nodeOf(design, at, nodes).address;
        } catch (const Error&) {
            continue; // Whoever needs that core will say so.
        }
        if (address - memory.address < memory.bytes)
            throw Error(ErrorKind::Settings,
                        "The UIO device {} is not memory: it has the registers of {}. In [memory], "
                        "name the device of a reserved-memory region.",
                        quote(memory.name), design.instanceAt(at).name);
    }
}

MemoryDevice memoryIn(const UioNode& node)
{
    const size_t skipped = roundUp(node.pageOffset, pageBytes()) - node.pageOffset;
    return {node.path,
            {node.address + skipped, node.bytes - std::min<uint64_t>(skipped, node.bytes)},
            node.pageOffset + skipped};
}

std::vector<MemoryDevice> memoriesSetAside(const std::vector<UioNode>& nodes)
{
    std::vector<MemoryDevice> found = listUDmaBufs();
    for (const AddressRange& region : reservedMemory()) {
        for (const UioNode& node : nodes) {
            if (node.bytes != 0 && node.address >= region.first &&
                node.address + node.bytes - 1 <= region.last)
                found.push_back(memoryIn(node));
        }
    }
    return found;
}

std::vector<MemoryDevice> memoriesFor(const Design& design, const std::vector<UioNode>& nodes)
{
    if (!design.memory.uDmaBuf.empty())
        return {findUDmaBuf(design.memory.uDmaBuf)};
    if (!design.memory.uio.empty()) {
        const UioNode& node = findUioNode(nodes, design.memory.uio, "memory");
        checkIsNoCore(node, design, nodes);
        return {memoryIn(node)};
    }

    std::vector<MemoryDevice> found = memoriesSetAside(nodes);
    if (found.empty())
        throw Error(
            ErrorKind::Settings,
            "The board {} names no DMA memory, and there is no u-dma-buf, no UIO device of a "
            "reserved-memory region, no zocl and no CMA heap that can be used. Load zocl, "
            "or make memory as docs/uio.md shows. To run without the board, set "
            "backend=emulation.",
            quote(design.path));
    return found;
}

/// The most whole pages of `memory` that lie in one range, counted from its start.
ByteRange partWithin(ByteRange memory, const std::vector<AddressRange>& reach)
{
    ByteRange best;
    for (const AddressRange& range : reach) {
        const uint64_t first = roundUp(std::max(range.first, memory.start), pageBytes());
        const uint64_t end = std::min(range.last, memory.end() - 1) + 1;
        if (first < end && end - first > best.bytes)
            best = {first - memory.start, end - first};
    }
    return best;
}

} // namespace

std::optional<PageSource> findPageSource(const Design& design, const std::vector<UioNode>& nodes,
                                         const Machine& machine)
{
    if (!design.memory.uDmaBuf.empty() || !design.memory.uio.empty() ||
        !machine.objectionTo(design.family).empty() || !memoriesSetAside(nodes).empty())
        return std::nullopt;
    auto zocl = openZocl(machine);
    return zocl ? std::move(zocl) : openCmaHeap(machine);
}

MemoryDevice findMemoryDevice(const Design& design, const std::vector<UioNode>& nodes,
                              std::optional<Endpoint> dma)
{
    std::vector<MemoryDevice> devices = memoriesFor(design, nodes);
    const auto reach = dma ? reachOf(design, *dma) : std::nullopt;
    if (!reach)
        return devices.front();

    std::vector<std::string> places;
    for (MemoryDevice& device : devices) {
        device.usable = partWithin(device.addresses, *reach);
        if (device.usable.bytes != 0)
            return device;
        places.push_back(fmt::format("{} is at 0x{:x}-0x{:x}", device.path, device.addresses.start,
                                     device.addresses.end() - 1));
    }
    throw Error(ErrorKind::Settings,
                "{} reaches only {}, but {}. Reserve DMA memory within its reach, or widen that in "
                "Vivado's address editor.",
                design.describe(*dma), toString(*reach), join(places, " and "));
}

} // namespace axv
