#include "fpga/base/error.h"
#include "fpga/trace/capture/formats.h"

namespace axv {

namespace {

[[noreturn]] void refuse(const std::string& name)
{
    throw Error(ErrorKind::Data,
                "{} is a capture, and this axivideo was built without the readers for those. Build "
                "it with -Dcaptures=enabled.",
                name);
}

} // namespace

bool readsCaptures()
{
    return false;
}

// NOLINTNEXTLINE(performance-unnecessary-value-param)
std::unique_ptr<Waveform> openWaveform(TextFormat /*format*/, TextLines lines,
                                       const ReadHints& /*hints*/)
{
    refuse(lines.name());
}

std::unique_ptr<Archive> openArchive(const std::string& /*path*/, InputFile& file,
                                     Waiter& /*waiter*/)
{
    refuse(file.name());
}

} // namespace axv
