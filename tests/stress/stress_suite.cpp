#include "tests/stress/stress_suite.h"

#include <chrono>
#include <filesystem>
#include <fstream>
#include <future>
#include <random>
#include <span>
#include <thread>

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <malloc.h>
#include <unistd.h>

#include "tests/stress/stressed_pipeline.h"
#include "tests/support/allocations.h"
#include "tests/support/process_usage.h"

namespace axv::test {

std::string changingCaps(std::string_view first)
{
    return fmt::format("capsfilter name=caps caps-change-mode=delayed caps=\"{}\"", first);
}

std::function<std::string(const ScratchDirectory&)> plainLine(std::string line)
{
    return [line = std::move(line)](const ScratchDirectory& /*scratch*/) { return line; };
}

unsigned numberFromEnvironment(const char* name, unsigned otherwise)
{
    const char* text = g_getenv(name);
    return text != nullptr ? static_cast<unsigned>(std::stoul(text)) : otherwise;
}

namespace {

using namespace std::chrono_literals;
using gst::Ref;
using testing::IsEmpty;

// A machine may have nothing to wait for.
GTEST_ALLOW_UNINSTANTIATED_PARAMETERIZED_TEST(Blocked);

using Random = std::mt19937;
using Abuse = std::function<void(Random&)>;

constexpr unsigned kSteps = 60;

unsigned below(Random& random, size_t limit)
{
    return static_cast<unsigned>(random() % limit);
}

/// Each on a thread of its own, with pauses in which a few frames may or may not pass.
void abuseAtOnce(const std::vector<Abuse>& abuses)
{
    std::vector<std::future<void>> threads;
    threads.reserve(abuses.size());
    const unsigned steps = numberFromEnvironment("AXIVIDEO_STRESS_STEPS", kSteps);
    for (const Abuse& abuse : abuses) {
        threads.push_back(std::async(std::launch::async, [&abuse, steps, seed = threads.size()] {
            Random random(seed);
            for (unsigned step = 0; step < steps; ++step) {
                abuse(random);
                std::this_thread::sleep_for(1us * (1 << below(random, 14)));
            }
        }));
    }
    for (auto& thread : threads)
        thread.get();
}

Abuse changingState(const StressedPipeline& pipeline)
{
    return [&pipeline](Random& random) {
        constexpr std::array kStates{GST_STATE_NULL,   GST_STATE_READY,   GST_STATE_PAUSED,
                                     GST_STATE_PAUSED, GST_STATE_PLAYING, GST_STATE_PLAYING,
                                     GST_STATE_PLAYING};
        pipeline.setState(kStates[below(random, kStates.size())]);
    };
}

Abuse seeking(const StressedPipeline& pipeline)
{
    return [&pipeline](Random& random) {
        // Capture refuses, which must do no harm either.
        gst_element_seek_simple(pipeline.get(), GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
                                below(random, 100) * GST_MSECOND);
    };
}

void setCaps(const StressedPipeline& pipeline, const std::string& caps)
{
    gst_util_set_object_arg(G_OBJECT(pipeline.element("caps").get()), "caps", caps.c_str());
}

Abuse renegotiating(const StressedPipeline& pipeline, const std::vector<std::string>& caps)
{
    return [&pipeline, &caps](Random& random) {
        if (const unsigned choice = below(random, caps.size() + 1); choice < caps.size()) {
            setCaps(pipeline, caps[choice]);
        } else {
            const Ref<GstPad> pad(
                gst_element_get_static_pad(pipeline.element("last").get(), "sink"));
            gst_pad_push_event(pad.get(), gst_event_new_reconfigure());
        }
    };
}

/// Leaves alone what could not change while playing, or would then need other settings.
void randomise(const GParamSpec* spec, GValue* value, Random& random)
{
    if ((spec->flags & GST_PARAM_MUTABLE_PLAYING) == 0)
        return;
    if (G_VALUE_HOLDS_BOOLEAN(value))
        g_value_set_boolean(value, below(random, 2) == 1);
    else if (G_VALUE_HOLDS_UINT(value))
        g_value_set_uint(value, 1 + below(random, 3));
    else if (std::string_view(spec->name) == "pattern")
        g_value_set_enum(value, static_cast<gint>(1 + below(random, 12)));
}

Abuse writingProperties(const StressedPipeline& pipeline)
{
    return [elements = pipeline.ourElements()](Random& random) {
        GObject* element = G_OBJECT(elements[below(random, elements.size())]);
        guint count = 0;
        GParamSpec** specs = g_object_class_list_properties(G_OBJECT_GET_CLASS(element), &count);
        for (GParamSpec* spec : std::span(specs, count)) {
            if (spec->owner_type != G_OBJECT_TYPE(element))
                continue;
            GValue value = G_VALUE_INIT;
            g_object_get_property(element, spec->name, &value);
            randomise(spec, &value, random);
            if ((spec->flags & G_PARAM_WRITABLE) != 0)
                g_object_set_property(element, spec->name, &value);
            g_value_unset(&value);
        }
        g_free(specs);
    };
}

void expectFrames(StressedPipeline& pipeline, uint64_t count = 3)
{
    const StressedPipeline::Seen seen = pipeline.play(count);
    EXPECT_THAT(seen.errors, IsEmpty());
    EXPECT_FALSE(seen.failed);
    EXPECT_GE(seen.buffers, count);
}

void expectFreshStart(StressedPipeline& pipeline)
{
    ASSERT_EQ(pipeline.setState(GST_STATE_NULL), GST_STATE_CHANGE_SUCCESS);
    EXPECT_THAT(pipeline.takeSeen().errors, IsEmpty());
    expectFrames(pipeline);
}

TEST_P(Stress, StateChangesFromTwoThreads)
{
    StressedPipeline pipeline(line);
    abuseAtOnce({changingState(pipeline), changingState(pipeline), writingProperties(pipeline)});
    expectFreshStart(pipeline);
}

TEST_P(Stress, SeeksNewCapsAndPropertiesWhilePlaying)
{
    StressedPipeline pipeline(line);
    expectFrames(pipeline);
    abuseAtOnce({seeking(pipeline), renegotiating(pipeline, GetParam().otherCaps),
                 writingProperties(pipeline)});
    expectFrames(pipeline);
    expectFreshStart(pipeline);
}

TEST_P(Stress, SeeksBetweenStateChanges)
{
    StressedPipeline pipeline(line);
    abuseAtOnce({changingState(pipeline), seeking(pipeline)});
    expectFreshStart(pipeline);
}

/// The least that was seen, since a thread of GStreamer's may let go of a pipeline a little late.
struct Usage {
    void sample()
    {
        const auto heap = mallinfo2();
        descriptors = std::min(descriptors, openDescriptors());
        threads = std::min(threads, runningThreads());
        heapBytes = std::min(heapBytes, static_cast<int64_t>(heap.uordblks + heap.hblkhd));
    }

