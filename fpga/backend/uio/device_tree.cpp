#include "fpga/backend/uio/device_tree.h"

#include <filesystem>
#include <numeric>
#include <span>

#include "fpga/base/file_content.h"
#include "fpga/base/folder.h"

namespace axv {

namespace {

/// None if the property is absent.
std::vector<uint32_t> cellsOf(const std::filesystem::path& property)
{
    const std::string bytes = textOf(property);
    std::vector<uint32_t> cells(bytes.size() / 4);
    for (size_t i = 0; i < cells.size() * 4; ++i)
        cells[i / 4] = cells[i / 4] << 8 | static_cast<uint8_t>(bytes[i]);
    return cells;
}

uint64_t numberIn(std::span<const uint32_t> cells)
{
    return std::accumulate(cells.begin(), cells.end(), uint64_t{0},
                           [](uint64_t high, uint32_t low) { return high << 32 | low; });
}

} // namespace

std::optional<TreeInterrupt> firstInterruptOf(const std::string& node)
{
    const std::vector<uint32_t> cells = cellsOf(node + "/interrupts");
    if (cells.empty())
        return std::nullopt;
    const bool isProcessors = cells.size() % 3 == 0;
    return TreeInterrupt{cells[isProcessors ? 1 : 0], isProcessors};
}

std::vector<AddressRange> reservedMemory()
{
    const std::filesystem::path folder = "/sys/firmware/devicetree/base/reserved-memory";
    const auto addressCells = static_cast<size_t>(numberIn(cellsOf(folder / "#address-cells")));
    const auto sizeCells = static_cast<size_t>(numberIn(cellsOf(folder / "#size-cells")));
    std::vector<AddressRange> regions;
    for (const auto& child : entriesOf(folder)) {
        const std::vector<uint32_t> reg = cellsOf(child / "reg");
        if (sizeCells == 0 || reg.size() < addressCells + sizeCells ||
            contentOf(child / "reusable"))
            continue;
        const uint64_t first = numberIn(std::span(reg).first(addressCells));
        if (const uint64_t bytes = numberIn(std::span(reg).subspan(addressCells, sizeCells)))
            regions.push_back({first, first + bytes - 1});
    }
    return regions;
}

} // namespace axv
