#pragma once

#include <cerrno>
#include <cstdint>

#include <unistd.h>

#include "fpga/base/error.h"

namespace axv {

/// From the kernel. A std::random_device that is linked statically would need glibc 2.36.
inline uint64_t entropyWord()
{
    uint64_t word = 0;
    if (::getentropy(&word, sizeof word) != 0)
        throw Error::fromErrno(errno, ErrorKind::Device, "Cannot get a random number from Linux");
    return word;
}

} // namespace axv