    int64_t descriptors = INT32_MAX;
    int64_t threads = INT32_MAX;
    int64_t heapBytes = INT32_MAX;
};

TEST_P(Stress, NothingGrowsOverBuildPlayDestroyCycles)
{
    // Caches of the C library and GLib hold this much more or less from one moment to the next.
    constexpr int64_t kHeapSlack = 256 << 10;
    // GLib's pool keeps up to two idle threads, and others may be on their way out.
    constexpr int64_t kThreadSlack = 4;

    const unsigned cycles = numberFromEnvironment("AXIVIDEO_STRESS_CYCLES", GetParam().cycles);
    const auto playAndDestroy = [this](unsigned count) {
        Usage usage;
        for (unsigned left = count; left > 0 && !HasFailure(); --left) {
            {
                StressedPipeline pipeline(line);
                expectFrames(pipeline, 1);
            }
            if (left <= 20) {
                std::this_thread::sleep_for(2ms);
                usage.sample();
            }
        }
        return usage;
    };
    const unsigned warmUp = std::max(cycles / 5, 5U);
    const Usage before = playAndDestroy(warmUp);
    const unsigned stretch = std::max(cycles, 2 * warmUp) - warmUp;
    const Usage after = playAndDestroy(stretch);
    EXPECT_LE(after.descriptors, before.descriptors);
    EXPECT_LE(after.threads, before.threads + kThreadSlack);
    // A cache may fill late, but only a leak goes on growing.
    if (after.heapBytes > before.heapBytes + kHeapSlack) {
        EXPECT_LE(playAndDestroy(stretch).heapBytes, after.heapBytes + kHeapSlack);
    }
}

TEST_P(Starved, AFailedAllocationIsAnErrorAndNoAbort)
{
    if (allocationsSoFar() == 0)
        GTEST_SKIP() << "operator new is ThreadSanitizer's";
    StressedPipeline pipeline(line);
    expectFrames(pipeline);
    pipeline.setState(GST_STATE_NULL);

    // By default a seeded sample of the allocations; 1 makes each fail in turn.
    const unsigned stride = numberFromEnvironment("AXIVIDEO_STRESS_STRIDE", 16);
    Random random;
    unsigned errors = 0;
    for (uint64_t successes = 0; !HasFailure(); successes += 1 + below(random, stride)) {
        SCOPED_TRACE(testing::Message() << "after " << successes << " allocations");
        pipeline.takeSeen();
        failAllocationAfter(successes);
        pipeline.play(3);
        const GstStateChangeReturn stop = pipeline.setState(GST_STATE_NULL);
        if (!stopFailingAllocations())
            break;
        EXPECT_EQ(stop, GST_STATE_CHANGE_SUCCESS);
        // Whatever else fails follows from the one error that names the cause.
        const StressedPipeline::Seen seen = pipeline.takeSeen();
        if (seen.failed) {
            ++errors;
            EXPECT_THAT(seen.errors, testing::Contains(testing::HasSubstr("not enough memory")));
        }
    }
    EXPECT_GT(errors, 0U);
    expectFreshStart(pipeline);
}

/// Every thread but the caller's sleeps.
bool isAtRest()
{
    for (const auto& task : std::filesystem::directory_iterator("/proc/self/task")) {
        std::string status;
        std::getline(std::ifstream(task.path() / "stat"), status);
        if (task.path().filename() != std::to_string(gettid()) &&
            status.find(") S ") == std::string::npos)
            return false;
    }
    return true;
}

/// Whether the buffers cease within a minute.
bool comesToAStop(StressedPipeline& pipeline)
{
    const auto buffers = [&] {
        return pipeline.waitUntil([](const auto&) { return true; }).buffers;
    };
    for (int tries = 0; tries < 300; ++tries) {
        const uint64_t before = buffers();
        std::this_thread::sleep_for(200ms);
        if (buffers() == before)
            return true;
    }
    return false;
}

// With no timeout, only an interruption can end the wait. The time that it takes is no test, but
// is recorded.
TEST_P(Blocked, ReachesNull)
{
    StressedPipeline pipeline(line);
    std::chrono::duration<double, std::milli> longest{};
    for (int round = 0; round < 5; ++round) {
        ASSERT_NE(pipeline.setState(GST_STATE_PLAYING), GST_STATE_CHANGE_FAILURE);
        ASSERT_TRUE(round > 0 || comesToAStop(pipeline));
        // A wait that polls is never quite at rest, hence the limit.
        for (int quiet = 0, tries = 0; quiet < 10 && tries < 100; ++tries) {
            quiet = isAtRest() ? quiet + 1 : 0;
            std::this_thread::sleep_for(5ms);
        }
        const auto start = std::chrono::steady_clock::now();
        EXPECT_EQ(pipeline.setState(GST_STATE_NULL), GST_STATE_CHANGE_SUCCESS);
        longest = std::max<decltype(longest)>(longest, std::chrono::steady_clock::now() - start);

        const StressedPipeline::Seen seen = pipeline.takeSeen();
        EXPECT_THAT(seen.errors, IsEmpty());
        EXPECT_FALSE(seen.eos);
    }
    std::printf("Longest way to NULL: %.1f ms\n", longest.count());
}

} // namespace

} // namespace axv::test
