#include <gmock/gmock.h>

#include "fpga/design/board_file.h"
#include "fpga/design/chain.h"
#include "fpga/design/toml_parameters.h"

// How the buses of a design follow from the little that a hand-off says.

namespace axv::test {
namespace {

using testing::HasSubstr;

Design designOfTables(std::string_view tables)
{
    return designFrom(parseToml(tables, "design"), true);
}

constexpr std::string_view kDisplay = R"(
vtc.g.feeds = 'video-out.o'
video-out.o = { stream-format = 'rgb', component-width = 8, pixels-per-clock = 1 }
)";

std::string orderInMemory(std::string_view tables)
{
    const Design design = designOfTables(fmt::format("{}\n{}", tables, kDisplay));
    return toString(findDisplayChain(design, "").dmaBus().order);
}

TEST(Buses, MemoryHasTheOrderThatReachesThePinsAsTheStandardOne)
{
    const auto through = [](unsigned width, std::string_view remap) {
        return orderInMemory(
            fmt::format("vdma.v.read = {{ tdata-width = {}, feeds = 'subset.s' }}\n"
                        "subset.s = {{ remap = '{}', feeds = 'video-out.o' }}",
                        width, remap));
    };
    EXPECT_EQ(through(32, "tdata[23:16],tdata[7:0],tdata[15:8]"), "bgrx");
    EXPECT_EQ(through(24, "tdata[7:0],tdata[23:16],tdata[15:8]"), "rgb");
    EXPECT_EQ(through(24, "tdata[23:0]"), "gbr");
    EXPECT_EQ(
        through(16, R"(tdata[15:11],tdata[15:13],tdata[4:0],tdata[4:2],tdata[10:5],tdata[10:9])"),
        "bgr");
}

TEST(Buses, PixelsOfThreeBytesRunOnBeforeAWidthConverter)
{
    const Design design = designOfTables(
        fmt::format("vdma.v.read = {{ tdata-width = 32, feeds = 'width-converter.w' }}\n"
                    "width-converter.w = {{ tdata-width = 24, feeds = 'video-out.o' }}\n{}",
                    kDisplay));
    const BusFormat bus = findDisplayChain(design, "").dmaBus();
    EXPECT_EQ(bus.runOnWidth, 32U);
    EXPECT_EQ(pixelLayoutOf(bus), "r8b8g8");
}

TEST(Buses, ThePropertiesReplaceOnlyABusThatWasAssumed)
{
    const Design design = designOfTables("vdma.v.read.tdata-width = 16");
    EXPECT_EQ(findOutputChain(design, "").dmaBus().format, StreamFormat::Yuv422);
    const BusFormat grey = findOutputChain(design, "", {.format = StreamFormat::Mono}).dmaBus();
    EXPECT_EQ(grey.format, StreamFormat::Mono);
    EXPECT_EQ(grey.pixelsPerClock, 2U);

    const Design fixed = designOfTables(
        fmt::format("vdma.v.read = {{ tdata-width = 24, feeds = 'video-out.o' }}\n{}", kDisplay));
    EXPECT_EQ(findOutputChain(fixed, "", {.format = StreamFormat::Mono}).dmaBus().format,
              StreamFormat::Rgb);
}

TEST(Buses, ASwitchTakesTheShortestWayUnlessItIsTold)
{
    const auto hopsWith = [](std::string_view route) {
        const Design design = designOfTables(fmt::format(R"(
            vdma.v.read = {{ tdata-width = 24, feeds = 'axis-switch.a.s00' }}
            axis-switch.a = {{ s00 = {{ {} }}, m00.feeds = 'wire.w', m01.feeds = 'axis-switch.b.s01' }}
            wire.w.feeds = 'axis-switch.b.s00'
            axis-switch.b = {{ s00 = {{}}, s01 = {{}}, m00.feeds = 'vdma.v.write' }}
            vdma.v.write = {{}})",
                                                         route));
        const Chain chain = findFilterChains(design, "").output;
        std::string names;
        for (const Endpoint hop : chain.hops)
            names += design.channelAt(hop).name + " ";
        return names;
    };
    EXPECT_THAT(hopsWith(""), HasSubstr("a.m01 axis-switch.b.s01 axis-switch.b.m00 vdma.v.write"));
    EXPECT_THAT(hopsWith("output = 0"), HasSubstr("a.m00 wire.w axis-switch.b.s00"));
}

} // namespace
} // namespace axv::test
