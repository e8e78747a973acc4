#include "fpga/files/listing_reader.h"

#include <algorithm>
#include <utility>

#include "fpga/base/error.h"
#include "fpga/base/text.h"
#include "fpga/files/radix.h"

namespace axv {

Flow ListingReader::step(Timeout timeout)
{
    if (!framer_)
        return survey(timeout);
    if (word_.count == 0) {
        if (const Flow flow = findWord(timeout); flow != Flow::Ok)
            return flow == Flow::End ? finish() : flow;
        if (skippedFill_)
            refuse("a range that began a frame is followed by more words. List them one by one");
        skippedFill_ = word_.count > 1 && framer_->frames() > 0 && framer_->startsFrame() &&
                       word_.count % framer_->frameBeats() != 0;
        if (skippedFill_) {
            notes_.push_back(fmt::format("The last {} only fill the memory, and are left out.",
                                         counted(std::exchange(word_.count, 0), "word")));
            return Flow::Ok;
        }
    }
    addWord();
    return Flow::Ok;
}

Flow ListingReader::findWord(Timeout timeout)
{
    try {
        while (!scanner_.next(word_)) {
            if (const Flow flow = lines().next(line_, timeout); flow != Flow::Ok)
                return flow;
            scanner_.feed(line_.text);
        }
    } catch (const ListingScanner::Flaw& flaw) {
        if (line_.terminated)
            refuse(flaw.problem);
        cut("a line");
        word_.count = 0;
        return Flow::End;
    }
    return Flow::Ok;
}

/// A flaw is left for the reading itself, which knows its line.
template <typename Visit>
ListingScanner ListingReader::lookAhead(Visit visit)
{
    ListingScanner scanner = scanner_;
    try {
        for (std::string_view text = lines().ahead(); !text.empty();) {
            scanner.feed(takeLine(text));
            for (ListingScanner::Word word; scanner.next(word);)
                visit(word.text);
        }
    } catch (const ListingScanner::Flaw&) {
        return scanner;
    }
    return scanner;
}

Flow ListingReader::survey(Timeout timeout)
{
    if (!lines().seesAll())
        return lines().readMore(timeout);

    RadixEvidence evidence;
    const ListingScanner ahead = lookAhead([&](std::string_view word) { evidence.add(word); });
    words_.radix = ahead.radix() != 0   ? ahead.radix()
                   : hints().radix != 0 ? hints().radix
                                        : chooseRadix(evidence, lines().name(), "", notes_);
    words_.statedWidth =
        ahead.width() == 0 && words_.radix == 2 ? evidence.digits() : ahead.width();
    words_.survey = {.digits = 1};
    lookAhead([this](std::string_view text) {
        if (const auto word = parseWord(text, words_.radix))
            words_.survey.add(*word);
    });
    // A memory may be wider than the words that are written for it, with their leading zeros.
    if (words_.radix == 2 && words_.survey.padded && evidence.digits() != 0)
        words_.statedWidth = std::min(words_.statedWidth, evidence.digits());
    if (words_.statedWidth == 0 && words_.radix == 16 && words_.survey.bits == 12 &&
        words_.survey.digits == 3)
        words_.statedWidth = 12;
    setBus(guessBareBus(words_, hints(), notes_));
    framer_.emplace(hints(), tdataWidth(), lines().name());
    return Flow::Ok;
}

void ListingReader::addWord()
{
    const std::string_view text = word_.text;
    const auto column = static_cast<size_t>(text.data() - line_.text.data()) + 1;
    const bool stopsHere = !line_.terminated && text.end() == line_.text.end();
    const auto word = parseWord(text, words_.radix, slot());
    if (stopsHere && (!scanner_.missingEnd().empty() || mayBeCut(text, framer_->leftInLine() == 1)))
        return cut("a word");
    if (!word)
        refuse(column, whyNotWord(text, words_.radix));
    if (word->bits > tdataWidth())
        refuseAsTooWide(column, text);
    const uint8_t user = framer_->startsFrame() ? kUserSof : 0;
    addBeat(user, framer_->advance(1), word->unknown);
    noteWord(text);
    --word_.count;
}

Flow ListingReader::finish()
{
    framer_->suggestLayout(notes_);
    if (hasEnded())
        return Flow::Ok;
    if (scanner_.missingEnd().empty())
        return Flow::End;
    cut(fmt::format("its words, before {}", scanner_.missingEnd()));
    return Flow::Ok;
}

} // namespace axv
