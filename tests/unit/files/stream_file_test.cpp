#include <array>
#include <filesystem>
#include <future>

#include <fcntl.h>

#include "tests/unit/files/file_fixture.h"

namespace axv::test {
namespace {

using namespace std::chrono_literals;
using testing::AllOf;
using testing::Contains;
using testing::HasSubstr;
using testing::IsSupersetOf;

constexpr std::array<uint8_t, 2> kData{0x12, 0x34};
const axv::Run kLine{kData, 2, kUserSof, false, true};

using StreamFile = FileTest;

TEST_F(StreamFile, RefusesAnUnknownExtensionWithoutTouchingTheFile)
{
    const std::string path = scratch.write("keep.mp4", "precious");
    EXPECT_THAT(errorOf([&] { return createStreamFile(path, waiter, {}); }),
                AllOf(HasSubstr("'.mp4'"), HasSubstr(".axis, .csv, .hex, .mem or .vcd")));
    EXPECT_EQ(scratch.read("keep.mp4"), "precious");
}

TEST_F(StreamFile, SaysAtOnceWhyAFileCannotBeOpened)
{
    EXPECT_THAT(errorOf([&] { return createStreamFile(scratch.path("no/a.csv"), waiter, {}); }),
                HasSubstr("No such file"));
    EXPECT_THAT(errorOf([&] { return openStreamFile(scratch.path("none"), {}, waiter); }),
                HasSubstr("No such file"));
    EXPECT_THAT(errorOf([&] { return openStreamFile(scratch.path(""), {}, waiter); }),
                HasSubstr("Is a directory"));
}

TEST_F(StreamFile, SaysWhatIsNoStreamFile)
{
    EXPECT_THAT(errorReading(""), HasSubstr("is empty"));
    EXPECT_THAT(errorReading("\r\n \n"), HasSubstr("is empty"));
    for (const std::string& content : {std::string("name,age\nJoy,36\n"),
                                       std::string("\x89PNG\r\n\x1a\n"), std::string(64, '\0')})
        EXPECT_THAT(errorReading(content), HasSubstr("is not a stream file"));
}

TEST_F(StreamFile, TellsRegularFilesFromOthers)
{
    EXPECT_TRUE(isRegularFile(scratch.write("a", "")));
    EXPECT_FALSE(isRegularFile(scratch.makePipe("b")));
    EXPECT_FALSE(isRegularFile(scratch.path("c")));
}

class EveryFormat : public FileTest, public testing::WithParamInterface<std::string> {
protected:
    std::string name() const { return "stream." + GetParam(); }

    UniqueFd openPeer(int mode) const
    {
        return UniqueFd(::open(scratch.path(name()).c_str(), mode | O_NONBLOCK));
    }

    /// Adds what the pipe holds to `bytes`. True if its writer has closed it.
    static bool drain(const UniqueFd& pipe, std::string& bytes)
    {
        std::array<char, 4096> chunk{};
        ssize_t count = 0;
        while ((count = ::read(pipe.get(), chunk.data(), chunk.size())) > 0)
            bytes.append(chunk.data(), count);
        return count == 0;
    }

