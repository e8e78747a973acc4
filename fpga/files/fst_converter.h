#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "fpga/base/child_process.h"
#include "fpga/base/input_file.h"

namespace axv {

bool startsFst(std::string_view start);

/// The VCD that GTKWave's fst2vcd makes of an FST file, as it comes.
class FstConverter {
public:
    /// `file` is `path`. Throws if it is a pipe or cut short, or if the program is not on PATH.
    FstConverter(const std::string& path, const InputFile& file, Waiter& waiter);

    /// Reading it throws if the program fails.
    InputFile& content() { return content_; }

private:
    Flow supply(ByteQueue& bytes);
    bool takeComplaints();
    Flow finish();

    Waiter& waiter_;
    UniqueFd pipe_;
    std::optional<ChildProcess> child_;
    std::string complaints_;
    InputFile content_;
};

} // namespace axv
