#include "fpga/files/file_source.h"

#include "fpga/base/error.h"
#include "fpga/files/axis_reader.h"
#include "fpga/files/csv_reader.h"
#include "fpga/files/hex_reader.h"
#include "fpga/files/text_format.h"
#include "fpga/files/waveform/capture_source.h"

namespace axv {

FileSource::FileSource(const std::string& path, const ReadHints& hints, Waiter& waiter)
    : path_(path), waiter_(waiter), file_(path, waiter), hints_(hints)
{
}

Flow FileSource::recognise(Timeout timeout)
{
    return reader_ ? Flow::Ok : chooseReader(timeout);
}

std::optional<double> FileSource::progress() const
{
    const InputFile& file = archive_ && archive_->content().size() ? archive_->content() : file_;
    if (file.size().value_or(0) == 0)
        return std::nullopt;
    return std::min(static_cast<double>(file.offset()) / static_cast<double>(*file.size()), 1.0);
}

Flow FileSource::next(StreamEvent& event, Timeout timeout)
{
    if (!described_)
        return first(event, timeout);
    if (!held_)
        return reader_->next(event, timeout);
    event = std::move(*held_);
    held_.reset();
    return Flow::Ok;
}

std::string FileSource::whySilent() const
{
    return fmt::format("The writer of the pipe {} keeps it open but sends nothing.", file_.name());
}

Flow FileSource::first(StreamEvent& event, Timeout timeout)
{
    Flow flow = recognise(timeout);
    while (flow == Flow::Ok) {
        flow = reader_->next(event, timeout);
        // Before the first beat there is nothing that a gap could part it from.
        if (!std::holds_alternative<Gap>(event))
            break;
    }
    if (flow != Flow::Ok)
        return flow;

    if (!std::holds_alternative<Describe>(event)) {
        // No beat comes without a description of its own, so any width will do.
        auto description = std::make_shared<StreamDescription>();
        description->bus.tdataWidth = hints_.tdataWidth != 0 ? hints_.tdataWidth : 8;
        held_ = std::exchange(event, Describe{std::move(description)});
    }
    described_ = true;
    return Flow::Ok;
}

Flow FileSource::chooseReader(Timeout timeout)
{
    if (lines_)
        return chooseTextReader(timeout);
    const Flow flow = content().require(axis::kMagic.size(), timeout);
    if (flow != Flow::Ok && flow != Flow::End)
        return flow;

    const std::string_view start = content().bytes().substr(0, axis::kMagic.size());
    if (!archive_ && start.starts_with("PK\x03\x04")) {
        archive_ = openArchive(path_, file_, waiter_);
        return chooseReader(timeout);
    }
    if (!archive_ && !start.empty() && axis::kMagic.starts_with(start)) {
        refuseChoices();
        format_ = "axis";
        reader_ = std::make_unique<AxisReader>(file_);
        return Flow::Ok;
    }
    // Not even UTF-16 text has three zeros running.
    if (start.find(std::string_view("\0\0\0", 3)) != std::string_view::npos)
        refuseContent();
    lines_.emplace(content());
    return chooseTextReader(timeout);
}

Flow FileSource::chooseTextReader(Timeout timeout)
{
    std::optional<TextFormat> format;
    while (!(format = recogniseText(lines_->ahead(), lines_->seesAll(), hints_))) {
        if (const Flow flow = lines_->readMore(timeout); flow != Flow::Ok)
            return flow;
    }
    if (format == TextFormat::Blank)
        throw Error(ErrorKind::Data, "{} is empty.", content().name());
    if (format == TextFormat::Other)
        refuseContent();

    if (format == TextFormat::Hex)
        refuseChoices();
    if (format == TextFormat::Csv) {
        format_ = "csv";
        reader_ = std::make_unique<CsvReader>(std::move(*lines_), hints_);
    } else if (format == TextFormat::Hex) {
        format_ = "hex";
        reader_ = std::make_unique<HexReader>(std::move(*lines_), hints_);
    } else {
        capture_ = std::make_unique<Capture>(openWaveform(*format, std::move(*lines_), hints_),
                                             hints_, archive_.get());
        reader_ = std::make_unique<CaptureSource>(*capture_, hints_);
    }
    lines_.reset();
    return Flow::Ok;
}

void FileSource::refuseChoices() const
{
    if (!hints_.stream.empty() || !hints_.signals.empty())
        throw Error(
            ErrorKind::Settings,
            "{} is for captures, but {} holds just one stream, whose signals have no names.",
            hints_.stream.empty() ? "signals" : "stream", file_.name());
}

void FileSource::refuseContent() const
{
    throw Error(
        ErrorKind::Data,
        "{} is not a stream file: it is not .axis, CSV with a header such as "
        "tdata,tuser,tlast, hex words for $readmemh, a VCD, or an ILA or SignalTap capture.",
        file_.name());
}

} // namespace axv
