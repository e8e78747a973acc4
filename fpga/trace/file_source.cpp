#include "fpga/trace/file_source.h"

#include "fpga/base/error.h"
#include "fpga/trace/axis_reader.h"
#include "fpga/trace/csv_reader.h"
#include "fpga/trace/hex_reader.h"
#include "fpga/trace/text_format.h"

namespace axv {

FileSource::FileSource(const std::string& path, const ReadHints& hints, Waiter& waiter)
    : file_(path, waiter), hints_(hints)
{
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
    Flow flow = reader_ ? Flow::Ok : chooseReader(timeout);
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
    const Flow flow = file_.require(axis::kMagic.size(), timeout);
    if (flow != Flow::Ok && flow != Flow::End)
        return flow;

    const std::string_view start = file_.bytes().substr(0, axis::kMagic.size());
    if (!start.empty() && axis::kMagic.starts_with(start)) {
        reader_ = std::make_unique<AxisReader>(file_);
        return Flow::Ok;
    }
    // Not even UTF-16 text has three zeros running.
    if (start.find(std::string_view("\0\0\0", 3)) != std::string_view::npos)
        refuseContent();
    lines_.emplace(file_);
    return chooseTextReader(timeout);
}

Flow FileSource::chooseTextReader(Timeout timeout)
{
    std::optional<TextFormat> format;
    while (!(format = recogniseText(lines_->ahead(), lines_->seesAll()))) {
        if (const Flow flow = lines_->readMore(timeout); flow != Flow::Ok)
            return flow;
    }
    if (format == TextFormat::Blank)
        throw Error(ErrorKind::Data, "{} is empty.", file_.name());
    if (format == TextFormat::Other)
        refuseContent();

    if (format == TextFormat::Csv)
        reader_ = std::make_unique<CsvReader>(std::move(*lines_), hints_);
    else
        reader_ = std::make_unique<HexReader>(std::move(*lines_), hints_);
    lines_.reset();
    return Flow::Ok;
}

void FileSource::refuseContent() const
{
    throw Error(ErrorKind::Data,
                "{} is not a stream file: it is not .axis, CSV with a header such as "
                "tdata,tuser,tlast, or hex words for $readmemh.",
                file_.name());
}

} // namespace axv
