// A live loop-back with faults all the way: two seconds of it, or AXIVIDEO_SOAK_SECONDS.

#include <random>
#include <thread>

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <nlohmann/json.hpp>

#include "tests/stress/stress_suite.h"
#include "tests/stress/stressed_pipeline.h"

namespace axv::test {
namespace {

constexpr unsigned kRate = 60;
constexpr unsigned kHeight = 240;

struct Plan {
    std::vector<std::string> injections;
    std::map<std::string, unsigned> counts; // Of the faults that must be reported.
    unsigned delivered = 0;
};

/// Fewer faults than a report keeps, and far enough apart that each stands alone.
Plan planFaults(unsigned frames)
{
    struct Kind {
        const char* injected;
        std::vector<const char*> reported;
        int moreFrames;
        bool onALine;
    };
    // A line that is cut short or left out loses its share of the stamp, which is no tear.
    const std::vector<Kind> kinds{
        {"eol-early", {"eol-early"}, 0, true},
        {"eol-late", {"eol-late"}, 0, true},
        {"sof-early", {"sof-early"}, 0, false},
        {"sof-late", {"sof-late"}, 0, false},
        {"no-sof", {"no-sof", "frame-dropped"}, -1, false},
        {"frame-dropped", {"frame-dropped"}, -1, false},
        {"frame-repeated", {"frame-repeated"}, 1, false},
    };
    std::mt19937 random(10);
    Plan plan{.delivered = frames};
    const unsigned spacing = std::max(12U, frames / 500);
    for (unsigned frame = 5; frame + spacing < frames; frame += spacing) {
        const Kind& kind = kinds[plan.injections.size() % kinds.size()];
        plan.injections.push_back(
            fmt::format("{}@{}{}", kind.injected, frame + random() % (spacing / 2),
                        kind.onALine ? fmt::format(":{}", random() % kHeight) : ""));
        for (const char* reported : kind.reported)
            ++plan.counts[reported];
        plan.delivered += kind.moreFrames;
    }
    return plan;
}

TEST(Soak, EachInjectedFaultIsReportedAndNothingElseIsLost)
{
    const unsigned frames = kRate * numberFromEnvironment("AXIVIDEO_SOAK_SECONDS", 2);
    const Plan plan = planFaults(frames);
    const ScratchDirectory scratch;
    const std::string caps =
        fmt::format("video/x-raw,format=RGB,width=320,height={},framerate={}/1", kHeight, kRate);
    StressedPipeline pipeline(fmt::format(
        "tpgsrc is-live=true num-buffers={0} box=true motion=true ! {1} ! framestamp ! "
        "vdmasink link=l timeout-ms=0 inject={2} axistreamsrc link=l timeout-ms=0 ! {1} ! "
        "framecheck fail=false expected-frames={0} report={3} ! fakesink name=last",
        frames, caps, fmt::join(plan.injections, ","), scratch.path("soak.json")));

    StressedPipeline::Seen seen;
    while (!seen.eos && !seen.failed)
        seen = pipeline.play(kRate);
    ASSERT_THAT(seen.errors, testing::IsEmpty());

    const auto report = nlohmann::json::parse(scratch.read("soak.json"));
    EXPECT_EQ(report["counts"], nlohmann::json(plan.counts));
    EXPECT_EQ(report["faults"].size(), seen.faults) << "each is on the bus too";
    EXPECT_EQ(seen.buffers, plan.delivered);
}

} // namespace
} // namespace axv::test
