#include <gtest/gtest.h>

#include "fpga/stream/fault.h"
#include "tests/support/allocations.h"

namespace axv::test {
namespace {

TEST(StarvedFault, ThrowsWhereverItsCopyRunsOutOfMemory)
{
    const std::string path(100, 'p');
    const Fault fault{.details = {{"diff-image", path}}};
    if (allocationsSoFar() == 0)
        GTEST_SKIP() << "operator new is ThreadSanitizer's";

    // The list of details, then the text.
    for (const uint64_t successes : {0, 1}) {
        failAllocationAfter(successes);
        EXPECT_THROW((void)Fault(fault), std::bad_alloc);
        EXPECT_TRUE(stopFailingAllocations());
    }
    EXPECT_EQ(*Fault(fault).detail("diff-image"), FaultDetail::Value(path));
}

} // namespace
} // namespace axv::test
