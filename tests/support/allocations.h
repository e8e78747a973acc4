#pragma once

#include <cstdint>

// A program that links this gets its operator new, and so does the plugin in it.
// GStreamer, being C, is not affected.

namespace axv::test {

uint64_t allocationsSoFar();

/// Makes one allocation fail, after `successes` more have not.
void failAllocationAfter(uint64_t successes);
/// Calls that off. True if the allocation has failed already.
bool stopFailingAllocations();

/// While one of these lives, its thread's allocations neither count nor fail.
class OwnAllocations {
public:
    OwnAllocations();
    ~OwnAllocations();
    OwnAllocations(const OwnAllocations&) = delete;
    OwnAllocations& operator=(const OwnAllocations&) = delete;
};

} // namespace axv::test
