#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fpga/files/bare_words.h"
#include "fpga/files/listing_scanner.h"
#include "fpga/files/text_reader.h"

namespace axv {

/// Reads the words of a listing as bare pixels.
class ListingReader : public TextReader {
public:
    /// `fileName` is as in BareWords. `notes` must outlive this.
    ListingReader(TextLines lines, ReadHints hints, Listing listing, std::string fileName,
                  std::vector<std::string>& notes)
        : TextReader(std::move(lines), std::move(hints)),
          scanner_(listing), words_{.fileName = std::move(fileName)}, notes_(notes)
    {
    }

private:
    Flow step(Timeout timeout) override;
    Flow findWord(Timeout timeout);
    Flow survey(Timeout timeout);
    template <typename Visit>
    ListingScanner lookAhead(Visit visit);
    void addWord();
    Flow finish();

    ListingScanner scanner_;
    BareWords words_;
    std::vector<std::string>& notes_;
    std::optional<BareFramer> framer_;
    TextLine line_;
    ListingScanner::Word word_{.count = 0}; // With the times that it has yet to be given.
    /// The rest of a memory that the picture does not fill is often one range.
    bool skippedFill_ = false;
};

} // namespace axv
