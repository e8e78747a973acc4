#pragma once

#include <string>
#include <string_view>

namespace axv {

/// Throws, with the pipeline that shows it, if the file that has this `start` is an ordinary image.
void refuseImageFile(const std::string& path, std::string_view start);

} // namespace axv
