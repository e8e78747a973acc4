#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace axv::v4l2 {

/// What the device tree says of a core. Xilinx's drivers accept much that their cores cannot do, so
/// this is the only place to learn it. Without a tree it has no properties.
class TreeNode {
public:
    TreeNode() = default;
    /// `device` is the core's folder in sysfs.
    explicit TreeNode(const std::filesystem::path& device) : folder_(device / "of_node") {}

    std::vector<std::string> strings(std::string_view property) const;
    /// Of a property that is one cell.
    std::optional<uint32_t> number(std::string_view property) const;
    /// Whether any of its `compatible` names starts so. With "", whether it has any.
    bool is(std::string_view prefix) const;

private:
    std::string bytesOf(std::string_view property) const;

    std::filesystem::path folder_;
};

} // namespace axv::v4l2
