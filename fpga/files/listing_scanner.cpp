#include "fpga/files/listing_scanner.h"

#include <algorithm>
#include <array>
#include <utility>

#include <fmt/core.h>

#include "fpga/base/limits.h"
#include "fpga/base/named.h"
#include "fpga/base/text.h"
#include "fpga/base/text_lines.h"
#include "fpga/files/memory_dump.h"

namespace axv {

namespace {

constexpr size_t kNowhere = std::string_view::npos;
/// More than any FPGA's memory has. It bounds the work that one short line can stand for.
constexpr uint64_t kMostRangeWords = uint64_t{1} << 24;

constexpr std::array<Named<unsigned>, 5> kMifRadixes{
    {{2, "bin"}, {8, "oct"}, {10, "dec"}, {10, "uns"}, {16, "hex"}}};

std::string keyOf(std::string_view line)
{
    const size_t equals = line.find('=');
    return equals == kNowhere ? std::string() : lowercase(trimmed(line.substr(0, equals)));
}

bool isMatrixRow(std::string_view line)
{
    return std::ranges::count(line, ',') >= 2 &&
           line.find_first_not_of("0123456789abcdefABCDEFxX, \t;") == kNowhere &&
           line.find_first_of("0123456789") != kNowhere;
}

/// Its groups of two bytes have the lower address on the left, unlike a debugger's words.
bool isFromXxd(const DumpLine& dump, std::string_view line)
{
    constexpr size_t kCharactersAt = 51;
    return dump.wordBytes == 2 && dump.address == 0 && line.size() == kCharactersAt + 16;
}

} // namespace

std::string_view nameOf(Listing listing)
{
    constexpr std::array kNames{"coe", "mif", "hls-data", "memory-dump", "matrix"};
    return kNames[static_cast<size_t>(listing)];
}

std::optional<Listing> recogniseListing(std::string_view text, bool isNothingElse)
{
    constexpr unsigned kMostOtherLines = 64;
    for (unsigned others = 0; !text.empty() && others < kMostOtherLines;) {
        const std::string_view line = trimmed(takeLine(text));
        if (line.empty() || line.starts_with(';') || line.starts_with("--") ||
            line.starts_with('#'))
            continue;
        const std::string key = keyOf(line);
        if (key.starts_with("memory_initialization_"))
            return Listing::Coe;
        if (key == "address_radix" || key == "data_radix" ||
            ((key == "width" || key == "depth") && isNothingElse && line.find(';') != kNowhere))
            return Listing::Mif;
        if (line.starts_with("[[[runtime]]]"))
            return Listing::Hls;
        if (isNothingElse && line.find(':') >= 6 && parseDumpLine(line))
            return Listing::Dump;
        if (isNothingElse && others == 0 && isMatrixRow(line))
            return Listing::Matrix;
        ++others;
    }
    return std::nullopt;
}

ListingScanner::ListingScanner(Listing listing) : listing_(listing)
{
    if (listing != Listing::Coe && listing != Listing::Matrix)
        radix_ = 16;
    if (listing == Listing::Mif)
        missingEnd_ = "END";
}

void ListingScanner::feed(std::string_view line)
{
    line = trimmed(line);
    if (listing_ == Listing::Coe)
        feedCoe(line);
    else if (listing_ == Listing::Hls)
        feedHls(line);
    else if (listing_ == Listing::Dump)
        feedDump(line);
    else if (listing_ == Listing::Mif)
        rest_ = line;
    else
        words_.feed(line.substr(0, line.find('#')));
}

bool ListingScanner::next(Word& word)
{
    do {
        for (HexToken token; words_.next(token);) {
            if (token.kind == HexToken::Kind::Comment)
                continue;
            if (token.kind == HexToken::Kind::Address)
                throw Flaw{"an @ belongs only in a file for $readmemh"};
            if (rangeIsFilled_)
                throw Flaw{"a range of addresses has more than one value, which is not supported"};
            rangeIsFilled_ = rangeWords_ > 1;
            word = {token.text, std::max<uint64_t>(std::exchange(rangeWords_, 0), 1)};
            if (address_)
                *address_ += listing_ == Listing::Dump ? width_ / 8 : word.count;
            return true;
        }
    } while (takeMifStatement());
    return false;
}

/// A semicolon ends a statement, and what follows it is a comment unless it is the vector.
void ListingScanner::feedCoe(std::string_view line)
{
    while (!inContent_ && !line.empty()) {
        const std::string_view statement = line.substr(0, line.find(';'));
        const std::string key = lowercase(trimmed(statement.substr(0, statement.find('='))));
        line.remove_prefix(std::min(statement.find('='), statement.size()));
        inContent_ = key == "memory_initialization_vector";
        if (inContent_)
            break;
        if (key == "memory_initialization_radix") {
            const std::string_view value = trimmed(statement.substr(statement.find('=') + 1));
            const uint64_t radix = parseUnsigned(value).value_or(0);
            if (radix != 2 && radix != 8 && radix != 10 && radix != 16)
                throw Flaw{fmt::format("the radix {} is not 2, 8, 10 or 16", quote(value))};
            radix_ = static_cast<unsigned>(radix);
        } else if (key.empty() || statement.find('=') == kNowhere) {
            return;
        }
        line.remove_prefix(line.find(';') == kNowhere ? line.size() : line.find(';') + 1);
    }
    line.remove_prefix(line.starts_with('=') ? 1 : 0);
    words_.feed(line.substr(0, line.find(';')));
}

void ListingScanner::feedHls(std::string_view line)
{
    constexpr std::string_view kEnd = "[[[/runtime]]]";
    if (line.empty())
        return;
    missingEnd_ = line.starts_with(kEnd) ? "" : kEnd;
    if (!line.starts_with('['))
        words_.feed(line);
}

void ListingScanner::feedDump(std::string_view line)
{
    const auto dump = parseDumpLine(line);
    if (!dump)
        return;
    if (isFromXxd(*dump, line))
        throw Flaw{"this is xxd's view of a file. Turn it back with xxd -r, and read that"};
    if (address_ && width_ != 8 * dump->wordBytes)
        throw Flaw{fmt::format("the words have {} bits, but those before had {}",
                               8 * dump->wordBytes, width_)};
    width_ = 8 * dump->wordBytes;
    expectAddress(dump->address);
    words_.feed(dump->words);
}

void ListingScanner::expectAddress(uint64_t address)
{
    if (address != address_.value_or(address))
        throw Flaw{fmt::format("the address jumps to 0x{:x} where 0x{:x} comes next, but a "
                               "picture's words must be in sequence",
                               address, *address_)};
    address_ = address;
}

/// Takes the line up to the next semicolon or comment. False if nothing is left of it.
bool ListingScanner::takeMifStatement()
{
    if (rest_.empty())
        return false;
    const size_t end =
        inComment_ ? rest_.find('%') : std::min(rest_.find_first_of(";%"), rest_.find("--"));
    std::string_view text = inComment_ ? "" : trimmed(rest_.substr(0, end));
    const char mark = end == kNowhere ? '-' : rest_[end];
    rest_ = mark == '-' ? std::string_view() : rest_.substr(end + 1);
    inComment_ ^= mark == '%';

    if (!inContent_) {
        const size_t begin = lowercase(text).find("begin");
        inContent_ = begin != kNowhere;
        if (!inContent_) {
            takeMifSetting(keyOf(text), trimmed(text.substr(text.find('=') + 1)));
            return true;
        }
        text.remove_prefix(begin + std::string_view("begin").size());
    }
    if (const size_t colon = text.find(':'); colon != kNowhere) {
        takeMifAddress(trimmed(text.substr(0, colon)));
        text.remove_prefix(colon + 1);
    } else if (equalsIgnoringCase(text, "end")) {
        missingEnd_ = text = rest_ = {};
        inContent_ = false;
    }
    words_.feed(text);
    return true;
}

void ListingScanner::takeMifSetting(std::string_view key, std::string_view value)
{
    if (key == "width") {
        const uint64_t width = parseUnsigned(value).value_or(0);
        if (width == 0 || width > limits::kTdataBits)
            throw Flaw{fmt::format("the width {} is outside the limits of 1 to {}", quote(value),
                                   limits::kTdataBits)};
        width_ = static_cast<unsigned>(width);
    } else if (key == "address_radix" || key == "data_radix") {
        const auto radix = valueIn(kMifRadixes, value);
        if (!radix)
            throw Flaw{fmt::format("the radix {} is not BIN, OCT, DEC, UNS or HEX", quote(value))};
        (key == "data_radix" ? radix_ : addressRadix_) = *radix;
    }
}

void ListingScanner::takeMifAddress(std::string_view text)
{
    const size_t dots = text.find("..");
    const bool isRange = text.starts_with('[') && text.ends_with(']') && dots != kNowhere;
    const auto parse = [this](std::string_view digits) {
        return parseUnsigned(trimmed(digits), static_cast<int>(addressRadix_));
    };
    const auto first = parse(isRange ? text.substr(1, dots - 1) : text);
    const auto last = isRange ? parse(text.substr(dots + 2, text.size() - dots - 3)) : first;
    if (!first || !last || *last < *first)
        throw Flaw{fmt::format("{} is not an address", quote(text))};
    if (isRange && *last >= kMostRangeWords)
        throw Flaw{fmt::format("the range {} ends past the limit of {} words", quote(text),
                               kMostRangeWords)};
    expectAddress(*first);
    rangeWords_ = *last - *first + 1;
    rangeIsFilled_ = false;
}

} // namespace axv
