#include "fpga/trace/capture/formats.h"

#include "fpga/trace/capture/archive.h"
#include "fpga/trace/capture/table_reader.h"
#include "fpga/trace/capture/vcd_reader.h"

namespace axv {

bool readsCaptures()
{
    return true;
}

std::unique_ptr<Waveform> openWaveform(TextFormat format, TextLines lines, const ReadHints& hints)
{
    if (format == TextFormat::Vcd)
        return std::make_unique<VcdReader>(std::move(lines));
    return std::make_unique<TableReader>(std::move(lines), hints);
}

std::unique_ptr<Archive> openArchive(const std::string& path, InputFile& file, Waiter& waiter)
{
    auto archive = file.size() ? openByDirectory(path, file.name(), waiter) : nullptr;
    return archive ? std::move(archive) : openInSequence(file, waiter);
}

} // namespace axv
