#include "fpga/script/register_list.h"

#include "fpga/base/error.h"
#include "fpga/base/text.h"
#include "fpga/script/item_list.h"

namespace axv {

std::optional<Operand> operandIn(std::string_view text)
{
    if (equalsIgnoringCase(text, "width"))
        return Operand{Operand::Kind::Width};
    if (equalsIgnoringCase(text, "height"))
        return Operand{Operand::Kind::Height};
    const bool hasSign = text.starts_with('-');
    const auto number = rtlNumberIn(text.substr(hasSign ? 1 : 0));
    if (!number || (hasSign && *number > uint64_t{1} << 63))
        return std::nullopt;
    return hasSign && *number != 0 ? Operand{Operand::Kind::Negative, 0 - *number}
                                   : Operand{Operand::Kind::Number, *number};
}

std::vector<Action> parseRegisterList(std::string_view registers)
{
    std::vector<Action> writes;
    for (const auto& [name, value] : parseAssignments("registers", registers, "0x10=2")) {
        const auto operand = operandIn(value);
        if (!operand)
            throw Error(ErrorKind::Settings,
                        "registers has {} where a number of up to 64 bits belongs, such as 480, "
                        "0x1e0 or 12'h1e0, or else width or height.",
                        quote(value));
        writes.push_back({.place = "registers", .name = name, .value = *operand});
    }
    return writes;
}

} // namespace axv
