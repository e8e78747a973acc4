#include <gmock/gmock.h>

#include "fpga/stream/wires/wire_groups.h"
#include "tests/support/error_of.h"

namespace axv {
namespace {

using test::errorOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

/// "tb.tdata:24 <in >out a@1 b@1": widths, directions and nets.
std::vector<Wire> wiresOf(std::string_view text)
{
    std::vector<Wire> wires;
    for (std::string_view item : split(text, ' ')) {
        Wire& wire = wires.emplace_back();
        if (item[0] == '<' || item[0] == '>') {
            wire.direction = item[0] == '<' ? Wire::Direction::Input : Wire::Direction::Output;
            item.remove_prefix(1);
        }
        const auto netted = split(item, '@');
        if (netted.size() > 1)
            wire.net = *parseUnsigned(netted[1]);
        const auto sized = split(netted[0], ':');
        wire.width = sized.size() > 1 ? static_cast<unsigned>(*parseUnsigned(sized[1])) : 1;
        const size_t leaf = sized[0].find_last_of("./") + 1;
        wire.scope = sized[0].substr(0, leaf);
        wire.name = sized[0].substr(leaf);
    }
    return wires;
}

/// Each group as its name and its wires, in the order of the roles.
std::vector<std::string> groupsOf(std::string_view text, WireSet set = WireSet::Design,
                                  std::string_view choices = "")
{
    const auto wires = wiresOf(text);
    std::vector<std::string> result;
    for (const WireGroup& group : findWireGroups(wires, set, parseWireChoices(choices))) {
        std::string line = group.name + ":";
        for (const auto& slice : group.slices)
            line += slice ? " " + toString(*slice, wires) : "";
        result.push_back(line + (group.guesses.empty() ? "" : " ?"));
    }
    return result;
}

TEST(WireGroups, TakesAnyPrefixSuffixAndLetterCase)
{
    EXPECT_THAT(groupsOf("S00_AXIS_TDATA:24 S00_AXIS_TVALID mAxisTValid mAxisTData:8 tdata1:8 "
                         "tvalid1 tlast1 XAXISTDATA:8"),
                ElementsAre("S00_AXIS: S00_AXIS_TDATA S00_AXIS_TVALID",
                            "mAxis: mAxisTData mAxisTValid", "1: tdata1 tvalid1 tlast1"));
    EXPECT_THAT(groupsOf("pix_data:8 pix_valid pix_sof pix_eol cpu_data:8 cpu_valid"),
                ElementsAre("pix: pix_data pix_valid pix_eol pix_sof"));
    EXPECT_THAT(groupsOf("cpu_addr:16 cpu_data:8 vga_we video_active_reg"), IsEmpty());
}

TEST(WireGroups, PairsReadyAgainstTheDirectionOfData)
{
    EXPECT_THAT(groupsOf("s_tdata_i:8 s_tvalid_i s_tready_o i_m_tready o_m_tdata:8 o_m_tvalid"),
                ElementsAre("s_i: s_tdata_i s_tvalid_i s_tready_o",
                            "o_m: o_m_tdata o_m_tvalid i_m_tready"));
    EXPECT_THAT(groupsOf("<i_tdata:8 <i_tvalid <i_tready >o_tdata:8 >o_tvalid >o_tready"),
                ElementsAre("i: i_tdata i_tvalid o_tready", "o: o_tdata o_tvalid i_tready"));
    // Without directions the same names could be read both ways, which is said.
    EXPECT_THAT(groupsOf("i_tdata:8 i_tvalid i_tready o_tdata:8 o_tvalid o_tready"),
                ElementsAre("i: i_tdata i_tvalid i_tready ?", "o: o_tdata o_tvalid o_tready ?"));
}

TEST(WireGroups, GathersProbesThatSynthesisRenamed)
{
    EXPECT_THAT(groupsOf("a/v_tdata_1:24 a/v_tvalid a/v_tlast_IBUF_BUFG b/v_tuser_2 b/dma_tready",
                         WireSet::Probes),
                ElementsAre("a/v_1: a/v_tdata_1 a/v_tvalid b/dma_tready a/v_tlast_IBUF_BUFG "
                            "b/v_tuser_2 ?"));
    EXPECT_THAT(groupsOf("a_tdata:8 a_tvalid b_tdata:8 b_tvalid c_tready", WireSet::Probes),
                ElementsAre("a: a_tdata a_tvalid", "b: b_tdata b_tvalid"));
}

TEST(WireGroups, PassesOverInnerRegistersAndFoldsAliases)
{
    const auto wires = wiresOf("tb.u.m_tdata:8@1 tb.u.m_tvalid@2 tb.u.m_tdata_reg:8@3 "
                               "tb.u.m_tvalid_reg@4 tb.o_tdata:8@1 tb.o_tvalid@2");
    const auto groups = findWireGroups(wires, WireSet::Design);
    ASSERT_EQ(groups.size(), 1U);
    EXPECT_EQ(groups[0].name, "tb.o");
    EXPECT_THAT(groups[0].aliases, ElementsAre("tb.u.m"));
}

TEST(WireGroups, SplitsTheLanesOfASwitch)
{
    EXPECT_THAT(groupsOf("s_tdata:16 s_tvalid:2"),
                ElementsAre("s[0]: s_tdata[7:0] s_tvalid[0]", "s[1]: s_tdata[15:8] s_tvalid[1]"));
}

TEST(WireGroups, FindsEachStreamsClockAndReset)
{
    EXPECT_THAT(groupsOf("s_axi_aclk s_axis_aclk m_axis_aclk aresetn aclken fifo_rst "
                         "s_axis_tdata:8 s_axis_tvalid m_axis_tdata:8 m_axis_tvalid"),
                ElementsAre("s_axis: s_axis_tdata s_axis_tvalid s_axis_aclk aclken ~aresetn",
                            "m_axis: m_axis_tdata m_axis_tvalid m_axis_aclk aclken ~aresetn"));
    EXPECT_THAT(groupsOf("t.baud_clk t.clk_i t.rst_ni t.bus.tdata:8 t.bus.tvalid"),
                ElementsAre("t.bus: t.bus.tdata t.bus.tvalid t.clk_i ~t.rst_ni"));
    EXPECT_THAT(groupsOf("pclk mclk tdata:8 tvalid"), ElementsAre("stream: tdata tvalid pclk ?"));
}

TEST(WireGroups, FindsClockedVideo)
{
    EXPECT_THAT(groupsOf("vid_data:24 vid_active_video vid_hsync vid_v_sync vid_field_id"),
                ElementsAre("vid: vid_data vid_active_video vid_hsync vid_v_sync vid_field_id"));
    EXPECT_THAT(groupsOf("VGA_R:8 VGA_G:8 VGA_B:8 VGA_HS VGA_VS VGA_BLANK_N"),
                ElementsAre("VGA: VGA_R VGA_G VGA_B VGA_BLANK_N VGA_HS VGA_VS"));
}

TEST(WireChoices, NameWiresByAnyUniquePartOrByBits)
{
    const char* probes = "u/probe0_1:26 u/probe1_1 u/probe10_1 u/x_tuser";
    EXPECT_THAT(
        groupsOf(probes, WireSet::Probes, " TDATA = probe0[23:0], valid=~probe1,tlast=probe0[25],"),
        ElementsAre("u/x: u/probe0_1[23:0] ~u/probe1_1 u/probe0_1[25] u/x_tuser"));
    EXPECT_THAT(groupsOf("a b tdata:8 tvalid tready", WireSet::Design, "clock=b,tready=none"),
                ElementsAre("stream: tdata tvalid b"));
}

TEST(WireChoices, SayWhatIsWrong)
{
    const auto error = [](const char* choices) {
        return errorOf([&] { return groupsOf("p0:8 p1 p2", WireSet::Probes, choices); });
    };
    EXPECT_THAT(error("p0"), HasSubstr("ROLE=NAME"));
    EXPECT_THAT(error("tdat=p0"), HasSubstr("unknown role 'tdat'"));
    EXPECT_THAT(error("tdata=p0,tdata=p1"), HasSubstr("twice"));
    EXPECT_THAT(error("tdata=q"), HasSubstr("The signals are p0[7:0], p1, p2."));
    EXPECT_THAT(error("tdata=p"), HasSubstr("could be any of"));
    EXPECT_THAT(error("tdata=p0[8:1]"), HasSubstr("outside"));
    EXPECT_THAT(error("tvalid=p0"), HasSubstr("is one bit"));
    EXPECT_THAT(error("tdata=p0,hsync=p1"), HasSubstr("clocked video"));
    EXPECT_THAT(error("data=p0,vsync=p1"), HasSubstr("needs de"));
}

TEST(WireGroups, AreChosenByAUniquePartOfAName)
{
    const std::vector<WireGroup> groups{{"tb.video"}, {"tb.video_out", {"ila/net_slot_1_axis"}}};
    EXPECT_EQ(chooseWireGroup(groups, "video"), 0U);
    EXPECT_EQ(chooseWireGroup(groups, "OUT"), 1U);
    EXPECT_EQ(chooseWireGroup(groups, "slot 1"), 1U);
    EXPECT_THAT(errorOf([&] { return chooseWireGroup(groups, "vid"); }), HasSubstr("any of"));
    EXPECT_THAT(errorOf([&] { return chooseWireGroup(groups, "x_y"); }),
                HasSubstr("are 'tb.video', 'tb.video_out'"));
}

} // namespace
} // namespace axv
