#pragma once

#include <cstdint>
#include <cstdlib>
#include <string>
#include <string_view>

#include <sys/mman.h>
#include <unistd.h>

#include "fpga/base/error.h"
#include "fpga/base/unique_fd.h"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size);

namespace axv::fuzz {

inline void require(bool holds)
{
    if (!holds)
        std::abort();
}

inline std::string_view asText(const uint8_t* data, size_t size)
{
    return {reinterpret_cast<const char*>(data), size};
}

/// The path of a file in memory, which holds `content` until the next call.
inline std::string asFile(std::string_view content)
{
    static const UniqueFd file(memfd_create("input", MFD_CLOEXEC));
    require(ftruncate(file.get(), 0) == 0 &&
            pwrite(file.get(), content.data(), content.size(), 0) == std::ssize(content));
    return "/proc/self/fd/" + std::to_string(file.get());
}

/// Bad input may be refused, with an Error that says something. Any other exception is a failure.
template <typename Work>
void mayRefuse(Work work)
{
    try {
        work();
    } catch (const Error& error) {
        require(*error.what() != '\0');
    }
}

} // namespace axv::fuzz
