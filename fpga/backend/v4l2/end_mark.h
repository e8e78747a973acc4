#pragma once

#include <cstdint>

#include "fpga/base/device_node.h"

namespace axv::v4l2 {

/// Tells whether a DMA has got to the end of a picture, by a mark that it must have overwritten.
/// Linux completes a VDMA's buffer as good even if an error has cut its frame short.
class EndMark {
public:
    /// `mapping` is through the video node, so that the driver sees to the caches. The picture
    /// ends after `extent` bytes, which are at least kBytes.
    EndMark(MemoryMapping mapping, size_t extent)
        : mapping_(std::move(mapping)),
          words_(reinterpret_cast<uint32_t*>(mapping_.bytes().data()) + (extent - kBytes) / 4)
    {
    }

    static constexpr size_t kBytes = 8;

    void place()
    {
        // Never the same twice, so that no still picture can keep looking like it.
        words_[0] = kFirst;
        words_[1] = ++second_;
    }
    bool isOverwritten() const { return words_[0] != kFirst || words_[1] != second_; }

private:
    static constexpr uint32_t kFirst = 0x9e37'79b9;

    MemoryMapping mapping_;
    volatile uint32_t* words_; // Whole words, since the memory may be uncached.
    uint32_t second_ = 0x7f4a'7c15;
};

} // namespace axv::v4l2
