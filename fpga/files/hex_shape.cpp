#include "fpga/files/hex_shape.h"

#include <vector>

#include "fpga/base/bits.h"
#include "fpga/base/limits.h"
#include "fpga/base/text_lines.h"
#include "fpga/files/hex_word.h"

namespace axv {

namespace {

constexpr unsigned kNarrowestBus = 8;
constexpr unsigned kLastFlag = 1;
constexpr unsigned kSofFlag = 2;
constexpr unsigned kUser1Flag = 4;

/// How the three bits above some width behave.
enum class Pattern : uint8_t {
    Dense,  // As the bits of a picture do: one is set in two words running.
    Sparse, // As flags do.
    Framed, // With EOLs, with SOFs that all start a line, and no denser than a protocol explains.
};

/// Watches three bits of each word, as if they were `{tuser[1:0], tlast}`.
class FlagWatcher {
public:
    void take(unsigned flags)
    {
        const bool startsPacket = (previous_ & kLastFlag) != 0 || !started_;
        const bool user1 = (flags & kUser1Flag) != 0;
        const unsigned repeated = flags & previous_;
        // Intel holds TUSER[1] through an F1 field, and a metapacket may be one beat long.
        const unsigned explained = kUser1Flag | (user1 || packetHadUser1_ ? kLastFlag : 0);
        dense_ |= repeated != 0;
        stray_ |= (repeated & ~explained) != 0;
        stray_ |= !startsPacket && (flags & ~previous_ & (kSofFlag | kUser1Flag)) != 0;
        if (startsPacket)
            packetHadUser1_ = user1;
        seen_ |= flags;
        previous_ = flags;
        started_ = true;
    }

    Pattern pattern() const
    {
        if ((seen_ & kSofFlag) != 0 && (seen_ & kLastFlag) != 0 && !stray_)
            return Pattern::Framed;
        return dense_ ? Pattern::Dense : Pattern::Sparse;
    }

private:
    unsigned previous_ = 0;
    unsigned seen_ = 0;
    bool started_ = false;
    bool packetHadUser1_ = false;
    bool dense_ = false;
    bool stray_ = false;
};

class HexWords {
public:
    HexWords(std::string_view text, const HexScanner& scanner, unsigned radix)
        : text_(text), scanner_(scanner), radix_(radix)
    {
    }

    WordSurvey survey() const
    {
        WordSurvey survey{.digits = 1};
        forEach({}, [&survey](const HexWord& word) { survey.add(word); });
        return survey;
    }

    Pattern patternAbove(unsigned width) const
    {
        std::vector<uint8_t> value(ceilDiv(width + kStreamFlagBits, 8));
        FlagWatcher watcher;
        forEach(value, [&](const HexWord& /*word*/) {
            watcher.take(readBits(value.data(), width, kStreamFlagBits));
        });
        return watcher.pattern();
    }

private:
    template <typename Visit>
    void forEach(std::span<uint8_t> value, Visit visit) const
    {
        HexScanner scanner = scanner_;
        for (std::string_view text = text_; !text.empty();) {
            scanner.feed(takeLine(text));
            for (HexToken token; scanner.next(token);) {
                if (token.kind != HexToken::Kind::Word)
                    continue;
                if (const auto word = parseWord(token.text, radix_, value))
                    visit(*word);
            }
        }
    }

