#pragma once

#include <algorithm>
#include <cstring>
#include <unordered_map>

#include "bus_protocol.h"

namespace axv::harness {

/// Reads as 0 until it is written. It lies in this process's own heap, so a copy that is forked to
/// try something out cannot change it.
class SparseMemory {
public:
    /// No beat of AXI's crosses one.
    static constexpr uint64_t kPageBytes = 4096;

    /// Valid to the end of the page.
    const uint8_t* at(uint64_t address)
    {
        static constexpr Page kZeros{};
        const auto found = pages_.find(address / kPageBytes);
        return (found != pages_.end() ? found->second : kZeros).data() + address % kPageBytes;
    }

    /// Likewise. Null past the limit.
    uint8_t* writableAt(uint64_t address)
    {
        const uint64_t page = address / kPageBytes;
        if (pages_.size() >= kMostMemoryBytes / kPageBytes && pages_.count(page) == 0)
            return nullptr;
        return pages_[page].data() + address % kPageBytes;
    }

    void write(uint64_t address, const uint8_t* data, uint64_t bytes)
    {
        while (bytes > 0) {
            const uint64_t part = std::min(bytes, roomAt(address));
            std::memcpy(pages_[address / kPageBytes].data() + address % kPageBytes, data, part);
            address += part;
            data += part;
            bytes -= part;
        }
    }

    static uint64_t roomAt(uint64_t address) { return kPageBytes - address % kPageBytes; }

private:
    using Page = std::array<uint8_t, kPageBytes>;

    std::unordered_map<uint64_t, Page> pages_;
};

} // namespace axv::harness
