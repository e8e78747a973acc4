// The boundary between the core's exceptions and GStreamer's C.

#include <atomic>

#include <gmock/gmock.h>

#include "fpga/backend/emulation/emulation.h"
#include "fpga/base/error.h"
#include "gst/elements/sink_element.h"
#include "gst/elements/source_element.h"
#include "gst/filter/filter_element.h"
#include "gst/object/register.h"
#include "tests/stress/stressed_pipeline.h"

namespace axv::test {
namespace {

using gst::ElementInfo;

/// The call that finds this at 0 throws.
std::atomic<int> callsLeft = 0;

/// Stands before every call of a back end.
template <typename BackendRequest>
class Tripwire {
public:
    explicit Tripwire(std::unique_ptr<BackendRequest> backend) : backend_(std::move(backend))
    {
        trip();
    }

    BackendRequest* operator->() const
    {
        trip();
        return backend_.get();
    }

private:
    static void trip()
    {
        if (callsLeft-- == 0)
            throw Error(ErrorKind::Device, "Tripped.");
    }

    std::unique_ptr<BackendRequest> backend_;
};

struct ThrowingSource : FrameSource {
    explicit ThrowingSource(std::unique_ptr<FrameSource> source) : real(std::move(source)) {}

    std::string_view backend() const override { return real->backend(); }
    Pacing pacing() const override { return real->pacing(); }
    void constrain(const VideoHints& fixed) override { real->constrain(fixed); }
    std::optional<FormatOffer> offer() const override { return real->offer(); }
    bool needsFormat() const override { return real->needsFormat(); }
    void configure(const VideoFormat& format) override { real->configure(format); }
    void plan(const BufferPlan& buffers) override { real->plan(buffers); }
    std::optional<unsigned> queueDepth() const override { return real->queueDepth(); }
    Flow awaitFrame() override { return real->awaitFrame(); }
    std::optional<Nanoseconds> nextTime() const override { return real->nextTime(); }
    void setPattern(const PatternSettings& pattern) override { real->setPattern(pattern); }
    bool drawsAhead() const override { return real->drawsAhead(); }
    Flow read(const FrameView& target, std::optional<FrameInfo>& info) override
    {
        return real->read(target, info);
    }
    const LentFrame* lendable() const override { return real->lendable(); }
    std::unique_ptr<LentFrame> lend(FrameInfo& info) override { return real->lend(info); }
    bool canSeek() const override { return real->canSeek(); }
    void seek(Nanoseconds time) override { real->seek(time); }
    void finish() override { real->finish(); }

    Tripwire<FrameSource> real;
};

struct ThrowingSink : FrameSink {
    explicit ThrowingSink(std::unique_ptr<FrameSink> sink) : real(std::move(sink)) {}

    std::string_view backend() const override { return real->backend(); }
    bool accepts(const PixelFormat& pixels) const override { return real->accepts(pixels); }
    std::vector<VideoHints> preferredFormats() const override { return real->preferredFormats(); }
    void configure(const VideoFormat& format) override { real->configure(format); }
    Flow write(const ConstFrameView& frame, const FrameInfo& info) override
    {
        return real->write(frame, info);
    }
    void passOn(const StreamEvent& notice) override { real->passOn(notice); }
    Flow drain() override { return real->drain(); }
    void flush() override { real->flush(); }
    unsigned heldDmaBufs() const override { return real->heldDmaBufs() + 1; }
    std::optional<Flow> writeDmaBuf(const DmaBufFrame& frame, const FrameInfo& info) override
    {
        return real->writeDmaBuf(frame, info);
    }
    Flow releaseDmaBufs() override { return real->releaseDmaBufs(); }
    std::vector<std::unique_ptr<LentFrame>> lendDmaBufs(unsigned count) override
    {
        return real->lendDmaBufs(count);
    }

    Tripwire<FrameSink> real;
};

struct ThrowingSrcElement : gst::SourceElement {
    using SourceElement::SourceElement;
    static constexpr ElementInfo kInfo{"throwingsrc", "ThrowingSrc", "-", "Source", "-"};

