#pragma once

#include <string>

namespace axv {

/// All of a regular file of up to 1 MiB, as UTF-8 with LF line ends, however it was saved.
std::string readSmallTextFile(const std::string& path);

} // namespace axv
