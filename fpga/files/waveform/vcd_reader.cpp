#include "fpga/files/waveform/vcd_reader.h"

#include <array>

#include "fpga/base/error.h"
#include "fpga/files/waveform/vcd_clocks.h"

namespace axv {

namespace {

/// Without a clock, a few bytes can stand for any number of samples. These bound the work to what
/// the deepest analyser holds, and past that to a multiple of the file's length.
constexpr uint64_t kDeepestAnalyser = 131072;
constexpr uint64_t kSamplesPerStamp = 256;

constexpr uint8_t kHigh = 1;
constexpr uint8_t kUnknown = 2;
constexpr uint8_t kNoLevel = 4;

constexpr std::array<uint8_t, 256> kLevels = [] {
    std::array<uint8_t, 256> levels{};
    levels.fill(kNoLevel);
    levels['0'] = levels['l'] = levels['L'] = 0;
    levels['1'] = levels['h'] = levels['H'] = kHigh;
    for (const char letter : std::string_view("xXzZuUwW-"))
        levels[letter] = kUnknown;
    return levels;
}();

uint8_t levelOf(char letter)
{
    return kLevels[static_cast<uint8_t>(letter)];
}

struct Bits {
    uint64_t value = 0;
    uint64_t unknown = 0;
    bool isValid = true;
};

/// Up to 64 digits.
Bits parseBits(std::string_view digits)
{
    Bits bits;
    for (const char letter : digits) {
        const unsigned level = levelOf(letter);
        bits.value = bits.value << 1 | (level & kHigh);
        bits.unknown = bits.unknown << 1 | (level >> 1 & 1);
        bits.isValid &= level != kNoLevel;
    }
    return bits;
}

/// The same, eight at a time. False unless they are all 0 or 1, and there are at least eight.
inline bool parsePlainBits(std::string_view digits, uint64_t& value)
{
    constexpr uint64_t kOnes = VcdScanner::kOnes;
    if (digits.size() < 8)
        return false;
    uint64_t strays = 0;
    const auto eightAt = [&](size_t at) {
        const uint64_t letters = VcdScanner::load(digits.data() + at) ^ '0' * kOnes;
        strays |= letters;
        return letters * 0x8040201008040201 >> 56;
    };
    const size_t head = digits.size() % 8;
    value = eightAt(0) >> (8 - head);
    for (size_t at = head; at < digits.size(); at += 8)
        value = value << 8 | eightAt(at);
    return (strays & ~kOnes) == 0;
}

bool isSet(const uint64_t* words, unsigned bit)
{
    return (words[bit / 64] >> bit % 64 & 1) != 0;
}

} // namespace

Flow VcdReader::open(WaveformListener& listener, Timeout timeout)
{
    if (!isOpen_) {
        mutableInfo().name = lines_.name();
        if (const Flow flow = header_.read(lines_, listener, mutableInfo(), timeout);
            flow != Flow::Ok)
            return flow;
        isOpen_ = true;
        firstTargets_.assign(header_.identifiers().size(), kNoTarget);
    }
    return lines_.readAhead();
}

void VcdReader::settleClocks(std::vector<WireGroup>& groups, bool chosenByUser)
{
    const auto hasClock = [](const WireGroup& group) { return group.has(WireRole::Clock); };
    if (header_.dialect() == VcdDialect::Ila) {
        sampleStep_ = 1;
        window_ = watchMarker("_WINDOW");
        gap_ = watchMarker("_GAP");
    } else if (std::any_of(groups.begin(), groups.end(), hasDoubtfulClock)) {
        const VcdClocks clocks(lines_.ahead(), header_, info().wires);
        for (WireGroup& group : groups) {
            const auto clock =
                hasDoubtfulClock(group) && !chosenByUser ? clocks.clockOf(group) : std::nullopt;
            if (!clock)
                continue;
            forgetClock(group);
            group[WireRole::Clock] = clock;
            group.guesses.push_back(
                fmt::format("{} is taken as its clock, since its signals keep step with that.",
                            quote(info().wires[clock->wire].path())));
        }
        const auto clocked = std::find_if(groups.begin(), groups.end(), hasClock);
        for (WireGroup& group : groups) {
            if (clocked != groups.end() && !hasClock(group))
                group[WireRole::Clock] = (*clocked)[WireRole::Clock];
        }
        if (clocked == groups.end()) {
            sampleStep_ = clocks.step();
            mutableInfo().notes.push_back(fmt::format(
                "No clock was found, so there is taken to be a cycle every {}. If the file has a "
                "clock, name it in signals, as in clock=NAME.",
                info().timeline.exponent ? info().timeline.name(sampleStep_)
                                         : counted(sampleStep_, "time unit")));
        }
    }
    if (sampleStep_ != 0)
        std::for_each(groups.begin(), groups.end(), forgetClock);
    spareSamples_ = 2 * kDeepestAnalyser;
}

std::optional<WirePlace> VcdReader::watchMarker(std::string_view name)
{
    const std::vector<Wire>& wires = info().wires;
    for (size_t wire = 0; wire < wires.size(); ++wire) {
        if (wires[wire].width == 1 && equalsIgnoringCase(wires[wire].name, name))
            return watch(wire);
    }
    return std::nullopt;
}

WirePlace VcdReader::watch(size_t wire)
{
    const Wire& watched = info().wires[wire];
    const auto [entry, isNew] = places_.try_emplace(wire);
    if (!isNew)
        return entry->second;
    const WirePlace place = entry->second = now_.add(watched.width);
    before_.add(watched.width);
    for (const BusPart& part : header_.partsOf(wire)) {
        const auto index = static_cast<uint32_t>(targets_.size());
        targets_.push_back(
            {place, part.firstBit, part.bits, std::exchange(firstTargets_[part.source], index)});
        now_.setUnknown(place, part.firstBit, part.bits);
    }
    before_.copyFrom(now_, place);
    return place;
}

size_t VcdReader::watchClock(const std::optional<WireSlice>& clock)
{
    if (!clock)
        return 0;
    for (size_t index = 0; index < clocks_.size(); ++index) {
        if (clocks_[index].slice == *clock)
            return index;
    }
    clocks_.push_back({watch(clock->wire), *clock});
    return clocks_.size() - 1;
}

Flow VcdReader::advance(WaveformListener& listener, Timeout timeout)
{
    listener_ = &listener;
    while (!ended_ && lines_.ahead().empty() && !lines_.hasEnded()) {
        if (const Flow flow = lines_.readMore(timeout); flow != Flow::Ok)
            return flow;
    }
    if (ended_)
        return Flow::End;

    const std::string_view text = lines_.ahead();
    VcdScanner scanner(text);
    try {
        scan(scanner);
    } catch (const Flaw& flaw) {
        const uint64_t line = lines_.number() + scanner.lineEnds() + 1;
        if (!scanner.isAtEnd())
            throw Error(ErrorKind::Data, "{}, line {}: {}.", lines_.name(), line, flaw.problem);
        cut("a line", line);
    }
    const bool lacksLineEnd = !text.empty() && static_cast<uint8_t>(text.back()) > ' ';
    lines_.skip(scanner.consumed(), scanner.lineEnds());
    if (lines_.hasEnded() && !ended_) {
        finish();
        if (lacksLineEnd && info().loss.empty())
            mutableInfo().notes.emplace_back(
                "The last line has no line end, so the file may have been cut there.");
    }
    return Flow::Ok;
}

void VcdReader::scan(VcdScanner& scanner)
{
    for (std::string_view word; !(word = scanner.next()).empty();) {
        const char first = word[0];
        if (comment_) [[unlikely]] {
            takeCommentWord(word, lines_.number() + scanner.lineEnds() + 1);
        } else if (!openValue_.empty()) [[unlikely]] {
            const std::string value = std::exchange(openValue_, {});
            takeChange(std::string_view(value).substr(1), word);
        } else if (levelOf(first) != kNoLevel) {
            takeChange({word.data(), 1}, {word.data() + 1, word.size() - 1});
        } else if (first == '#') {
            takeTime(word);
        } else if (startsVcdVector(first)) {
            const std::string_view identifier = scanner.next();
            if (identifier.empty())
                openValue_ = word;
            else
                takeChange(word.substr(1), identifier);
        } else {
            takeKeyword(word);
        }
    }
}

void VcdReader::takeTime(std::string_view word)
{
    constexpr size_t kMostDigits = 19;
    uint64_t time = 0;
    bool isNumber = word.size() > 1 && word.size() <= kMostDigits + 1;
    std::string_view digits = word.substr(1);
    for (; digits.size() >= 8; digits.remove_prefix(8)) {
        // Each step joins neighbours: two digits, then four, then eight.
        uint64_t eight = VcdScanner::load(digits.data()) ^ '0' * VcdScanner::kOnes;
        isNumber &= ((eight | (eight + 6 * VcdScanner::kOnes)) & 0xf0 * VcdScanner::kOnes) == 0;
        eight = (eight * 10 + (eight >> 8)) & 0x00ff00ff00ff00ff;
        eight = (eight * 100 + (eight >> 16)) & 0x0000ffff0000ffff;
        time = time * 100'000'000 + ((eight * 10'000 + (eight >> 32)) & UINT32_MAX);
    }
    for (const char letter : digits) {
        const auto digit = static_cast<uint8_t>(letter - '0');
        isNumber &= digit < 10;
        time = time * 10 + digit;
    }
    if (!isNumber || time >= INT64_MAX)
        throw Flaw{fmt::format("{} is not a time", quote(word))};
    const auto next = static_cast<Moment>(time);
    if (next < time_)
        throw Flaw{fmt::format("the time goes back from {} to {}", *time_, next)};
    if (next != time_)
        endStep(next);
    time_ = next;
}

[[gnu::always_inline]] inline void VcdReader::takeChange(std::string_view digits,
                                                         std::string_view identifier)
{
    const uint32_t source = header_.identifiers().find(identifier);
    if (source == VcdIdentifiers::kUndeclared)
        refuseIdentifier(identifier);
    for (uint32_t index = firstTargets_[source]; index != kNoTarget; index = targets_[index].next) {
        Target& target = targets_[index];
        uint64_t value = 0;
        if (target.bits == 1 && digits.size() == 1 && (digits[0] & ~1) == '0')
            now_.set(target.place, target.firstBit, 1, digits[0] & 1, 0);
        else if (target.bits <= 64 && digits.size() <= target.bits && parsePlainBits(digits, value))
            now_.set(target.place, target.firstBit, target.bits, value, 0);
        else
            store(target, digits);
        if (!std::exchange(target.hasChanged, true))
            changed_.push_back(index);
    }
}

void VcdReader::refuseIdentifier(std::string_view identifier)
{
    throw Flaw{fmt::format("no $var declares the identifier {}", quote(identifier))};
}

void VcdReader::store(const Target& target, std::string_view digits)
{
    std::string_view rest = digits;
    while (rest.size() > target.bits && rest[0] == '0')
        rest.remove_prefix(1);
    bool isValid = !rest.empty() && rest.size() <= target.bits;
    // A short value is extended with 0, unless it starts with X or Z.
    const bool extendsUnknown = isValid && levelOf(rest[0]) == kUnknown;
    for (unsigned bit = 0; bit < target.bits && isValid; bit += 64) {
        const unsigned count = std::min(target.bits - bit, 64U);
        const size_t given = std::min<size_t>(rest.size(), count);
        const std::string_view lowest = rest.substr(rest.size() - given);
        Bits bits;
        if (!parsePlainBits(lowest, bits.value))
            bits = parseBits(lowest);
        rest.remove_suffix(given);
        if (extendsUnknown && given < count)
            bits.unknown |= maskOf(count) >> given << given;
        now_.set(target.place, target.firstBit + bit, count, bits.value, bits.unknown);
        isValid = bits.isValid;
    }
    if (!isValid)
        throw Flaw{
            fmt::format("{} is not a value of {}", quote(digits), counted(target.bits, "bit"))};
}

void VcdReader::takeKeyword(std::string_view word)
{
    const std::string keyword = lowercase(word);
    if (keyword == "$comment") {
        comment_.emplace();
    } else if (keyword == "$end") {
        inDump_ = false;
    } else if (keyword == "$dumpvars" || keyword == "$dumpall" || keyword == "$dumpon") {
        inDump_ = true;
        dumpTime_ = time_;
    } else if (keyword == "$dumpoff") {
        inDump_ = true;
        dumpTime_ = time_;
        sampleEdges();
        listener_->gap();
    } else {
        throw Flaw{fmt::format("{} is no time, value or command of a VCD", quote(word))};
    }
}

void VcdReader::takeCommentWord(std::string_view word, uint64_t line)
{
    if (!equalsIgnoringCase(word, "$end")) {
        appendVcdWord(*comment_, word);
    } else if (const auto directive = parseDirective(*std::exchange(comment_, std::nullopt))) {
        if (sampleStep_ == 0)
            sampleEdges();
        listener_->obey(*directive, line);
    }
}

inline void VcdReader::endStep(Moment next)
{
    if (sampleStep_ != 0 && time_)
        sampleUntil(next);
    sampleEdges();
}

/// The changes of one time come in any order, so its edges are known only at its end.
void VcdReader::sampleEdges()
{
    const bool comesWithEdge =
        header_.dialect() == VcdDialect::SignalTap || header_.dialect() == VcdDialect::LiteScope;
    for (size_t index = 0; index < clocks_.size(); ++index) {
        const WirePlace place = clocks_[index].place;
        const WireSlice& slice = clocks_[index].slice;
        const auto is = [&](const WireValues& values, bool high) {
            return isSet(values.value(place), slice.firstBit) == (high != slice.inverted) &&
                   !isSet(values.unknown(place), slice.firstBit);
        };
        if (is(now_, true) && (comesWithEdge ? !is(before_, true) : is(before_, false)))
            listener_->sample(index, comesWithEdge ? now_ : before_, time_.value_or(0));
    }
    for (const uint32_t index : changed_) {
        targets_[index].hasChanged = false;
        before_.copyFrom(now_, targets_[index].place);
    }
    changed_.clear();
}

void VcdReader::sampleUntil(Moment next)
{
    if (window_ && *before_.unknown(*window_) == 0 &&
        *before_.value(*window_) != *now_.value(*window_))
        listener_->gap();
    if (gap_ && *now_.value(*gap_) != 0) {
        listener_->gap();
        return;
    }
    const uint64_t samples = ceilDiv(static_cast<uint64_t>(next - *time_), sampleStep_);
    spareSamples_ = std::min(spareSamples_ + kSamplesPerStamp, 2 * kDeepestAnalyser);
    if (samples > std::min(spareSamples_, kDeepestAnalyser))
        throw Flaw{fmt::format("the file has no clock, and its time runs on by {} in which nothing "
                               "changes, which is past the limit. Name a clock in signals",
                               counted(samples, "sample"))};
    spareSamples_ -= samples;
    for (uint64_t sample = 0; sample < samples; ++sample)
        listener_->sample(0, now_, *time_ + static_cast<Moment>(sample) * sampleStep_);
}

void VcdReader::finish()
{
    inDump_ = inDump_ && dumpTime_ == time_;
    if (comment_ || inDump_ || !openValue_.empty())
        return cut(comment_  ? "a comment"
                   : inDump_ ? "a dump of all values"
                             : "a line",
                   lines_.number() + 1);
    ended_ = true;
    // Elsewhere than in an ILA's file, a last time without changes only marks the end.
    const bool isSample = header_.dialect() == VcdDialect::Ila || !changed_.empty();
    if (time_ && (sampleStep_ == 0 || isSample))
        endStep(*time_ + 1);
}

void VcdReader::cut(std::string_view where, uint64_t line)
{
    ended_ = true;
    // What came before an edge is whole. What comes with it may not be.
    if (sampleStep_ == 0 && header_.dialect() == VcdDialect::Simulator)
        sampleEdges();
    mutableInfo().loss =
        fmt::format("{} is cut short in the middle of {}, on line {}: whatever came next is lost.",
                    lines_.name(), where, line);
}

} // namespace axv