    std::string_view text_;
    HexScanner scanner_;
    unsigned radix_;
};

bool reachesFlags(const WordSurvey& survey, unsigned width)
{
    return survey.bits > width && survey.bits <= width + kStreamFlagBits;
}

/// Whether the words are padded with a digit that only flags would need, yet no flag is set.
bool hasIdleFlagDigit(const WordSurvey& survey, unsigned width)
{
    return survey.padded && survey.bits <= width && survey.digits > ceilDiv(width, 4) &&
           survey.digits == ceilDiv(width + kStreamFlagBits, 4);
}

/// For words that show no framing: bare, unless they also fit flags on a bus of whole bytes.
HexShape judgeUnframed(const HexWords& words, const WordSurvey& survey, const ReadHints& hints)
{
    const unsigned bareWidth = survey.tdataWidth(hints);
    const unsigned bytesBelowTop = (std::max(survey.bits, 1U) - 1) / 8 * 8;
    if (bytesBelowTop >= kNarrowestBus && reachesFlags(survey, bytesBelowTop)) {
        const bool widthIsExplained =
            survey.bits <= hints.tdataWidth || (survey.padded && survey.digits % 2 == 0);
        if (!widthIsExplained || words.patternAbove(bytesBelowTop) != Pattern::Dense)
            return {HexShape::Kind::Ambiguous, bytesBelowTop, bareWidth};
    }
    const unsigned bytesOfDigits = survey.digits / 2 * 8;
    if (bareWidth != hints.tdataWidth && hasIdleFlagDigit(survey, bytesOfDigits))
        return {HexShape::Kind::Ambiguous, bytesOfDigits, bareWidth};
    return {HexShape::Kind::Bare, bareWidth};
}

HexShape judgeWords(const HexWords& words, const WordSurvey& survey, const ReadHints& hints)
{
    const unsigned hinted = hints.tdataWidth;
    if (hinted != 0 && hasIdleFlagDigit(survey, hinted))
        return {HexShape::Kind::Flagged, hinted};
    if (hints.tdataWidthIsFixed)
        return {survey.bits > hinted ? HexShape::Kind::Flagged : HexShape::Kind::Bare, hinted};
    if (survey.bits > limits::kTdataBits + kStreamFlagBits)
        return {HexShape::Kind::Bare, survey.tdataWidth(hints)};
    if (hinted != 0 && reachesFlags(survey, hinted) && words.patternAbove(hinted) != Pattern::Dense)
        return {HexShape::Kind::Flagged, hinted};

    // The highest bit of all would be TUSER[0], or TUSER[1].
    for (const unsigned flagBits : {kStreamFlagBits - 1, kStreamFlagBits}) {
        if (survey.bits < kNarrowestBus + flagBits)
            break;
        const unsigned width = survey.bits - flagBits;
        if (words.patternAbove(width) == Pattern::Framed)
            return {width % 8 == 0 ? HexShape::Kind::Flagged : HexShape::Kind::Ambiguous, width,
                    survey.tdataWidth(hints)};
    }
    return judgeUnframed(words, survey, hints);
}

} // namespace

HexShape judgeHexShape(std::string_view text, const HexScanner& scanner, unsigned radix,
                       const ReadHints& hints)
{
    const HexWords words(text, scanner, radix);
    const WordSurvey survey = words.survey();
    HexShape shape = judgeWords(words, survey, hints);
    // Only what shows its framing has flags in decimal, where they could not be read by eye.
    if (radix == 10 && shape.kind == HexShape::Kind::Ambiguous)
        shape.kind = HexShape::Kind::Bare;
    shape.survey = survey;
    return shape;
}

RadixEvidence surveyDigits(std::string_view text, const HexScanner& scanner)
{
    RadixEvidence evidence;
    for (HexScanner ahead = scanner; !text.empty() && !evidence.provesHex();) {
        ahead.feed(takeLine(text));
        for (HexToken token; ahead.next(token);) {
            if (token.kind == HexToken::Kind::Word)
                evidence.add(token.text);
        }
    }
    return evidence;
}

unsigned judgeClockedWidth(std::string_view text, const HexScanner& scanner, unsigned radix,
                           const ReadHints& hints)
{
    if (hints.tdataWidthIsFixed)
        return hints.tdataWidth;
    const WordSurvey survey = HexWords(text, scanner, radix).survey();
    const auto fits = [&survey](unsigned width) {
        return width >= kNarrowestBus && survey.bits > width &&
               survey.bits <= width + kClockedFlagBits &&
               (!survey.padded || survey.digits == ceilDiv(width + kClockedFlagBits, 4));
    };
    const unsigned bytesBelowTop = (std::max(survey.bits, 1U) - 1) / 8 * 8;
    // A raster always has some signal high, so the highest bit of all is a flag.
    return fits(hints.tdataWidth) ? hints.tdataWidth : fits(bytesBelowTop) ? bytesBelowTop : 0;
}

} // namespace axv
