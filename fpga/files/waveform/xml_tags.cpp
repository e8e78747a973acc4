#include "fpga/files/waveform/xml_tags.h"

#include <algorithm>
#include <array>

#include "fpga/base/error.h"
#include "fpga/base/limits.h"
#include "fpga/base/named.h"

namespace axv {

XmlScanner::Piece XmlScanner::take(std::string_view& bytes, const std::string& fileName)
{
    if (!inTag_) {
        const std::string_view text = bytes.substr(0, bytes.find('<'));
        inTag_ = text.size() < bytes.size();
        bytes.remove_prefix(text.size() + (inTag_ ? 1 : 0));
        tag_.clear();
        return {.text = text};
    }
    while (!bytes.empty()) {
        const char letter = bytes.front();
        bytes.remove_prefix(1);
        inValue_ ^= letter == '"';
        if (letter == '>' && !inValue_) {
            inTag_ = false;
            return {.tag = tag_};
        }
        // Without its zeros, UTF-16 is the ASCII that it stands for.
        if (letter != '\0')
            tag_ += letter == '\t' || letter == '\r' || letter == '\n' ? ' ' : letter;
        if (tag_.size() > limits::kTextLineBytes)
            throw Error(ErrorKind::Data, "{} has a tag that is past the limit of 1 MiB.", fileName);
    }
    return {};
}

std::string_view tagName(std::string_view tag)
{
    return tag.substr(0, tag.find_first_of(" /", 1));
}

std::string attributeOf(std::string_view tag, std::string_view name)
{
    constexpr std::array<Named<char>, 5> kEntities{
        {{'<', "&lt;"}, {'>', "&gt;"}, {'&', "&amp;"}, {'"', "&quot;"}, {'\'', "&apos;"}}};
    const std::string opening = fmt::format(" {}=\"", name);
    const size_t at = tag.find(opening);
    std::string value;
    if (at == std::string_view::npos)
        return value;
    for (tag.remove_prefix(at + opening.size()); !tag.empty() && tag[0] != '"';) {
        const auto* entity = std::ranges::find_if(
            kEntities, [tag](const auto& each) { return tag.starts_with(each.name); });
        value += entity != kEntities.end() ? entity->value : tag[0];
        tag.remove_prefix(entity != kEntities.end() ? std::string_view(entity->name).size() : 1);
    }
    return value;
}

} // namespace axv
