#include "tests/support/recorded_stream.h"

#include <fmt/core.h>

namespace axv::test {

std::string Beat::hex() const
{
    std::string text;
    for (const uint8_t byte : data)
        text.insert(0, fmt::format("{:02x}", byte));
    return text;
}

Flow RecordedStream::put(const StreamEvent& event)
{
    if (!ready)
        return Flow::TimedOut;
    add(event);
    return Flow::Ok;
}

Flow RecordedStream::next(StreamEvent& event, Timeout /*timeout*/)
{
    if (played_ < events_.size()) {
        event = events_[played_++];
        return Flow::Ok;
    }
    const bool ended = !events_.empty() && std::holds_alternative<End>(events_.back());
    return ended ? Flow::End : Flow::TimedOut;
}

void RecordedStream::add(const StreamEvent& event)
{
    if (auto* data = dataOf(events_.emplace_back(event)))
        *data = data_.emplace_back(data->begin(), data->end());
}

void RecordedStream::addLine(size_t beats, size_t beatBytes, uint8_t fill, bool sof, bool eol)
{
    const std::vector<uint8_t> data(beats * beatBytes, fill);
    add(Run{.data = data, .beats = beats, .user = sof ? kUserSof : uint8_t{0}, .last = eol});
}

std::vector<Beat> RecordedStream::beats() const
{
    std::vector<Beat> result;
    for (const StreamEvent& event : events_) {
        const auto* run = std::get_if<Run>(&event);
        for (size_t i = 0; run != nullptr && i < run->beats; ++i) {
            const Run beat = run->slice(i, 1);
            result.push_back({{beat.data.begin(), beat.data.end()}, beat.user, beat.last});
        }
    }
    return result;
}

std::vector<std::string> RecordedStream::words() const
{
    std::vector<std::string> result;
    for (const Beat& beat : beats())
        result.push_back(beat.hex());
    return result;
}

std::vector<std::string> RecordedReports::summary() const
{
    std::vector<std::string> result;
    for (const Fault& fault : faults) {
        std::string& text = result.emplace_back(nameIn(kFaultKindNames, fault.kind));
        if (fault.frame)
            text += fmt::format("@{}", *fault.frame);
        if (fault.line)
            text += fmt::format(":{}", *fault.line);
        if (fault.expected || fault.observed)
            text += fmt::format(" {}/{}", fault.expected ? std::to_string(*fault.expected) : "-",
                                fault.observed ? std::to_string(*fault.observed) : "-");
    }
    return result;
}

} // namespace axv::test
