#include "fpga/backend/rtl/verilated_files.h"

#include <algorithm>

#include "fpga/base/join.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

constexpr auto kNoPlace = std::string_view::npos;

/// A keyword of C++ gets a prefix, and any odd character becomes __0 and its code.
std::string demangled(std::string_view member)
{
    constexpr std::string_view kKeyword = "__SYM__";
    constexpr std::string_view kEscape = "__0";
    if (member.starts_with(kKeyword))
        member.remove_prefix(kKeyword.size());
    std::string name;
    while (!member.empty()) {
        const auto code = member.starts_with(kEscape) && member.size() >= kEscape.size() + 2
                              ? parseUnsigned(member.substr(kEscape.size(), 2), 16)
                              : std::nullopt;
        name += code ? static_cast<char>(*code) : member.front();
        member.remove_prefix(code ? kEscape.size() + 2 : 1);
    }
    return name;
}

int64_t boundOf(std::string_view text)
{
    const bool negative = text.starts_with('-');
    const auto size =
        static_cast<int64_t>(parseUnsigned(text.substr(negative ? 1 : 0)).value_or(0));
    return negative ? -size : size;
}

} // namespace

ModelPorts portsInHeader(std::string_view header)
{
    ModelPorts ports;
    // As in VL_INW(&data,99,4,3);
    for (const std::string_view line : split(header, '\n')) {
        const bool isOutput = line.starts_with("VL_OUT");
        const size_t open = line.find('(');
        if ((!isOutput && !line.starts_with("VL_IN")) || line.starts_with("VL_INOUT") ||
            open == kNoPlace || !line.substr(open).starts_with("(&"))
            continue;
        const auto fields = split(line.substr(open + 2, line.rfind(')') - open - 2), ',');
        if (fields.size() < 3)
            continue;
        ports.members.emplace_back(fields[0]);
        // In a row of modules, each is a scope.
        const std::string name = demangled(fields[0]);
        const size_t scope = name.rfind('.') + 1;
        ports.wires.push_back(
            {.scope = name.substr(0, scope),
             .name = name.substr(scope),
             .width = static_cast<unsigned>(std::abs(boundOf(fields[1]) - boundOf(fields[2])) + 1),
             .direction = isOutput ? Wire::Direction::Output : Wire::Direction::Input});
    }
    return ports;
}

std::vector<std::string> makeVariable(std::string_view makefile, std::string_view name)
{
    std::vector<std::string> words;
    bool continues = false;
    for (std::string_view line : split(makefile, '\n')) {
        if (!continues) {
            const size_t equals = line.find('=');
            if (equals == kNoPlace || line.substr(0, line.find_first_of(" +=")) != name)
                continue;
            line.remove_prefix(equals + 1);
        }
        continues = line.ends_with('\\');
        for (const std::string_view word : split(line, ' ')) {
            if (!word.empty() && word != "\\")
                words.emplace_back(word);
        }
    }
    return words;
}

std::vector<std::string> inputsInRecord(std::string_view record)
{
    std::vector<std::string> inputs;
    for (const std::string_view line : split(record, '\n')) {
        if (!line.starts_with("S ") || !line.ends_with('"'))
            continue;
        const size_t open = line.rfind('"', line.size() - 2);
        inputs.emplace_back(line.substr(open + 1, line.size() - open - 2));
    }
    return inputs;
}

std::vector<std::string> answersIn(std::string_view log, std::string_view key)
{
    const std::string lead = std::string(": ").append(kAnswerLead).append(key).append(" ");
    std::vector<std::string> answers;
    for (const std::string_view line : split(log, '\n')) {
        if (const size_t at = line.find(lead); at != kNoPlace && line.starts_with("%Warning"))
            answers.emplace_back(line.substr(at + lead.size()));
    }
    return answers;
}

std::string errorsIn(std::string_view log)
{
    constexpr size_t kMostLines = 24;
    constexpr size_t kLongestShown = 400;
    const bool marksErrors = log.find("%Error") != kNoPlace;
    std::vector<std::string> kept;
    bool inError = !marksErrors;
    while (!log.empty() && kept.size() < kMostLines) {
        // Untrimmed, since a caret points at the column.
        const std::string_view line = log.substr(0, log.find('\n'));
        log.remove_prefix(std::min(line.size() + 1, log.size()));
        if (marksErrors && !line.starts_with(' '))
            inError = line.starts_with("%Error") && !line.starts_with("%Error: Exiting due to");
        if (inError) {
            std::string text(line.substr(0, kLongestShown));
            std::replace(text.begin(), text.end(), '\t', ' ');
            kept.push_back(printable(text));
        }
    }
    return join(kept, "\n");
}

} // namespace axv
