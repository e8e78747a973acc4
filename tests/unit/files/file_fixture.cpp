#include "tests/unit/files/file_fixture.h"

#include <array>

#include "fpga/base/overloaded.h"
#include "tests/support/recorded_stream.h"

namespace axv::test {

namespace {

std::string wordsOf(std::span<const uint8_t> data, size_t count)
{
    std::string text;
    const size_t size = data.size() / count;
    for (auto rest = data; !rest.empty(); rest = rest.subspan(size))
        text += (text.empty() ? "" : " ") + Beat{{rest.begin(), rest.begin() + size}}.hex();
    return text;
}

std::string timeOf(std::optional<Nanoseconds> time)
{
    return time ? std::to_string(time->count()) : "-";
}

} // namespace

std::string summary(const StreamEvent& event)
{
    static constexpr std::array kEnds{"closed", "unmarked", "cut", "window"};
    return std::visit(
        Overloaded{
            [](const Run& run) {
                return wordsOf(run.data, run.beats) + (run.startsFrame() ? " sof" : "") +
                       ((run.user & kUser1) != 0 ? " u1" : "") + (run.laterUser1 ? " later" : "") +
                       (run.last ? " eol" : "");
            },
            [](const ClockedRun& run) {
                return fmt::format("{} clocks at {}: {}", run.clocks, run.signals,
                                   wordsOf(run.data, run.clocks));
            },
            [](const Describe& change) { return toString(*change.description); },
            [](const FrameStart& start) {
                return fmt::format("start {} {} {}", timeOf(start.time), timeOf(start.duration),
                                   start.field ? nameIn(kFieldOrderNames, *start.field) : "-");
            },
            [](const FrameEnd& /*end*/) { return std::string("frame end"); },
            [](const Silence& silence) { return "silence " + timeOf(silence.duration); },
            [](const Gap& /*gap*/) { return std::string("gap"); },
            [](const End& end) { return std::string(kEnds[static_cast<size_t>(end.how)]); },
            [](const Fault& fault) { return std::string(nameIn(kFaultKindNames, fault.kind)); },
            [](const BackendNote& note) { return note.backend; },
        },
        event);
}

Describe describe(std::string_view text)
{
    return {std::make_shared<StreamDescription>(parseDescription(text))};
}

std::string FileTest::write(std::string_view name, const std::vector<StreamEvent>& events)
{
    auto sink = createStreamFile(scratch.path(name), waiter, {});
    for (const StreamEvent& event : events)
        EXPECT_EQ(sink->put(event), Flow::Ok);
    sink.reset();
    return scratch.read(name);
}

Events FileTest::read(std::string_view content, const ReadHints& hints)
{
    return readPath(scratch.write("input", content), hints);
}

Events FileTest::readPath(const std::string& path, const ReadHints& hints)
{
    const auto source = openStreamFile(path, hints, waiter);
    Events events;
    for (StreamEvent event; source->next(event, {}) == Flow::Ok;) {
        events.push_back(summary(event));
        if (const auto* end = std::get_if<End>(&event))
            loss = end->loss;
    }
    return events;
}

std::string FileTest::errorReading(std::string_view content, const ReadHints& hints)
{
    return errorOf([&] { return read(content, hints); });
}

} // namespace axv::test
