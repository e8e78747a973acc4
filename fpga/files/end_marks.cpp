#include "fpga/files/end_marks.h"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "fpga/base/text.h"

namespace axv {

bool EndMarks::obey(const Directive& directive)
{
    const bool hadBegun = std::exchange(hasBegun_, true) || rows_ > 0;
    if (directive.kind == Directive::Kind::Stream) {
        const auto words = split(directive.argument, ' ');
        endIsDue_ = std::find(words.begin(), words.end(), kEndIsMarked) != words.end();
    } else if (directive.kind == Directive::Kind::Count) {
        rowsWritten_ = parseUnsigned(directive.argument).value_or(0);
    } else if (directive.kind == Directive::Kind::End) {
        rowsAtEnd_ = rows_;
    } else if (directive.kind == Directive::Kind::Version && hadBegun) {
        const bool isCut = !flaw().empty();
        earlierFileIsCut_ |= isCut;
        rows_ = rowsWritten_ = 0;
        rowsAtEnd_.reset();
        return isCut;
    }
    return false;
}

std::string EndMarks::flaw() const
{
    if (endIsDue_ && rowsAtEnd_ != rows_)
        return "stops without the comment 'axivideo end', so it was cut or its writer was stopped: "
               "whatever came next is lost";
    if (rows_ < rowsWritten_)
        return fmt::format("was written with {}, but has only {}: the rest are lost",
                           counted(rowsWritten_, "row"), rows_);
    return {};
}

End EndMarks::end(const std::string& name, End::How otherwise) const
{
    if (const std::string lack = flaw(); !lack.empty())
        return {End::How::Cut, fmt::format("{} {}.", name, lack)};
    if (earlierFileIsCut_)
        return {End::How::Cut, cutBeforeJoin(name)};
    return {rowsAtEnd_ == rows_ ? End::How::Closed : otherwise, {}};
}

std::string cutBeforeJoin(const std::string& name)
{
    return fmt::format("{} is several files joined, and one before the last was cut: part of that "
                       "one is lost.",
                       name);
}

} // namespace axv
