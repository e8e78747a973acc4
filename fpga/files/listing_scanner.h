#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "fpga/files/hex_scanner.h"

// The contents of a memory as a tool lists them: words, with some syntax around them.

namespace axv {

enum class Listing : uint8_t {
    Coe,    // Vivado's coefficient file.
    Mif,    // Quartus's memory initialisation file.
    Hls,    // The test vectors of an HLS co-simulation.
    Dump,   // A debugger's.
    Matrix, // Rows of numbers with commas between them.
};

/// As in a report.
std::string_view nameOf(Listing listing);

/// Tells a listing from its first lines. The last two kinds have no header, so they count only if
/// the text `isNothingElse`.
std::optional<Listing> recogniseListing(std::string_view text, bool isNothingElse);

/// Takes the syntax away, line by line. A copy looks ahead.
class ListingScanner {
public:
    /// What is wrong with a line, as a clause.
    struct Flaw {
        std::string problem;
    };
    struct Word {
        std::string_view text;
        uint64_t count = 1; // More for a range of addresses.
    };

    explicit ListingScanner(Listing listing);

    /// Both throw a Flaw.
    void feed(std::string_view line);
    /// False once the line is used up.
    bool next(Word& word);

    /// These two are 0 unless the lines so far have given them.
    unsigned radix() const { return radix_; }
    unsigned width() const { return width_; }
    /// What has yet to close the file, as in "END". Empty if it may stop here.
    std::string_view missingEnd() const { return missingEnd_; }

private:
    void feedCoe(std::string_view line);
    void feedHls(std::string_view line);
    void feedDump(std::string_view line);
    bool takeMifStatement();
    void takeMifSetting(std::string_view key, std::string_view value);
    void takeMifAddress(std::string_view text);
    void expectAddress(uint64_t address);

    Listing listing_;
    HexScanner words_{HexScanner::Commas::Part};
    unsigned radix_ = 0;
    unsigned width_ = 0;
    std::string_view missingEnd_;
    bool inContent_ = false;
    std::optional<uint64_t> address_; // Of the next word.

    // Of a .mif file.
    std::string_view rest_;
    unsigned addressRadix_ = 16;
    bool inComment_ = false;
    uint64_t rangeWords_ = 0; // Of the statement, until its word has come.
    bool rangeIsFilled_ = false;
};

} // namespace axv