    const Describe bus = describe("tdata-width=8");
};

INSTANTIATE_TEST_SUITE_P(, EveryFormat, testing::Values("axis", "csv", "hex"),
                         [](const auto& test) { return test.param; });

TEST_P(EveryFormat, OpensTheStoredSampleOfVersion1)
{
    EXPECT_THAT(readPath(AXV_TEST_DATA "/rgb-v1." + GetParam()),
                IsSupersetOf({"protocol=xilinx stream-format=rgb pixels-per-clock=1 "
                              "component-width=8 tdata-width=24 component-order=gbr format=RGB "
                              "width=3 height=2 framerate=30/1",
                              "0000ff 00ff00 ff0000 sof eol", "123456 0012e4 abcdef eol"}));
}

TEST_P(EveryFormat, CarriesALineLongerThanAnyBuffer)
{
    std::vector<uint8_t> data(size_t{1024} * 300);
    for (size_t i = 0; i < data.size(); ++i)
        data[i] = static_cast<uint8_t>(i % 251);
    write(name(), {describe("tdata-width=8192"), axv::Run{data, 300, 0, false, true}, End{}});

    const auto source = openStreamFile(scratch.path(name()), {}, waiter);
    std::vector<uint8_t> received;
    for (StreamEvent event; source->next(event, {}) == Flow::Ok;) {
        if (const auto* run = std::get_if<axv::Run>(&event)) {
            received.insert(received.end(), run->data.begin(), run->data.end());
            EXPECT_EQ(run->last, received.size() == data.size());
        }
    }
    EXPECT_TRUE(received == data);
}

TEST_P(EveryFormat, ReadsTwoFilesJoined)
{
    const std::string file = write(name(), {bus, kLine, End{}});
    EXPECT_THAT(read(file + file), Contains("12 34 sof eol").Times(2));
}

TEST_P(EveryFormat, NeverReplacesAFileOfAnotherKind)
{
    const std::string path = scratch.write(name(), "version = 1\n[vdma.a.write]\n");
    EXPECT_THAT(errorOf([&] { return createStreamFile(path, waiter, {}); }),
                AllOf(HasSubstr(name()), HasSubstr("not a stream file")));
    EXPECT_EQ(scratch.read(name()), "version = 1\n[vdma.a.write]\n");
}

TEST_P(EveryFormat, ReplacesARecordingOnlyWithAFrame)
{
    const std::string twoLines = write(name(), {bus, kLine, kLine, End{}});
    EXPECT_EQ(write(name(), {bus, End{}}), twoLines);
    EXPECT_THAT(read(write(name(), {bus, kLine, End{}})), Contains("12 34 sof eol").Times(1));
}

TEST_P(EveryFormat, KnowsOfACutAtAnyByteAfterTheFirstBeat)
{
    const size_t start = write(name(), {bus, kLine}).size();
    const std::string file = write(name(), {bus, kLine, kLine, End{}});
    // Text is whole without its last line end.
    const size_t whole = file.size() - (GetParam() == "axis" ? 0 : 1);
    for (size_t size = start; size <= file.size(); ++size)
        EXPECT_EQ(read(file.substr(0, size)).back(), size < whole ? "cut" : "closed") << size;
}

TEST_P(EveryFormat, RefusesBeatsThatWereNotDescribed)
{
    EXPECT_THAT(errorOf([&] { return write(name(), {kLine}); }), HasSubstr("TDATA width"));
}

TEST_P(EveryFormat, ReportsAFullDiskByTheEndOfTheFrame)
{
    std::filesystem::create_symlink("/dev/full", scratch.path(name()));
    const auto sink = createStreamFile(scratch.path(name()), waiter, {});
    ASSERT_EQ(sink->put(bus), Flow::Ok);
    ASSERT_EQ(sink->put(kLine), Flow::Ok);
    EXPECT_THAT(errorOf([&] { return sink->put(FrameEnd{}); }),
                AllOf(HasSubstr(name()), HasSubstr("No space left")));
}

TEST_P(EveryFormat, WaitsForALateReaderWithoutTimingOut)
{
    const std::string path = scratch.makePipe(name());
    const auto sink = createStreamFile(path, waiter, 0ns);
    auto writing = std::async(std::launch::async, [&] {
        return sink->put(bus) == Flow::Ok && sink->put(kLine) == Flow::Ok &&
               sink->put(End{}) == Flow::Ok;
    });
    ASSERT_EQ(writing.wait_for(30ms), std::future_status::timeout);
    EXPECT_THAT(readPath(path), Contains("12 34 sof eol"));
    EXPECT_TRUE(writing.get());
    EXPECT_EQ(sink->put(kLine), Flow::End);
}

TEST_P(EveryFormat, WaitsForALateWriterWithoutTimingOut)
{
    const auto source = openStreamFile(scratch.makePipe(name()), {}, waiter);
    StreamEvent event;
    auto reading = std::async(std::launch::async, [&] { return source->next(event, 0ns); });
    EXPECT_EQ(reading.wait_for(30ms), std::future_status::timeout);
    // Once it has come, its silence counts.
    const UniqueFd writer = openPeer(O_WRONLY);
    EXPECT_EQ(reading.get(), Flow::TimedOut);
    EXPECT_THAT(source->whySilent(), HasSubstr(name()));
}

TEST_P(EveryFormat, CanBeInterruptedWhileItHasNoPeer)
{
    const auto sink = createStreamFile(scratch.makePipe(name()), waiter, {});
    const auto source = openStreamFile(scratch.makePipe("other"), {}, waiter);
    StreamEvent event;
    auto reading = std::async(std::launch::async, [&] { return source->next(event, {}); });
    EXPECT_EQ(reading.wait_for(10ms), std::future_status::timeout);
    waiter.interrupt();
    EXPECT_EQ(reading.get(), Flow::Interrupted);
    EXPECT_EQ(sink->put(bus), Flow::Interrupted);
}

TEST_P(EveryFormat, TakesNothingOfAnEventThatAStalledPipeRefuses)
{
    scratch.makePipe(name());
    const UniqueFd reader = openPeer(O_RDONLY);
    const auto sink = createStreamFile(scratch.path(name()), waiter, 0ns);
    const std::vector<uint8_t> data(10000, 0x5a);
    const axv::Run line{data, data.size(), 0, false, true};

    std::vector<StreamEvent> taken{bus};
    ASSERT_EQ(sink->put(bus), Flow::Ok);
    while (sink->put(line) == Flow::Ok)
        taken.emplace_back(line);
    EXPECT_EQ(sink->put(FrameEnd{}), Flow::TimedOut);
    EXPECT_THAT(sink->whyBlocked(), HasSubstr(name()));
    waiter.interrupt();
    EXPECT_EQ(sink->put(FrameEnd{}), Flow::Interrupted);
    waiter.rearm();

    std::string bytes;
    while (sink->put(End{}) == Flow::TimedOut)
        drain(reader, bytes);
    EXPECT_TRUE(drain(reader, bytes));
    taken.emplace_back(End{});
    EXPECT_TRUE(bytes == write("regular." + GetParam(), taken));
}

TEST_P(EveryFormat, EndsWithoutASignalWhenTheReaderLeaves)
{
    scratch.makePipe(name());
    UniqueFd reader = openPeer(O_RDONLY);
    const auto sink = createStreamFile(scratch.path(name()), waiter, {});
    ASSERT_EQ(sink->put(bus), Flow::Ok);
    reader = UniqueFd();
    EXPECT_EQ(sink->put(FrameEnd{}), Flow::End);
    EXPECT_EQ(sink->put(kLine), Flow::End);
}

TEST_P(EveryFormat, GoesOnAfterATimeoutOrInterruptionAtAnyByte)
{
    const std::string file = write("regular." + GetParam(), {bus, kLine, FrameEnd{}, End{}});
    const auto source = openStreamFile(scratch.makePipe(name()), {}, waiter);
    const UniqueFd writer = openPeer(O_WRONLY);
    Events events;
    for (const char byte : file) {
        ASSERT_EQ(::write(writer.get(), &byte, 1), 1);
        StreamEvent event;
        waiter.interrupt();
        ASSERT_EQ(source->next(event, {}), Flow::Interrupted);
        waiter.rearm();
        while (source->next(event, 0ns) == Flow::Ok)
            events.push_back(summary(event));
    }
    // A text reader gives each beat as it comes, although the pipe stays open.
    const Events expected = GetParam() == "axis"
                                ? Events{"tdata-width=8", "12 34 sof eol", "frame end"}
                                : Events{"tdata-width=8", "12 sof", "34 eol"};
    EXPECT_EQ(events, expected);
}

} // namespace
} // namespace axv::test
