#include <csignal>
#include <filesystem>

#include <fcntl.h>
#include <poll.h>
#include <sys/wait.h>
#include <unistd.h>

#include "fpga/base/unique_fd.h"
#include "tests/elements/element_test.h"

namespace axv::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::SizeIs;

class BadInput : public ElementTest {
protected:
    static Observed send(std::string_view fields, std::string_view properties)
    {
        return Pipeline("tpgsrc num-buffers=2 ! video/x-raw,{} ! vdmasink sync=false {}", fields,
                        properties)
            .run();
    }
};

TEST_F(BadInput, AFileThatCannotBeReadIsNamedWithTheReason)
{
    std::filesystem::create_directory(path("folder"));
    scratch.write("empty", "");
    scratch.write("prose", "This is no stream.\n");
    scratch.write("typo.csv", "tdata,tuser,tlast\n123456,1,0\n12g456,0,1\n");
    EXPECT_TRUE(failsWith(replay("missing"), {"missing", "No such file"}));
    EXPECT_TRUE(failsWith(replay("folder"), {"folder", "directory"}));
    EXPECT_TRUE(failsWith(replay("empty"), {"empty"}));
    EXPECT_TRUE(failsWith(replay("prose"), {"prose", "not a stream file"}));
    EXPECT_TRUE(failsWith(replay("typo.csv"), {"typo.csv", "line 3", "12g456"}));
    // Root may open any file, but nobody can read the start of this one.
    EXPECT_TRUE(failsWith(Pipeline("axistreamsrc location=/proc/self/mem ! fakesink").run(),
                          {"Cannot read", "Input/output error"}));
}

TEST_F(BadInput, SoIsOneThatCannotBeWritten)
{
    EXPECT_TRUE(
        failsWith(send("width=8", "location=" + path("no/s.axis")), {"s.axis", "No such file"}));
    EXPECT_TRUE(failsWith(send("width=8", "location=" + path("s.png")), {".png", ".axis"}));
    EXPECT_FALSE(std::filesystem::exists(path("s.png")));
    for (const char* size : {"width=1,height=1", "width=640,height=480"})
        EXPECT_TRUE(failsWith(send(size, "location=/dev/full"), {"/dev/full", "No space"}));
}

TEST_F(BadInput, AnImpossibleCombinationIsNamed)
{
    EXPECT_TRUE(failsWith(send("format=YUY2,width=63", ""), {"4:2:2", "even width", "63"}));
    EXPECT_TRUE(failsWith(send("format=NV12,width=63", ""), {"4:2:0", "even width", "63"}));
    EXPECT_TRUE(failsWith(send("format=v210", "component-width=8"), {"10-bit", "8-bit"}));
    EXPECT_TRUE(failsWith(send("format=RGB", "tdata-width=16"), {"16 bits", "24 bits"}));
    EXPECT_TRUE(failsWith(send("format=RGB", "stream-format=yuv422"), {"yuv422", "RGB"}));
    EXPECT_TRUE(failsWith(send("format=RGB", "component-order=rgg"), {"component-order", "rgg"}));
    EXPECT_TRUE(failsWith(send("height=5,interlace-mode=interleaved", ""), {"even height", "5"}));
}

TEST_F(BadInput, WhereUpstreamHasAChoiceTheSettingsMakeIt)
{
    EXPECT_TRUE(isClean(send("width=8,height=2", "stream-format=yuv420 location=" + path("s"))));
    EXPECT_THAT(replay("s").frames().at(0).caps, HasSubstr("NV12"));
}

TEST_F(BadInput, AStartThatFailsLeavesTheOldRecordingAndOneThatSucceedsReplacesIt)
{
    record("s.hex", 3);
    const std::string old = scratch.read("s.hex");
    const std::string location = "location=" + path("s.hex");
    EXPECT_TRUE(failsWith(send("format=YUY2,width=63", location), {"even width"}));
    EXPECT_TRUE(failsWith(
        Pipeline("axistreamsrc location={} ! vdmasink {}", path("missing"), location).run(),
        {"missing"}));
    EXPECT_TRUE(scratch.read("s.hex") == old);

    record("s.hex", 1);
    EXPECT_THAT(rowsOf("s.hex"), SizeIs(256));
}

