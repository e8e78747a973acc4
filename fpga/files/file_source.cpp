#include "fpga/files/file_source.h"

#include <filesystem>

#include "fpga/base/error.h"
#include "fpga/base/text.h"
#include "fpga/files/axis_reader.h"
#include "fpga/files/csv_reader.h"
#include "fpga/files/hex_reader.h"
#include "fpga/files/image_file.h"
#include "fpga/files/listing_reader.h"
#include "fpga/files/raw_reader.h"
#include "fpga/files/text_format.h"
#include "fpga/files/waveform/capture_source.h"
#include "fpga/files/waveform/stp_reader.h"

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
    if (fst_ || file.size().value_or(0) == 0)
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

    if (!archive_ && !fst_ && chooseByStart(file_.bytes()))
        return reader_ ? Flow::Ok : chooseReader(timeout);
    const std::string_view start = content().bytes().substr(0, axis::kMagic.size());
    // Not even UTF-16 text has three zeros running.
    if (start.find(std::string_view("\0\0\0", 3)) != std::string_view::npos)
        refuseContent();
    lines_.emplace(content());
    return chooseTextReader(timeout);
}

/// Chooses a reader, or what unpacks the file for one. False if it may be text.
bool FileSource::chooseByStart(std::string_view start)
{
    if (start.starts_with("PK\x03\x04")) {
        archive_ = openArchive(path_, file_, waiter_);
    } else if (!start.empty() && axis::kMagic.starts_with(start.substr(0, axis::kMagic.size()))) {
        refuseChoices();
        format_ = "axis";
        reader_ = std::make_unique<AxisReader>(file_);
    } else if (startsFst(start)) {
        fst_ = std::make_unique<FstConverter>(path_, file_, waiter_);
    } else if (startsStp(start)) {
        readCapture(std::make_unique<StpReader>(file_, hints_));
    } else {
        refuseImageFile(path_, start);
        const std::string name = fileName();
        const bool isNamedRaw = name.ends_with(".raw") || name.ends_with(".bin");
        // A picture in mid greys is mostly letters, yet no text of ours.
        const bool mayBeRaw =
            looksBinary(start) ||
            (isNamedRaw && (start.find_first_of("\r\n") == std::string_view::npos ||
                            recogniseText(start, true, hints_) == TextFormat::Other));
        return mayBeRaw && chooseRaw();
    }
    return true;
}

bool FileSource::chooseRaw()
{
    const auto width = rawTdataWidth(file_, hints_);
    if (!width)
        return false;
    refuseChoices();
    format_ = "raw";
    reader_ = std::make_unique<RawReader>(file_, hints_, *width, fileName(), notes_);
    return true;
}

std::string FileSource::fileName() const
{
    return lowercase(std::filesystem::path(path_).filename().string());
}

void FileSource::readCapture(std::unique_ptr<Waveform> waveform)
{
    capture_ = std::make_unique<Capture>(std::move(waveform), hints_, archive_.get());
    reader_ = std::make_unique<CaptureSource>(*capture_, hints_);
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
    if (format == TextFormat::VhdlArray)
        throw Error(ErrorKind::Data,
                    "{} is not a stream file: it is VHDL that declares an array. If that is a "
                    "picture, keep only the digits of its words, one word a line, and give its "
                    "size {}.",
                    content().name(), hints_.howToGiveSize);
    const auto listing = format == TextFormat::Csv || format == TextFormat::Vcd
                             ? std::nullopt
                             : recogniseListing(lines_->ahead(), format == TextFormat::Other);
    if (format == TextFormat::Other && !listing)
        refuseContent();

    if (format == TextFormat::Hex || listing)
        refuseChoices();
    if (listing) {
        format_ = nameOf(*listing);
        reader_ = std::make_unique<ListingReader>(std::move(*lines_), hints_, *listing, fileName(),
                                                  notes_);
    } else if (format == TextFormat::Csv) {
        format_ = "csv";
        reader_ = std::make_unique<CsvReader>(std::move(*lines_), hints_);
    } else if (format == TextFormat::Hex) {
        format_ = "hex";
        reader_ = std::make_unique<HexReader>(std::move(*lines_), hints_, fileName(), notes_);
    } else {
        readCapture(openWaveform(*format, std::move(*lines_), hints_));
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
    const std::string asRaw =
        hints_.width && hints_.height
            ? fmt::format(
                  "A raw frame buffer must be whole frames of {}x{} without padding, and "
                  "needs tdata-width or pixel-layout if it is several or comes down a pipe.",
                  *hints_.width, *hints_.height)
            : fmt::format("If it is a raw frame buffer, give its size {}.", hints_.howToGiveSize);
    throw Error(ErrorKind::Data,
                "{} is not a stream file: it is not .axis, CSV with a header such as "
                "tdata,tuser,tlast, words for $readmemh, a .coe, .mif or memory dump, a VCD or "
                "FST, or an ILA or SignalTap capture. {}",
                file_.name(), asRaw);
}

} // namespace axv
