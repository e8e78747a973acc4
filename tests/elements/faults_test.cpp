#include <functional>

#include "gst/reports/stream_notices.h"
#include "tests/elements/element_test.h"

namespace axv::test {
namespace {

using gst::Ref;
using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::SizeIs;
using testing::StartsWith;

/// What one injection does to five frames of 64x4.
struct Damage {
    const char* inject;
    const char* fault;
    bool frameArrives;
};

constexpr std::array<Damage, 7> kDamages{{
    {"eol-early@2:1", "eol-early@2:1 64/63", true},
    {"eol-late@2:3", "eol-late@2:3 64/65", true},
    {"sof-early@2", "sof-early@2 4/3", true},
    {"sof-late@2", "sof-late@2 4/5", true},
    {"no-sof@2", "no-sof@2 -/256", false},
    {"no-eol@2", "no-eol@2:0 64/256", true},
    {"no-data@2", "no-data@2", false},
}};

class Faults : public ElementTest {
protected:
    /// Runs five frames over each route, with `inject` at either end.
    void onEveryRoute(std::string_view inject, std::string_view onFault,
                      const std::function<void(const Observed&, Pipeline&)>& check)
    {
        const auto receive = [&](std::string_view sender, const std::string& input) {
            SCOPED_TRACE(fmt::format("{} by {}", inject, input));
            Pipeline pipeline("{} axistreamsrc name=src {} timeout-ms=0 on-fault={} ! "
                              "fakesink name=out async=false",
                              sender, input, onFault);
            const Observed seen = pipeline.run();
            check(seen, pipeline);
        };
        for (const char* name : {"s.axis", "s.csv", "s.hex"}) {
            record(name, 5, kSmall, fmt::format("inject={}", inject));
            receive("", "location=" + path(name));
        }
        receive("", fmt::format("location={} inject={}", path("sound.axis"), inject));
        receive(fmt::format("{} num-buffers=5 ! {} ! vdmasink link=l timeout-ms=0 inject={}", kBusy,
                            kSmall, inject),
                "link=l");
    }

    /// 64x4 frames with flags of our choosing.
    void writeFlags(unsigned frames, const std::function<bool(unsigned)>& tuser,
                    const std::function<bool(unsigned)>& tlast) const
    {
        std::string text = "tdata,tuser,tlast\n";
        for (unsigned beat = 0; beat < frames * 256; ++beat)
            text += fmt::format("123456,{:d},{:d}\n", tuser(beat % 256), tlast(beat % 256));
        scratch.write("s.csv", text);
    }

