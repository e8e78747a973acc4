#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace axv {

/// What the `rtl` property names, with its .f lists read. Every path is absolute.
struct SourceList {
    std::vector<std::string> files;
    /// What folders and patterns hold. Such a file is read only if the top module needs it.
    std::vector<std::string> pool;
    std::vector<std::string> libraries; // Files whose modules count only if they are used.
    /// Where includes, modules and ROM files are looked for: those that are named, and the
    /// folders of the files and lists.
    std::vector<std::string> folders;
    std::vector<std::string> options; // Those for Verilator that hold no path.
    std::string top;
};

/// Throws if a file is missing or a list has what cannot be honoured, with the list's line.
SourceList readSourceList(std::string_view property);

bool isVhdlFile(const std::string& path);

/// Verilator expands $NAME in a path, and older ones cut it at a space. So it is given a symbolic
/// link in place of any such path.
class PathAliases {
public:
    /// The same sources always get the same links.
    explicit PathAliases(const SourceList& sources);

    /// The list as Verilator's arguments, to be run where the links are.
    std::vector<std::string> argumentsFor(const SourceList& sources);
    std::string forFile(const std::filesystem::path& path);
    void createLinksIn(const std::filesystem::path& folder) const;
    /// `text`, with the real paths put back.
    std::string restore(std::string text) const;

private:
    struct Alias {
        std::string link;
        std::string target;
    };

    std::string linkTo(const std::string& target, const std::string& extension);
    std::string forFolder(const std::string& path);

    std::vector<Alias> aliases_;
};

} // namespace axv
