#pragma once

#include <memory>

#include "fpga/backend/settings.h"
#include "fpga/cores/vdma/reader.h"
#include "fpga/stream/bus_format.h"
#include "fpga/video/repacker.h"

namespace axv {

/// Puts a frame or field where a VDMA can read it as TDATA: in place if it already is that, and
/// otherwise in a store, in one pass.
class FieldStager {
public:
    /// Throws if the core cannot take the size.
    FieldStager(const BusFormat& bus, const VideoFormat& video, const VdmaReader& reader,
                DmaMemory& memory, const Host& host);

    /// The core must have finished with the result before `field` goes, and before the next call.
    VdmaFrame stage(const ConstFrameView& field);

private:
    VdmaFrame inPlace(const ConstFrameView& field) const;

    const VdmaReader& reader_;
    DmaMemory& memory_;
    const Host& host_;
    Layout layout_;
    VdmaGeometry geometry_;
    Repacker packer_;
    std::shared_ptr<DmaBuffer> store_;
};

/// A picture of the bus's beats in a store, with rows on cache lines where the stride register
/// allows it.
VdmaGeometry storeGeometry(const BusFormat& bus, const VideoFormat& video);

} // namespace axv
