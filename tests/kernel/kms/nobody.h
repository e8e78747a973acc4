#pragma once

#include <gtest/gtest.h>
#include <unistd.h>

namespace axv::test {

/// While it lives, the test may not open the guest's devices.
class AsNobody {
public:
    AsNobody() { EXPECT_EQ(::seteuid(kNobody), 0); }
    ~AsNobody() { EXPECT_EQ(::seteuid(0), 0); }
    AsNobody(const AsNobody&) = delete;
    AsNobody& operator=(const AsNobody&) = delete;

private:
    static constexpr uid_t kNobody = 65534;
};

} // namespace axv::test
