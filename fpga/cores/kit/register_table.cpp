#include "fpga/cores/kit/register_table.h"

#include <algorithm>

#include <fmt/core.h>

#include "fpga/base/text.h"

namespace axv {

const Register* findRegister(RegisterTable table, std::string_view name)
{
    const auto found = std::find_if(table.begin(), table.end(), [&](const Register& reg) {
        return equalsIgnoringCase(reg.name, name);
    });
    return found != table.end() ? &*found : nullptr;
}

std::string explain(const Register& reg, uint32_t word)
{
    size_t nameWidth = 0;
    for (const RegisterField& field : reg.fields)
        nameWidth = std::max(nameWidth, field.name.size());

    std::string text = fmt::format("{} (offset 0x{:02x}) = 0x{:08x}\n", reg.name, reg.offset, word);
    uint32_t reserved = word;
    for (const RegisterField& field : reg.fields) {
        reserved &= ~field.mask();
        const bool isFlag = field.high == field.low;
        if (isFlag && !field.isSetIn(word))
            continue;
        const std::string bits =
            isFlag ? fmt::format("[{}]", field.low) : fmt::format("[{}:{}]", field.high, field.low);
        text += fmt::format("  {:<7} {:<{}} = {:<5} {}", bits, field.name, nameWidth,
                            field.in(word), field.meaning);
        text.erase(text.find_last_not_of(' ') + 1).append("\n");
    }
    if (reserved != 0)
        text += fmt::format("  Reserved bits are set: 0x{:08x}\n", reserved);
    return text;
}

std::string flagsIn(const Register& reg, uint32_t word)
{
    std::string text;
    for (const RegisterField& field : reg.fields) {
        if (field.high == field.low && field.isSetIn(word))
            text.append(text.empty() ? "" : ", ").append(field.meaning);
    }
    return text;
}

} // namespace axv