TEST_F(BadInput, SettingsThatContradictEachOtherAreRefused)
{
    record("s.axis", 1);
    EXPECT_TRUE(failsWith(replay("s.axis", "backend=hardware"), {"location", "hardware"}));
    EXPECT_TRUE(failsWith(replay("s.axis", "link=l"), {"location", "link"}));
    EXPECT_TRUE(failsWith(send("width=8", "backend=hardware link=l"), {"link", "hardware"}));
}

TEST_F(BadInput, ASizePastALimitNamesTheLimit)
{
    const auto draw = [](std::string_view size) {
        return Pipeline("tpgsrc num-buffers=1 ! video/x-raw,{} ! fakesink", size).run();
    };
    EXPECT_TRUE(isClean(draw("width=65536,height=1")));
    EXPECT_TRUE(failsWith(draw("width=65537,height=1"), {"65536"}));
    EXPECT_TRUE(failsWith(draw("width=2147483647,height=2147483647"), {"65536"}));
    EXPECT_TRUE(failsWith(draw("width=65536,height=65536"), {"1 GiB"}));
    EXPECT_TRUE(isClean(send("width=2,height=2", "tdata-width=8192")));
    EXPECT_TRUE(failsWith(send("width=2,height=2", "tdata-width=8200"), {"8192"}));
    EXPECT_TRUE(failsWith(send("width=2,height=8192", ""), {"8191"}));
    EXPECT_TRUE(failsWith(send("format=RGB,width=21846,height=2", ""), {"65535"}));

    record("s.axis", 1);
    EXPECT_TRUE(failsWith(replay("s.axis", "! video/x-raw,width=65537"), {"65536"}));
    EXPECT_TRUE(failsWith(replay("s.axis", "! video/x-raw,width=65536,height=65536"), {"1 GiB"}));
    scratch.write("long.csv", "tdata,tuser,tlast\n" + std::string(2 << 20, '0') + ",1,1\n");
    EXPECT_TRUE(failsWith(replay("long.csv"), {"1 MiB"}));
}

TEST_F(BadInput, ABufferThatIsTooSmallForItsCapsIsAnError)
{
    EXPECT_TRUE(
        failsWith(Pipeline("{} ! vdmasink", sourceOf(Bytes(767), kSmall)).run(), {"767", "768"}));
}

TEST_F(BadInput, ACutFileGivesItsWholeFramesAndSaysWhatWasLost)
{
    for (const char* name : {"s.axis", "s.csv", "s.hex"}) {
        const auto sent = record(name, 3);
        const std::string whole = scratch.read(name);
        // Each place in a row of text, in the middle of the last frame.
        for (size_t size = whole.size() * 7 / 8; size < whole.size() * 7 / 8 + 11; ++size) {
            SCOPED_TRACE(fmt::format("{} bytes of {}", size, name));
            scratch.write("cut", whole.substr(0, size));
            const Observed seen = replay("cut");
            EXPECT_TRUE(seen.eos);
            EXPECT_THAT(seen.pictures(), ElementsAre(sent[0], sent[1]));
            EXPECT_THAT(seen.warnings, ElementsAre(HasSubstr("cut short in frame 2")));
            EXPECT_THAT(seen.warnings, ElementsAre(testing::Not(HasSubstr("lost.'"))));
        }
    }
}

TEST_F(BadInput, AFileIsNotReplacedWhileItIsBeingRead)
{
    record("s.axis", 3);
    const std::string before = scratch.read("s.axis");
    std::filesystem::create_symlink(path("s.axis"), path("alias.axis"));
    const Observed seen = Pipeline("axistreamsrc location={} ! vdmasink location={}",
                                   path("s.axis"), path("alias.axis"))
                              .run();
    EXPECT_TRUE(failsWith(seen, {"alias.axis", "which is being read"}));
    EXPECT_TRUE(scratch.read("s.axis") == before);
}

TEST_F(BadInput, NorIsOneSoShortThatItWasReadAheadToItsEnd)
{
    record("s.vcd", 3);
    scratch.write("bare.hex", "2000001\n1000002\n2000003\n1000004\n");
    for (const char* name : {"s.vcd", "bare.hex"}) {
        const std::string before = scratch.read(name);
        for (const char* writer : {"vdmasink location={}", "framecheck checksums={} ! fakesink"}) {
            SCOPED_TRACE(fmt::format("{}, {}", name, writer));
            const Observed seen =
                Pipeline("axistreamsrc location={} num-buffers=1 ! {}", path(name),
                         fmt::format(fmt::runtime(writer), path(name)))
                    .run();
            EXPECT_TRUE(failsWith(seen, {name, "is being read"}));
            EXPECT_TRUE(scratch.read(name) == before);
        }
    }
}

