#pragma once

#include <optional>
#include <string_view>

#include "fpga/base/input_file.h"
#include "fpga/files/axis_format.h"
#include "fpga/stream/stream.h"

namespace axv {

/// Reads an .axis file. Its runs point into the buffer of `file`.
class AxisReader : public StreamSource {
public:
    explicit AxisReader(InputFile& file) : file_(file) {}

    Flow next(StreamEvent& event, Timeout timeout) override;

private:
    Flow readFileHeader(Timeout timeout);
    Flow readRecord(std::optional<StreamEvent>& event, Timeout timeout);
    std::optional<StreamEvent> decode(const axis::RecordHeader& header, std::string_view payload);
    Describe decodeDescription(std::string_view payload);
    StreamEvent decodeData(const axis::RecordHeader& header, std::string_view payload) const;
    ClockedRun decodeIdleClocks(uint8_t flags, std::string_view payload) const;
    FrameStart decodeFrameStart(uint8_t flags, std::string_view payload) const;
    StreamEvent salvageOrEnd();

    template <typename Value>
    Value load(std::string_view bytes) const;
    Nanoseconds checkedTime(int64_t nanoseconds) const;
    [[noreturn]] void refuse(std::string_view damage) const;

    InputFile& file_;
    size_t beatBytes_ = 0;
    /// An end record counts only if nothing follows it.
    std::optional<End> mark_;
    bool lacksEnd_ = false; // A header has come, and no end record since.
    bool earlierFileIsCut_ = false;
    /// Set once the bytes have run out.
    std::optional<End> end_;
    bool finished_ = false;
};

} // namespace axv
