#pragma once

#include <cstdint>
#include <iterator>

#include "fpga/base/folder.h"

namespace axv::test {

inline int64_t openDescriptors()
{
    return std::ssize(entriesOf("/proc/self/fd"));
}

inline int64_t runningThreads()
{
    return std::ssize(entriesOf("/proc/self/task"));
}

} // namespace axv::test
