// Streams that break the rules of Intel's lite and full variants.

#include <gmock/gmock.h>

#include "tests/elements/intel_script.h"

namespace axv::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

struct Breach {
    const char* packets; // Between two sound fields.
    const char* fault;
    const char* says;
    const char* frames;
};

void expectBreaches(const std::vector<Breach>& breaches)
{
    for (const Breach& breach : breaches) {
        SCOPED_TRACE(breach.packets);
        const Observed seen = receiveScript(fmt::format("I V v E {} I V v E", breach.packets));
        EXPECT_THAT(seen.errors, IsEmpty());
        EXPECT_THAT(seen.summary(), ElementsAre(breach.fault));
        EXPECT_THAT(seen.warnings, Contains(HasSubstr(breach.says)));
        EXPECT_EQ(framesOf(seen), breach.frames);
    }
}

TEST(IntelFull, AcceptsEveryLegalOrder)
{
    const Observed seen = receiveScript("T U R C I V v T U E C R I E I U T E T I V v E U I V v E");
    EXPECT_THAT(seen.summary(), IsEmpty());
    EXPECT_EQ(framesOf(seen), "1 2 3");
}

TEST(IntelFull, NamesTheOrderingRuleThatIsBroken)
{
    expectBreaches({
        {"V v E", "packet-order@1", "(rule 1)", "1 2! 3"},
        {"I T V v E", "packet-order@1", "(rule 1)", "1 2! 3"},
        {"I I V v E", "packet-order@1", "(rule 2)", "1 2! 3"},
        {"I V v", "packet-order@1", "(rule 2)", "1 2! 3"},
        {"E", "packet-order@1", "(rule 3)", "1 2"},
        {"U E", "packet-order@1", "(rule 4)", "1 2"},
        {"v", "packet-order@1", "(rule 5)", "1 2"},
        {"v v E", "packet-order@1", "(rule 5)", "1 2"},
        {"I V T v E", "packet-order@1:1", "(rule 5)", "1 2! 3"},
        {"I V U v E", "packet-order@1:1", "(rule 6)", "1 2! 3"},
        {"I V v C E", "packet-order@1", "(rule 7)", "1 2! 3"},
        {"I V v R E", "packet-order@1", "(rule 7)", "1 2! 3"},
    });
}

TEST(IntelFull, RecoversFromAMalformedMetapacket)
{
    expectBreaches({
        {"2=60:1:1 V v E", "packet-malformed@1", "it has 3 beats", "1 2! 3"},
        {"2=60:1:1:67:0 V v E", "packet-malformed@1", "it has 5 beats", "1 2! 3"},
        {"2=60:1:1:67: V v E", "packet-malformed@1", "without TLAST", "1 2! 3"},
        {"I V v 2=1", "packet-malformed@1", "it has 1 beat", "1 2! 3"},
        {"I V v 2=1:5", "packet-malformed@1 0/5", "field count 5", "1 2! 3"},
        {"2=3:1:2", "packet-malformed@1", "register update packet has 4", "1 2"},
        {"2=10:1:2:3:4", "packet-malformed@1", "at most 4", "1 2"},
        {"2=5", "packet-malformed@1", "5 to 15 are reserved", "1 2"},
        {"3=10:1", "packet-malformed@1", "TUSER[1:0] = 11", "1 2"},
        {"22=10:1", "packet-malformed@1", "stays high", "1 2"},
    });
}

TEST(IntelFull, DropsAFieldWhoseImageInformationIsImpossible)
{
    expectBreaches({
        {"2=60:ffff:ffff:67 V v E", "packet-malformed@1", "1 GiB", "1 3"},
        {"2=60:ffff:ffff:67 E", "packet-malformed@1", "1 GiB", "1 2"},
        {"2=60:ffff:1:207 V v E", "packet-malformed@1", "65536", "1 3"},
        {"2=60:1:1:e67 V v E", "packet-malformed@1", "7 to 63 are reserved", "1 3"},
        {"2=60:1:1:227 V v E", "packet-malformed@1", "SubSa is 01", "1 3"},
        {"2=60:1:1:7f V v E", "packet-malformed@1", "32 bits a symbol", "1 3"},
        {"2=60:1:1:69 V v E", "packet-malformed@1", "too narrow", "1 3"},
        {"2=60:2:1:247 V v E", "packet-malformed@1", "even width", "1 3"},
        {"2=60:1:2:207 V v E", "packet-malformed@1", "even height", "1 3"},
    });
}

TEST(IntelFull, NegotiatesNothingForAPicturePastTheLimits)
{
    const ScratchDirectory scratch;
    Pipeline pipeline("axistreamsrc name=src location={} ! fakesink name=out",
                      scratch.write("in.csv", csvOf("2=60:ffff:ffff:67 V v E")));
    pipeline.setState(GST_STATE_PLAYING);
    EXPECT_THAT(pipeline.waitForEnd().summary(), ElementsAre("packet-malformed@0"));
    const gst::Ref<GstPad> pad(gst_element_get_static_pad(pipeline.element("src"), "src"));
    EXPECT_FALSE(gst_pad_has_current_caps(pad.get()));
}

TEST(IntelFull, JudgesLinesAgainstTheImageInformation)
{
    expectBreaches({
        {"I V 0=2 E", "eol-early@1:1 2/1", "1 pixel instead of 2", "1 2! 3"},
        {"I 1=7:7:7 v E", "eol-late@1:0 2/3", "3 pixels instead of 2", "1 0! 2"},
        {"I V E", "sof-early@1 2/1", "1 line instead of 2", "1 2! 3"},
        {"I V v v E", "sof-late@1 2/3", "3 lines instead of 2", "1 2! 3"},
        {"I v v E", "no-sof@1 -/4", "without SOF", "1 2"},
    });
}

