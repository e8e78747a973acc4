#include "tests/kernel/uio/zocl_stand_in.h"

#include <algorithm>
#include <cstring>
#include <filesystem>

#include <fcntl.h>
#include <gtest/gtest.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include "tests/kernel/sync_watch.h"

// Numbers and offsets are those of drm.h and of XRT's zynq_ioctl.h and zocl_bo.h, not taken from
// our structures.

namespace axv::test {

namespace {

constexpr const char* kRenderNode = "/dev/dri/renderD128";

template <typename Field>
Field& fieldAt(uint8_t* argument, size_t offset)
{
    return *reinterpret_cast<Field*>(argument + offset);
}

} // namespace

ZoclStandIn::ZoclStandIn() : heap_(openCmaHeap({}).value())
{
    // A twin of /dev/null.
    std::filesystem::create_directories("/dev/dri");
    EXPECT_EQ(::mknod(kRenderNode, S_IFCHR | 0600, makedev(1, 3)), 0);
    answerDrmCalls([this](int fd, uint32_t request, void* argument) {
        return answer(fd, request, static_cast<uint8_t*>(argument));
    });
}

ZoclStandIn::~ZoclStandIn()
{
    answerDrmCalls(nullptr);
    ::unlink(kRenderNode);
}

int ZoclStandIn::answer(int fd, uint32_t request, uint8_t* argument)
{
    const auto word = [argument](size_t at) -> auto&
    {
        return fieldAt<uint32_t>(argument, at);
    };
    const auto wide = [argument](size_t at) -> auto&
    {
        return fieldAt<uint64_t>(argument, at);
    };
    if (request == 0xc040'6400) { // VERSION
        std::memcpy(fieldAt<char*>(argument, 24), "zocl", std::min<size_t>(wide(16), 4));
        wide(16) = 4;
        return 0;
    }
    if (request == 0xc010'6440) { // CREATE_BO
        if (isFull)
            return ENOMEM;
        EXPECT_EQ(word(12), 1U << 24);
        word(8) = ++lastHandle_;
        word(12) |= 1U << (hasIommu ? 27 : 29); // ZOCL_BO_FLAGS_SVM or _CMA
        objects_.emplace(lastHandle_, Object{heap_.take(wide(0)), heap_.take(wide(0))});
        return 0;
    }
    const auto found = objects_.find(word(0));
    if (found == objects_.end())
        return EINVAL;
    const auto& [cache, memory] = found->second;
    const size_t bytes = memory.mapping.bytes().size();
    switch (request) {
    case 0xc010'6443: // MAP_BO
        // The node has no pages, so its descriptor becomes that of the buffer.
        wide(8) = 0;
        return ::dup3(cache.dmaBuf.get(), fd, O_CLOEXEC) < 0 ? errno : 0;
    case 0xc018'6444: // SYNC_BO
        if (word(4) > 1 || wide(8) + wide(16) > bytes)
            return EINVAL;
        std::memcpy(&(word(4) == 0 ? memory : cache).mapping.bytes()[wide(8)],
                    &(word(4) == 0 ? cache : memory).mapping.bytes()[wide(8)], wide(16));
        return 0;
    case 0xc018'6445: // INFO_BO
        wide(8) = bytes;
        wide(16) = memory.address;
        return 0;
    case 0xc00c'642d: // PRIME_HANDLE_TO_FD
        EXPECT_EQ(word(4), uint32_t{O_RDWR | O_CLOEXEC});
        word(8) = static_cast<uint32_t>(::fcntl(cache.dmaBuf.get(), F_DUPFD_CLOEXEC, 0));
        return 0;
    case 0x4008'6409: // GEM_CLOSE
        objects_.erase(found);
        return 0;
    default:
        return EINVAL;
    }
}

} // namespace axv::test
