#pragma once

#include <memory>
#include <string>

#include "fpga/base/text_lines.h"
#include "fpga/base/zip_member.h"
#include "fpga/files/text_format.h"
#include "fpga/files/waveform/waveform.h"

namespace axv {

/// `format` is Vcd or Table.
std::unique_ptr<Waveform> openWaveform(TextFormat format, TextLines lines, const ReadHints& hints);

/// The waveform in a ZIP archive such as Vivado's .ila. `file` is `path`, of which nothing has been
/// consumed.
std::unique_ptr<ZipMember> openArchive(const std::string& path, InputFile& file, Waiter& waiter);

} // namespace axv
