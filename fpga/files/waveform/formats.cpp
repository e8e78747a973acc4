#include "fpga/files/waveform/formats.h"

#include "fpga/base/text.h"
#include "fpga/files/waveform/table_reader.h"
#include "fpga/files/waveform/vcd_reader.h"

namespace axv {

namespace {

/// 0 for a member that is no waveform. The CSV is best: Vivado's VCD can lack the last samples.
unsigned meritOfMember(std::string_view member)
{
    const std::string name = lowercase(member.substr(member.rfind('/') + 1));
    if (name.starts_with("._")) // What macOS adds to an archive.
        return 0;
    return (name.ends_with(".csv")   ? 2
            : name.ends_with(".vcd") ? 1
                                     : 0) *
           (name.starts_with("waveform.") ? 3 : 1);
}

} // namespace

std::unique_ptr<Waveform> openWaveform(TextFormat format, TextLines lines, const ReadHints& hints)
{
    if (format == TextFormat::Vcd)
        return std::make_unique<VcdReader>(std::move(lines));
    return std::make_unique<TableReader>(std::move(lines), hints);
}

std::unique_ptr<ZipMember> openArchive(const std::string& path, InputFile& file, Waiter& waiter)
{
    return openZipMember(path, file, {meritOfMember, "waveform", "waveform.csv or waveform.vcd"},
                         waiter);
}

} // namespace axv
