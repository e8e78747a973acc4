#pragma once

#include <string>

namespace axv {

/// The properties that describe the user's RTL.
struct RtlSettings {
    std::string sources;
};

} // namespace axv
