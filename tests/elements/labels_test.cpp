// What a stream says of its video reaches the receiver, and is converted rather than replaced.

#include <sstream>

#include "tests/elements/element_test.h"

namespace axv::test {
namespace {

using testing::AllOf;
using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

constexpr std::string_view kAnamorphic =
    "video/x-raw,format=UYVY,width=90,height=64,framerate=25/1,colorimetry=bt601,"
    "pixel-aspect-ratio=64/45";
constexpr std::string_view kDisplay = "35400:14600:8500:39850:6550:2300:15635:16450:10000000:1";

/// The orientation that the fakesink `out` had been told as each frame came.
class OrientationLog {
public:
    explicit OrientationLog(const Pipeline& pipeline)
    {
        const auto note = [](GstPad* pad, GstPadProbeInfo* /*info*/, gpointer log) {
            gchar* name = nullptr;
            for (guint i = 0; name == nullptr; ++i) {
                const gst::Ref<GstEvent> event(gst_pad_get_sticky_event(pad, GST_EVENT_TAG, i));
                if (!event)
                    break;
                GstTagList* tags = nullptr;
                gst_event_parse_tag(event.get(), &tags);
                gst_tag_list_get_string(tags, GST_TAG_IMAGE_ORIENTATION, &name);
            }
            static_cast<OrientationLog*>(log)->names.push_back(gst::takeString(name));
            return GST_PAD_PROBE_OK;
        };
        const gst::Ref<GstPad> pad(gst_element_get_static_pad(pipeline.element("out"), "sink"));
        gst_pad_add_probe(pad.get(), GST_PAD_PROBE_TYPE_BUFFER, note, this, nullptr);
    }

    std::vector<std::string> names;
};

struct Way {
    std::string name;
    std::string sender;   // Empty for a filter.
    std::string receiver; // FILE and BOARD stand for paths.
};

std::ostream& operator<<(std::ostream& out, const Way& way)
{
    return out << way.name;
}

class Labels : public ElementTest, public testing::WithParamInterface<Way> {
protected:
    std::string withPaths(std::string line) const
    {
        const std::string board = scratch.write(
            "loop.toml", "version = 1\n[vdma.v.read]\nstream-format = \"yuv422\"\n"
                         "realignment = true\nfeeds = \"vdma.v\"\n"
                         "[vdma.v.write]\nframe-sync = \"tuser\"\nrealignment = true\n");
        for (const auto& [word, text] : {std::pair("FILE", path("video")), {"BOARD", board}}) {
            if (const size_t at = line.find(word); at != std::string::npos)
                line.replace(at, std::string_view(word).size(), text);
        }
        return line;
    }

    /// A launch line up to the receiver. A file is written first.
    std::string carried(std::string_view video) const
    {
        const Way& way = GetParam();
        const std::string sending = fmt::format("{} ! {}", video, withPaths(way.sender));
        if (way.sender.find("FILE") == std::string::npos)
            return fmt::format("{} {}", sending, withPaths(way.receiver));
        EXPECT_TRUE(isClean(Pipeline("{}", sending).run()));
        return withPaths(way.receiver);
    }

