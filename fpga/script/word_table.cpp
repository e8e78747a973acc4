#include "fpga/script/word_table.h"

#include <algorithm>

#include "fpga/base/error.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

constexpr std::string_view kBetweenWords = " \t\r\n,;";
constexpr uint64_t kMostTableEntries = uint64_t{1} << 28;

std::optional<uint64_t> hexIn(std::string_view word)
{
    std::string digits = lowercase(word);
    std::erase(digits, '_');
    return parseUnsigned(std::string_view(digits).substr(digits.starts_with("0x") ? 2 : 0), 16);
}

/// The length of the comment or the separator that `text` starts with: 0 if there is none, and npos
/// if it has no end.
size_t lengthOfGap(std::string_view text)
{
    if (text.starts_with("//") || text.starts_with('#'))
        return std::min(text.find('\n'), text.size());
    if (!text.starts_with("/*"))
        return kBetweenWords.find(text.front()) != std::string_view::npos ? 1 : 0;
    const size_t end = text.find("*/", 2);
    return end == std::string_view::npos ? end : end + 2;
}

} // namespace

std::vector<TableWord> parseWordTable(std::string_view text, const std::string& path, unsigned bits)
{
    std::vector<TableWord> words;
    uint64_t index = 0;
    for (std::string_view rest = text; !rest.empty();) {
        const auto refusal = [&](const std::string& reason) {
            const std::string_view before = text.substr(0, text.size() - rest.size());
            return Error(ErrorKind::Data, "{}, line {}: {}", quote(path),
                         1 + std::ranges::count(before, '\n'), reason);
        };
        const size_t gap = lengthOfGap(rest);
        if (gap == std::string_view::npos)
            throw refusal("The comment has no end.");
        if (gap > 0) {
            rest.remove_prefix(gap);
            continue;
        }

        const std::string_view word = rest.substr(0, rest.find_first_of(" \t\r\n,;/#", 1));
        const bool isAddress = word.starts_with('@');
        const auto number = hexIn(word.substr(isAddress ? 1 : 0));
        if (word.starts_with(':'))
            throw refusal("This is Intel HEX. A table is plain hex words, as for $readmemh.");
        if (!number)
            throw refusal(quote(word) + " is not a hex number of up to 64 bits.");
        if (isAddress && (*number < index || *number > kMostTableEntries))
            throw refusal(quote(word) + (*number < index ? " goes back over earlier entries."
                                                         : " is past the limit of @10000000."));
        if (!isAddress && bits < 64 && *number >> bits != 0)
            throw refusal(fmt::format("{} has more than {} bits.", quote(word), bits));
        if (isAddress)
            index = *number;
        else
            words.push_back({index++, *number});
        rest.remove_prefix(word.size());
    }
    if (words.empty())
        throw Error(ErrorKind::Data, "The table {} has no entries.", quote(path));
    return words;
}

std::vector<TableWord> packedTable(const std::vector<TableWord>& entries, unsigned bits)
{
    const unsigned perWord = 32 / bits;
    std::vector<TableWord> words;
    for (const TableWord& entry : entries) {
        if (words.empty() || words.back().index != entry.index / perWord)
            words.push_back({entry.index / perWord, 0});
        words.back().value |= entry.value << (entry.index % perWord * bits);
    }
    return words;
}

} // namespace axv
