#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "fpga/stream/stream.h"

namespace axv {

/// Decides which single beats may share a Run, and gathers its flags. Its owner keeps the data, and
/// so knows how many beats are `held`.
class RunBuilder {
public:
    /// Whether a beat with this TUSER needs a run of its own. So does the one after TLAST.
    bool mustCloseBefore(size_t held, uint8_t user) const
    {
        return (user & kUserSof) != 0 || (held > 1 && ((user & kUser1) != 0) != laterUser1_);
    }

    void add(size_t held, uint8_t user, bool last)
    {
        if (held == 0)
            user_ = user;
        laterUser1_ = held > 0 && (user & kUser1) != 0;
        last_ = last;
    }

    Run build(size_t held, std::span<const uint8_t> data) const
    {
        return {data, held, user_, laterUser1_, last_};
    }

private:
    uint8_t user_ = 0;
    bool laterUser1_ = false;
    bool last_ = false;
};

} // namespace axv
