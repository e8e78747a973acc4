#include "fpga/check/crc32.h"

#include <libdeflate.h>

namespace axv {

uint32_t updateCrc32(uint32_t crc, const uint8_t* bytes, size_t count)
{
    return libdeflate_crc32(crc, bytes, count);
}

} // namespace axv
