#include "tests/support/clocked_video.h"

#include <fmt/core.h>

#include "fpga/base/overloaded.h"

namespace axv::test {

namespace {

std::string lettersOf(std::span<const uint8_t> data, size_t count)
{
    std::string text(count, '.');
    for (size_t i = 0; i < data.size(); ++i)
        text[i] = data[i] != 0 ? static_cast<char>(data[i]) : '.';
    return text;
}

} // namespace

Describe monoDescription(Protocol protocol, const VideoTiming* timing)
{
    StreamDescription description{.bus = {.protocol = protocol, .tdataWidth = 8}};
    if (timing != nullptr)
        description.video = {.width = timing->width,
                             .height = timing->height,
                             .scan = timing->interlaced ? Scan::Interleaved : Scan::Progressive};
    return {std::make_shared<const StreamDescription>(description)};
}

void addRasters(RecordedStream& stream, const Raster& raster, unsigned frames, size_t skip,
                size_t cut)
{
    const uint64_t end = frames * raster.timing().framePixels() - cut;
    size_t clock = 0;
    unsigned rows = 0;
    for (unsigned index = 0; index < frames * raster.lineCount(); ++index) {
        const RasterLine line = raster.line(index % raster.lineCount());
        const auto letter = static_cast<uint8_t>('a' + rows % 26);
        rows += line.row ? 1 : 0;
        for (const RasterSpan& span : line) {
            for (unsigned i = 0; i < span.length; ++i, ++clock) {
                if (clock >= skip && clock < end)
                    stream.add(ClockedRun{{&letter, 1}, 1, span.signals});
            }
        }
    }
}

std::string textOf(const RecordedStream& stream)
{
    const Overloaded spell{
        [](const Run& run) {
            return (run.startsFrame() ? "^" : "") + lettersOf(run.data, run.beats) +
                   (run.last ? " " : "");
        },
        [](const ClockedRun& run) {
            return (run.signals & kDataEnable) != 0 ? lettersOf(run.data, run.clocks) + " " : "";
        },
        [](const Describe& describe) {
            const VideoHints& video = describe.description->video;
            return fmt::format("[{}x{}{}]", video.width.value_or(0), video.height.value_or(0),
                               video.scan == Scan::Interleaved ? "i" : "");
        },
        [](const FrameStart& start) {
            return std::string(!start.field ? "" : *start.field == Field::Top ? "T:" : "B:");
        },
        [](const Fault& fault) {
            RecordedReports reports;
            reports.fault(fault);
            return "(" + reports.summary()[0] + ")";
        },
        [](const FrameEnd&) { return std::string("|"); },
        [](const Gap&) { return std::string("~"); },
        [](const auto&) { return std::string(); },
    };
    std::string text;
    for (const StreamEvent& event : stream.events())
        text += std::visit(spell, event);
    return text;
}

} // namespace axv::test
