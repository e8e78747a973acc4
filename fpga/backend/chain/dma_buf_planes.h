#pragma once

#include "fpga/cores/kit/dma.h"
#include "fpga/frames/dma_buf.h"

namespace axv {

/// For a buffer that has a dmaBuf().
inline DmaBufPlanes dmaBufPlanesOf(const DmaBuffer& buffer, const StoredPicture& picture)
{
    DmaBufPlanes planes;
    for (unsigned i = 0; i < picture.layout->planeCount(); ++i)
        planes[i] = {buffer.dmaBuf(), buffer.size(), picture.offsets[i], picture.strides[i]};
    return planes;
}

} // namespace axv
