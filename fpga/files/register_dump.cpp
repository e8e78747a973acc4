#include "fpga/files/register_dump.h"

#include <optional>
#include <utility>
#include <vector>

#include "fpga/base/error.h"
#include "fpga/base/text.h"
#include "fpga/base/text_lines.h"
#include "fpga/files/hex_scanner.h"
#include "fpga/files/memory_dump.h"

namespace axv {

namespace {

/// The words of `line` that are hex numbers with 0x, or with eight digits.
std::vector<uint64_t> markedNumbersIn(std::string_view line)
{
    constexpr std::string_view kParts = " \t:=,;()\"";
    std::vector<uint64_t> numbers;
    for (size_t at = 0; at < line.size();) {
        const std::string_view word = line.substr(at, line.find_first_of(kParts, at) - at);
        const bool isMarked = word.starts_with("0x") || word.starts_with("0X");
        const auto number = parseUnsigned(word.substr(isMarked ? 2 : 0), 16);
        if (number && (isMarked || word.size() == 8))
            numbers.push_back(*number);
        at += word.size() + 1;
    }
    return numbers;
}

class DumpedWords {
public:
    explicit DumpedWords(const TextLines& lines) : lines_(lines) {}

    void take(std::string_view line)
    {
        const std::vector<uint64_t> numbers = markedNumbersIn(line);
        const bool isCommand = line.find("devmem") != std::string_view::npos;
        const auto asked = std::exchange(asked_, std::nullopt);
        if (const auto dump = parseDumpLine(line))
            takeRow(*dump);
        else if (isCommand && numbers.size() == 1)
            asked_ = numbers[0];
        else if (asked && numbers.size() == 1 && trimmed(line).find(' ') == std::string_view::npos)
            add(*asked, numbers[0]);
        else if (line.find("at address") != std::string_view::npos && numbers.size() == 3)
            add(numbers[0], numbers[2]); // devmem2 has the mapped address between them.
        else if (numbers.size() == 2 &&
                 trimmed(line).find_first_of("0123456789abcdefABCDEF") == 0 && !isCommand)
            add(numbers[0], numbers[1]);
    }

    std::map<uint32_t, uint32_t> words;

private:
    void takeRow(const DumpLine& dump)
    {
        // A script may print a value without its leading zeros.
        const bool isAlone = dump.words.find_first_of(" \t") == std::string_view::npos;
        if (dump.wordBytes > 4 || (dump.wordBytes < 4 && !isAlone))
            refuse("the words do not have 32 bits. Dump them as mrd or md.l does");
        HexScanner scanner;
        scanner.feed(dump.words);
        uint64_t address = dump.address;
        for (HexToken token; scanner.next(token); address += 4)
            add(address,
                *parseUnsigned(token.text.substr(token.text.size() - 2 * dump.wordBytes), 16));
    }

    void add(uint64_t address, uint64_t value)
    {
        // A core takes 64 KiB of the address space, or 4 KiB where it is not aligned to that.
        constexpr uint64_t kSmallCore = 0x1000;
        constexpr uint64_t kUsualCore = 0x10000;
        if (!base_)
            base_ = address / kSmallCore * kSmallCore;
        if (address < *base_ || address - *base_ >= kUsualCore - *base_ % kUsualCore)
            refuse(fmt::format("0x{:x} is not in the core at 0x{:x}. Give one core's registers at "
                               "a time",
                               address, *base_));
        if (value > UINT32_MAX || address % 4 != 0)
            refuse(fmt::format("0x{:x} at 0x{:x} is no 32-bit register", value, address));
        words[static_cast<uint32_t>(address - *base_)] = static_cast<uint32_t>(value);
    }

    [[noreturn]] void refuse(std::string_view problem) const
    {
        throw Error(ErrorKind::Data, "{}, line {}: {}.", lines_.name(), lines_.number(), problem);
    }

    const TextLines& lines_;
    std::optional<uint64_t> base_;
    std::optional<uint64_t> asked_; // By the command on the line before.
};

} // namespace

std::map<uint32_t, uint32_t> readRegisterDump(const std::string& path)
{
    Waiter waiter;
    InputFile file(path, waiter);
    static_cast<void>(file.require(2, {}));
    TextLines lines(file);
    DumpedWords dumped(lines);
    for (TextLine line; lines.next(line, {}) == Flow::Ok;)
        dumped.take(line.text);
    if (dumped.words.empty())
        throw Error(ErrorKind::Data,
                    "{} has no registers. Each needs its address, as in '43000034: 0001D910', or "
                    "the devmem command on the line before it.",
                    file.name());
    return std::move(dumped.words);
}

} // namespace axv