    const std::vector<Bytes> sent = record("sound.axis", 5);
    const std::vector<Bytes> others{sent[0], sent[1], sent[3], sent[4]};
    const std::string sized = fmt::format("! {}", kSmall);
};

TEST_F(Faults, WarnDeliversTheDamagedFrameFlaggedAndTheOthersIntact)
{
    for (const Damage& damage : kDamages) {
        onEveryRoute(damage.inject, "warn", [&](const Observed& seen, Pipeline& pipeline) {
            EXPECT_TRUE(seen.eos);
            ASSERT_THAT(seen.summary(), ElementsAre(damage.fault));
            const std::string kind(nameIn(kFaultKindNames, seen.faults[0].kind));
            EXPECT_EQ(seen.faults[0].stream, "src");
            EXPECT_THAT(seen.warnings, ElementsAre(StartsWith(kind + " at frame 2")));
            EXPECT_EQ(pipeline.stat("src", kind.c_str()), 1U);
            EXPECT_EQ(pipeline.stat("src", "faults"), 1U);
            EXPECT_EQ(pipeline.stat("src", "frames"), seen.frames().size());

            auto pictures = seen.pictures();
            if (damage.frameArrives) {
                ASSERT_THAT(flagged(seen, GST_BUFFER_FLAG_CORRUPTED), ElementsAre(2));
                pictures.erase(pictures.begin() + 2);
            } else {
                EXPECT_THAT(flagged(seen, GST_BUFFER_FLAG_CORRUPTED), IsEmpty());
                EXPECT_THAT(flagged(seen, GST_BUFFER_FLAG_DISCONT), ElementsAre(0, 3));
            }
            EXPECT_EQ(pictures, others);
            EXPECT_EQ(seen.frames().back().pts, 4 * GST_SECOND / 30);
        });
    }
}

TEST_F(Faults, DropLeavesTheDamagedFrameOut)
{
    for (const Damage& damage : kDamages) {
        onEveryRoute(damage.inject, "drop", [&](const Observed& seen, Pipeline& pipeline) {
            EXPECT_THAT(seen.summary(), ElementsAre(damage.fault));
            EXPECT_EQ(seen.pictures(), others);
            EXPECT_THAT(flagged(seen, GST_BUFFER_FLAG_DISCONT), ElementsAre(0, 3));
            const bool neverSent = std::string_view(damage.inject).starts_with("no-data");
            EXPECT_EQ(pipeline.stat("src", "drops"), neverSent ? 0U : 1U);
        });
    }
}

TEST_F(Faults, ErrorStopsAtTheFaultAfterTheFramesBeforeIt)
{
    for (const Damage& damage : kDamages) {
        onEveryRoute(damage.inject, "error", [&](const Observed& seen, Pipeline& pipeline) {
            ASSERT_THAT(seen.summary(), ElementsAre(damage.fault));
            EXPECT_THAT(seen.errors, ElementsAre(toString(seen.faults[0])));
            EXPECT_EQ(pipeline.stat("src", "frames"), 2U);
        });
    }
}

TEST_F(Faults, DamageToThePicturesAloneBreaksNoRuleOfTheStream)
{
    for (const char* policy : {"warn", "drop", "error"}) {
        onEveryRoute("frame-dropped@2", policy, [&](const Observed& seen, Pipeline&) {
            EXPECT_TRUE(isClean(seen));
            EXPECT_EQ(seen.pictures(), others);
        });
        onEveryRoute("frame-repeated@2", policy, [&](const Observed& seen, Pipeline&) {
            EXPECT_TRUE(isClean(seen));
            EXPECT_THAT(seen.pictures(),
                        ElementsAre(sent[0], sent[1], sent[2], sent[2], sent[3], sent[4]));
        });
        onEveryRoute("bit-flip@2:1", policy, [&](const Observed& seen, Pipeline&) {
            auto expected = sent;
            expected[2][(64 + 32) * 3 + 1] ^= 0x80;
            EXPECT_TRUE(isClean(seen));
            EXPECT_EQ(seen.pictures(), expected);
        });
    }
}

TEST_F(Faults, WhatNeverCameIsBlackAndWhatCameTooLateIsDropped)
{
    Bytes expected = sent[0];
    std::fill_n(&expected[(64 + 63) * 3], 3, 0);
    std::fill_n(&expected[3 * 64 * 3], 64 * 3, 0);
    const Observed seen =
        replay("sound.axis", "inject=eol-early@0:1,sof-early@0,eol-late@1:1,sof-late@1");
    EXPECT_EQ(seen.pictures().at(0), expected);
    EXPECT_EQ(seen.pictures().at(1), sent[1]);
}

TEST_F(Faults, SizesAreInPixelsOnAWideBusAndAFieldCountsAsAFrame)
{
    record("s.axis", 2, std::string(kSmall) + ",interlace-mode=interleaved",
           "pixels-per-clock=4 inject=eol-early@3:1");
    const Observed seen = replay("s.axis");
    EXPECT_THAT(seen.summary(), ElementsAre("eol-early@3:1 64/60"));
    EXPECT_THAT(flagged(seen, GST_BUFFER_FLAG_CORRUPTED), ElementsAre(1));
}

TEST_F(Faults, HalfOfAnInterleavedFrameIsAFaultUnlessAnotherExplainsIt)
{
    const auto faultsOf = [&](const std::string& inject) {
        record("s.axis", 3, std::string(kSmall) + ",interlace-mode=interleaved",
               "inject=" + inject);
        const Observed seen = replay("s.axis");
        EXPECT_THAT(flagged(seen, GST_BUFFER_FLAG_CORRUPTED), SizeIs(1)) << inject;
        return seen.summary();
    };
    EXPECT_THAT(faultsOf("frame-dropped@2"), ElementsAre("field-order@2"));
    EXPECT_THAT(faultsOf("frame-dropped@3"), ElementsAre("field-order@2"));
    EXPECT_THAT(faultsOf("frame-repeated@3"), ElementsAre("field-order@4"));
    EXPECT_THAT(faultsOf("no-sof@2"), ElementsAre(StartsWith("no-sof@2")));
    EXPECT_THAT(faultsOf("no-sof@3"), ElementsAre(StartsWith("no-sof@3")));
    EXPECT_THAT(faultsOf("frame-dropped@0"), IsEmpty()) << "A stream may start with either field.";
}

TEST_F(Faults, TheFirstAndLastFramesAreJudgedToo)
{
    for (const char* name : {"s.axis", "s.csv", "s.hex"}) {
        for (const char* kind :
             {"eol-early", "eol-late", "sof-early", "sof-late", "no-sof", "no-eol", "no-data"}) {
            for (const unsigned frame : {0, 2}) {
                const std::string inject = fmt::format("{}@{}", kind, frame);
                record(name, 3, kSmall, "inject=" + inject);
                EXPECT_THAT(replay(name).summary(), ElementsAre(StartsWith(inject))) << name;
            }
        }
    }
}

TEST_F(Faults, FieldCase1TlastStuckLowIsNoEolAtLineZero)
{
    writeFlags(
        2, [](unsigned beat) { return beat == 0; }, [](unsigned) { return false; });
    for (const std::string& rest : {sized, std::string()}) {
        const Observed seen = replay("s.csv", rest);
        EXPECT_TRUE(seen.eos);
        EXPECT_THAT(seen.summary(),
                    ElementsAre(StartsWith("no-eol@0:0"), StartsWith("no-eol@1:0")));
        EXPECT_THAT(seen.warnings, ElementsAre(HasSubstr("TLAST is connected")));
    }
}

TEST_F(Faults, FieldCase4BeatsWithoutTuserAreNoSofWithTheirCount)
{
    writeFlags(
        2, [](unsigned) { return false; }, [](unsigned beat) { return beat % 64 == 63; });
    for (const std::string& rest : {sized, std::string()}) {
        const Observed seen = replay("s.csv", rest);
        EXPECT_TRUE(seen.eos);
        EXPECT_THAT(seen.summary(), ElementsAre("no-sof@0 -/512"));
        EXPECT_THAT(seen.warnings, ElementsAre(AllOf(HasSubstr("512 beats"), HasSubstr("TUSER"))));
    }

    scratch.write("s.csv", "tdata,tuser,tlast,tvalid\n123456,1,0,0\n");
    EXPECT_THAT(replay("s.csv").summary(), ElementsAre("no-data"));
}

TEST_F(Faults, FieldCase10TlastOnceAFrameIsNamedAsThatConvention)
{
    for (const bool hasSof : {false, true}) {
        writeFlags(
            2, [=](unsigned beat) { return hasSof && beat == 0; },
            [](unsigned beat) { return beat == 255; });
        EXPECT_THAT(replay("s.csv", sized).warnings,
                    ElementsAre(HasSubstr("TLAST marks the end of each frame")));
    }
}

TEST_F(Faults, AFloodIsCountedNotPosted)
{
    record("s.axis", 10, "video/x-raw,format=GRAY8,width=4,height=2000");
    Pipeline pipeline("axistreamsrc name=src location={} inject=sof-early@9 ! "
                      "video/x-raw,width=5 ! fakesink name=out",
                      path("s.axis"));
    const Observed seen = pipeline.run();
    EXPECT_THAT(seen.frames(), SizeIs(10));
    EXPECT_EQ(pipeline.stat("src", "eol-early"), 19'999U);
    // A burst of 500, and 50 a second until the run counts as hung.
    EXPECT_THAT(seen.faults, SizeIs(AllOf(testing::Ge(500U), testing::Le(3600U))));
    EXPECT_THAT(seen.summary(), Contains("sof-early@9 2000/1999"));
    EXPECT_THAT(seen.warnings, ElementsAre(StartsWith("eol-early"), StartsWith("sof-early")));
}

TEST_F(Faults, TheyTravelDownstreamInOrderAndAcrossALinkWithTheBackEnds)
{
    Pipeline pipeline("axistreamsrc name=first location={} inject=eol-late@1 num-buffers=3 ! "
                      "vdmasink name=sink link=l timeout-ms=0 "
                      "axistreamsrc name=second link=l timeout-ms=0 ! fakesink name=out",
                      path("sound.axis"));
    std::vector<std::string> order;
    const auto note = [](GstPad*, GstPadProbeInfo* info, gpointer data) {
        auto& list = *static_cast<std::vector<std::string>*>(data);
        if (GST_IS_BUFFER(info->data)) {
            list.emplace_back("frame");
        } else if (const auto notice = gst::noticeIn(GST_PAD_PROBE_INFO_EVENT(info))) {
            const auto* backend = std::get_if<BackendNote>(&*notice);
            list.push_back(backend != nullptr ? backend->element + "=" + backend->backend
                                              : "fault of " + std::get<Fault>(*notice).stream);
        }
        return GST_PAD_PROBE_OK;
    };
    const Ref<GstPad> pad(gst_element_get_static_pad(pipeline.element("out"), "sink"));
    gst_pad_add_probe(pad.get(), GST_PAD_PROBE_TYPE_DATA_DOWNSTREAM, note, &order, nullptr);

    EXPECT_THAT(pipeline.run().summary(), ElementsAre("eol-late@1:0 64/65"));
    EXPECT_THAT(order, ElementsAre("second=link", "first=file", "sink=emulation", "frame",
                                   "fault of first", "frame", "frame"));
    EXPECT_EQ(pipeline.stat("second", "faults"), 0U);
}

TEST_F(Faults, AnInjectionThatCannotHappenIsSaidSo)
{
    const auto send = [&](std::string_view inject) {
        return Pipeline("tpgsrc num-buffers=2 ! {} ! vdmasink location={} inject={}", kSmall,
                        path("s.axis"), inject)
            .run();
    };
    EXPECT_TRUE(failsWith(send("eol-erly@1"), {"eol-erly", "eol-early"}));
    EXPECT_TRUE(failsWith(send("no-sof"), {"KIND@FRAME"}));
    EXPECT_TRUE(failsWith(send("bit-flip@0:4"), {"no line 4"}));
    EXPECT_THAT(send("no-sof@2").warnings, ElementsAre(HasSubstr("ended after 2 frames")));
}

} // namespace
} // namespace axv::test
