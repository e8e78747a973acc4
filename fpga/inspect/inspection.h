#pragma once

#include <functional>

#include "fpga/check/report.h"
#include "fpga/files/waveform/waveform.h"
#include "fpga/inspect/captured_lines.h"

namespace axv::cli {

/// What a file showed.
struct Inspection {
    std::string format;
    Timeline timeline;
    /// Empty unless the file is a capture.
    std::optional<uint64_t> windows;
    std::vector<Findings> streams;
    /// The verdict and all faults. Its `streams` are left empty.
    Report report;
    std::vector<std::string> notes;

    /// What there is to draw, if that was asked for, and the stream that it is of.
    std::optional<CapturedLines> sheet;
    size_t drawnStream = 0;
};

/// Reads the file once. `onProgress` often hears how much of it is done, from 0 to 1 if that can be
/// known. Throws if the file cannot be read, or has no stream.
Inspection inspect(const Request& request,
                   const std::function<void(std::optional<double>)>& onProgress);

} // namespace axv::cli
