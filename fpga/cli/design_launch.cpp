#include <algorithm>

#include "fpga/base/text.h"
#include "fpga/cli/design_printing.h"

namespace axv::cli {

namespace {

/// Small, so that it fits a DMA that reaches little memory.
constexpr std::string_view kUnknownVideo = "video/x-raw,width=640,height=480,framerate=60/1 ! ";

/// One word for the shell, and one value for GStreamer's parser.
std::string propertyWord(std::string_view name, std::string_view value)
{
    constexpr std::string_view kPlain = "abcdefghijklmnopqrstuvwxyz0123456789_-.,/+";
    if (lowercase(value).find_first_not_of(kPlain) == std::string::npos)
        return fmt::format("{}={}", name, value);
    std::string word = fmt::format("{}='", name);
    for (const char each : inDoubleQuotes(printable(value)))
        word += each == '\'' ? "'\\''" : std::string(1, each);
    return word + "'";
}

std::string capsOf(const std::optional<Mode>& mode)
{
    if (!mode)
        return "video/x-raw,width=1280,height=720,framerate=60/1";
    return fmt::format("video/x-raw,width={},height={},framerate={}/{}", mode->timing.width,
                       mode->timing.height, mode->rate.numerator, mode->rate.denominator);
}

} // namespace

std::string inDoubleQuotes(std::string_view text)
{
    std::string result = "\"";
    for (const char each : text)
        result.append(each == '"' || each == '\\' ? "\\" : "").push_back(each);
    return result + "\"";
}

std::string launchLineOf(const Design& design, const VideoPath& path)
{
    if (!path.canRun)
        return {};
    const std::string board =
        propertyWord("board", design.path) + " " + propertyWord("core", path.core);
    const std::string caps = capsOf(path.mode);
    if (path.use == PathUse::Capture)
        return fmt::format("gst-launch-1.0 {} {} ! {}videoconvert ! autovideosink",
                           path.generates ? "tpgsrc" : "axistreamsrc", board,
                           path.knowsSize ? "" : kUnknownVideo);
    const std::string source = fmt::format("gst-launch-1.0 videotestsrc ! {} ! videoconvert", caps);
    if (path.use == PathUse::Filter)
        return fmt::format("{} ! axistreamfilter {} ! videoconvert ! autovideosink", source, board);
    return fmt::format("{} ! {} {}", source, path.hasRaster ? "fullrastersink" : "vdmasink", board);
}

} // namespace axv::cli
