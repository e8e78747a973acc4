#include "fpga/backend/uio/uio_node.h"

#include <filesystem>

#include "fpga/base/error.h"
#include "fpga/base/file_content.h"
#include "fpga/base/join.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

UioNode describe(const std::string& path)
{
    const std::string folder = "/sys/class/uio/" + std::filesystem::path(path).filename().string();
    const auto attribute = [&folder](const char* name) {
        return readSysfsNumber(folder + "/maps/map0/" + name).value_or(0);
    };
    // Of a core that starts within a page, some kernels give that page and some the core itself.
    const uint64_t page = attribute("addr") / pageBytes() * pageBytes();
    const uint64_t offset = attribute("offset");
    const uint64_t bytes = attribute("size");
    return {.name = firstLineOf(folder + "/name"),
            .path = path,
            .address = page + offset,
            .bytes = bytes > offset ? bytes - offset : 0,
            .pageOffset = static_cast<size_t>(offset),
            .interrupt = firstInterruptOf(folder + "/device/of_node")};
}

std::string listOf(const std::vector<const UioNode*>& nodes)
{
    std::vector<std::string> names;
    names.reserve(nodes.size());
    for (const UioNode* node : nodes)
        names.push_back(
            fmt::format("{} ({}, at 0x{:x})", printable(node->name), node->path, node->address));
    return join(names, ", ");
}

Error missingUioNode(const std::vector<UioNode>& nodes, const std::string& sentence)
{
    std::vector<const UioNode*> all;
    all.reserve(nodes.size());
    for (const UioNode& node : nodes)
        all.push_back(&node);
    return {ErrorKind::NotFound,
            "{} {} Check that the bitstream is loaded, that the core's device-tree node is "
            "compatible with \"generic-uio\", and that uio_pdrv_genirq is loaded with "
            "of_id=generic-uio. To run without the board, set backend=emulation.",
            sentence, all.empty() ? "There are none at all." : "There are " + listOf(all) + "."};
}

} // namespace

std::string UioNode::describe() const
{
    return isAllMemory
               ? fmt::format("The core at 0x{:x} ({})", address, path)
               : fmt::format("The UIO device {} ({}, at 0x{:x})", quote(name), path, address);
}

std::vector<UioNode> listUioNodes()
{
    std::vector<UioNode> nodes;
    for (const std::string& path : numberedNodes("uio"))
        nodes.push_back(describe(path));
    for (UioNode& node : nodes) {
        for (const UioNode& other : nodes) {
            if (other.address == node.address)
                node.aliases.push_back(other.path);
        }
    }
    return nodes;
}

const UioNode& findUioNode(const std::vector<UioNode>& nodes, const std::string& name,
                           const std::string& table)
{
    if (name.empty())
        throw Error(ErrorKind::Settings,
                    "The board names no UIO device for {}. Add the key uio or address, or set "
                    "backend=emulation.",
                    table);

    std::vector<const UioNode*> matches;
    for (const UioNode& node : nodes) {
        // Older kernels leave the address out of the name.
        const std::string stem = node.name.substr(0, node.name.find('@'));
        if (name == node.name || name == stem || name == node.path ||
            name == fmt::format("{}@{:x}", stem, node.address))
            matches.push_back(&node);
    }
    if (matches.empty())
        throw missingUioNode(
            nodes, fmt::format("The UIO device {} of {} does not exist.", quote(name), table));
    if (matches.size() > 1)
        throw Error(ErrorKind::Settings,
                    "Several UIO devices are called {}: {}. In {}, write the name as NAME@ADDRESS, "
                    "or give each node a linux,uio-name.",
                    quote(name), listOf(matches), table);
    if (matches.front()->bytes == 0)
        throw Error(ErrorKind::Settings,
                    "The UIO device {} of {} maps no memory. Give its device-tree node a reg.",
                    quote(name), table);
    return *matches.front();
}

DeviceNode openRootsDevice(const std::string& path)
{
    try {
        return DeviceNode(path);
    } catch (const Error& error) {
        if (error.kind() != ErrorKind::Permission)
            throw;
        if (path.ends_with("/dev/mem"))
            throw Error(ErrorKind::Permission,
                        "There is no permission to open {}, which alone reaches cores that have no "
                        "UIO device. Run as root, on a kernel that is not locked down.",
                        path);
        throw Error(ErrorKind::Permission,
                    "There is no permission to open the device {}. Run as root, or give it to "
                    "your group with a udev rule; docs/uio.md has one.",
                    quote(path));
    }
}

std::optional<uint64_t> readSysfsNumber(const std::string& path)
{
    const std::string line = firstLineOf(path);
    return line.starts_with("0x") ? parseUnsigned(line.substr(2), 16) : parseUnsigned(line);
}

size_t pageBytes()
{
    return static_cast<size_t>(::sysconf(_SC_PAGESIZE));
}

} // namespace axv
