#pragma once

#include <string>
#include <string_view>

namespace axv {

/// Splits XML into tags and the text between them as it comes, however long that text is.
class XmlScanner {
public:
    struct Piece {
        std::string_view text; // Some of the text before the next tag.
        /// Without its brackets. Empty unless one has just ended. Valid until the next call.
        std::string_view tag;
    };

    /// Takes one piece from the front of `bytes`. Throws if a tag is past the limit of a line.
    Piece take(std::string_view& bytes, const std::string& fileName);

private:
    std::string tag_;
    bool inTag_ = false;
    bool inValue_ = false;
};

/// With the slash of a closing tag.
std::string_view tagName(std::string_view tag);
/// Empty if it has none.
std::string attributeOf(std::string_view tag, std::string_view name);

} // namespace axv
