#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "fpga/base/input_file.h"
#include "fpga/base/text_lines.h"
#include "fpga/files/fst_converter.h"
#include "fpga/files/read_hints.h"
#include "fpga/files/waveform/capture.h"
#include "fpga/files/waveform/formats.h"
#include "fpga/stream/stream.h"

namespace axv {

/// Reads a stream in any format, which it tells from the file's first bytes or lines.
class FileSource : public StreamSource {
public:
    FileSource(const std::string& path, const ReadHints& hints, Waiter& waiter);

    /// Reads just enough to tell the format. next() does so by itself.
    Flow recognise(Timeout timeout);
    /// These two are for a recognised file. A capture may be read as such instead of by next(),
    /// which gives only one of its streams. It is null for any other file.
    Capture* capture() { return capture_.get(); }
    std::string_view format() const { return format_; }
    /// What had to be assumed of a file that is no capture, as sentences.
    const std::vector<std::string>& notes() const { return notes_; }
    /// How much has been read, from 0 to 1. Empty for a pipe.
    std::optional<double> progress() const;

    Flow next(StreamEvent& event, Timeout timeout) override;
    std::string whySilent() const override;

private:
    Flow chooseReader(Timeout timeout);
    InputFile& content() { return archive_ ? archive_->content() : fst_ ? fst_->content() : file_; }
    bool chooseByStart(std::string_view start);
    bool chooseRaw();
    void readCapture(std::unique_ptr<Waveform> waveform);
    std::string fileName() const;
    Flow chooseTextReader(Timeout timeout);
    void refuseChoices() const;
    [[noreturn]] void refuseContent() const;
    Flow first(StreamEvent& event, Timeout timeout);

    std::string path_;
    Waiter& waiter_;
    InputFile file_;
    ReadHints hints_;
    std::unique_ptr<ZipMember> archive_;
    std::unique_ptr<FstConverter> fst_;
    std::string_view format_;
    std::vector<std::string> notes_;
    /// Of a text file, until a reader takes them over.
    std::optional<TextLines> lines_;
    std::unique_ptr<Capture> capture_;
    std::unique_ptr<StreamSource> reader_;
    bool described_ = false;
    /// The file's first event, if a Describe had to be put before it.
    std::optional<StreamEvent> held_;
};

} // namespace axv