TEST_F(BadInput, TwoSinksCannotShareAFile)
{
    const Observed seen = Pipeline("tpgsrc backend=emulation num-buffers=2 ! tee name=t "
                                   "t. ! queue ! vdmasink location={0} "
                                   "t. ! queue ! vdmasink location={0}",
                                   path("s.axis"))
                              .run();
    EXPECT_TRUE(failsWith(seen, {"s.axis", "or written"}));
}

TEST_F(BadInput, NoOutputOfACheckReplacesAFileOfAnother)
{
    const auto run = [this](const std::string& rest) {
        return Pipeline("tpgsrc backend=emulation num-buffers=2 ! "
                        "video/x-raw,format=RGB,width=64,height=32 ! {}",
                        fmt::format(fmt::runtime(rest), path("")))
            .run();
    };
    ASSERT_TRUE(isClean(run("framecheck checksums={0}golden.csv ! fakesink")));
    const std::string golden = scratch.read("golden.csv");
    for (const char* rest :
         {"framecheck expected-checksums={0}golden.csv ! vdmasink location={0}golden.csv",
          "framecheck expected-checksums={0}golden.csv ! framestamp ! "
          "framecheck checksums={0}golden.csv ! fakesink",
          "framecheck reference={0}s.raw diff-image={0}golden.csv ! "
          "framecheck expected-checksums={0}golden.csv ! fakesink",
          "framecheck checksums={0}c.csv ! framecheck checksums={0}c.csv ! fakesink",
          "framecheck report={0}r.json ! framecheck report={0}r.json ! fakesink"}) {
        scratch.write("s.raw", std::string(2 * 64 * 32 * 3, 'x'));
        EXPECT_TRUE(failsWith(run(rest), {"being read or written"})) << rest;
        EXPECT_EQ(scratch.read("golden.csv"), golden) << rest;
    }
}

TEST_F(BadInput, AChecksumListThatIsInUseIsRefusedBeforeTheFirstFrame)
{
    record("s.axis", 3);
    const Observed seen =
        Pipeline("axistreamsrc location={0} ! framecheck checksums={0} ! fakesink name=out",
                 path("s.axis"))
            .run();
    EXPECT_TRUE(failsWith(seen, {"s.axis", "being read"}));
    EXPECT_THAT(seen.frames(), IsEmpty());
}

TEST_F(BadInput, AForkedChildKeepsNoFileInUse)
{
    Pipeline pipeline("tpgsrc backend=emulation num-buffers=2 ! vdmasink sync=false location={}",
                      path("s.axis"));
    pipeline.setState(GST_STATE_PLAYING);
    ASSERT_TRUE(isClean(pipeline.waitForEnd()));
    const pid_t child = fork();
    if (child == 0) {
        pause();
        _exit(0);
    }
    ASSERT_GT(child, 0);
    pipeline.setState(GST_STATE_NULL);
    pipeline.forget();
    EXPECT_TRUE(isClean(pipeline.run()));
    kill(child, SIGKILL);
    waitpid(child, nullptr, 0);
}

class Pipe : public ElementTest {
protected:
    /// Both ends at once, so that opening does not wait.
    UniqueFd hold() const { return UniqueFd(open(pipe.c_str(), O_RDWR | O_NONBLOCK | O_CLOEXEC)); }

