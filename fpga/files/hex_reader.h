#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fpga/files/bare_words.h"
#include "fpga/files/hex_scanner.h"
#include "fpga/files/text_reader.h"

namespace axv {

/// Reads a file for $readmemh or $readmemb, or one of decimal words: a word a beat, with its flags
/// or bare.
class HexReader : public TextReader {
public:
    /// `fileName` is as in BareWords. `notes` must outlive this.
    HexReader(TextLines lines, ReadHints hints, std::string fileName,
              std::vector<std::string>& notes);

private:
    Flow step(Timeout timeout) override;
    Flow readLine(Timeout timeout);
    void readDirective(std::string_view comment);
    void readAddress(std::string_view text);
    void readWord(std::string_view text);
    Flow judgeShape(Timeout timeout);
    void findClockedWidth();
    unsigned findRadix();

    bool stopsAt(std::string_view text) const;
    size_t columnOf(std::string_view text) const;

    TextLine line_;
    HexScanner scanner_;
    HexScanner scannerBeforeLine_;
    /// Of the next word. Empty where any address may come.
    std::optional<uint64_t> address_;
    std::optional<BareFramer> bare_;
    std::string fileName_;
    std::vector<std::string>& notes_;
    unsigned radix_;
    bool radixIsSettled_;
};

} // namespace axv
