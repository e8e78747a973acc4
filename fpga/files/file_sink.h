#pragma once

#include <memory>
#include <string>

#include "fpga/files/encoder.h"
#include "fpga/files/output_file.h"
#include "fpga/stream/stream.h"

namespace axv {

/// Writes a stream in any format, and decides when the bytes go out.
class FileSink : public StreamSink {
public:
    FileSink(const std::string& path, const FileKind& kind, std::unique_ptr<Encoder> encoder,
             Waiter& waiter, Timeout timeout);

    Flow put(const StreamEvent& event) override;
    std::string whyBlocked() const override;

private:
    void checkFitsBus(const StreamEvent& event) const;
    void encode(const StreamEvent& event);
    Flow putAndPush(const StreamEvent& event);

    OutputFile file_;
    std::unique_ptr<Encoder> encoder_;
    Timeout timeout_;
    size_t beatBytes_ = 0;
};

} // namespace axv
