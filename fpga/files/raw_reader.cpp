#include "fpga/files/raw_reader.h"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "fpga/base/text.h"

namespace axv {

bool looksBinary(std::string_view start)
{
    const auto isOdd = [](uint8_t byte) {
        return byte >= 0x7f || (byte < ' ' && (byte < '\t' || byte > '\r'));
    };
    auto odd = static_cast<size_t>(std::ranges::count_if(start, isOdd));
    // Half of UTF-16 text is zeros.
    if (start.starts_with("\xff\xfe") || start.starts_with("\xfe\xff"))
        odd -= std::min(static_cast<size_t>(std::ranges::count(start, '\0')), start.size() / 2);
    return odd > start.size() / 3;
}

std::optional<unsigned> rawTdataWidth(const InputFile& file, const ReadHints& hints)
{
    const uint64_t pixels = uint64_t{hints.width.value_or(0)} * hints.height.value_or(0);
    const bool hasLayout = !hints.bus.pixelLayout.empty();
    if (pixels == 0)
        return std::nullopt;

    // A camera's bytes are stored as they came.
    const bool isBytes = !hints.tdataWidthIsFixed && hints.bus.beatOrder == BeatOrder::HighFirst;
    const unsigned hinted = isBytes ? 8 : roundUp(hints.tdataWidth, 8);
    if (!file.size())
        return hints.tdataWidthIsFixed || hasLayout ? std::optional(hinted) : std::nullopt;
    if (hinted != 0) {
        const uint64_t bytes = BareFramer(hints, hinted, file.name()).frameBeats() * hinted / 8;
        if (*file.size() % bytes == 0)
            return hinted;
    }
    constexpr uint64_t kMostPixelBytes = 8;
    const uint64_t bytes = *file.size() / pixels;
    if (hints.tdataWidthIsFixed || hasLayout || *file.size() % pixels != 0 || bytes == 0 ||
        bytes > kMostPixelBytes || 8 * bytes * hints.pixelsPerClock < hinted)
        return std::nullopt;
    return static_cast<unsigned>(8 * bytes * hints.pixelsPerClock);
}

RawReader::RawReader(InputFile& file, const ReadHints& hints, unsigned tdataWidth,
                     const std::string& fileName, std::vector<std::string>& notes)
    : file_(file), framer_(hints, tdataWidth, file.name()), beatBytes_(tdataWidth / 8),
      notes_(notes)
{
    if (hints.tdataWidth == 0)
        notes.push_back(fmt::format("By its length, the file is one frame with {} a pixel. "
                                    "--tdata-width or --pixel-layout says otherwise.",
                                    counted(beatBytes_ / hints.pixelsPerClock, "byte")));
    const BareWords words{
        .survey = {.bits = tdataWidth}, .statedWidth = tdataWidth, .fileName = fileName};
    description_ = std::make_shared<const StreamDescription>(
        StreamDescription{guessBareBus(words, hints, notes)});
}

Flow RawReader::next(StreamEvent& event, Timeout timeout)
{
    if (description_) {
        event = Describe{std::exchange(description_, nullptr)};
        return Flow::Ok;
    }
    const Flow flow = file_.require(beatBytes_, timeout);
    if (flow == Flow::End && !std::exchange(ended_, true)) {
        framer_.suggestLayout(notes_);
        event = file_.bytes().empty()
                    ? End{End::How::Unmarked, {}}
                    : End{End::How::Cut,
                          fmt::format("{} stops in the middle of a beat.", file_.name())};
        return Flow::Ok;
    }
    if (flow != Flow::Ok)
        return flow;

    const std::string_view bytes = file_.bytes();
    const auto beats =
        static_cast<size_t>(std::min<uint64_t>(bytes.size() / beatBytes_, framer_.leftInLine()));
    const uint8_t user = framer_.startsFrame() ? kUserSof : 0;
    event = Run{.data = {reinterpret_cast<const uint8_t*>(bytes.data()), beats * beatBytes_},
                .beats = beats,
                .user = user,
                .last = framer_.advance(beats)};
    file_.consume(beats * beatBytes_);
    return Flow::Ok;
}

} // namespace axv
