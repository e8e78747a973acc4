#pragma once

#include <memory>
#include <optional>
#include <string>

#include "fpga/base/input_file.h"
#include "fpga/base/text_lines.h"
#include "fpga/stream/stream.h"
#include "fpga/trace/read_hints.h"

namespace axv {

/// Reads a stream in any format, which it tells from the file's first bytes or lines.
class FileSource : public StreamSource {
public:
    FileSource(const std::string& path, const ReadHints& hints, Waiter& waiter);

    Flow next(StreamEvent& event, Timeout timeout) override;
    std::string whySilent() const override;

private:
    Flow chooseReader(Timeout timeout);
    Flow chooseTextReader(Timeout timeout);
    [[noreturn]] void refuseContent() const;
    Flow first(StreamEvent& event, Timeout timeout);

    InputFile file_;
    ReadHints hints_;
    /// Of a text file, until a reader takes them over.
    std::optional<TextLines> lines_;
    std::unique_ptr<StreamSource> reader_;
    bool described_ = false;
    /// The file's first event, if a Describe had to be put before it.
    std::optional<StreamEvent> held_;
};

} // namespace axv
