#include "fpga/check/markup.h"

#include "fpga/base/text.h"

namespace axv {

std::string escaped(std::string_view text)
{
    std::string result;
    for (const char letter : printable(text)) {
        switch (letter) {
        case '&':
            result += "&amp;";
            break;
        case '<':
            result += "&lt;";
            break;
        case '>':
            result += "&gt;";
            break;
        case '"':
            result += "&quot;";
            break;
        default:
            result += letter;
        }
    }
    return result;
}

} // namespace axv
