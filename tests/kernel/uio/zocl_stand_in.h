#pragma once

#include <cstdint>
#include <map>

#include "fpga/backend/uio/page_source.h"

namespace axv::test {

/// While it lives, this process finds a zocl. Its cache is the worst there can be: the CPU and the
/// cores have separate pages, and only SYNC_BO copies between them.
class ZoclStandIn {
public:
    ZoclStandIn();
    ~ZoclStandIn();
    ZoclStandIn(const ZoclStandIn&) = delete;
    ZoclStandIn& operator=(const ZoclStandIn&) = delete;

    /// These are for when no pipeline runs.
    size_t created() const { return lastHandle_; }
    size_t open() const { return objects_.size(); }
    bool isFull = false;
    bool hasIommu = false;

private:
    struct Object {
        KernelPages cache;
        KernelPages memory;
    };

    int answer(int fd, uint32_t request, uint8_t* argument);

    PageSource heap_;
    std::map<uint32_t, Object> objects_;
    uint32_t lastHandle_ = 0;
};

} // namespace axv::test
