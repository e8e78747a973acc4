#pragma once

#include <string>

#include "fpga/base/file_kind.h"
#include "fpga/check/report.h"

namespace axv {

/// Only a page that toHtml() made.
extern const FileKind kPageFile;

/// One page that needs no other file and no script. It is under 10 MB for any report.
std::string toHtml(const Report& report, const std::string& title);

} // namespace axv
