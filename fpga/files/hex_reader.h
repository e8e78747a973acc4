#pragma once

#include <optional>

#include "fpga/files/hex_scanner.h"
#include "fpga/files/text_reader.h"
#include "fpga/stream/framer.h"

namespace axv {

/// Reads a $readmemh file: a word a beat, with its flags or bare.
class HexReader : public TextReader {
public:
    using TextReader::TextReader;

private:
    Flow step(Timeout timeout) override;
    Flow readLine(Timeout timeout);
    void readDirective(std::string_view comment);
    void readAddress(std::string_view text);
    void readWord(std::string_view text);
    Flow judgeShape(Timeout timeout);
    void findClockedWidth();
    void frameBareWords();
    unsigned takeBareFlags();

    bool stopsAt(std::string_view text) const;
    size_t columnOf(std::string_view text) const;

    TextLine line_;
    HexScanner scanner_;
    HexScanner scannerBeforeLine_;
    /// Of the next word. Empty where any address may come.
    std::optional<uint64_t> address_;
    /// Set for bare words, with the place of the next one in its frame.
    std::optional<FrameExtent> bare_;
    uint64_t beat_ = 0;
    unsigned lineInFrame_ = 0;
};

} // namespace axv
