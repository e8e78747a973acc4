#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "fpga/backend/settings.h"
#include "fpga/cores/emulated_memory.h"
#include "fpga/cores/vdma/reader.h"
#include "fpga/stream/bus_format.h"
#include "fpga/video/repacker.h"

namespace axv {

/// Puts a frame or field where a VDMA can read it as TDATA: in place if it already is that, and
/// otherwise in a store, in one pass.
class FieldStager {
public:
    struct OnDemand {
        EmulatedMemory& memory;
    };

    /// Throws if the core cannot take the size.
    FieldStager(const BusFormat& bus, const VideoFormat& video, const VdmaReader& reader,
                DmaMemory& memory, const Host& host);
    /// For a model that reads each line once, in order: the store then takes no memory, and each
    /// line is packed as it is read, which saves a trip to memory and back.
    FieldStager(const BusFormat& bus, const VideoFormat& video, const VdmaReader& reader,
                OnDemand onDemand, const Host& host);

    /// Without this there is one store, which is allocated when it is first needed.
    void allocateStores(unsigned count);

    /// The core must have finished with the result before `field` goes. Stores to which anybody
    /// holds a reference are passed over, unless all are such.
    VdmaFrame stage(const ConstFrameView& field);
    VdmaFrame stageZeros();

    /// Whether the video's memory format is TDATA already.
    bool isCopy() const { return isCopy_; }
    const VdmaGeometry& geometry() const { return geometry_; }

private:
    VdmaFrame inPlace(const ConstFrameView& field) const;
    std::shared_ptr<DmaBuffer> freeStore();

    const VdmaReader& reader_;
    DmaMemory& memory_;
    const Host& host_;
    Layout layout_;
    VdmaGeometry geometry_;
    bool isCopy_ = false;
    std::optional<Repacker> packer_; // Unless lines are packed on demand.
    std::vector<std::shared_ptr<DmaBuffer>> stores_;
    std::shared_ptr<ConstFrameView> onDemand_; // What the one store then shows.
};

/// A picture of the bus's beats in a store, with rows on cache lines where the stride register
/// allows it.
VdmaGeometry storeGeometry(const BusFormat& bus, const VideoFormat& video);
/// GStreamer's usual stride, if the channel allows it, which suits elements that take no video
/// meta.
uint64_t usualStride(const VdmaGeometry& geometry, const VdmaChannelConfig& channel);

} // namespace axv
