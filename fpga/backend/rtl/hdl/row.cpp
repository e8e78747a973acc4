#include "fpga/backend/rtl/hdl/row.h"

#include <algorithm>
#include <optional>
#include <set>

#include "fpga/backend/rtl/hdl/tokens.h"
#include "fpga/backend/rtl/stream_ports.h"
#include "fpga/base/error.h"
#include "fpga/base/text.h"
#include "fpga/stream/wires/wire_groups.h"
#include "fpga/stream/wires/wire_names.h"

namespace axv::hdl {

namespace {

/// The video that enters or leaves a member.
struct End {
    const RowMember& member;
    WireGroup video;

    std::string net(WireRole role) const
    {
        return escaped(member.label + "." + member.ports[video[role]->wire].name);
    }
    std::string level(WireRole role) const
    {
        return (video[role]->inverted ? "~" : "") + net(role);
    }
    unsigned bits(WireRole role) const
    {
        return video.has(role) ? member.ports[video[role]->wire].width : 0;
    }
    unsigned pixelBits() const
    {
        return bits(WireRole::Tdata) + bits(WireRole::Data) + bits(WireRole::Red) +
               bits(WireRole::Green) + bits(WireRole::Blue);
    }
    std::string pixels() const
    {
        if (video.has(WireRole::Red) && video.has(WireRole::Green) && video.has(WireRole::Blue))
            return fmt::format("{{{}, {}, {}}}", net(WireRole::Red), net(WireRole::Green),
                               net(WireRole::Blue));
        return net(video.clocked ? WireRole::Data : WireRole::Tdata);
    }
};

End endOf(const RowMember& member, Side side)
{
    std::vector<Wire> ports = member.ports;
    for (Wire& port : ports) {
        if ((port.direction == Wire::Direction::Input) != (side == Side::Input))
            port.width = 0;
    }
    try {
        return {member, findStream(member.label, member.ports, {}, side).chosen};
    } catch (const Error&) {
        for (const WireGroup& group : findWireGroups(ports, WireSet::Design)) {
            if (group.clocked && (group.has(WireRole::Data) ||
                                  (group.has(WireRole::Red) && group.has(WireRole::Green) &&
                                   group.has(WireRole::Blue))))
                return {member, group};
        }
        throw;
    }
}

/// What drives the signal of that role into the next member.
std::string driverOf(WireRole role, const End& out, const End& in)
{
    if (out.video.has(role))
        return out.level(role);
    if (role == WireRole::Tkeep || role == WireRole::Field)
        return role == WireRole::Tkeep ? "'1" : "'0";
    if (role == WireRole::De && out.video.has(WireRole::Hblank) && out.video.has(WireRole::Vblank))
        return fmt::format("!({} || {})", out.level(WireRole::Hblank), out.level(WireRole::Vblank));
    throw Error(ErrorKind::Settings, "{} cannot follow {}, which gives it no {}.",
                quote(in.member.label), quote(out.member.label), nameIn(kWireRoleNames, role));
}

std::string joint(const End& out, const End& in, std::set<std::string>& joined)
{
    const auto describe = [](const End& end) {
        return fmt::format("{} of {}", end.video.clocked ? "clocked video" : "a stream",
                           counted(end.pixelBits(), "bit"));
    };
    if (describe(out) != describe(in))
        throw Error(ErrorKind::Settings, "{} gives {}, but {} takes {}.", quote(out.member.label),
                    describe(out), quote(in.member.label), describe(in));
    std::string text = fmt::format("assign {} = {};\n", in.pixels(), out.pixels());
    const auto drive = [&](const End& end, WireRole role, const std::string& value) {
        text += fmt::format("assign {} = {}({});\n", end.net(role),
                            end.video[role]->inverted ? "~" : "", value);
    };
    for (const auto& entry : kWireRoleNames) {
        const WireRole role = entry.value;
        if (!isStreamRole(role) && !isClockedVideoRole(role))
            continue;
        for (const End* end : {&out, &in}) {
            if (end->video.has(role))
                joined.insert(end->net(role));
        }
        const bool isPixel =
            role == WireRole::Tdata || (role >= WireRole::Data && role <= WireRole::Blue);
        if (role == WireRole::Tready && out.video.has(role))
            drive(out, role, in.video.has(role) ? in.level(role) : "1'b1");
        else if (role != WireRole::Tready && !isPixel && in.video.has(role))
            drive(in, role, driverOf(role, out, in));
    }
    return text;
}

} // namespace

Row joinInRow(const std::vector<RowMember>& members)
{
    std::set<std::string> joined;
    std::string joints;
    for (size_t at = 1; at < members.size(); ++at)
        joints +=
            joint(endOf(members[at - 1], Side::Output), endOf(members[at], Side::Input), joined);

    Row row;
    std::set<std::string> declared;
    for (const RowMember& member : members) {
        std::vector<std::string>& nets = row.nets.emplace_back();
        for (const Wire& port : member.ports) {
            const bool isInput = port.direction == Wire::Direction::Input;
            const auto control = asControlWire(port.name);
            const bool isShared =
                isInput && port.width == 1 && control && control->role != WireRole::ClockEnable;
            const std::string own = escaped(member.label + "." + port.name);
            const bool isInner = joined.contains(own);
            nets.push_back(!isInner && (members.size() == 1 || isShared) ? escaped(port.name)
                                                                         : own);
            const std::string net = fmt::format("wire [{}:0] {}", port.width - 1, nets.back());
            if (isInner)
                row.body += net + ";\n";
            else if (declared.insert(nets.back()).second)
                row.ports.push_back((isInput ? "input " : "output ") + net);
        }
    }
    row.body += joints;
    return row;
}

} // namespace axv::hdl
