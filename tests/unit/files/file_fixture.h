#pragma once

#include <string>
#include <string_view>
#include <vector>

#include <gmock/gmock.h>

#include "fpga/files/stream_file.h"
#include "tests/support/error_of.h"
#include "tests/support/scratch_directory.h"

namespace axv::test {

using Events = std::vector<std::string>;

/// An event in a few words. A run is its beats in hex, with `sof`, `u1` (TUSER[1] on the first
/// beat), `later` (on the others) and `eol`.
std::string summary(const StreamEvent& event);

Describe describe(std::string_view text);

class FileTest : public testing::Test {
protected:
    /// Returns the file's content.
    std::string write(std::string_view name, const std::vector<StreamEvent>& events);
    Events read(std::string_view content, const ReadHints& hints = {});
    Events readPath(const std::string& path, const ReadHints& hints = {});
    std::string errorReading(std::string_view content, const ReadHints& hints = {});

    ScratchDirectory scratch;
    Waiter waiter;
    /// Of the last End that was read.
    std::string loss;
};

} // namespace axv::test
