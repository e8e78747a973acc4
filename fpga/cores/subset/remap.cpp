#include "fpga/cores/subset/remap.h"

#include <algorithm>

#include "fpga/base/error.h"
#include "fpga/base/limits.h"
#include "fpga/base/text.h"

namespace axv::subset {

namespace {

void append(Remap& remap, BitField field)
{
    field.offset = widthOf(remap);
    if (field.offset + field.bits > limits::kTdataBits)
        throw Error(ErrorKind::Settings, "It makes a TDATA past the limit of {} bits.",
                    limits::kTdataBits);
    if (!field.source && !remap.empty() && !remap.back().source && remap.back().ones == field.ones)
        remap.back().bits += field.bits;
    else
        remap.push_back(field);
}

/// "tdata[HIGH:LOW]" or "tdata[BIT]".
bool appendSlice(Remap& remap, std::string_view item)
{
    constexpr std::string_view kOpening = "tdata[";
    if (!item.starts_with(kOpening) || !item.ends_with(']'))
        return false;
    const auto ends = split(item.substr(kOpening.size(), item.size() - kOpening.size() - 1), ':');
    const auto high = parseUnsigned(ends.front());
    const auto low = parseUnsigned(ends.back());
    if (ends.size() > 2 || !high || !low || *low > *high || *high >= limits::kTdataBits)
        return false;
    append(remap, {.bits = static_cast<unsigned>(*high - *low + 1),
                   .source = static_cast<unsigned>(*low)});
    return true;
}

/// "4'b0110". As in Verilog, digits that are left out at the top are zeros.
bool appendConstant(Remap& remap, std::string_view item)
{
    const size_t mark = item.find("'b");
    if (mark == std::string_view::npos)
        return false;
    const auto bits = parseUnsigned(item.substr(0, mark));
    const std::string_view digits = item.substr(mark + 2);
    if (!bits || digits.empty() || digits.size() > *bits ||
        digits.find_first_not_of("01") != std::string_view::npos)
        return false;
    for (size_t bit = 0; bit < *bits; ++bit)
        append(remap, {.bits = 1, .ones = bit < digits.size() && digits.rbegin()[bit] == '1'});
    return true;
}

} // namespace

Remap parseRemap(std::string_view text)
{
    const std::string lower = lowercase(text);
    const std::vector<std::string_view> items = split(lower, ',');
    Remap remap;
    std::for_each(items.rbegin(), items.rend(), [&remap](std::string_view item) {
        if (!appendSlice(remap, item) && !appendConstant(remap, item))
            throw Error(ErrorKind::Settings,
                        "{} is neither bits of the input, such as tdata[9:2], nor a constant, such "
                        "as 2'b00.",
                        quote(item));
    });
    return remap;
}

Remap plainRemap(unsigned inputBits, unsigned outputBits)
{
    Remap remap{{.bits = std::min(inputBits, outputBits), .source = 0}};
    if (outputBits > inputBits)
        append(remap, {.bits = outputBits - inputBits});
    return remap;
}

std::optional<unsigned> sourceOf(const Remap& remap, unsigned bit)
{
    for (const BitField& field : remap) {
        if (field.source && bit - field.offset < field.bits)
            return *field.source + bit - field.offset;
    }
    return std::nullopt;
}

} // namespace axv::subset
