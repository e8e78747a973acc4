#include "fpga/backend/rtl/source_list.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <cerrno>
#include <cstdlib>
#include <set>
#include <utility>

#include <fnmatch.h>
#include <unistd.h>

#include "fpga/base/error.h"
#include "fpga/base/folder.h"
#include "fpga/base/text.h"
#include "fpga/files/small_text_file.h"

namespace axv {

namespace {

namespace fs = std::filesystem;

constexpr auto kNotFound = std::string_view::npos;
constexpr size_t kDeepestList = 16;
constexpr size_t kMostEntries = 100'000;

constexpr auto kSourceExtensions =
    std::to_array<std::string_view>({".v", ".sv", ".vh", ".svh", ".vhd", ".vhdl"});
/// What sources include or load.
constexpr auto kDataExtensions =
    std::to_array<std::string_view>({".h", ".inc", ".svi", ".mem", ".hex", ".mif", ".dat", ".data",
                                     ".txt", ".bin", ".rom", ".list"});

/// Options that only tell Verilator how to read the sources.
constexpr auto kPlainPrefixes = std::to_array<std::string_view>(
    {"+define+", "+libext+", "-D", "-U", "-G", "-pvalue+", "-Wno-", "+systemverilogext+",
     "+verilog1995ext+", "+verilog2001ext+", "+1364-", "+1800-"});
constexpr auto kPlainFlags =
    std::to_array<std::string_view>({"-sv", "-relative-includes", "-bbox-sys", "-bbox-unsup"});
constexpr auto kValueOptions = std::to_array<std::string_view>(
    {"-default-language", "-language", "-timescale", "-timescale-override", "-unroll-count"});

template <typename Range>
bool isAmong(const Range& range, std::string_view value)
{
    return std::find(range.begin(), range.end(), value) != range.end();
}

void addOnce(std::vector<std::string>& list, const std::string& item)
{
    if (!isAmong(list, item))
        list.push_back(item);
}

bool isThere(const fs::path& path)
{
    return access(path.c_str(), F_OK) == 0;
}

/// The folder is made canonical, so that each spelling of a path has the same build.
fs::path normal(const fs::path& path)
{
    const fs::path whole = fs::absolute(path);
    return fs::is_directory(whole) ? fs::canonical(whole)
                                   : fs::canonical(whole.parent_path()) / whole.filename();
}

struct Word {
    std::string text;
    size_t line;
};

/// Blanks out `//`, `#` and `/* */` comments, and keeps the lines.
std::string withoutComments(std::string text)
{
    bool quoted = false;
    for (size_t at = 0; at < text.size(); ++at) {
        quoted = text[at] != '\n' && quoted != (text[at] == '"');
        const std::string_view rest = std::string_view(text).substr(at);
        if (quoted || (at > 0 && std::isspace(static_cast<uint8_t>(text[at - 1])) == 0))
            continue;
        size_t length = 0;
        if (rest.starts_with("//") || rest.starts_with('#'))
            length = rest.find('\n');
        else if (rest.starts_with("/*"))
            length = std::min(rest.find("*/", 2), rest.size()) + 2;
        for (size_t i = 0; i < std::min(length, rest.size()); ++i)
            text[at + i] = text[at + i] == '\n' ? '\n' : ' ';
    }
    return text;
}

std::vector<Word> wordsIn(const fs::path& list)
{
    const std::string text = withoutComments(readSmallTextFile(list.string()));
    std::vector<Word> words;
    size_t number = 0;
    for (const std::string_view line : split(text, '\n')) {
        ++number;
        // Tools write a path on each line, and do not quote its spaces.
        if (!line.empty() && isThere(list.parent_path() / line)) {
            words.push_back({std::string(line), number});
            continue;
        }
        bool quoted = false;
        bool inWord = false;
        for (const char letter : line) {
            if (!quoted && std::isspace(static_cast<uint8_t>(letter)) != 0) {
                inWord = false;
                continue;
            }
            if (!std::exchange(inWord, true))
                words.push_back({{}, number});
            const bool isEscaped = words.back().text.ends_with('\\');
            if (letter == '"' && isEscaped)
                words.back().text.back() = letter;
            else if (letter == '"')
                quoted = !quoted;
            else
                words.back().text += letter;
        }
    }
    std::erase_if(words, [](const Word& word) { return word.text == "\\" || word.text.empty(); });
    return words;
}

/// $NAME, ${NAME} and $(NAME).
std::string expanded(std::string_view text)
{
    std::string result;
    for (size_t dollar = text.find('$'); dollar != kNotFound; dollar = text.find('$')) {
        result += text.substr(0, dollar);
        text.remove_prefix(dollar + 1);
        const bool braced = text.starts_with('{') || text.starts_with('(');
        text.remove_prefix(braced ? 1 : 0);
        const auto* end = std::find_if(text.begin(), text.end(), [](char letter) {
            return std::isalnum(static_cast<uint8_t>(letter)) == 0 && letter != '_';
        });
        const std::string name(text.begin(), end);
        const char* value = std::getenv(name.c_str()); // NOLINT(concurrency-mt-unsafe)
        if (value == nullptr)
            throw Error(ErrorKind::Settings, "The variable {} is not set.", quote(name));
        result += value;
        text.remove_prefix(std::min(name.size() + (braced ? 1 : 0), text.size()));
    }
    return result.append(text);
}

/// Tools differ on whether a list's paths start at the list or at the working directory.
fs::path pathIn(const fs::path& list, std::string_view word)
{
    std::string text = isThere(list.parent_path() / word) ? std::string(word) : expanded(word);
    if (!isThere(list.parent_path() / text))
        std::replace(text.begin(), text.end(), '\\', '/');
    const fs::path beside = list.parent_path() / text;
    return isThere(beside) || !isThere(text) ? beside : fs::path(text);
}

void checkReadable(const fs::path& path)
{
    if (access(path.c_str(), R_OK) != 0)
        throw Error::fromErrno(errno, ErrorKind::Read, "Cannot read " + quote(path.string()));
    if (!fs::is_regular_file(path))
        throw Error(ErrorKind::Read, "{} is not a regular file.", quote(path.string()));
}

/// As a shell would match it, with ** for any depth of folders.
std::vector<fs::path> matchesOf(const fs::path& pattern)
{
    std::vector<fs::path> matches{"/"};
    for (const fs::path& part : fs::absolute(pattern).relative_path()) {
        std::vector<fs::path> deeper = part == "**" ? matches : std::vector<fs::path>();
        for (size_t at = 0; at < matches.size() && matches.size() <= kMostEntries; ++at) {
            if (part != "**" && isThere(matches[at] / part)) {
                deeper.push_back(matches[at] / part);
                continue;
            }
            for (const fs::path& entry : entriesOf(matches[at])) {
                if (fnmatch(part.c_str(), entry.filename().c_str(), 0) == 0)
                    deeper.push_back(entry);
                if (std::error_code ignored;
                    part == "**" && fs::is_directory(fs::symlink_status(entry, ignored)))
                    matches.push_back(entry);
            }
        }
        if (matches.size() > kMostEntries)
            throw Error(ErrorKind::Settings, "{} covers over {} folders.", quote(pattern.string()),
                        kMostEntries);
        matches = std::move(deeper);
    }
    if (matches.empty())
        throw Error(ErrorKind::NotFound, "No file matches {}.", quote(pattern.string()));
    std::sort(matches.begin(), matches.end());
    return matches;
}

class Reader {
public:
    void addSource(const fs::path& path);
    SourceList result();

private:
    void addToPool(std::vector<fs::path> due);
    void addList(const fs::path& path);
    void addFolder(const fs::path& path);
    void takeWord(const fs::path& list, const std::vector<Word>& words, size_t& at);

