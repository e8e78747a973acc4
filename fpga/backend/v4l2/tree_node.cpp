#include "fpga/backend/v4l2/tree_node.h"

#include <algorithm>

#include "fpga/base/file_content.h"
#include "fpga/base/text.h"

namespace axv::v4l2 {

std::string TreeNode::bytesOf(std::string_view property) const
{
    return folder_.empty() ? std::string() : textOf(folder_ / property);
}

std::vector<std::string> TreeNode::strings(std::string_view property) const
{
    const std::string bytes = bytesOf(property);
    std::vector<std::string> found;
    for (const std::string_view text : split(bytes, '\0')) {
        if (!text.empty())
            found.push_back(printable(text));
    }
    return found;
}

std::optional<uint32_t> TreeNode::number(std::string_view property) const
{
    const std::string bytes = bytesOf(property);
    if (bytes.size() != sizeof(uint32_t))
        return std::nullopt;
    uint32_t value = 0;
    for (const char byte : bytes)
        value = value << 8 | static_cast<uint8_t>(byte);
    return value;
}

bool TreeNode::is(std::string_view prefix) const
{
    const std::vector<std::string> names = strings("compatible");
    return std::ranges::any_of(
        names, [prefix](const std::string& name) { return name.starts_with(prefix); });
}

} // namespace axv::v4l2
