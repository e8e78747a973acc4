// Intel's lite and full variants, from element to element.

#include <gmock/gmock.h>
#include <gst/video/video.h>

#include "fpga/video/pixel_format.h"
#include "tests/elements/intel_script.h"

namespace axv::test {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr std::array kVariants{"intel-lite", "intel-full"};

std::string withoutComments(std::string_view text)
{
    std::string rest;
    for (const std::string_view line : split(text, '\n')) {
        if (!line.empty() && line[0] != '#' && line[0] != '/')
            rest += std::string(line) + '\n';
    }
    return rest;
}

class Intel : public testing::Test {
protected:
    /// Sends moving noise into `file`, and returns what was sent.
    Observed record(std::string_view caps, std::string_view properties, const char* file)
    {
        Observed sent =
            Pipeline("tpgsrc num-buffers=2 pattern=zone-plate noise-gain=40 ! {} ! tee name=t "
                     "t. ! queue ! fakesink name=out t. ! queue ! vdmasink location={} {}",
                     caps, scratch.path(file), properties)
                .run();
        EXPECT_THAT(sent.errors, IsEmpty());
        return sent;
    }

    /// The rows of the CSV file that a vdmasink writes after `upstream`.
    std::string rowsAfter(std::string_view upstream, std::string_view properties)
    {
        EXPECT_THAT(
            Pipeline("{} ! vdmasink location={} {}", upstream, scratch.path("out.csv"), properties)
                .run()
                .errors,
            IsEmpty());
        return withoutComments(scratch.read("out.csv"));
    }

    std::string playing(std::string_view script)
    {
        return "axistreamsrc location=" + scratch.write("in.csv", csvOf(script));
    }

    Observed expectReadBack(const Observed& sent, const char* file, std::string_view more = "")
    {
        Observed seen =
            Pipeline("axistreamsrc location={} {} ! fakesink name=out", scratch.path(file), more)
                .run();
        EXPECT_THAT(seen.errors, IsEmpty());
        EXPECT_THAT(seen.summary(), IsEmpty());
        EXPECT_EQ(seen.frames().size(), 2U);
        EXPECT_TRUE(seen.pictures() == sent.pictures());
        return seen;
    }

