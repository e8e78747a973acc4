#pragma once

#include <memory>
#include <string>

#include "fpga/base/text_lines.h"
#include "fpga/trace/capture/waveform.h"
#include "fpga/trace/text_format.h"

// The readers that the `captures` build option brings. Without it, opening one throws.

namespace axv {

bool readsCaptures();

/// `format` is Vcd or Table.
std::unique_ptr<Waveform> openWaveform(TextFormat format, TextLines lines, const ReadHints& hints);

/// A ZIP archive with a waveform in it, such as Vivado's .ila.
class Archive {
public:
    virtual ~Archive() = default;

    virtual InputFile& member() = 0;
    /// Once the member has ended: a sentence, if the archive was cut.
    virtual std::string loss() const { return {}; }
};

/// `file` is `path`, of which nothing has been consumed.
std::unique_ptr<Archive> openArchive(const std::string& path, InputFile& file, Waiter& waiter);

} // namespace axv
