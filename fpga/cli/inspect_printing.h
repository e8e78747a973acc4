#pragma once

#include "fpga/inspect/inspection.h"

namespace axv::cli {

void printAsText(const Inspection& inspection, const std::string& path);
/// The report that framecheck writes, with more fields.
void printAsJson(const Inspection& inspection, const std::string& path);

/// The inspection's report, with what was found of each stream.
Report reportOf(const Inspection& inspection);

} // namespace axv::cli
