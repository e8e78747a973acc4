// The `waves` file: what is in it after each kind of end, and what it may replace.

#include <filesystem>
#include <fstream>
#include <future>
#include <iterator>

#include <fcntl.h>

#include "fpga/base/folder.h"
#include "fpga/base/unique_fd.h"
#include "tests/filter/filter_test.h"
#include "tests/support/file_size_limit.h"

namespace axv::test {
namespace {

using testing::HasSubstr;

class Waves : public ElementTest {
protected:
    /// Moody's counter of beats at 300, where its trouble starts.
    static constexpr std::string_view kTrouble = "b00000000000000000000000100101100 ";

    Observed write(std::string_view name, std::string_view rest = {}, unsigned frames = 4) const
    {
        return run(through(fmt::format("{} waves={} {}", kMoody, path(name), rest), frames));
    }

    /// It has a header block of 329 bytes, whose end time is filled in only at the close.
    bool isClosedFst(std::string_view name) const
    {
        const std::string fst = scratch.read(name);
        return fst.starts_with(std::string("\0\0\0\0\0\0\0\x01\x49", 9)) &&
               fst.substr(17, 8) != std::string(8, '\0');
    }
};

TEST_F(Waves, AreWrittenUpToAFailure)
{
    for (const char* mode : {"3", "5 timeout-ms=100", "6"}) { // $fatal, an endless loop, a crash.
        for (const char* format : {"vcd", "fst"})
            EXPECT_FALSE(
                write(fmt::format("{}.{}", *mode, format), fmt::format("ports=mode={}", mode))
                    .errors.empty());
        const std::string vcd = scratch.read(fmt::format("{}.vcd", *mode));
        EXPECT_THAT(vcd, HasSubstr(" stream_out_TDATA [7:0] "));
        EXPECT_THAT(vcd, HasSubstr(kTrouble)) << mode;
        EXPECT_TRUE(isClosedFst(fmt::format("{}.fst", *mode))) << mode;
    }
}

TEST_F(Waves, NeedAFormatAndAPlace)
{
    EXPECT_TRUE(failsWith(write("w.txt"), {".fst or .vcd"}));
    EXPECT_TRUE(failsWith(write("no/w.vcd"), {"no/w.vcd"}));
    scratch.makePipe("pipe.fst");
    EXPECT_TRUE(failsWith(write("pipe.fst"), {"pipe.fst", "Use .vcd"}));
}

TEST_F(Waves, ReplaceOlderWavesThroughALinkAndTouchNothingBeside)
{
    scratch.write("w.fst.hier", "the user's");
    std::filesystem::create_symlink(path("real"), path("w.fst"));
    EXPECT_TRUE(isClean(write("w.fst", {}, 1)));
    const std::string shorter = scratch.read("real");
    EXPECT_TRUE(isClean(write("w.fst")));
    EXPECT_TRUE(isClosedFst("real"));
    EXPECT_GT(scratch.read("real").size(), shorter.size());
    EXPECT_EQ(scratch.read("w.fst.hier"), "the user's");
    EXPECT_EQ(entriesOf(path("")).size(), 3U);
}

TEST_F(Waves, GiveWayOnlyToAFrame)
{
    ASSERT_TRUE(isClean(write("w.vcd")));
    const std::string before = scratch.read("w.vcd");
    write("w.vcd", {}, 0);
    EXPECT_TRUE(scratch.read("w.vcd") == before);
}

TEST_F(Waves, NeverReplaceACaptureOrSources)
{
    record("in.vcd", 2, kGrey);
    scratch.write("dump.vcd", "$date today $end\n$version Icarus Verilog $end\n");
    std::filesystem::create_symlink(scratch.write("core.v", "module core; endmodule\n"),
                                    path("core.fst"));
    for (const char* name : {"in.vcd", "dump.vcd", "core.fst"}) {
        const std::string before = scratch.read(name);
        EXPECT_TRUE(failsWith(write(name), {name, "would replace"}));
        EXPECT_TRUE(scratch.read(name) == before) << name;
    }
}

TEST_F(Waves, NeverReplaceTheWavesThatArePlayed)
{
    ASSERT_TRUE(isClean(write("w.vcd")));
    const std::string before = scratch.read("w.vcd");
    EXPECT_TRUE(failsWith(run(fmt::format("axistreamsrc location={0} stream=stream_out ! {1} ! "
                                          "axistreamfilter {2} waves={0} ! fakesink",
                                          path("w.vcd"), kGrey, kMoody)),
                          {"w.vcd", "which is being read"}));
    EXPECT_TRUE(scratch.read("w.vcd") == before);
}

TEST_F(Waves, NameADiskThatIsFullOrFills)
{
    for (const std::string format : {"vcd", "fst"}) {
        std::filesystem::create_symlink("/dev/full", path("full." + format));
        EXPECT_TRUE(failsWith(write("full." + format), {"full." + format, "No space left"}));

        ASSERT_TRUE(isClean(write("w." + format, {}, 40)));
        const FileSizeLimit limit(scratch.read("w." + format).size() / 2);
        EXPECT_TRUE(failsWith(write("w." + format, {}, 40), {"w." + format, "too large"}));
    }
}

TEST_F(Waves, OfAGeneratorAreClosedBeforeItsEos)
{
    const auto generating = [this](std::string_view name) {
        return fmt::format("axistreamsrc {} num-buffers=1 waves={} ! fakesink", kRamp, path(name));
    };
    Pipeline pipeline("{}", generating("w.fst"));
    pipeline.setState(GST_STATE_PLAYING);
    EXPECT_TRUE(isClean(pipeline.waitForEnd()));
    EXPECT_TRUE(isClosedFst("w.fst"));
}

TEST_F(Waves, GoDownAPipeWhoseReaderIsNamedIfItStallsOrLeaves)
{
    const std::string pipe = scratch.makePipe("w.vcd");
    auto whole = std::async(std::launch::async, [&] {
        std::ifstream reader(pipe);
        return std::string(std::istreambuf_iterator<char>(reader), {});
    });
    EXPECT_TRUE(isClean(write("w.vcd")));
    EXPECT_THAT(whole.get(), HasSubstr(kTrouble));

    auto leaving = std::async(std::launch::async, [&] { return std::ifstream(pipe).get(); });
    EXPECT_TRUE(failsWith(write("w.vcd", {}, 100), {"w.vcd", "Broken pipe"}));
    EXPECT_EQ(leaving.get(), '$');

    const UniqueFd stalled(open(pipe.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
    EXPECT_TRUE(failsWith(write("w.vcd", "timeout-ms=100", 100), {"w.vcd", "its reader"}));
}

} // namespace
} // namespace axv::test