    static void awaitData(const UniqueFd& fd)
    {
        pollfd request{fd.get(), POLLIN, 0};
        ASSERT_EQ(poll(&request, 1, 60'000), 1);
    }

    const std::string pipe = scratch.makePipe("pipe");
};

TEST_F(Pipe, ItJoinsTwoPipelinesInEveryFormat)
{
    constexpr std::string_view kCaps = "video/x-raw,format=RGB,width=320,height=100";
    const auto sent = record("s.axis", 3, kCaps);
    for (const std::string& name : {pipe, scratch.makePipe("p.csv"), scratch.makePipe("p.hex")}) {
        Pipeline sending("{} num-buffers=3 ! {} ! vdmasink timeout-ms=0 location={}", kBusy, kCaps,
                         name);
        sending.setState(GST_STATE_PLAYING);
        const Observed seen =
            Pipeline("axistreamsrc timeout-ms=0 location={} ! fakesink name=out", name).run();
        EXPECT_TRUE(isClean(seen));
        EXPECT_TRUE(seen.pictures() == sent);
        EXPECT_TRUE(isClean(sending.waitForEnd()));
    }
}

TEST_F(Pipe, TheWaitForAPeerIsNoTimeoutAndNeverBlocksNull)
{
    Pipeline reading("axistreamsrc location={} timeout-ms=1 ! fakesink", pipe);
    Pipeline writing("tpgsrc ! vdmasink location={} timeout-ms=1", scratch.makePipe("other"));
    reading.setState(GST_STATE_PLAYING);
    settle(writing, GST_STATE_PLAYING);
    Pipeline timer("axistreamsrc link=none timeout-ms=100 ! fakesink");
    timer.setState(GST_STATE_PLAYING);
    timer.waitUntil([](const Observed& seen) { return !seen.faults.empty(); });

    for (Pipeline* pipeline : {&reading, &writing}) {
        EXPECT_EQ(pipeline->setState(GST_STATE_NULL), GST_STATE_CHANGE_SUCCESS);
        EXPECT_THAT(pipeline->observed().summary(), IsEmpty());
        EXPECT_THAT(pipeline->observed().errors, IsEmpty());
    }
}

TEST_F(Pipe, ASilentWriterIsNoDataAndCaptureGoesOnWhenItSpeaks)
{
    const auto sent = record("s.axis", 2);
    const std::string stream = scratch.read("s.axis");
    const UniqueFd writer = hold();
    Pipeline reading("axistreamsrc location={} timeout-ms=20 ! fakesink name=out", pipe);
    reading.setState(GST_STATE_PLAYING);
    EXPECT_THAT(
        reading.waitUntil([](const Observed& seen) { return !seen.warnings.empty(); }).warnings,
        ElementsAre(testing::AllOf(HasSubstr("no-data"), HasSubstr("20 ms"))));

    const auto part = static_cast<ssize_t>(stream.size() * 7 / 8);
    ASSERT_EQ(write(writer.get(), stream.data(), part), part);
    EXPECT_THAT(waitForFrames(reading, 1).pictures(), ElementsAre(sent[0]));
    EXPECT_EQ(reading.setState(GST_STATE_NULL), GST_STATE_CHANGE_SUCCESS);
    EXPECT_THAT(reading.observed().errors, IsEmpty());
}

TEST_F(Pipe, AStalledReaderIsBlocked)
{
    const UniqueFd reader = hold();
    const Observed seen = Pipeline("tpgsrc ! vdmasink location={} timeout-ms=20", pipe).run();
    EXPECT_TRUE(failsWith(seen, {"blocked", "stopped reading"}));
    EXPECT_THAT(seen.summary(), ElementsAre("blocked@0"));
}

TEST_F(Pipe, AStalledReaderBlocksNeitherAPauseNorNull)
{
    for (const bool pauses : {false, true}) {
        const UniqueFd reader = hold();
        Pipeline writing("tpgsrc ! vdmasink location={} timeout-ms=0", pipe);
        settle(writing, GST_STATE_PLAYING);
        awaitData(reader);
        if (pauses)
            settle(writing, GST_STATE_PAUSED);
        EXPECT_EQ(writing.setState(GST_STATE_NULL), GST_STATE_CHANGE_SUCCESS);
        EXPECT_THAT(writing.observed().errors, IsEmpty());
    }
}

TEST_F(Pipe, AReaderThatLeavesEndsTheWriterWithAWarning)
{
    UniqueFd reader = hold();
    Pipeline writing("tpgsrc ! vdmasink location={} timeout-ms=0", pipe);
    writing.setState(GST_STATE_PLAYING);
    awaitData(reader);
    reader = UniqueFd();
    const Observed seen = writing.waitForEnd();
    EXPECT_TRUE(seen.eos);
    EXPECT_THAT(seen.warnings, ElementsAre(HasSubstr("has left")));
}

} // namespace
} // namespace axv::test
