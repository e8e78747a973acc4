#pragma once

#include <cstdint>
#include <string_view>

#include "fpga/files/hex_scanner.h"
#include "fpga/files/radix.h"

namespace axv {

// What lies above TDATA in a word of a hex file: {tuser[1:0], tlast}, or a set of ClockedSignal.
inline constexpr unsigned kStreamFlagBits = 3;
inline constexpr unsigned kClockedFlagBits = 6;

/// What the words of a hex file without a description are.
struct HexShape {
    enum class Kind : uint8_t {
        Flagged,   // {tuser[1:0], tlast, tdata}
        Bare,      // TDATA alone
        Ambiguous, // Flagged on a bus of tdataWidth, or bare on one of bareWidth.
    };

    Kind kind = Kind::Ambiguous;
    unsigned tdataWidth = 0;
    unsigned bareWidth = 0;
    WordSurvey survey;
};

/// Judges by the words in `text`, which `scanner` is about to read.
HexShape judgeHexShape(std::string_view text, const HexScanner& scanner, unsigned radix,
                       const ReadHints& hints);
/// The same for the words of clocked video: the width of their data, or 0 if they do not show it.
unsigned judgeClockedWidth(std::string_view text, const HexScanner& scanner, unsigned radix,
                           const ReadHints& hints);
RadixEvidence surveyDigits(std::string_view text, const HexScanner& scanner);

} // namespace axv
