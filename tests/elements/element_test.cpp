#include "tests/elements/element_test.h"

#include <algorithm>
#include <random>
#include <sstream>
#include <stdexcept>

#include <fmt/format.h>

namespace axv::test {

namespace {

testing::AssertionResult failure(const Observed& seen)
{
    return testing::AssertionFailure()
           << fmt::format("EOS: {}. Errors: [{}]. Warnings: [{}]. Faults: [{}].", seen.eos,
                          fmt::join(seen.errors, " | "), fmt::join(seen.warnings, " | "),
                          fmt::join(seen.summary(), ", "));
}

} // namespace

testing::AssertionResult isClean(const Observed& seen)
{
    const bool clean =
        seen.eos && seen.errors.empty() && seen.warnings.empty() && seen.faults.empty();
    return clean ? testing::AssertionSuccess() : failure(seen);
}

testing::AssertionResult failsWith(const Observed& seen,
                                   std::initializer_list<std::string_view> words)
{
    const auto isNamed = [&seen](std::string_view word) {
        return seen.errors.front().find(word) != std::string::npos;
    };
    if (seen.errors.empty() || !std::all_of(words.begin(), words.end(), isNamed))
        return failure(seen);
    // A source adds this to an error that was posted downstream of it.
    const auto echoes =
        std::count(seen.errors.begin(), seen.errors.end(), "Internal data stream error.");
    return seen.errors.size() - echoes == 1 ? testing::AssertionSuccess() : failure(seen);
}

std::vector<guint64> flagged(const Observed& seen, guint flag)
{
    std::vector<guint64> offsets;
    for (const Captured& frame : seen.frames()) {
        if (frame.has(flag))
            offsets.push_back(frame.offset);
    }
    return offsets;
}

Bytes randomBytes(size_t count)
{
    std::mt19937 random(1);
    Bytes bytes(count);
    std::generate(bytes.begin(), bytes.end(), [&] { return static_cast<uint8_t>(random()); });
    return bytes;
}

Observed waitForFrames(Pipeline& pipeline, size_t count)
{
    return pipeline.waitUntil([count](const Observed& seen) {
        const auto out = seen.buffers.find("out");
        return out != seen.buffers.end() && out->second.size() >= count;
    });
}

void settle(Pipeline& pipeline, GstState state)
{
    pipeline.setState(state);
    const auto result = gst_element_get_state(pipeline.get(), nullptr, nullptr, 60 * GST_SECOND);
    if (result == GST_STATE_CHANGE_FAILURE || result == GST_STATE_CHANGE_ASYNC)
        throw std::runtime_error(failure(pipeline.observed()).message());
}

std::string ElementTest::sourceOf(std::span<const uint8_t> frame, std::string_view caps) const
{
    return fmt::format("filesrc location={} blocksize={} ! {},framerate=30/1",
                       scratch.write("frame.raw", std::string(frame.begin(), frame.end())),
                       frame.size(), caps);
}

std::vector<Bytes> ElementTest::record(std::string_view name, unsigned frames,
                                       std::string_view caps, std::string_view properties) const
{
    const Observed seen = Pipeline("{} num-buffers={} ! {} ! tee name=t ! fakesink name=out "
                                   "async=false t. ! vdmasink async=false location={} {}",
                                   kBusy, frames, caps, path(name), properties)
                              .run();
    EXPECT_TRUE(isClean(seen));
    return seen.pictures();
}

Observed ElementTest::replay(std::string_view name, std::string_view rest) const
{
    return Pipeline("axistreamsrc name=src location={} {} ! fakesink name=out", path(name), rest)
        .run();
}

std::vector<std::string> ElementTest::rowsOf(std::string_view name) const
{
    std::vector<std::string> rows;
    std::istringstream text(scratch.read(name));
    for (std::string row; std::getline(text, row);) {
        if (!row.starts_with('#') && !row.starts_with("//") && !row.starts_with("tdata"))
            rows.push_back(row);
    }
    return rows;
}

} // namespace axv::test
