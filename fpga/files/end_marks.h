#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "fpga/files/directive.h"
#include "fpga/stream/stream.h"

namespace axv {

/// The word of a description with which a writer promises `axivideo end`.
inline constexpr std::string_view kEndIsMarked = "end=marked";

/// Tells from our comments whether a text file is whole.
class EndMarks {
public:
    /// True if another file is joined on here, and the one before it was not whole.
    bool obey(const Directive& directive);
    /// A beat, a clock or a sample.
    void addRow() { ++rows_; }
    /// The file is of a format whose end we have always marked.
    void expectEnd() { endIsDue_ = true; }

    /// How the file called `name` ends, which is `otherwise` if its comments do not tell.
    End end(const std::string& name, End::How otherwise) const;

private:
    /// What the latest of the joined files lacks, as the rest of a sentence. Often nothing.
    std::string flaw() const;

    bool endIsDue_ = false;
    bool hasBegun_ = false;
    uint64_t rows_ = 0;
    uint64_t rowsWritten_ = 0;
    std::optional<uint64_t> rowsAtEnd_;
    bool earlierFileIsCut_ = false;
};

/// The loss in the file called `name`, where a cut file was joined to another.
std::string cutBeforeJoin(const std::string& name);

} // namespace axv
