#pragma once

#include <string>

#include "fpga/base/unique_fd.h"

namespace axv {

/// The GPIO line on a core's active-low reset pin. Taking it lets the core out of reset.
class ResetGpio {
public:
    /// `line` is its name, or its chip's label or name, a colon and its offset. `table` is the
    /// core's, for errors.
    ResetGpio(const std::string& line, const std::string& table);

    void hold(bool held) const;

private:
    UniqueFd request_;
};

} // namespace axv
