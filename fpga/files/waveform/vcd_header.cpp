#include "fpga/files/waveform/vcd_header.h"

#include <array>
#include <climits>

#include "fpga/base/error.h"
#include "fpga/base/limits.h"

namespace axv {

namespace {

constexpr uint64_t kMostNameBytes = uint64_t{512} << 20;

bool hasNoBits(std::string_view type)
{
    const std::string name = lowercase(type);
    return name.starts_with("real") || name == "shortreal" || name == "string" || name == "event" ||
           name == "parameter";
}

} // namespace

void appendVcdWord(std::string& text, std::string_view word)
{
    if (text.size() < limits::kTextLineBytes)
        text.append(text.empty() ? "" : " ").append(word);
}

Flow VcdHeader::read(TextLines& lines, WaveformListener& listener, WaveformInfo& info,
                     Timeout timeout)
{
    name_ = lines.name();
    for (;;) {
        VcdScanner scanner(lines.ahead());
        bool done = false;
        for (std::string_view word; !done && !(word = scanner.next()).empty();) {
            line_ = lines.number() + scanner.lineEnds() + 1;
            done = take(word, listener);
        }
        lines.skip(scanner.consumed(), scanner.lineEnds());
        if (done)
            break;
        if (lines.hasEnded())
            refuse("the file is cut short: it ends before $enddefinitions, and has no values");
        if (const Flow flow = lines.readMore(timeout); flow != Flow::Ok)
            return flow;
    }
    finish(info);
    return Flow::Ok;
}

/// True after the last word of the header. Words outside any command, such as a title, are skipped.
bool VcdHeader::take(std::string_view word, WaveformListener& listener)
{
    if (!equalsIgnoringCase(word, "$end")) {
        if (!command_.empty())
            appendVcdWord(arguments_, word);
        else if (const size_t mark = word.find('$'); mark == 0 || word.starts_with("\xef\xbb\xbf$"))
            command_ = lowercase(word.substr(mark));
        // Migen writes no $enddefinitions.
        return command_ == "$dumpvars" && variables_ > 0;
    }
    takeCommand(listener);
    arguments_.clear();
    return std::exchange(command_, {}) == "$enddefinitions";
}

void VcdHeader::takeCommand(WaveformListener& listener)
{
    if (command_ == "$var") {
        takeVariable();
    } else if (command_ == "$scope") {
        std::string name = arguments_.substr(arguments_.find(' ') + 1);
        std::erase(name, '\\');
        // Any other writer gives the kind of the scope before its name.
        if (arguments_ == "dumped_signals")
            dialect_ = VcdDialect::LiteScope;
        scopeLengths_.push_back(scope_.size());
        scope_ += name + '.';
        if (scope_.size() > limits::kTextLineBytes)
            refuse("the path of this scope is past the limit of 1 MiB");
    } else if (command_ == "$upscope" && !scopeLengths_.empty()) {
        scope_.resize(scopeLengths_.back());
        scopeLengths_.pop_back();
    } else if (command_ == "$timescale") {
        takeTimescale();
    } else if (command_ == "$version" || command_ == "$comment") {
        if (lowercase(arguments_).find("quartus_vcd_export") != std::string::npos)
            dialect_ = VcdDialect::SignalTap;
        if (const auto directive = parseDirective(arguments_))
            listener.obey(*directive, line_);
    }
}

void VcdHeader::takeVariable()
{
    if (++variables_ > kMostSignals)
        refuse("the file is past the limit of 1 million signals");
    VcdScanner words(arguments_);
    const std::string_view type = words.next();
    const auto width = parseUnsigned(words.next());
    const std::string_view identifier = words.next();
    const std::string_view reference =
        trimmed(std::string_view(arguments_).substr(words.consumed()));
    if (!width || reference.empty() || reference.find("$var") != std::string_view::npos)
        refuse(fmt::format("{} is not TYPE WIDTH IDENTIFIER NAME", quote(arguments_)));

    const uint32_t source = identifiers_.add(identifier);
    if (hasNoBits(type) || *width == 0)
        return;
    Declared signal = declare(scope_, reference, source);
    if (signal.width != *width) {
        // The index is an array's, or the range is one dimension of several.
        if (signal.lowestBit && signal.width == 1)
            signal.name += fmt::format("[{}]", *signal.lowestBit);
        signal.lowestBit.reset();
        signal.width = static_cast<unsigned>(std::min<uint64_t>(*width, INT_MAX));
    }
    nameBytes_ += signal.scope.size() + signal.name.size();
    if (nameBytes_ > kMostNameBytes)
        refuse("the names of the signals are past the limit of 512 MiB");
    if (equalsIgnoringCase(signal.name, "_TRIGGER") || equalsIgnoringCase(signal.name, "_WINDOW"))
        dialect_ = VcdDialect::Ila;
    declared_.push_back(std::move(signal));
}

/// One that is not 1, 10 or 100 of a unit leaves times as the file has them.
void VcdHeader::takeTimescale()
{
    constexpr std::array<std::string_view, 6> kUnits{"fs", "ps", "ns", "us", "ms", "s"};
    std::string text = lowercase(arguments_);
    std::erase(text, ' ');
    const size_t digits = text.starts_with('1') ? text.find_first_not_of('0', 1) : 0;
    if (digits == 0 || digits > 3)
        return;
    const auto* unit = std::find(kUnits.begin(), kUnits.end(), text.substr(digits));
    if (unit != kUnits.end())
        exponent_ = static_cast<unsigned>(3 * (unit - kUnits.begin()) + digits - 1);
}

void VcdHeader::finish(WaveformInfo& info)
{
    info.isAnalyser = dialect_ != VcdDialect::Simulator;
    info.set = info.isAnalyser ? WireSet::Probes : WireSet::Design;
    if (dialect_ == VcdDialect::Ila) {
        info.format = "ila-vcd";
        // Without Vivado's one scope, the names are those of its CSV.
        for (Declared& signal : declared_) {
            if (signal.scope.starts_with("dut."))
                signal.scope.erase(0, 4);
        }
    } else {
        info.format = dialect_ == VcdDialect::SignalTap   ? "signaltap-vcd"
                      : dialect_ == VcdDialect::LiteScope ? "litescope-vcd"
                                                          : "vcd";
        info.timeline = {"time", exponent_};
    }
    parts_ = gatherBuses(std::move(declared_), info);
}

void VcdHeader::refuse(std::string_view problem) const
{
    throw Error(ErrorKind::Data, "{}, line {}: {}.", name_, line_, problem);
}

} // namespace axv
