#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <gmock/gmock.h>

#include "tests/elements/pipeline.h"
#include "tests/support/scratch_directory.h"

namespace axv::test {

using Bytes = std::vector<uint8_t>;

/// A picture of 256 beats, and a generator whose lines and frames all differ.
inline constexpr std::string_view kSmall = "video/x-raw,format=RGB,width=64,height=4";
inline constexpr std::string_view kBusy = "tpgsrc pattern=combined-ramp motion=true";

/// It reached EOS without an error, a warning or a fault.
testing::AssertionResult isClean(const Observed& seen);
/// The first error has all of `words`.
testing::AssertionResult failsWith(const Observed& seen,
                                   std::initializer_list<std::string_view> words);

/// One field of each of the frames at the fakesink `out`.
template <typename Member>
std::vector<Member> each(const Observed& seen, Member Captured::*member)
{
    std::vector<Member> values;
    for (const Captured& frame : seen.frames())
        values.push_back(frame.*member);
    return values;
}
/// The offsets of those that have `flag`.
std::vector<guint64> flagged(const Observed& seen, guint flag);

Bytes randomBytes(size_t count);
Observed waitForFrames(Pipeline& pipeline, size_t count);
/// Waits for the change, and throws if it fails.
void settle(Pipeline& pipeline, GstState state);

/// For tests that pass video through files.
class ElementTest : public testing::Test {
protected:
    std::string path(std::string_view name) const { return scratch.path(name); }

    /// The start of a launch line that gives `frame` as one buffer.
    std::string sourceOf(std::span<const uint8_t> frame, std::string_view caps) const;
    /// Writes `frames` of kBusy to the file `name`, and returns them.
    std::vector<Bytes> record(std::string_view name, unsigned frames,
                              std::string_view caps = kSmall,
                              std::string_view properties = {}) const;
    /// Reads the file `name`. `rest` holds properties, or "! caps", or both.
    Observed replay(std::string_view name, std::string_view rest = {}) const;
    /// The lines of a text file, without its comments and its header.
    std::vector<std::string> rowsOf(std::string_view name) const;

    ScratchDirectory scratch;
};

} // namespace axv::test
