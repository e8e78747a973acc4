#include "fpga/check/checksum_list.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include <fmt/format.h>

#include "fpga/base/csv_cells.h"
#include "fpga/base/error.h"
#include "fpga/base/text_lines.h"
#include "fpga/check/framehash_header.h"

namespace axv {

namespace {

constexpr uint64_t kListVersion = 1;
constexpr size_t kBufferedBytes = 16 << 10;
constexpr size_t kDigits = 8;
constexpr std::chrono::seconds kPipeTimeout{10};

using Cells = std::vector<std::string_view>;

/// The cells of a line, whatever separates them, without the empty ones at its end.
Cells filledCellsOf(std::string_view line, char separator)
{
    Cells cells = cellsOf(line, separator);
    while (!cells.empty() && cells.back().empty())
        cells.pop_back();
    return cells;
}

char separatorOf(std::string_view line)
{
    for (const char separator : {'\t', ';', ',', '|'}) {
        if (line.find(separator) != std::string_view::npos)
            return separator;
    }
    return ' ';
}

std::optional<size_t> columnNamed(const Cells& cells, std::initializer_list<std::string_view> names)
{
    for (size_t column = 0; column < cells.size(); ++column) {
        if (std::find(names.begin(), names.end(), lowercase(cells[column])) != names.end())
            return column;
    }
    return std::nullopt;
}

/// pandas writes 12 as 12.0. An exponent is refused past one digit, since it may have been rounded.
std::optional<uint64_t> parseFrame(std::string_view cell)
{
    return parseUnsigned(cell.ends_with(".0") ? cell.substr(0, cell.size() - 2) : plainLevel(cell));
}

std::string_view withoutHexPrefix(std::string_view text)
{
    return text.substr(text.starts_with("0x") || text.starts_with("0X") ? 2 : 0);
}

} // namespace

std::string shapeOf(const VideoFormat& format)
{
    return fmt::format("{} {}x{}", format.pixels->name, format.width, format.bufferHeight());
}

ChecksumWriter::ChecksumWriter(const std::string& path)
    : file_(path, kChecksumFile), text_(fmt::format("# axivideo checksums {}\n", kListVersion))
{
}

void ChecksumWriter::describe(const VideoFormat& format)
{
    // Whatever gives the frames has opened its files by now.
    file_.requireFree();
    text_ += fmt::format("# axivideo video {}\n", shapeOf(format));
    if (!std::exchange(hasHeader_, true))
        text_ += "frame,crc32\n";
}

void ChecksumWriter::add(uint64_t frame, uint32_t checksum)
{
    fmt::format_to(std::back_inserter(text_), "{},{:08x}\n", frame, checksum);
    if (text_.size() >= kBufferedBytes) {
        file_.write(text_);
        text_.clear();
    }
}

FileLock ChecksumWriter::commit()
{
    file_.write(std::exchange(text_, {}));
    return file_.commit();
}

class ChecksumList::Parser {
public:
    explicit Parser(ChecksumList& list) : list_(list) {}

    void take(const TextLine& line, uint64_t number)
    {
        number_ = number;
        const size_t start = line.text.find_first_not_of(" \t\"',;|");
        if (start == std::string_view::npos)
            return;
        const std::string_view text = line.text.substr(start);
        if (const auto comment = text.starts_with("//") ? text.substr(2) : csvCommentIn(text)) {
            takeComment(*comment);
            return;
        }
        if (framehash_.isOne()) {
            takeFramehashRow(line);
            return;
        }
        if (takeHeader(line.text))
            return;
        if (hasHeader_ || !list_.entries_.empty()) {
            takeRow(line);
            return;
        }
        try {
            takeRow(line);
        } catch (const Error& error) {
            // It is a title if a header follows, and else the first thing wrong.
            complaint_ = complaint_.value_or(error.what());
        }
    }

