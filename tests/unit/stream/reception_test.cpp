#include <gmock/gmock.h>

#include "fpga/stream/receive_plan.h"
#include "tests/support/error_of.h"

namespace axv::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr const char* kDescribed = "stream-format=yuv422 pixels-per-clock=2 component-width=8 "
                                   "tdata-width=32 format=UYVY width=64 height=8 framerate=25/1";

/// Properties and caps are given in the words of a description too.
ReceivePlan plan(const std::string& user, const std::string& description)
{
    StreamDescription preferredFormats = parseDescription("tdata-width=8 " + user);
    if (user.find("tdata-width") == std::string::npos)
        preferredFormats.bus.tdataWidth = 0;
    return planReception(preferredFormats.bus, preferredFormats.video,
                         parseDescription(description));
}

TEST(ReceivePlan, FollowsTheDescriptionWithoutGuessing)
{
    const ReceivePlan reception = plan("", kDescribed);
    EXPECT_EQ(reception.natural->name, "UYVY");
    EXPECT_EQ(reception.knownExtent(), (FrameExtent{32, 8}));
    EXPECT_EQ(reception.fieldRate(), (Fraction{25, 1}));
    EXPECT_FALSE(reception.retimed);
    EXPECT_THAT(reception.guesses, IsEmpty());
}

TEST(ReceivePlan, CapsAndPropertiesComeBeforeTheDescription)
{
    const ReceivePlan resized = plan("width=32 height=4 framerate=50/1", kDescribed);
    EXPECT_EQ(resized.sizeGiven(FrameExtent{9, 9}), (ProgrammedSize{32, 4, 2, 8}));
    EXPECT_TRUE(resized.retimed);

    const ReceivePlan regrouped = plan("stream-format=mono pixels-per-clock=4", kDescribed);
    EXPECT_EQ(regrouped.natural->name, "GRAY8");
    EXPECT_FALSE(regrouped.sizeGiven(std::nullopt));
    EXPECT_EQ(regrouped.sizeGiven(FrameExtent{32, 9}), (ProgrammedSize{128, 8, 4, 8}));
}

TEST(ReceivePlan, CapsMayTakeFramesForFields)
{
    const ReceivePlan reception = plan("interlace-mode=interleaved", kDescribed);
    EXPECT_EQ(reception.video.height, 16U);
    EXPECT_EQ(reception.video.rate, (Fraction{25, 2}));
    EXPECT_EQ(reception.knownExtent().lines, 8U);
    EXPECT_FALSE(reception.retimed);
    EXPECT_THAT(reception.guesses, ElementsAre("the top field first"));
}

TEST(ReceivePlan, GuessesFromTheWidthOfTdata)
{
    struct Case {
        const char* user;
        unsigned tdataWidth;
        const char* format;
        unsigned componentWidth;
    };
    for (const Case& entry : std::initializer_list<Case>{
             {"", 8, "GRAY8", 8},
             {"", 16, "YUY2", 8},
             {"", 24, "RGB", 8},
             {"", 32, "RGBA", 8},
             {"", 30, "GBR_10LE", 10},
             {"", 40, "GBR_12LE", 12},
             {"pixels-per-clock=2", 48, "RGB", 8},
             {"component-width=10", 32, "GBR_10LE", 10},
             {"stream-format=mono", 16, "GRAY10_LE32", 10},
             {"stream-format=yuv420", 16, "NV12", 8},
             {"component-order=uyv", 24, "v308", 8},
         }) {
        SCOPED_TRACE(fmt::format("'{}' on {} bits", entry.user, entry.tdataWidth));
        const ReceivePlan reception =
            plan(entry.user, fmt::format("tdata-width={}", entry.tdataWidth));
        EXPECT_EQ(reception.natural->name, entry.format);
        EXPECT_EQ(reception.bus.componentWidth, entry.componentWidth);
        EXPECT_THAT(reception.guesses,
                    ElementsAre(HasSubstr("from a TDATA of"), "30 frames a second"));
    }
}

TEST(ReceivePlan, FixedCapsSayWhatAForeignStreamCarries)
{
    EXPECT_EQ(plan("format=GRAY16_LE", "tdata-width=16").bus.componentWidth, 16U);
    EXPECT_EQ(plan("format=I422_10LE", "tdata-width=24").bus.componentWidth, 10U);
    EXPECT_FALSE(plan("format=RGBA", "tdata-width=24").bus.hasAlpha());
}

TEST(ReceivePlan, WarnsOfWhatIsLost)
{
    const PixelFormat& rgb = *findPixelFormat("RGB");
    EXPECT_THAT(plan("format=RGB", "tdata-width=48").lossIn(rgb),
                HasSubstr("Set pixels-per-clock"));
    EXPECT_EQ(plan("format=RGB tdata-width=48", "tdata-width=48").lossIn(rgb), "");
    EXPECT_THAT(plan("format=RGB", "tdata-width=32 format=GBR_10LE").lossIn(rgb),
                HasSubstr("10 bits a component and RGB has 8"));
}

TEST(ReceivePlan, RefusesWhatCannotBeReconciled)
{
    EXPECT_THAT(errorOf([] { return plan("format=NV12", kDescribed); }),
                HasSubstr("the caps ask for NV12"));
    EXPECT_THAT(errorOf([] { return plan("tdata-width=64", kDescribed); }),
                HasSubstr("tdata-width is 64, but the stream's TDATA has 32 bits"));
    EXPECT_THAT(errorOf([] { return plan("pixels-per-clock=4", kDescribed); }),
                HasSubstr("too narrow"));
    EXPECT_THAT(errorOf([] { return plan("", "tdata-width=192"); }),
                HasSubstr("no usual format fills 192 bits"));
}

} // namespace
} // namespace axv::test
