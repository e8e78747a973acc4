#include "fpga/files/waveform/stp_reader.h"

#include <algorithm>

#include "fpga/base/error.h"
#include "fpga/base/text.h"
#include "fpga/stream/wires/wire_choices.h"
#include "fpga/stream/wires/wire_groups.h"

namespace axv {

namespace {

// SignalTap's own limits are 128K samples of 4096 wires.
constexpr size_t kMostLogBits = size_t{1} << 29;
constexpr size_t kMostLogSamples = size_t{1} << 20;
constexpr size_t kMostStpNameBytes = size_t{64} << 20;

} // namespace

bool startsStp(std::string_view start)
{
    constexpr size_t kLookedAt = 256;
    std::string text(start.substr(0, kLookedAt));
    std::erase_if(text, [](uint8_t letter) { return letter <= ' ' || letter >= 0x80; });
    return text.starts_with("<session") ||
           (text.starts_with("<?xml") && text.find("?><session") != std::string::npos);
}

Flow StpReader::open(WaveformListener& /*listener*/, Timeout timeout)
{
    while (!isOpen_) {
        const Flow flow = readLog(timeout);
        if (flow == Flow::End && columns_ == 0)
            throw Error(ErrorKind::Data, "{} is a SignalTap file {}", file_.name(),
                        sawEnd_ ? "that has its signals but no samples. Run the analysis, and save "
                                  "the file again."
                                : "that is cut short before its samples.");
        if (flow != Flow::Ok && flow != Flow::End)
            return flow;
        isOpen_ = flow == Flow::End || adoptWires();
        if (flow == Flow::Ok && isOpen_)
            beginLog();
        else
            log_ = {};
    }
    return Flow::Ok;
}

/// False if they hold no video, so that a later signal set may be the one that is wanted.
bool StpReader::adoptWires()
{
    WaveformInfo& info = mutableInfo();
    info = {.name = file_.name(),
            .format = "signaltap-stp",
            .set = WireSet::Probes,
            .isAnalyser = true};
    columns_ = declared_.size();
    parts_ = gatherBuses(declared_, info);
    try {
        return !findWireGroups(info.wires, info.set, parseWireChoices(hints_.signals)).empty();
    } catch (const Error&) {
        return false;
    }
}

void StpReader::settleClocks(std::vector<WireGroup>& groups, bool /*chosenByUser*/)
{
    std::ranges::for_each(groups, forgetClock);
}

WirePlace StpReader::watch(size_t wire)
{
    const auto [entry, isNew] = places_.try_emplace(wire);
    if (isNew)
        entry->second = values_.add(info().wires[wire].width);
    return entry->second;
}

/// Flow::End if there is no other.
Flow StpReader::readLog(Timeout timeout)
{
    while (!log_.isWhole) {
        const Flow flow = file_.require(1, timeout);
        if (flow == Flow::End && !log_.ones.empty())
            break;
        if (flow != Flow::Ok)
            return flow;
        std::string_view bytes = file_.bytes();
        const XmlScanner::Piece piece = scanner_.take(bytes, file_.name());
        file_.consume(file_.bytes().size() - bytes.size());
        if (piece.tag.empty())
            takeText(piece.text);
        else
            takeTag(piece.tag);
    }
    return Flow::Ok;
}

void StpReader::takeTag(std::string_view tag)
{
    const std::string_view name = tagName(tag);
    if (name == "wire" && inside_ == Inside::Wires) {
        const std::string path = attributeOf(tag, "name");
        nameBytes_ += path.size();
        if (declared_.size() == kMostSignals || nameBytes_ > kMostStpNameBytes)
            throw Error(ErrorKind::Data,
                        "{} is past the limit of 1 million signals, or of 64 MiB for their names.",
                        file_.name());
        Declared& wire = declared_.emplace_back(declare("", path, declared_.size()));
        wire.width = 1;
        return;
    }
    if (name == "/wire")
        return;
    inside_ = Inside::Other;
    if (name == "data_input_vec" && !tag.ends_with('/')) {
        leftChosenSet_ = isOpen_;
        declared_.clear();
        inside_ = Inside::Wires;
    } else if (name == "data" && !tag.ends_with('/') && !declared_.empty()) {
        otherLogs_ += leftChosenSet_ ? 1 : 0;
        inside_ = leftChosenSet_ ? Inside::Other : Inside::Data;
    } else if (name == "extradata" && !log_.ones.empty()) {
        inside_ = Inside::Marks;
    } else if (name == "/log") {
        log_.isWhole = !log_.ones.empty();
    } else if (name == "/session") {
        sawEnd_ = true;
    }
}

void StpReader::takeText(std::string_view text)
{
    if (inside_ != Inside::Data && inside_ != Inside::Marks)
        return;
    if (log_.ones.size() > kMostLogBits || log_.marks.size() > kMostLogSamples)
        throw Error(ErrorKind::Data,
                    "{} has a log that is past the limit of 512 Mbit or 1M samples.", file_.name());
    for (const char letter : text) {
        if (static_cast<uint8_t>(letter) <= ' ')
            continue;
        if (inside_ == Inside::Marks) {
            log_.marks += letter;
            continue;
        }
        if (std::string_view("01XxUuZz").find(letter) == std::string_view::npos)
            throw Error(ErrorKind::Data, "{} has {} among the bits of a log.", file_.name(),
                        quote({&letter, 1}));
        log_.ones.push_back(letter == '1');
        log_.unknowns.push_back(letter > '1');
    }
}

void StpReader::beginLog()
{
    const size_t bits = log_.ones.size();
    const size_t marks = log_.marks.size();
    // Nodes that are reserved for later use have bits too.
    const bool marksTell =
        log_.isWhole && marks != 0 && bits % marks == 0 && bits / marks >= columns_;
    stride_ = marksTell ? bits / marks : columns_;
    if (log_.isWhole && bits % stride_ != 0)
        throw Error(ErrorKind::Data,
                    "{} has a log of {}, which is no whole number of samples of its {}.",
                    file_.name(), counted(bits, "bit"), counted(columns_, "signal"));
    samples_ = bits / stride_;
    const auto triggers = static_cast<size_t>(std::ranges::count(log_.marks, 'T'));
    segment_ = triggers > 1 ? samples_ / triggers : 0;
    next_ = 0;
}

Flow StpReader::advance(WaveformListener& listener, Timeout timeout)
{
    constexpr size_t kSamplesAtOnce = 4096;
    if (next_ < samples_) {
        for (const size_t end = std::min(samples_, next_ + kSamplesAtOnce); next_ < end; ++next_)
            giveSample(listener);
        return Flow::Ok;
    }
    if (std::exchange(stride_, 0) != 0)
        log_ = {};
    const Flow flow = readLog(timeout);
    if (flow == Flow::Ok) {
        beginLog();
        listener.gap();
    } else if (flow == Flow::End) {
        if (!sawEnd_)
            mutableInfo().loss =
                fmt::format("{} is cut short: whatever came next is lost.", file_.name());
        if (otherLogs_ > 0)
            mutableInfo().notes.push_back(
                fmt::format("Other signal sets have {}, left unread. --signals can choose a set by "
                            "its signals.",
                            counted(std::exchange(otherLogs_, 0), "more log")));
    }
    return flow;
}

void StpReader::giveSample(WaveformListener& listener)
{
    const size_t first = next_ * stride_;
    const auto unknowns = log_.unknowns.begin() + static_cast<ptrdiff_t>(first);
    // An acquisition that was stopped leaves some of the buffer unfilled.
    const bool isEmpty =
        std::all_of(unknowns, unknowns + static_cast<ptrdiff_t>(columns_), std::identity());
    const char mark = next_ < log_.marks.size() ? log_.marks[next_] : '1';
    if (isEmpty || (mark != '1' && mark != 'T') || (segment_ != 0 && next_ % segment_ == 0))
        listener.gap();
    const Moment at = moment_++;
    if (isEmpty)
        return;
    for (const auto& [wire, place] : places_) {
        for (const BusPart& part : parts_[wire])
            values_.set(place, part.firstBit, 1, log_.ones[first + part.source] ? 1 : 0,
                        log_.unknowns[first + part.source] ? 1 : 0);
    }
    listener.sample(0, values_, at);
}

} // namespace axv
