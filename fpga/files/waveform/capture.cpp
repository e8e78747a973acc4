#include "fpga/files/waveform/capture.h"

#include "fpga/base/error.h"
#include "fpga/stream/wires/wire_groups.h"

namespace axv {

namespace {

constexpr size_t kMostStreams = 4096;
constexpr size_t kMostListedSignals = 200;

std::optional<uint64_t> slotOf(const Wire& wire)
{
    const Words words = wordsOf(wire.name);
    const auto slot = std::find(words.begin(), words.end(), "slot");
    return words.end() - slot > 1 ? parseUnsigned(slot[1]) : std::nullopt;
}

} // namespace

Capture::Capture(std::unique_ptr<Waveform> waveform, ReadHints hints, const ZipMember* archive)
    : waveform_(std::move(waveform)), hints_(std::move(hints)), archive_(archive)
{
}

Flow Capture::open(Timeout timeout)
{
    if (const Flow flow = waveform_->open(*this, timeout); flow != Flow::Ok)
        return flow;
    const bool userChooses = !hints_.signals.empty() || !hints_.stream.empty();
    const std::vector<WireChoice> choices =
        parseWireChoices(userChooses ? hints_.signals : info().signals);
    groups_ = findWireGroups(info().wires, info().set, choices);
    if (groups_.empty())
        refuseAsStreamless();
    nameSlots();
    if (!hints_.stream.empty())
        groups_ = {groups_[chooseWireGroup(groups_, hints_.stream)]};
    if (groups_.size() > kMostStreams)
        throw Error(ErrorKind::Settings,
                    "{} has {} streams, which is past the limit of {} at a time. Choose one with "
                    "stream. They are {}.",
                    info().name, groups_.size(), kMostStreams, listWireGroups(groups_));

    waveform_->settleClocks(
        groups_, std::any_of(choices.begin(), choices.end(),
                             [](const auto& each) { return each.role == WireRole::Clock; }));
    for (WireGroup& group : groups_) {
        for (const auto& slice : group.slices) {
            if (const auto notice = slice ? info().notices.find(slice->wire) : info().notices.end();
                notice != info().notices.end())
                group.guesses.push_back(notice->second);
        }
    }
    return Flow::Ok;
}

std::string_view Capture::format() const
{
    return archive_ != nullptr && info().format.starts_with("ila") ? "ila" : info().format;
}

void Capture::nameSlots()
{
    for (WireGroup& group : groups_) {
        const auto slot = slotOf(info().wires[group.lead().wire]);
        if (const auto name = slot ? info().slotNames.find(*slot) : info().slotNames.end();
            name != info().slotNames.end()) {
            group.aliases.insert(group.aliases.begin(), {fmt::format("slot {}", *slot),
                                                         std::exchange(group.name, name->second)});
        }
    }
}

void Capture::connect(TimedEventSink& output)
{
    const WireGroup& group = groups_.at(outlets_.size());
    const Outlet& outlet =
        outlets_.emplace_back(Outlet{&output, makeSampler(group, *waveform_, hints_, output)});
    const size_t clock = waveform_->watchClock(group[WireRole::Clock]);
    byClock_.resize(std::max(byClock_.size(), clock + 1));
    byClock_[clock].push_back(outlet.sampler.get());
    describe(outlet);
}

/// A file of ours describes its stream. The wires have the last word on its width and its kind.
void Capture::describe(const Outlet& outlet) const
{
    const StreamDescription wired = outlet.sampler->description();
    const bool fits = described_.bus.tdataWidth == 0 || described_.beatBytes() == wired.beatBytes();
    StreamDescription description = fits ? described_ : StreamDescription{};
    if (description.bus.protocol == Protocol::Clocked)
        description.bus.protocol = Protocol::Auto;
    description.bus = wired.bus.orElse(description.bus);
    outlet.sink->take(Describe{std::make_shared<const StreamDescription>(std::move(description))},
                      {lastMoment_, lastMoment_});
}

Flow Capture::advance(Timeout timeout)
{
    if (ended_)
        return Flow::End;
    const Flow flow = waveform_->advance(*this, timeout);
    if (flow == Flow::TimedOut)
        flush();
    if (flow == Flow::End)
        finish();
    return flow;
}

void Capture::sample(size_t clock, const WireValues& values, Moment at)
{
    windows_ += std::exchange(inWindow_, true) ? 0 : 1;
    marks_.addRow();
    lastMoment_ = at;
    for (Sampler* sampler : byClock_[clock])
        sampler->sample(values, at);
}

void Capture::gap()
{
    inWindow_ = false;
    for (const Outlet& outlet : outlets_)
        outlet.sampler->gap();
}

void Capture::obey(const Directive& directive, uint64_t line)
{
    for (const Outlet& outlet : outlets_)
        outlet.sampler->settle();
    try {
        checkArgument(directive);
        if (directive.kind == Directive::Kind::Stream)
            described_ = parseDescription(directive.argument);
    } catch (const Error& error) {
        throw Error(error.kind(), "{}, line {}: {}", info().name, line, error.what());
    }
    if (marks_.obey(directive) || directive.kind == Directive::Kind::Gap)
        gap();
    startsWithOurVersion_ |= directive.kind == Directive::Kind::Version && line == 1;
    for (const Outlet& outlet : outlets_) {
        if (directive.kind == Directive::Kind::Stream)
            describe(outlet);
        else if (directive.kind == Directive::Kind::Silence)
            outlet.sink->take(Silence{Nanoseconds(*parseUnsigned(directive.argument))},
                              {lastMoment_, lastMoment_});
    }
}

void Capture::flush()
{
    for (const Outlet& outlet : outlets_)
        outlet.sampler->flush();
}

void Capture::finish()
{
    ended_ = true;
    // A tool that converts our VCD may keep its first comments, but puts its own header first.
    if (startsWithOurVersion_ && format() == "vcd")
        marks_.expectEnd();
    for (const Outlet& outlet : outlets_) {
        End end = ending();
        if (end.how == End::How::Window && outlet.sampler->isFramedBySize())
            end.how = End::How::Unmarked;
        // Closed keeps a receiver from saying once more that there was no beat.
        if (outlet.sampler->finish() && end.how != End::How::Cut)
            end.how = End::How::Closed;
        outlet.sink->take(end, {lastMoment_, lastMoment_});
    }
}

End Capture::ending() const
{
    for (const std::string& loss : {archive_ != nullptr ? archive_->loss() : "", info().loss}) {
        if (!loss.empty())
            return {End::How::Cut, loss};
    }
    const auto hasCycles = [](const WireGroup& group) {
        return group.has(WireRole::Tvalid) || group.has(WireRole::Tready) || group.clocked;
    };
    const bool listsBeats =
        format() == "csv" && std::none_of(groups_.begin(), groups_.end(), hasCycles);
    return marks_.end(info().name, listsBeats ? End::How::Unmarked : End::How::Window);
}

void Capture::refuseAsStreamless() const
{
    throw Error(
        ErrorKind::Settings,
        "{} has no stream: the names of its signals show no AXI4-Stream and no clocked video. Its "
        "signals are:\n  {}\nIf some of them are one, give their roles with --signals, or the "
        "signals property:\n  --signals tdata=NAME,tvalid=NAME,tready=NAME,tlast=NAME,tuser=NAME\n"
        "  --signals data=NAME,de=NAME,hsync=NAME,vsync=NAME\nA NAME is any unique part of one "
        "above. NAME[7:0] takes some of its bits, and ~NAME inverts it.",
        info().name, listWires(info().wires, kMostListedSignals, "\n  "));
}

} // namespace axv
