#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "fpga/cores/kit/dma.h"
#include "fpga/frames/element_services.h"
#include "fpga/video/repacker.h"

namespace axv {

/// Puts a frame or field where a DMA can read it: in place if it already is what the DMA reads, and
/// otherwise in a store, in one pass. Where the memory can make a store's content on demand, each
/// line is packed as it is read, which saves a trip to memory and back.
class FieldStager {
public:
    struct Staged {
        DmaFrame frame;
        /// The core reads the caller's picture, so it must have finished before that goes.
        bool isBorrowed = false;
    };

    /// Throws if the core cannot take the size.
    FieldStager(const BusFormat& bus, const DmaTraits& dma, const VideoFormat& video,
                const DmaReader& reader, DmaMemory& memory, const ElementServices& services);
    FieldStager(const FieldStager&) = delete;
    FieldStager& operator=(const FieldStager&) = delete;

    /// Comes before the first field.
    void allocateStores(unsigned count);

    /// Stores to which anybody holds a reference are passed over, unless all are such.
    Staged stage(const ConstFrameView& field);
    DmaFrame stageZeros();

    /// Whether the video's memory format is what the DMA reads.
    bool isCopy() const { return isCopy_; }
    const StoredPicture& picture() const { return picture_; }

private:
    DmaFrame inPlace(const ConstFrameView& field) const;
    std::shared_ptr<DmaBuffer> freeStore() const;

    const DmaReader& reader_;
    DmaMemory& memory_;
    const ElementServices& services_;
    Layout layout_;
    StoredPicture picture_;
    bool isCopy_ = false;
    std::optional<Repacker> packer_; // Unless lines are packed on demand.
    std::vector<std::shared_ptr<DmaBuffer>> stores_;
    std::shared_ptr<ConstFrameView> onDemand_; // What the one store then shows.
};

} // namespace axv
