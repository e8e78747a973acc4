#pragma once

#include <string>

#include "fpga/base/error.h"

namespace axv::test {

/// The message of the Error that `action` throws, for matching with HasSubstr.
template <typename Action>
std::string errorOf(Action&& action)
{
    try {
        static_cast<void>(action());
    } catch (const Error& error) {
        return error.what();
    }
    return "(nothing was thrown)";
}

} // namespace axv::test