    SourceList sources_;
    std::vector<std::string> ownFolders_;
    std::set<fs::path> pooled_; // Files and folders.
    size_t depth_ = 0;
};

void Reader::addSource(const fs::path& path)
{
    if (std::error_code ignored; fs::is_directory(path, ignored))
        return addToPool({path});
    if (!isThere(path) && path.native().find_first_of("*?[") != kNotFound)
        return addToPool(matchesOf(path));
    const std::string extension = lowercase(path.extension().string());
    if (extension == ".f" || extension == ".vc")
        return addList(path);
    checkReadable(path);
    if (isAmong(std::array{".xci", ".dcp", ".c", ".cc", ".cpp", ".cxx", ".sp", ".a", ".o", ".so"},
                extension))
        throw Error(
            ErrorKind::Settings,
            "{} is not Verilog, SystemVerilog or VHDL, which are all that can be simulated.",
            quote(path.string()));
    const fs::path file = normal(path);
    addOnce(sources_.files, file.string());
    addOnce(ownFolders_, file.parent_path().string());
}

void Reader::addToPool(std::vector<fs::path> due)
{
    for (size_t next = 0; next < due.size(); ++next) {
        std::error_code ignored;
        const bool isFolder = fs::is_directory(due[next], ignored);
        const std::string extension = lowercase(due[next].extension().string());
        const bool isSource = isAmong(kSourceExtensions, extension);
        if (!isFolder && !((isSource || isAmong(kDataExtensions, extension)) &&
                           fs::is_regular_file(due[next], ignored)))
            continue;
        const fs::path path = normal(due[next]);
        if (!pooled_.insert(path).second)
            continue;
        if (!isFolder) {
            addOnce(ownFolders_, path.parent_path().string());
            if (isSource)
                sources_.pool.push_back(path.string());
            continue;
        }
        std::vector<fs::path> entries = entriesOf(path);
        std::sort(entries.begin(), entries.end());
        due.insert(due.end(), entries.begin(), entries.end());
        if (due.size() > kMostEntries)
            throw Error(ErrorKind::Settings, "{} holds over {} files. Name a smaller folder.",
                        quote(due.front().string()), kMostEntries);
    }
}

void Reader::addList(const fs::path& path)
{
    checkReadable(path);
    if (++depth_ > kDeepestList)
        throw Error(ErrorKind::Settings, "The list {} includes itself.", quote(path.string()));
    const fs::path list = normal(path);
    addOnce(ownFolders_, list.parent_path().string());
    const std::vector<Word> words = wordsIn(list);
    for (size_t at = 0; at < words.size(); ++at) {
        const size_t line = words[at].line;
        const size_t depth = depth_;
        try {
            takeWord(list, words, at);
        } catch (const Error& error) {
            // Only the innermost list names its place.
            if (depth_ != depth && depth < kDeepestList)
                throw;
            throw Error(error.kind(), "{}:{}: {}", printable(list.string()), line, error.what());
        }
    }
    --depth_;
}

void Reader::addFolder(const fs::path& path)
{
    // Generated lists often name folders that were never made, and simulators let that pass.
    if (std::error_code ignored; fs::is_directory(path, ignored))
        addOnce(sources_.folders, normal(path).string());
}

void Reader::takeWord(const fs::path& list, const std::vector<Word>& words, size_t& at)
{
    const std::string_view word = words[at].text;
    const std::string_view option = word.starts_with("--") ? word.substr(1) : word;
    const auto value = [&]() -> const std::string& {
        if (at + 1 == words.size())
            throw Error(ErrorKind::Settings, "{} needs a value after it.", quote(word));
        return words[++at].text;
    };

    if (!word.starts_with('-') && !word.starts_with('+')) {
        addSource(pathIn(list, word));
    } else if (option == "-f" || option == "-F") {
        addList(pathIn(list, value()));
    } else if (option == "-v") {
        const fs::path library = pathIn(list, value());
        checkReadable(library);
        addOnce(sources_.libraries, normal(library).string());
    } else if (option == "-y" || option == "-I" || option == "-incdir") {
        addFolder(pathIn(list, value()));
    } else if (option.starts_with("-I")) {
        addFolder(pathIn(list, option.substr(2)));
    } else if (constexpr std::string_view kIncdir = "+incdir+"; word.starts_with(kIncdir)) {
        for (const std::string_view folder : split(word.substr(kIncdir.size()), '+'))
            addFolder(pathIn(list, folder));
    } else if (option == "-top-module" || option == "-top") {
        sources_.top = value();
    } else if (isAmong(kValueOptions, option)) {
        sources_.options.insert(sources_.options.end(), {std::string(word), value()});
    } else if (isAmong(kPlainFlags, option) ||
               std::any_of(kPlainPrefixes.begin(), kPlainPrefixes.end(),
                           [option](std::string_view each) { return option.starts_with(each); })) {
        sources_.options.emplace_back(word);
    } else if (option != "-Wall" && option != "-sverilog") {
        throw Error(ErrorKind::Settings,
                    "The option {} is not supported. A list takes files, -f, -F, -v, -y, -I, "
                    "+incdir+, +define+, -D, -G, +libext+, -Wno-, --top-module, --timescale and "
                    "--default-language.",
                    quote(word));
    }
}

SourceList Reader::result()
{
    for (const std::string& folder : ownFolders_)
        addOnce(sources_.folders, folder);
    return std::move(sources_);
}

bool isPlain(std::string_view path)
{
    return std::all_of(path.begin(), path.end(), [](char letter) {
        return std::isalnum(static_cast<uint8_t>(letter)) != 0 ||
               std::string_view("/._-").find(letter) != kNotFound;
    });
}

} // namespace

SourceList readSourceList(std::string_view property)
{
    Reader reader;
    // A name may have a comma in it.
    if (isThere(property)) {
        reader.addSource(property);
    } else {
        for (const std::string_view item : split(property, ',')) {
            if (!item.empty())
                reader.addSource(item);
        }
    }
    SourceList sources = reader.result();
    if (sources.files.empty() && sources.pool.empty())
        throw Error(ErrorKind::Settings, "rtl={} names no source file.", quote(property));
    return sources;
}

bool isVhdlFile(const std::string& path)
{
    return isAmong(std::array{".vhd", ".vhdl"}, lowercase(fs::path(path).extension().string()));
}

PathAliases::PathAliases(const SourceList& sources)
{
    argumentsFor(sources);
    for (const std::string& file : sources.pool)
        forFile(file);
}

std::vector<std::string> PathAliases::argumentsFor(const SourceList& sources)
{
    std::vector<std::string> arguments = sources.options;
    for (const std::string& folder : sources.folders)
        arguments.insert(arguments.end(), {"-y", forFolder(folder)});
    for (const std::string& library : sources.libraries) {
        if (!isVhdlFile(library))
            arguments.insert(arguments.end(), {"-v", forFile(library)});
    }
    for (const std::string& file : sources.files)
        arguments.push_back(forFile(file));
    return arguments;
}

std::string PathAliases::linkTo(const std::string& target, const std::string& extension)
{
    const auto known = std::find_if(aliases_.begin(), aliases_.end(),
                                    [&](const Alias& alias) { return alias.target == target; });
    if (known != aliases_.end())
        return known->link;
    aliases_.push_back({fmt::format("axivideo_{}_link{}", aliases_.size(), extension), target});
    return aliases_.back().link;
}

std::string PathAliases::forFolder(const std::string& path)
{
    return isPlain(path) ? path : linkTo(path, "");
}

std::string PathAliases::forFile(const fs::path& path)
{
    if (isPlain(path.filename().string()))
        return (forFolder(path.parent_path().string()) / path.filename()).string();
    const std::string extension = path.extension().string();
    return linkTo(path.string(), isPlain(extension) ? extension : ".v");
}

void PathAliases::createLinksIn(const fs::path& folder) const
{
    for (const Alias& alias : aliases_) {
        if (!fs::is_symlink(folder / alias.link))
            fs::create_symlink(alias.target, folder / alias.link);
    }
}

std::string PathAliases::restore(std::string text) const
{
    for (const auto& [link, target] : aliases_) {
        for (size_t at = text.find(link); at != kNotFound; at = text.find(link, at + target.size()))
            text.replace(at, link.size(), target);
    }
    return text;
}

} // namespace axv