    std::unique_ptr<FrameSource> openSource(const Settings& settings,
                                            ElementServices services) override
    {
        return std::make_unique<ThrowingSource>(emulatePatternSource(settings, services));
    }
};

struct ThrowingSinkElement : gst::SinkElement {
    using SinkElement::SinkElement;
    static constexpr ElementInfo kInfo{"throwingsink", "ThrowingSink", "-", "Sink", "-"};

    std::unique_ptr<FrameSink> openSink(const Settings& settings, ElementServices services) override
    {
        return std::make_unique<ThrowingSink>(emulateVdmaSink(settings, services));
    }
};

struct ThrowingFilterElement : gst::FilterElement {
    using FilterElement::FilterElement;
    static constexpr ElementInfo kInfo{"throwingfilter", "ThrowingFilter", "-", "Filter", "-"};

    FrameFilter openEnds(const Settings& settings, FilterServices services) override
    {
        FrameFilter ends = emulateFilter(settings, services);
        ends.input = std::make_unique<ThrowingSink>(std::move(ends.input));
        ends.output = std::make_unique<ThrowingSource>(std::move(ends.output));
        return ends;
    }
};

/// Prerolls, seeks and plays to the end, or to the first error.
void runOnce(StressedPipeline& pipeline)
{
    if (pipeline.setState(GST_STATE_PAUSED) == GST_STATE_CHANGE_FAILURE)
        return;
    if (pipeline.waitUntil([](const auto& seen) { return seen.buffers > 0; }).failed)
        return;
    gst_element_seek_simple(pipeline.get(), GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, GST_SECOND);
    pipeline.play(UINT64_MAX);
}

void throwAtEachCall(const std::string& line)
{
    StressedPipeline pipeline(line);
    int call = 0;
    for (;; ++call) {
        SCOPED_TRACE(testing::Message() << "call " << call);
        callsLeft = call;
        runOnce(pipeline);
        ASSERT_EQ(pipeline.setState(GST_STATE_NULL), GST_STATE_CHANGE_SUCCESS);
        const StressedPipeline::Seen seen = pipeline.takeSeen();
        if (callsLeft >= 0) {
            EXPECT_TRUE(seen.eos && !seen.failed);
            break;
        }
        std::vector<std::string> own;
        std::ranges::copy_if(seen.errors, std::back_inserter(own),
                             [](const std::string& error) { return error.starts_with("it:"); });
        ASSERT_THAT(own, testing::ElementsAre("it: Tripped."));
    }
    EXPECT_GT(call, 20);
}

constexpr const char* kCaps = "video/x-raw,format=RGB,width=64,height=32";

TEST(ThrowingBackEnd, GivesASourceOneErrorAndACleanStop)
{
    ASSERT_TRUE(gst::ElementType<ThrowingSrcElement>::registerIn(nullptr));
    const std::string board = fmt::format("board=\"{}/examples/boards/tpg-capture.toml\"",
                                          g_getenv("AXIVIDEO_SOURCE_DIR"));
    for (const std::string& properties : {std::string(), board})
        throwAtEachCall(fmt::format(
            "throwingsrc name=it num-buffers=4 {} ! {} ! fakesink name=last", properties, kCaps));
}

TEST(ThrowingBackEnd, GivesASinkOneErrorAndACleanStop)
{
    ASSERT_TRUE(gst::ElementType<ThrowingSinkElement>::registerIn(nullptr));
    throwAtEachCall(fmt::format(
        "videotestsrc num-buffers=4 ! {} ! identity name=last ! throwingsink name=it sync=false",
        kCaps));
}

TEST(ThrowingBackEnd, GivesAFilterOneErrorAndACleanStop)
{
    ASSERT_TRUE(gst::ElementType<ThrowingFilterElement>::registerIn(nullptr));
    throwAtEachCall(fmt::format(
        "videotestsrc num-buffers=4 ! {} ! throwingfilter name=it ! fakesink name=last", kCaps));
}

} // namespace
} // namespace axv::test
