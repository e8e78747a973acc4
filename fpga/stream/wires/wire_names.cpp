#include "fpga/stream/wires/wire_names.h"

#include <algorithm>
#include <span>

#include <fmt/core.h>

#include "fpga/base/limits.h"

namespace axv {

namespace {

using enum WireRole;

struct Keyword {
    std::string_view text; // One word, or two run together.
    WireRole role;
    bool certain = false;
    bool inverted = false;
};

constexpr auto kStreamWords = std::to_array<Keyword>({
    {"tdata", Tdata, true},   {"tvalid", Tvalid, true}, {"tready", Tready, true},
    {"tlast", Tlast, true},   {"tuser", Tuser, true},   {"tkeep", Tkeep, true},
    {"data", Tdata},          {"pixel", Tdata},         {"payload", Tdata},
    {"rgb", Tdata},           {"bits", Tdata},          {"valid", Tvalid},
    {"vld", Tvalid},          {"ready", Tready},        {"rdy", Tready},
    {"last", Tlast},          {"eol", Tlast},           {"eop", Tlast},
    {"endofpacket", Tlast},   {"user", Tuser},          {"sop", Tuser},
    {"startofpacket", Tuser}, {"sof", Tuser},           {"keep", Tkeep},
});

constexpr auto kClockedVideoWords = std::to_array<Keyword>({
    {"de", De, true},
    {"vde", De, true},
    {"activevideo", De, true},
    {"dataenable", De, true},
    {"videoactive", De},
    {"dataen", De},
    {"videoon", De},
    {"vidon", De},
    {"videoen", De},
    {"videoenable", De},
    {"vden", De},
    {"displayon", De},
    {"dispon", De},
    {"displayen", De},
    {"displayena", De},
    {"displayenable", De},
    {"dispen", De},
    {"dispena", De},
    {"dispenable", De},
    {"displayarea", De},
    {"activearea", De},
    {"visible", De},
    {"rgben", De},
    {"den", De},
    {"active", De},
    {"href", De, true},
    {"lval", De, true},
    {"linevalid", De, true},
    {"nblank", De},
    {"blankn", De},
    {"blank", De, false, true},
    // A pixel valid, which becomes data enable once it is known whether there is a line valid.
    {"valid", Tvalid},
    {"vld", Tvalid},
    {"datavalid", Tvalid},
    {"dval", Tvalid},
    {"hsync", Hsync, true},
    {"horizsync", Hsync, true},
    {"horsync", Hsync, true},
    {"horizontalsync", Hsync, true},
    {"hsyncn", Hsync, true},
    {"hs", Hsync},
    {"vsync", Vsync, true},
    {"vertsync", Vsync, true},
    {"versync", Vsync, true},
    {"verticalsync", Vsync, true},
    {"vsyncn", Vsync, true},
    {"vs", Vsync},
    {"hblank", Hblank, true},
    {"vblank", Vblank, true},
    {"fval", Vblank, true, true},
    {"framevalid", Vblank, true, true},
    {"hactive", Hblank, false, true},
    {"hvalid", Hblank, false, true},
    {"vactive", Vblank, false, true},
    {"vvalid", Vblank, false, true},
    {"fieldid", Field, true},
    {"field", Field},
    {"fid", Field},
    {"data", Data},
    {"rgb", Data},
    {"pixel", Data},
    {"dout", Data},
    {"color", Data},
    {"colour", Data},
    {"red", Red},
    {"r", Red},
    {"green", Green},
    {"g", Green},
    {"blue", Blue},
    {"b", Blue},
});

constexpr auto kStatusWords = std::to_array<Keyword>({
    {"locked", Locked, true},
    {"underflow", Underflow, true},
    {"underrun", Underflow, true},
    {"overflow", Overflow, true},
    {"overrun", Overflow, true},
});

constexpr auto kControlWords = std::to_array<Keyword>({
    {"aclken", ClockEnable, true},
    {"clken", ClockEnable},
    {"clkenable", ClockEnable},
    {"clockenable", ClockEnable},
    {"clk", Clock, true},
    {"aclk", Clock, true},
    {"clock", Clock, true},
    {"rst", Reset, true},
    {"reset", Reset, true},
    {"areset", Reset, true},
    {"arst", Reset, true},
    {"srst", Reset, true},
    {"rstn", Reset, true, true},
    {"resetn", Reset, true, true},
    {"aresetn", Reset, true, true},
    {"arstn", Reset, true, true},
    {"nrst", Reset, true, true},
    {"nreset", Reset, true, true},
});

constexpr auto kDecorations = std::to_array<std::string_view>(
    {"i",   "o",    "in", "out", "ibuf", "obuf", "bufg", "buf",   "net",  "reg",  "int",
     "sig", "wire", "w",  "r",   "v",    "io",   "dbg",  "debug", "data", "bits", "payload"});

bool isDigit(char letter)
{
    return letter >= '0' && letter <= '9';
}

bool isUpper(char letter)
{
    return letter >= 'A' && letter <= 'Z';
}

bool isLower(char letter)
{
    return letter >= 'a' && letter <= 'z';
}

bool isInWord(char letter)
{
    return isDigit(letter) || isUpper(letter) || isLower(letter);
}

std::vector<std::string_view> spellingsOf(std::string_view name)
{
    std::vector<std::string_view> words;
    for (size_t end = 0; end < name.size();) {
        const size_t start = end++;
        if (!isInWord(name[start]))
            continue;
        while (end < name.size() && isInWord(name[end]) &&
               isDigit(name[end]) == isDigit(name[start]) &&
               !(isLower(name[end - 1]) && isUpper(name[end])) &&
               !(end - start == 4 && equalsIgnoringCase(name.substr(start, 5), "axist")))
            ++end;
        words.push_back(name.substr(start, end - start));
    }
    return words;
}

std::string stemOf(std::string_view before, std::string_view after)
{
    while (!before.empty() && (before.back() == '_' || before.back() == '.'))
        before.remove_suffix(1);
    while (before.empty() && after.starts_with('_'))
        after.remove_prefix(1);
    return std::string(before).append(after);
}

/// A certain word wins, then the one that ends last, then the longer.
std::optional<WireName> findKeyword(std::string_view name, std::span<const Keyword> keywords)
{
    const auto spellings = spellingsOf(name);
    const Words words = wordsOf(name);
    const Keyword* best = nullptr;
    size_t first = 0;
    size_t last = 0;
    const auto consider = [&](const std::string& text, size_t from, size_t to) {
        const auto found = std::find_if(keywords.begin(), keywords.end(),
                                        [&](const Keyword& each) { return each.text == text; });
        if (found == keywords.end())
            return;
        // In data_r, the r is a register's.
        const bool yields = !found->certain && best != nullptr && (best->certain || text == "r");
        if (!yields) {
            best = &*found;
            first = from;
            last = to;
        }
    };
    for (size_t index = 0; index < words.size(); ++index) {
        consider(words[index], index, index);
        if (index > 0)
            consider(words[index - 1] + words[index], index - 1, index);
    }
    if (best == nullptr)
        return std::nullopt;

    const auto start = static_cast<size_t>(spellings[first].data() - name.data());
    const size_t end = spellings[last].data() - name.data() + spellings[last].size();
    return WireName{best->role,
                    best->inverted,
                    best->certain,
                    {words.begin(), words.begin() + first},
                    {words.begin() + last + 1, words.end()},
                    stemOf(name.substr(0, start), name.substr(end))};
}

/// Takes the n of rst_n, rst_ni or n_blank as a polarity.
void readPolarity(WireName& name)
{
    const auto marksLow = [](const std::string& word) {
        return word == "n" || word == "ni" || word == "no" || word == "b" || word == "l";
    };
    if (!name.after.empty() && marksLow(name.after.front())) {
        name.after.erase(name.after.begin());
        name.inverted = !name.inverted;
    } else if (!name.before.empty() && name.before.back() == "n") {
        name.before.pop_back();
        name.inverted = !name.inverted;
    }
}

} // namespace

Words wordsOf(std::string_view name)
{
    Words words;
    for (const std::string_view spelling : spellingsOf(name))
        words.push_back(lowercase(spelling));
    return words;
}

std::optional<WireName> asStreamWire(std::string_view name)
{
    return findKeyword(name, kStreamWords);
}

std::optional<WireName> asClockedVideoWire(std::string_view name)
{
    auto found = findKeyword(name, kClockedVideoWords);
    if (found && isOneBitRole(found->role)) {
        readPolarity(*found);
        // A sync's polarity is measured, and reported as it is on the wire.
        found->inverted &= found->role != Hsync && found->role != Vsync;
    }
    return found;
}

bool isLineValid(std::string_view name)
{
    constexpr auto kWords = std::to_array<Keyword>({{"href", De}, {"lval", De}, {"linevalid", De}});
    return findKeyword(name, kWords).has_value();
}

std::optional<WireName> asStatusWire(std::string_view name)
{
    auto found = findKeyword(name, kStatusWords);
    if (found)
        readPolarity(*found);
    return found;
}

std::optional<WireName> asControlWire(std::string_view name)
{
    auto found = findKeyword(name, kControlWords);
    if (!found) {
        // pclk, pixclk and the like.
        Words words = wordsOf(name);
        const auto clock = std::find_if(words.begin(), words.end(), [](const std::string& word) {
            return word.ends_with("clk") || word.ends_with("clock");
        });
        if (clock == words.end())
            return std::nullopt;
        clock->resize(clock->rfind("cl"));
        found = WireName{
            .role = Clock, .before = {words.begin(), clock + 1}, .after = {clock + 1, words.end()}};
    }
    if (found->role == Clock && !found->after.empty()) {
        const std::string& next = found->after.front();
        if (next == "en" || next == "ena" || next == "enable" || next == "ce")
            return WireName{.role = ClockEnable, .before = found->before};
        if (next == "locked" || next == "lock" || next == "sel" || next == "stopped")
            return std::nullopt;
    }
    if (found->role == Reset)
        readPolarity(*found);
    return found;
}

std::string rgbLayoutOf(unsigned bits)
{
    if (bits == 8 || bits == 16)
        return bits == 8 ? "r3g3b2" : "r5g6b5";
    return bits % 3 == 0 && bits / 3 <= limits::kComponentBits
               ? fmt::format("r{0}g{0}b{0}", bits / 3)
               : "";
}

std::string layoutByName(const Wire& wire, unsigned bits)
{
    const Words words = wordsOf(wire.name);
    const auto has = [&](std::string_view word) {
        return std::find(words.begin(), words.end(), word) != words.end();
    };
    const std::string path = lowercase(wire.path());
    // Digilent's cores have UG934's order on their clocked side too.
    if (!has("rgb") || has("tdata") || has("axis") || path.find("dvi2rgb") != std::string::npos ||
        path.find("rgb2dvi") != std::string::npos)
        return {};
    // A name such as rgb2gray or rgb_to_yuv is that of a converter, and may be of either side.
    if (has("2") || has("to"))
        return {};
    return rgbLayoutOf(bits);
}

bool isDecoration(std::string_view word)
{
    return std::find(kDecorations.begin(), kDecorations.end(), word) != kDecorations.end();
}

} // namespace axv
