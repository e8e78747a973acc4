#include "fpga/base/text_lines.h"

#include <algorithm>
#include <utility>

#include "fpga/base/error.h"
#include "fpga/base/limits.h"

namespace axv {

namespace {

constexpr size_t kAheadBytes = size_t{1} << 20;
constexpr std::chrono::milliseconds kAheadTime{200};
constexpr auto kNone = std::string_view::npos;

/// A byte-order mark can start any line, since files get joined. DOS ends a file with Ctrl-Z.
std::string_view withoutMarks(std::string_view line)
{
    constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";
    while (line.starts_with(kByteOrderMark))
        line.remove_prefix(kByteOrderMark.size());
    if (line.ends_with('\x1a'))
        line.remove_suffix(1);
    return line;
}

} // namespace

TextLines::TextLines(InputFile& file) : file_(file)
{
    if (const auto order = Utf16Decoder::orderOf(file.bytes(), file.name()))
        utf16_.emplace(*order);
}

Flow TextLines::next(TextLine& line, Timeout timeout)
{
    text_.consume(std::exchange(given_, 0));
    size_t end = text_.view().find('\n');
    while (end == kNone && !ended_) {
        const size_t searched = text_.size();
        if (const Flow flow = readMore(timeout); flow != Flow::Ok)
            return flow;
        end = text_.view().find('\n', searched);
    }
    if (text_.empty())
        return Flow::End;

    line.terminated = end != kNone;
    given_ = line.terminated ? end + 1 : text_.size();
    line.text = withoutMarks(text_.view().substr(0, end));
    checkLength(line.text.size(), ++number_);
    return Flow::Ok;
}

void TextLines::putBack()
{
    given_ = 0;
    --number_;
}

void TextLines::skip(size_t bytes, uint64_t lineEnds)
{
    text_.consume(std::exchange(given_, 0));
    std::string_view text = text_.view().substr(0, bytes);
    for (uint64_t number = number_; text.size() > limits::kTextLineBytes;)
        checkLength(takeLine(text).size(), ++number);
    text_.consume(bytes);
    number_ += lineEnds;
}

std::string_view TextLines::ahead() const
{
    const std::string_view text = text_.view().substr(given_);
    return ended_ ? text : text.substr(0, text.rfind('\n') + 1);
}

bool TextLines::seesAll() const
{
    return ended_ || ahead().size() >= kAheadBytes;
}

Flow TextLines::readMore(Timeout timeout)
{
    // Only a line that is known to be too long is refused here, so that memory stays bounded.
    if (text_.size() > limits::kTextLineBytes) {
        const std::string_view whole = ahead();
        checkLength(text_.size() - given_ - whole.size(),
                    number_ + 1 + std::count(whole.begin(), whole.end(), '\n'));
    }

    const Flow flow = file_.require(undecoded_ + 1, timeout);
    ended_ = flow == Flow::End;
    if (flow != Flow::Ok)
        return ended_ ? Flow::Ok : flow;
    std::string_view rest = file_.bytes();
    append(utf16_ ? utf16_->decode(rest) : std::exchange(rest, {}));
    undecoded_ = rest.size();
    file_.consume(file_.bytes().size() - undecoded_);
    return Flow::Ok;
}

Flow TextLines::readAhead()
{
    using Clock = std::chrono::steady_clock;
    const auto deadline = Clock::now() + kAheadTime;
    Flow flow = Flow::Ok;
    while (flow == Flow::Ok && !seesAll())
        flow = readMore(std::max(deadline - Clock::now(), Clock::duration::zero()));
    return flow == Flow::TimedOut ? Flow::Ok : flow;
}

/// Turns every kind of line end into LF.
void TextLines::append(std::string_view utf8)
{
    if (!afterCr_ && utf8.find('\r') == kNone) {
        text_.append(utf8);
        return;
    }
    char* out = text_.reserve(utf8.size());
    size_t count = 0;
    bool afterCr = afterCr_;
    for (const char letter : utf8) {
        out[count] = letter == '\r' ? '\n' : letter;
        count += afterCr && letter == '\n' ? 0 : 1;
        afterCr = letter == '\r';
    }
    afterCr_ = afterCr;
    text_.commit(count);
}

void TextLines::checkLength(size_t length, uint64_t number) const
{
    if (length > limits::kTextLineBytes)
        throw Error(ErrorKind::Data, "{}, line {}: the line is past the limit of 1 MiB.", name(),
                    number);
}

std::string_view takeLine(std::string_view& text)
{
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    return withoutMarks(line);
}

} // namespace axv