TEST(IntelFull, TheBrokenFlagMarksItsFrameAndFollowsOnFault)
{
    expectBreaches({{"I V v 2=21:0", "field-broken@1", "broken flag", "1 2! 3"},
                    {"I 2=21:0", "field-broken@1", "broken flag", "1 2"}});
    constexpr std::string_view kScript = "I V v E I V v 2=21:0 I V v E";
    EXPECT_EQ(framesOf(receiveScript(kScript, "on-fault=drop")), "1 3");
    EXPECT_THAT(receiveScript(kScript, "on-fault=error").errors,
                ElementsAre(HasSubstr("field-broken")));
}

TEST(IntelFull, ACaptureMayBeginAndEndAnywhere)
{
    for (const char* script : {"v E I V v E", "E I V v E I", "I V v E I V", "I V v E 2=60:1:"}) {
        const Observed seen = receiveScript(script);
        EXPECT_THAT(seen.summary(), IsEmpty()) << script;
        EXPECT_EQ(framesOf(seen), "1") << script;
    }
}

TEST(IntelFull, NamesTheLiteVariantWhenItGetsThat)
{
    const Observed seen = receiveScript("V v V v V v");
    EXPECT_THAT(seen.warnings, Contains(HasSubstr("protocol=intel-lite")));
    EXPECT_THAT(seen.frames(), IsEmpty());
}

TEST(IntelFull, RefusesABusTooNarrowForMetapackets)
{
    EXPECT_THAT(receiveScript("I E", "protocol=intel-full tdata-width=8", 2).errors,
                ElementsAre(HasSubstr("at least 16 bits")));
}

TEST(Intel, FieldsMustTakeTurns)
{
    const Observed full = receiveScript("F0 V v E F1 V v E F0 V v E F0 V v E F1 V v E");
    EXPECT_THAT(full.summary(), ElementsAre("field-order@3"));
    EXPECT_EQ(framesOf(full), "1 3! 4");

    const Observed lite =
        receiveScript("V v 32=0:0 22=0:0 V v V v 32=0:0 22=0:0", "protocol=intel-lite");
    EXPECT_THAT(lite.summary(), ElementsAre("field-order@3"));
    EXPECT_EQ(framesOf(lite), "1 2! 3");
}

TEST(IntelLite, AFieldFlagThatIsStuckOrWaversIsAFault)
{
    EXPECT_THAT(
        receiveScript("V v V v", "protocol=intel-lite ! video/x-raw,interlace-mode=interleaved")
            .summary(),
        ElementsAre("field-order@1"));
    EXPECT_THAT(receiveScript("V v 3=0:0 v V v 32=0:0 22=0:0", "protocol=intel-lite").summary(),
                ElementsAre("field-order@1"));
}

TEST(Intel, InjectCausesTheSameFaultsAsUnderUg934)
{
    const ScratchDirectory scratch;
    const auto run = [&](const char* protocol, const char* format, const std::string& sender,
                         const std::string& receiver) {
        Pipeline("tpgsrc num-buffers=5 pattern=temporal-ramp ! video/x-raw,format={},width=8,"
                 "height=4 ! vdmasink protocol={} location={} inject=\"{}\"",
                 format, protocol, scratch.path("s.csv"), sender)
            .run();
        const Observed seen = Pipeline("axistreamsrc location={} inject=\"{}\" ! fakesink name=out",
                                       scratch.path("s.csv"), receiver)
                                  .run();
        return std::pair(seen.summary(), seen.pictures());
    };
    const auto clean = run("xilinx", "RGB", "", "");
    for (const char* fault :
         {"eol-early@1:2", "eol-late@1:2", "sof-early@1", "sof-late@1", "no-sof@1", "no-eol@1",
          "no-data@1", "frame-dropped@1", "frame-repeated@1", "bit-flip@1:1"}) {
        const auto expected = run("xilinx", "RGB", fault, "");
        const auto expectedOnReceipt = run("xilinx", "RGB", "", fault);
        ASSERT_NE(expected, clean) << fault;
        ASSERT_NE(expectedOnReceipt, clean) << fault;
        for (const char* protocol : {"intel-lite", "intel-full"}) {
            EXPECT_EQ(run(protocol, "RGB", fault, ""), expected) << protocol << ' ' << fault;
            EXPECT_EQ(run(protocol, "RGB", "", fault), expectedOnReceipt)
                << protocol << ' ' << fault;
        }
    }
    // A beat of 4:2:0 is two pixels.
    EXPECT_THAT(run("intel-full", "NV12", "eol-early@1:2", "").first,
                ElementsAre("eol-early@1:2 8/6"));
}

TEST(AuxPackets, ThatCannotBeSentAreRefusedAtTheStart)
{
    const auto refusal = [](const char* properties) {
        return Pipeline("tpgsrc num-buffers=1 ! vdmasink {}", properties).run().errors;
    };
    EXPECT_THAT(refusal("aux-packets=0:10"), ElementsAre(HasSubstr("needs protocol=intel-full")));
    for (const auto& [packets, says] :
         std::map<std::string, std::string>{{"10", "FRAME:WORD"},
                                            {"x:10", "FRAME:WORD"},
                                            {"0:", "not a 16-bit word"},
                                            {"0:10000", "not a 16-bit word"},
                                            {"0:1:0", "the sender makes itself"},
                                            {"0:7", "reserved"},
                                            {"0:f003:1:2:3", "0xF0 to 0xFF are reserved"},
                                            {"0:3:1", "partial"},
                                            {"0:10:1:2:3:4", "too long"}})
        EXPECT_THAT(refusal(("protocol=intel-full aux-packets=" + packets).c_str()),
                    ElementsAre(HasSubstr(says)));
}

} // namespace
} // namespace axv::test
