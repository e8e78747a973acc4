#include "fpga/backend/rtl/port_names.h"

#include <algorithm>

#include "fpga/base/join.h"

namespace axv {

namespace {

bool isJoinable(std::string_view word)
{
    return hasAnyWord({std::string(word)},
                      {"data", "pixel", "pix", "valid", "vld", "ready", "red", "green", "blue",
                       "rgb", "gray", "grey", "hsync", "vsync", "href", "hs", "vs", "de"});
}

void addParted(const std::string& word, Words& words)
{
    for (const std::string tag : {"in", "out", "i", "o", "vga", "pix", "pixel"}) {
        const size_t rest = word.size() - std::min(word.size(), tag.size());
        const bool isLetter = rest == 1 && (tag == "in" || tag == "out") && word != "bin";
        if (word.starts_with(tag) && isJoinable(word.substr(tag.size())))
            return void(words.insert(words.end(), {tag, word.substr(tag.size())}));
        if (word.ends_with(tag) && (isLetter || isJoinable(word.substr(0, rest))))
            return void(words.insert(words.end(), {word.substr(0, rest), tag}));
    }
    words.push_back(word);
}

bool hasPhrase(const Words& words, std::initializer_list<std::string_view> phrases)
{
    const std::string text = "_" + join(words, "_") + "_";
    return std::any_of(phrases.begin(), phrases.end(), [&text](std::string_view phrase) {
        return text.find("_" + std::string(phrase) + "_") != std::string::npos;
    });
}

/// Cores that call their inputs per_ and their outputs post_ have vsync high during the picture.
bool isSyncLow(const Words& words, WireRole role)
{
    return hasAnyWord(words, {"n", "ni", "no", "hsyncn", "vsyncn"}) ||
           (role == WireRole::Vsync && words.front() == "per");
}

std::optional<SignalName> asTimingSignal(Words words)
{
    auto name = asClockedVideoWire(join(words, "_"));
    if (name && !isOneBitRole(name->role)) {
        // In valid_pixel, the last word is not the one that counts.
        std::erase_if(words, [](const std::string& word) { return namesPixels({word}); });
        name = asClockedVideoWire(join(words, "_"));
    }
    if (!name || !isOneBitRole(name->role))
        return std::nullopt;
    const bool isSync = name->role == WireRole::Hsync || name->role == WireRole::Vsync;
    return SignalName{name->role, isSync ? isSyncLow(words, name->role) : name->inverted};
}

} // namespace

bool hasAnyWord(const Words& words, std::initializer_list<std::string_view> wanted)
{
    return std::find_first_of(words.begin(), words.end(), wanted.begin(), wanted.end()) !=
           words.end();
}

Words portWordsOf(std::string_view name)
{
    Words words;
    for (const std::string& word : wordsOf(name))
        addParted(word, words);
    return words;
}

bool namesSetting(const Words& words)
{
    return hasAnyWord(
        words,
        {"addr",    "address",   "cnt",    "count",  "counter", "width",  "height",   "size",
         "res",     "x",         "sx",     "sy",     "row",     "col",    "pos",      "xpos",
         "ypos",    "hpos",      "vpos",   "hcount", "vcount",  "hcnt",   "vcnt",     "index",
         "idx",     "num",       "thr",    "th",     "thresh",  "gain",   "offset",   "coef",
         "coeff",   "threshold", "kernel", "weight", "cfg",     "config", "sel",      "select",
         "mode",    "min",       "max",    "level",  "pol",     "status", "polarity", "state",
         "dbg",     "debug",     "led",    "leds",   "ledr",    "ledg",   "sw",       "hex",
         "key",     "btn",       "wdata",  "rdata",  "cmd",     "err",    "readdata", "writedata",
         "error",   "hist",      "sram",   "dram",   "sdram",   "uart",   "i2c",      "spi",
         "channel", "audio"});
}

bool namesPixels(const Words& words)
{
    return hasAnyWord(words, {"data",  "dat",    "d",    "pixel",  "pixels",  "pix",   "px",
                              "pdata", "raw",    "gray", "grey",   "rgb",     "bgr",   "yuv",
                              "ycbcr", "luma",   "y",    "bayer",  "img",     "image", "video",
                              "color", "colour", "bits", "sample", "payload", "bit"});
}

bool namesStart(const Words& words)
{
    Words plain = words;
    std::erase_if(plain, [](const std::string& word) {
        return isDecoration(word) || word == "frame" || word == "pulse";
    });
    return plain == Words{"start"} || plain == Words{"fsync"} || plain == Words{"go"} ||
           (hasAnyWord(words, {"frame"}) && (plain == Words{"new"} || plain == Words{"sync"}));
}

bool namesPixelEnable(const Words& words)
{
    Words plain = words;
    std::erase_if(plain,
                  [](const std::string& word) { return isDecoration(word) || word == "ap"; });
    if (plain.size() == 1)
        return hasAnyWord(plain, {"ce", "cke", "acke"});
    return plain.size() == 2 && hasAnyWord(plain, {"pix", "pixel", "px", "p", "vid", "video"}) &&
           hasAnyWord(plain, {"ce", "cke", "stb", "tick"});
}

std::optional<SignalName> asVideoSignal(const Wire& port)
{
    using enum WireRole;
    const Words words = portWordsOf(port.name);
    // The handshake of an HLS block is not that of its pixels.
    if (port.width != 1 || words.empty() || namesSetting(words) || words.front() == "ap")
        return std::nullopt;
    if (const auto control = asControlWire(port.name))
        return SignalName{control->role};
    if (namesPixelEnable(words))
        return SignalName{ClockEnable};
    if (hasAnyWord(words, {"ready", "rdy", "next"}) || hasPhrase(words, {"full_n", "ap_ack"}))
        return SignalName{Tready};
    if (hasPhrase(words, {"start_of_frame", "start_of_packet"}))
        return SignalName{Tuser};
    if (hasPhrase(words, {"end_of_line", "end_of_packet"}))
        return SignalName{Tlast};
    if (auto timing = asTimingSignal(words))
        return timing;
    if (const auto name = asStreamWire(port.name);
        name && (name->role == Tlast || name->role == Tuser))
        return SignalName{name->role};
    if (hasAnyWord(words, {"dv", "dvalid"}) || hasPhrase(words, {"empty_n"}))
        return SignalName{Tvalid};
    if (hasAnyWord(words, {"lv", "fv"}))
        return hasAnyWord(words, {"lv"}) ? SignalName{De} : SignalName{Vblank, true};
    if (hasAnyWord(words, {"read", "ack"}))
        return SignalName{Tready, false, true};
    if (hasAnyWord(words, {"en", "ena", "enable", "flag", "we", "wr", "wren", "write", "val", "stb",
                           "strobe"}))
        return SignalName{Tvalid, false, true};
    return std::nullopt;
}

} // namespace axv