    void finish() const
    {
        if (complaint_)
            throw Error(ErrorKind::Data, "{}", *complaint_);
        if (list_.entries_.empty())
            throw Error(ErrorKind::Data, "The checksum list {} has no checksums.", list_.name_);
    }

private:
    [[noreturn]] void refuse(const std::string& reason) const
    {
        throw Error(ErrorKind::Data, "The checksum list {} is malformed at line {}: {}.",
                    list_.name_, number_, reason);
    }

    /// Its rows are: stream, dts, pts, duration, size and hash.
    void takeFramehashRow(const TextLine& line)
    {
        if (const std::string objection = framehash_.objection(); !objection.empty())
            throw Error(
                ErrorKind::Data,
                "The checksum list {} is FFmpeg's, but {}. Write it with -f framehash -hash crc32.",
                list_.name_, objection);
        const Cells cells = split(line.text, ',');
        const auto bytes = cells.size() > 5 ? parseUnsigned(cells[4]) : std::nullopt;
        if (!bytes)
            refuse(fmt::format("{} is not a row of framehash", quote(line.text)));
        if (cells[0] != framehash_.stream)
            return;
        list_.size_ = framehash_.size;
        list_.frameBytes_ = *bytes;
        list_.entries_.push_back({list_.entries_.size(), checksumIn(cells[5], line.terminated), 0});
    }

    void takeComment(std::string_view text)
    {
        framehash_.takeComment(text);
        const Cells words = filledCellsOf(text.substr(0, text.find_first_of("\t\"',;|")), ' ');
        if (words.size() < 2 || words[0] != "axivideo")
            return;
        if (words[1] == "checksums") {
            if (words.size() < 3 || parseUnsigned(words[2]) != kListVersion)
                refuse(fmt::format("only version {} can be read", kListVersion));
        } else if (words[1] == "video") {
            if (words.size() < 4)
                refuse("the video needs a format and a size");
            list_.shapes_.push_back(fmt::format("{} {}", words[2], words[3]));
        }
    }

    bool takeHeader(std::string_view text)
    {
        // No number has an r or an s, and every name of the checksum's column has.
        if (text.find_first_of("rRsS") == std::string_view::npos)
            return false;
        const Cells cells = filledCellsOf(text, separatorOf(text));
        const auto checksum = columnNamed(cells, {"crc32", "crc-32", "crc", "checksum"});
        const auto frame = columnNamed(cells, {"frame"});
        if (!checksum || (!frame && cells.size() > 1 && separatorOf(text) == ' '))
            return false;
        checksumColumn_ = *checksum;
        frameColumn_ = frame;
        separator_ = separatorOf(text);
        hasHeader_ = true;
        if (list_.entries_.empty())
            complaint_.reset();
        return true;
    }

    void takeRow(const TextLine& line)
    {
        const Cells cells =
            filledCellsOf(line.text, hasHeader_ ? separator_ : separatorOf(line.text));
        if (cells.empty())
            return;
        if (!hasHeader_ && list_.entries_.empty()) {
            frameColumn_ = cells.size() > 1 ? std::optional<size_t>(0) : std::nullopt;
            checksumColumn_ = frameColumn_ ? 1 : 0;
        }
        if (cells.size() <= std::max(checksumColumn_, frameColumn_.value_or(0)) ||
            (!hasHeader_ && cells.size() != checksumColumn_ + 1))
            refuse(fmt::format("{} is not {}", quote(line.text),
                               frameColumn_ ? "a frame and its CRC-32" : "a CRC-32"));

        const auto frame = frameColumn_ ? parseFrame(cells[*frameColumn_])
                                        : std::optional<uint64_t>(list_.entries_.size());
        if (!frame)
            refuse(fmt::format("{} is not a frame's number, in column {}",
                               quote(cells[*frameColumn_]), *frameColumn_ + 1));
        list_.entries_.push_back({*frame, checksumIn(cells[checksumColumn_], line.terminated),
                                  static_cast<uint32_t>(list_.shapes_.size() - 1)});
    }