    ScratchDirectory scratch;
};

TEST_F(Intel, FullPutsCountedPacketsAroundEachFrame)
{
    EXPECT_EQ(rowsAfter("tpgsrc num-buffers=2 pattern=green ! video/x-raw,format=RGB,width=2,"
                        "height=1",
                        "protocol=intel-full"),
              "tdata,tuser,tlast\n"
              "000060,2,0\n000001,0,0\n000000,0,0\n000067,0,1\n"
              "00ff00,1,0\n00ff00,0,1\n"
              "000001,2,0\n000000,0,1\n"
              "000260,2,0\n000001,0,0\n000000,0,0\n000067,0,1\n"
              "00ff00,1,0\n00ff00,0,1\n"
              "000001,2,0\n000001,0,1\n");
}

TEST_F(Intel, TheShortCountWrapsAt128)
{
    EXPECT_THAT(
        rowsAfter("tpgsrc num-buffers=129 pattern=blue ! video/x-raw,format=RGB,width=1,"
                  "height=1",
                  "protocol=intel-full"),
        testing::EndsWith(csvOf("2=fe60:0:0:67 1=ff 2=1:7f 2=60:0:0:67 1=ff 2=1:80").substr(18)));
}

TEST_F(Intel, FieldsAreMarkedByTuserOrByTheNibble)
{
    const auto fields = [&](const char* order, const char* protocol) {
        return rowsAfter(fmt::format("tpgsrc num-buffers=1 pattern=blue ! video/x-raw,format=RGB,"
                                     "width=2,height=2,interlace-mode=interleaved,field-order={}",
                                     order),
                         protocol);
    };
    EXPECT_EQ(fields("top-field-first", "protocol=intel-lite"), csvOf("1=ff:ff 32=ff:ff"));
    EXPECT_EQ(fields("bottom-field-first", "protocol=intel-lite"), csvOf("32=ff:ff 1=ff:ff"));
    EXPECT_EQ(fields("top-field-first", "protocol=intel-full"),
              csvOf("2=120:1:0:67 1=ff:ff 2=1:0 2=3a0:1:0:67 1=ff:ff 2=1:1"));
    EXPECT_EQ(fields("bottom-field-first", "protocol=intel-full"),
              csvOf("2=180:1:0:67 1=ff:ff 2=1:0 2=300:1:0:67 1=ff:ff 2=1:1"));
}

TEST_F(Intel, FieldsBecomeFlags)
{
    constexpr std::string_view kBottomFirst = "2=180:1:1:67 V v E 2=100:1:1:67 V v E";
    const Captured woven = receiveScript(kBottomFirst).frames().at(0);
    EXPECT_THAT(woven.caps, AllOf(HasSubstr("height=(int)4"), HasSubstr("interleaved"),
                                  HasSubstr("bottom-field-first")));
    EXPECT_FALSE(woven.has(GST_VIDEO_BUFFER_FLAG_TFF));
    EXPECT_EQ(woven.bytes[0], 2);

    const auto apart =
        receiveScript(kBottomFirst, "! video/x-raw(format:Interlaced),interlace-mode=alternate")
            .frames();
    ASSERT_EQ(apart.size(), 2U);
    EXPECT_EQ(apart[0].flags & GST_VIDEO_BUFFER_FLAG_TOP_FIELD, GST_VIDEO_BUFFER_FLAG_BOTTOM_FIELD);
    EXPECT_TRUE(apart[1].has(GST_VIDEO_BUFFER_FLAG_TOP_FIELD));
}

TEST_F(Intel, CapsAndImageInformationMapToEachOther)
{
    struct Row {
        const char* caps;
        const char* word; // The packet's last.
        std::vector<std::string> back;
    };
    for (const Row& row : std::vector<Row>{
             {"raw,format=GBR_12LE", "006b", {"GBR_12LE"}},
             {"raw,format=Y444,colorimetry=bt2020", "0267", {}},
             {"raw,format=UYVY,colorimetry=bt601,chroma-site=cosited", "0447", {"601", "cosited"}},
             {"raw,format=v210,colorimetry=bt709,chroma-site=mpeg2", "0749", {"709", "mpeg2"}},
             {"raw,format=NV12,colorimetry=bt709,chroma-site=jpeg", "0787", {"709", "jpeg"}},
             {"raw,format=NV12,colorimetry=bt601,chroma-site=v-cosited", "0487", {"v-cosited"}},
             {"raw,format=GRAY8", "0867", {"GRAY8"}},
             {"bayer,format=rggb", "0a67", {"video/x-bayer"}},
             {"raw,format=RGB16", "0c65", {"RGB16"}},
         }) {
        SCOPED_TRACE(row.caps);
        const std::string rows =
            rowsAfter(fmt::format("tpgsrc num-buffers=1 ! video/x-{},width=12,height=2", row.caps),
                      "protocol=intel-full");
        EXPECT_THAT(std::string(split(rows, '\n').at(4)),
                    testing::EndsWith(fmt::format("{},0,1", row.word)));
        const Observed seen =
            Pipeline("axistreamsrc location={} ! fakesink name=out", scratch.write("in.csv", rows))
                .run();
        ASSERT_EQ(seen.frames().size(), 1U);
        EXPECT_THAT(seen.frames()[0].caps, HasSubstr("width=(int)12, height=(int)2"));
        for (const std::string& part : row.back)
            EXPECT_THAT(seen.frames()[0].caps, HasSubstr(part));
    }
}

TEST_F(Intel, FullNeedsNoSettingsAndFollowsEachField)
{
    const Observed seen = receiveScript(
        "I V v E 2=60:0:0:67 1=102030 E 2=60:1:0:647 1=ee10b0:ee11c0 E F0 V v E F1 V v E I V v E",
        "");
    EXPECT_THAT(seen.summary(), IsEmpty());
    EXPECT_THAT(seen.announcements, Contains(HasSubstr("read as intel-full")));
    const auto frames = seen.frames();
    ASSERT_EQ(frames.size(), 5U);
    EXPECT_THAT(frames[1].caps, HasSubstr("width=(int)1, height=(int)1"));
    EXPECT_THAT(frames[1].bytes, ElementsAre(0x10, 0x20, 0x30, 0));
    EXPECT_THAT(frames[2].caps, AllOf(HasSubstr("YUY2"), HasSubstr("bt709")));
    EXPECT_THAT(frames[2].bytes, ElementsAre(0x10, 0xb0, 0x11, 0xc0));
    EXPECT_THAT(frames[3].caps, AllOf(HasSubstr("height=(int)4"), HasSubstr("interleaved")));
    EXPECT_THAT(frames[4].caps, AllOf(HasSubstr("height=(int)2"), HasSubstr("progressive")));
    for (size_t i = 1; i < frames.size(); ++i)
        EXPECT_EQ(frames[i].pts, frames[i - 1].pts + frames[i - 1].duration) << i;
}

TEST_F(Intel, Rgb444FollowsRgb888OnOneBusAsInFigure34)
{
    const Observed seen = receiveScript("2=60:0:0:67 1=1f2f3f E 2=60:0:0:63 1=1f2f3f E");
    EXPECT_THAT(seen.summary(), IsEmpty());
    EXPECT_THAT(seen.pictures(),
                ElementsAre(ElementsAre(0x1f, 0x2f, 0x3f, 0), ElementsAre(0x10, 0x20, 0x30, 0)));
}

TEST_F(Intel, MetapacketsUseOnlyTheirLow16Bits)
{
    EXPECT_EQ(framesOf(receiveScript("2=ee0060:ee0001:ee0001:ee0067 V v 2=eeffc1:ee0000")), "1");
}

TEST_F(Intel, AnEmptyFieldOrAJumpInTheCountIsADiscontinuity)
{
    const Observed seen = receiveScript("I V v E 2=260:1:1:67 2=1:1 2=460:1:1:67 V v 2=1:2 "
                                        "2=660:1:1:67 V v 2=1:3 2=a60:1:1:67 V v 2=1:5");
    EXPECT_THAT(seen.summary(), IsEmpty());
    const auto frames = seen.frames();
    ASSERT_EQ(frames.size(), 4U);
    EXPECT_EQ(frames[1].offset, 2U);
    EXPECT_TRUE(frames[1].has(GST_BUFFER_FLAG_DISCONT));
    EXPECT_FALSE(frames[2].has(GST_BUFFER_FLAG_DISCONT));
    EXPECT_TRUE(frames[3].has(GST_BUFFER_FLAG_DISCONT));
    EXPECT_THAT(seen.warnings, ElementsAre(HasSubstr("count jumps from 3 to 5")));
}

TEST_F(Intel, AuxiliaryPacketsAndTheBrokenFlagPassThroughInOrder)
{
    constexpr std::string_view kScript =
        "R T C U I V v U T 2=21:0 C 2=320:1:1:67 V v 2=1:1 T 2=5a0:1:1:67 V v U 2=1:2";
    EXPECT_EQ(rowsAfter(playing(kScript), "protocol=intel-full"), csvOf(kScript));
    EXPECT_EQ(rowsAfter(playing("T I E U I V v E") + " ! videoconvert ! video/x-raw,format=BGRx",
                        "protocol=intel-full aux-packets=0:4,0:0x1F:AbCd"),
              csvOf("T U C 2=1f:abcd I V v E"));
}

TEST_F(Intel, AFrameBufferSendsEachPacketOnceAndKeepsTheBrokenFlag)
{
    const std::string source = playing("R I V v U 2=21:0 C 2=260:1:1:67 V v 2=1:1");
    EXPECT_EQ(rowsAfter(source, "protocol=intel-full refresh-rate=60/1"),
              csvOf("R I V v U 2=21:0 2=260:1:1:67 1=10101:10101 v 2=21:1 "
                    "C 2=460:1:1:67 V v 2=1:2 2=660:1:1:67 1=20202:20202 v 2=1:3"));
}

TEST_F(Intel, PacketsOfAFrameThatTheFrameBufferDropsGoWithTheNext)
{
    const std::string source = playing("I V v E R I V v U E C I V v E T I V v E");
    const std::string sink = "protocol=intel-full refresh-rate=15/1";
    const Observed seen =
        Pipeline("{} ! vdmasink {} location={}", source, sink, scratch.path("out.csv")).run();
    EXPECT_THAT(seen.warnings, Contains(HasSubstr("1 auxiliary packet that no refresh follows")));
    EXPECT_EQ(withoutComments(scratch.read("out.csv")),
              csvOf("I V v E R U C 2=260:1:1:67 1=30303:30303 0=30303:30303 2=1:1"));
}

TEST_F(Intel, AuxPacketsCountsFramesAndWarnsOfOneThatNeverCame)
{
    EXPECT_EQ(
        rowsAfter(playing("I V v E I V v E"), "protocol=intel-full aux-packets=1:703:10:5678:1234"),
        csvOf("I V v E R 2=260:1:1:67 V v 2=1:1"));
    EXPECT_THAT(Pipeline("{} ! vdmasink protocol=intel-full aux-packets=7:4", playing("I V v E"))
                    .run()
                    .warnings,
                Contains(HasSubstr("names frame 7")));
}

TEST_F(Intel, ApplicationsReadAndWriteTheMeta)
{
    Pipeline pipeline("{} name=src ! vdmasink protocol=intel-full location={}",
                      playing("R C I V v U E"), scratch.path("out.csv"));
    const auto edit = [](GstPad* /*pad*/, GstPadProbeInfo* info, gpointer /*data*/) {
        GstStructure* fields = gst_custom_meta_get_structure(
            gst_buffer_get_custom_meta(GST_PAD_PROBE_INFO_BUFFER(info), "AxivideoAuxMeta"));
        EXPECT_STREQ(gst_structure_get_string(fields, "packets"), "0703:0010:5678:1234,0004");
        EXPECT_STREQ(gst_structure_get_string(fields, "trailing-packets"), "0030:000a:000b:000c");
        gst_structure_set(fields, "packets", G_TYPE_STRING, "2:1111:2222", nullptr);
        return GST_PAD_PROBE_OK;
    };
    const gst::Ref<GstPad> pad(gst_element_get_static_pad(pipeline.element("src"), "src"));
    gst_pad_add_probe(pad.get(), GST_PAD_PROBE_TYPE_BUFFER, edit, nullptr, nullptr);
    EXPECT_THAT(pipeline.run().errors, IsEmpty());
    EXPECT_EQ(withoutComments(scratch.read("out.csv")), csvOf("T I V v U E"));
}

TEST_F(Intel, EveryMemoryFormatCrossesALinkUnchanged)
{
    size_t turn = 0;
    for (const PixelFormat& format : pixelFormats()) {
        if (format.name == "A420") // The protocol has no place for its alpha.
            continue;
        SCOPED_TRACE(format.name);
        const Observed seen =
            Pipeline("tpgsrc num-buffers=2 pattern=zone-plate noise-gain=40 ! video/x-{},format={},"
                     "width=70,height=12 ! tee name=t t. ! queue ! fakesink name=in async=false "
                     "t. ! queue ! vdmasink link=l protocol={} pixels-per-clock=3 "
                     "axistreamsrc link=l ! fakesink name=out",
                     format.bayer ? "bayer" : "raw", format.name, kVariants[turn++ % 2])
                .run();
        EXPECT_THAT(seen.summary(), IsEmpty());
        ASSERT_EQ(seen.frames().size(), 2U);
        EXPECT_EQ(seen.pictures("out"), seen.pictures("in"));
    }
}

TEST_F(Intel, EveryFileTypeHoldsBothVariantsWithOrWithoutItsDescription)
{
    for (const std::string protocol : kVariants) {
        for (const char* file : {"s.axis", "s.csv", "s.hex"}) {
            SCOPED_TRACE(protocol + " in " + file);
            const Observed sent =
                record("video/x-raw,format=RGB,width=9,height=4,interlace-mode=interleaved",
                       "protocol=" + protocol +
                           (protocol == "intel-full" ? " aux-packets=0:4,1:4,1:4" : ""),
                       file);
            expectReadBack(sent, file);
            if (std::string_view(file) == "s.axis")
                continue;
            scratch.write(file, withoutComments(scratch.read(file)));
            expectReadBack(sent, file);
        }
    }
}

TEST_F(Intel, FullFindsThePixelsInParallelFromTheLine)
{
    for (const char* format : {"RGB", "GBR_10LE", "YUY2", "NV12", "GRAY8", "RGBA"}) {
        for (const unsigned parallel : {2, 3, 8}) {
            SCOPED_TRACE(fmt::format("{} at {}", format, parallel));
            const Observed sent =
                record(fmt::format("video/x-raw,format={},width=200,height=2", format),
                       fmt::format("protocol=intel-full pixels-per-clock={}", parallel), "s.csv");
            scratch.write("s.csv", withoutComments(scratch.read("s.csv")));
            expectReadBack(sent, "s.csv");
        }
    }
}

TEST_F(Intel, SidesGoFrom1To65536)
{
    for (const std::string protocol : kVariants) {
        for (const char* size : {"width=1,height=1", "width=65536,height=1"}) {
            SCOPED_TRACE(protocol + ' ' + size);
            expectReadBack(record(fmt::format("video/x-raw,format=RGBA,{}", size),
                                  "protocol=" + protocol, "s.axis"),
                           "s.axis");
        }
    }
    expectReadBack(
        record("video/x-raw,format=RGBA,width=1,height=65536", "protocol=intel-full", "s.axis"),
        "s.axis");
}

} // namespace
} // namespace axv::test
