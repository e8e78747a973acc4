#pragma once

#include <functional>
#include <string>
#include <vector>

#include "fpga/backend/rtl/hdl/source_index.h"

namespace axv::hdl {

struct TopJudge {
    /// The ports of that module. It is slow, and throws if the module cannot be built.
    std::function<std::vector<Wire>(const std::string& top)> elaborate;
    /// Throws unless a module with these ports will do.
    std::function<void(const std::string& top, const std::vector<Wire>& ports)> check;
};

/// The one of `roots` that fits. Throws, with the reasons, if none does or several do.
std::string chooseTop(const std::vector<const Unit*>& roots, SourceIndex& index,
                      const TopJudge& judge);

} // namespace axv::hdl
