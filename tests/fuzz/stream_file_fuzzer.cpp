#include "fpga/files/stream_file.h"
#include "tests/fuzz/fuzzing.h"

namespace axv::fuzz {

namespace {

/// Reads it all, and holds the reader to the promises of the stream seam.
void readAll(const std::string& path, const ReadHints& hints)
{
    Waiter waiter;
    const auto source = openStreamFile(path, hints, waiter);
    size_t beatBytes = 0;
    bool ended = false;
    for (StreamEvent event; source->next(event, {}) == Flow::Ok;) {
        require(!ended);
        ended = std::holds_alternative<End>(event);
        if (const auto* describe = std::get_if<Describe>(&event))
            beatBytes = describe->description->beatBytes();
        require(beatBytes > 0);
        if (const auto* run = std::get_if<Run>(&event))
            require(run->beats > 0 && run->data.size() == run->beats * beatBytes);
        if (const auto* run = std::get_if<ClockedRun>(&event))
            require(run->data.empty() || run->data.size() == run->clocks * beatBytes);
    }
    require(ended);
}

} // namespace

} // namespace axv::fuzz

int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    using namespace axv::fuzz;
    const std::string path = asFile(asText(data, size));
    mayRefuse([&] { readAll(path, {}); });
    mayRefuse([&] {
        readAll(path, {.tdataWidth = 10,
                       .tdataWidthIsFixed = size % 2 == 0,
                       .width = 3,
                       .height = 2,
                       .signals = size % 3 == 0 ? "tdata=data[3:0]" : "",
                       .takesSeveralStreams = true});
    });
    return 0;
}