    uint32_t checksumIn(std::string_view cell, bool terminated) const
    {
        const std::string_view digits = withoutHexPrefix(cell);
        const auto value = parseUnsigned(digits, 16);
        if (!value || digits.size() > kDigits)
            refuse(fmt::format("{} is not a CRC-32 of 8 hex digits{}", quote(cell),
                               cell.find("E+") != std::string_view::npos
                                   ? ". A spreadsheet has taken it for a number"
                                   : ""));
        if (!terminated && digits.size() < kDigits)
            refuse(fmt::format("the file ends inside the CRC-32 {}", quote(cell)));
        return static_cast<uint32_t>(*value);
    }

    ChecksumList& list_;
    uint64_t number_ = 0;
    bool hasHeader_ = false;
    char separator_ = ',';
    std::optional<size_t> frameColumn_;
    size_t checksumColumn_ = 0;
    std::optional<std::string> complaint_;
    FramehashHeader framehash_;
};

ChecksumList::ChecksumList(const std::string& path) : name_(quote(path))
{
    Waiter waiter;
    InputFile file(path, waiter);
    Flow flow = file.require(2, kPipeTimeout);
    TextLines lines(file);
    Parser parser(*this);
    for (TextLine line;
         flow != Flow::TimedOut && (flow = lines.next(line, kPipeTimeout)) == Flow::Ok;)
        parser.take(line, lines.number());
    if (flow == Flow::TimedOut)
        throw Error(ErrorKind::Read, "Nothing more came from the checksum list {}.", name_);
    parser.finish();
    sortEntries();
    mark_ = file.takeMark();
}

void ChecksumList::sortEntries()
{
    std::stable_sort(entries_.begin(), entries_.end(), [](const Entry& left, const Entry& right) {
        return left.frame < right.frame;
    });
    const auto isRepeat = [this](const Entry& left, const Entry& right) {
        if (left.frame == right.frame && left.checksum != right.checksum)
            throw Error(ErrorKind::Data,
                        "The checksum list {} is malformed: frame {} has both {:08x} and {:08x}.",
                        name_, left.frame, left.checksum, right.checksum);
        return left.frame == right.frame;
    };
    entries_.erase(std::unique(entries_.begin(), entries_.end(), isRepeat), entries_.end());
}

const ChecksumList::Entry* ChecksumList::find(uint64_t frame) const
{
    const auto entry = std::partition_point(entries_.begin(), entries_.end(),
                                            [frame](const Entry& at) { return at.frame < frame; });
    return entry != entries_.end() && entry->frame == frame ? &*entry : nullptr;
}

uint32_t ChecksumList::checksumOf(uint64_t frame, const std::string& shape,
                                  uint64_t frameBytes) const
{
    const Entry* entry = find(frame);
    if (entry == nullptr && frame > entries_.back().frame)
        throw Error(ErrorKind::Data, "The checksum list {} ran out: it ends before frame {}.",
                    name_, frame);
    if (entry == nullptr)
        throw Error(ErrorKind::Data, "The checksum list {} lacks frame {}.", name_, frame);
    if (entry->shape != 0 && !equalsIgnoringCase(shapes_[entry->shape], shape))
        throw Error(ErrorKind::Format, "The checksum list {} is of {} video, but this is {}.",
                    name_, printable(shapes_[entry->shape]), shape);
    if ((!size_.empty() && !shape.ends_with(" " + size_)) ||
        (frameBytes_ > 0 && frameBytes > 0 && frameBytes_ != frameBytes))
        throw Error(
            ErrorKind::Format,
            "The checksum list {} is of {} video with {} in a frame, but this is {} with {}.",
            name_, printable(size_), counted(frameBytes_, "byte"), shape, frameBytes);
    return entry->checksum;
}

} // namespace axv