    static std::string bars(std::string_view caps)
    {
        return fmt::format("tpgsrc backend=emulation num-buffers=3 ! {}", caps);
    }
};

TEST_P(Labels, AreConvertedAsIfTheStreamWereNotThere)
{
    for (const std::string_view converter :
         {"videoconvert ! video/x-raw,format=UYVY,colorimetry=bt709",
          "videoscale ! video/x-raw,pixel-aspect-ratio=1/1"}) {
        const Observed direct =
            Pipeline("{} ! {} ! fakesink name=out", bars(kAnamorphic), converter).run();
        const Observed seen =
            Pipeline("{} ! {} ! fakesink name=out", carried(bars(kAnamorphic)), converter).run();
        EXPECT_TRUE(isClean(seen)) << converter;
        ASSERT_EQ(seen.frames().size(), 3U) << converter;
        EXPECT_TRUE(seen.pictures() == direct.pictures()) << converter;
        EXPECT_THAT(seen.frames()[0].caps,
                    HasSubstr(converter.starts_with("videoscale") ? "width=(int)128"
                                                                  : "colorimetry=(string)bt709"));
    }
}

TEST_P(Labels, GiveWayWithOneWarningToCapsThatLeaveNoChoice)
{
    const Observed seen =
        Pipeline("{} ! video/x-raw,colorimetry=bt709,pixel-aspect-ratio=1/1 ! fakesink name=out",
                 carried(bars(kAnamorphic)))
            .run();
    EXPECT_THAT(seen.errors, IsEmpty());
    EXPECT_THAT(seen.warnings, ElementsAre(AllOf(HasSubstr("colorimetry=bt601 becomes bt709"),
                                                 HasSubstr("ratio=64/45 becomes 1/1"))));
    EXPECT_TRUE(seen.pictures() ==
                Pipeline("{} ! fakesink name=out", bars(kAnamorphic)).run().pictures());
}

TEST_P(Labels, MayBeSpeltOtherwiseWithoutAWarning)
{
    EXPECT_TRUE(isClean(Pipeline("{} ! video/x-raw,colorimetry=(string)2:4:16:4 ! fakesink",
                                 carried(bars(kAnamorphic)))
                            .run()));
}

TEST_P(Labels, IncludeHdrMetadataAndOrientation)
{
    const std::string video =
        bars(fmt::format("video/x-raw,format=UYVY,width=64,height=64,colorimetry=bt2100-pq,"
                         "mastering-display-info=(string){},content-light-level=(string)1000:400 ! "
                         "taginject tags=image-orientation=flip-rotate-90",
                         kDisplay));
    Pipeline pipeline("{} ! fakesink name=out", carried(video));
    const OrientationLog orientations(pipeline);
    const Observed seen = pipeline.run();
    EXPECT_TRUE(isClean(seen));
    EXPECT_THAT(each(seen, &Captured::caps),
                Each(AllOf(HasSubstr("bt2100-pq"), HasSubstr("1000:400"), HasSubstr(kDisplay))));
    EXPECT_EQ(orientations.names, std::vector<std::string>(3, "flip-rotate-90"));
}

TEST_P(Labels, IncludeTheFieldOrder)
{
    const std::string video = bars("video/x-raw,format=UYVY,width=64,height=64,"
                                   "interlace-mode=interleaved,field-order=bottom-field-first");
    const Observed seen = Pipeline("{} ! video/x-raw,field-order=top-field-first;video/x-raw ! "
                                   "fakesink name=out",
                                   carried(video))
                              .run();
    EXPECT_TRUE(isClean(seen));
    ASSERT_EQ(seen.frames().size(), 3U);
    EXPECT_THAT(each(seen, &Captured::caps), Each(HasSubstr("bottom-field-first")));
}

INSTANTIATE_TEST_SUITE_P(
    Each, Labels,
    testing::Values(Way{"Axis", "vdmasink location=FILE.axis", "axistreamsrc location=FILE.axis"},
                    Way{"Csv", "vdmasink location=FILE.csv", "axistreamsrc location=FILE.csv"},
                    Way{"Hex", "vdmasink location=FILE.hex", "axistreamsrc location=FILE.hex"},
                    Way{"Vcd", "vdmasink location=FILE.vcd", "axistreamsrc location=FILE.vcd"},
                    Way{"IntelFull", "vdmasink protocol=intel-full location=FILE",
                        "axistreamsrc location=FILE"},
                    Way{"Link", "vdmasink link=l", "axistreamsrc link=l"},
                    Way{"Overlay", "vdmasink link=l", "tpgsrc pattern=passthrough link=l"},
                    Way{"LinkIntoABoard", "vdmasink link=l",
                        "axistreamsrc link=l backend=emulation board=BOARD"},
                    Way{"BoardsLoop", "vdmasink backend=emulation board=BOARD sync=false",
                        "axistreamsrc backend=emulation board=BOARD"},
                    Way{"Filter", "", "axistreamfilter backend=emulation"},
                    Way{"IntelFilter", "",
                        "axistreamfilter backend=emulation protocol=intel-full"}),
    testing::PrintToStringParamName());

using Orientations = ElementTest;

TEST_F(Orientations, ChangeAtTheFrameWhereTheyDid)
{
    record("plain.axis", 2);
    record("turned.axis", 2,
           fmt::format("{} ! taginject tags=image-orientation=rotate-90", kSmall));
    scratch.write("all.axis", scratch.read("plain.axis") + scratch.read("turned.axis") +
                                  scratch.read("plain.axis"));
    Pipeline pipeline("axistreamsrc location={} ! fakesink name=out", path("all.axis"));
    const OrientationLog orientations(pipeline);
    EXPECT_TRUE(isClean(pipeline.run()));
    EXPECT_THAT(orientations.names,
                ElementsAre("", "", "rotate-90", "rotate-90", "rotate-0", "rotate-0"));
}

using RasterFields = ElementTest;

TEST_F(RasterFields, TakeTheOrderOfTheCapsWhereTheFileIsSilent)
{
    for (const char* order : {"top-field-first", "bottom-field-first"}) {
        for (const char* protocol : {"clocked", "intel-raster"}) {
            const std::string caps = fmt::format("video/x-raw,format=RGB,width=8,height=8,"
                                                 "interlace-mode=interleaved,field-order={}",
                                                 order);
            const Observed sent =
                Pipeline("{} num-buffers=4 ! {} ! tee name=t ! fakesink name=out async=false t. ! "
                         "fullrastersink async=false protocol={} location={} "
                         "mode=\"0.1 8 10 12 16 8 10 14 19 -hsync +vsync interlace\"",
                         kBusy, caps, protocol, path("ours.csv"))
                    .run();
            ASSERT_THAT(sent.errors, IsEmpty());
            std::string bare;
            std::istringstream text(scratch.read("ours.csv"));
            for (std::string row; std::getline(text, row);)
                bare += row.starts_with('#') ? "" : row + '\n';
            scratch.write("bare.csv", bare);

            const Observed seen =
                replay("bare.csv", fmt::format("protocol={} ! {}", protocol, caps));
            EXPECT_TRUE(isClean(seen)) << protocol << ' ' << order;
            EXPECT_EQ(seen.pictures(), sent.pictures()) << protocol << ' ' << order;
        }
    }
}

} // namespace
} // namespace axv::test
