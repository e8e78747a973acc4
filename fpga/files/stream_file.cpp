#include "fpga/files/stream_file.h"

#include <filesystem>

#include "fpga/base/error.h"
#include "fpga/base/text.h"
#include "fpga/files/axis_encoder.h"
#include "fpga/files/file_sink.h"
#include "fpga/files/file_source.h"
#include "fpga/files/text_encoder.h"
#include "fpga/files/vcd_encoder.h"

namespace axv {

namespace {

bool isHexExtension(std::string_view extension)
{
    return extension == ".hex" || extension == ".mem";
}

std::unique_ptr<Encoder> encoderFor(const std::string& path, const std::string& extension)
{
    if (extension.empty() || extension == ".axis")
        return std::make_unique<AxisEncoder>();
    if (extension == ".csv")
        return std::make_unique<TextEncoder>(TextEncoder::Style::Csv);
    if (isHexExtension(extension))
        return std::make_unique<TextEncoder>(TextEncoder::Style::Hex);
    if (extension == ".vcd")
        return std::make_unique<VcdEncoder>();
    throw Error(ErrorKind::Settings,
                "Cannot write {}: {} is not the extension of a stream file. Use .axis, .csv, .hex, "
                ".mem or .vcd.",
                quote(path), quote(extension));
}

} // namespace

std::unique_ptr<StreamSink> createStreamFile(const std::string& path, Waiter& waiter,
                                             Timeout timeout)
{
    const std::string extension = lowercase(std::filesystem::path(path).extension().string());
    return std::make_unique<FileSink>(path,
                                      isHexExtension(extension) ? kHexStreamFile : kStreamFile,
                                      encoderFor(path, extension), waiter, timeout);
}

std::unique_ptr<StreamSource> openStreamFile(const std::string& path, const ReadHints& hints,
                                             Waiter& waiter)
{
    return std::make_unique<FileSource>(path, hints, waiter);
}

bool isRegularFile(const std::string& path)
{
    std::error_code ignored;
    return std::filesystem::is_regular_file(path, ignored);
}

} // namespace axv
