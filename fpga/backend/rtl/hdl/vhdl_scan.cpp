#include <algorithm>

#include <fmt/core.h>

#include "fpga/backend/rtl/hdl/tokens.h"
#include "fpga/backend/rtl/hdl/units.h"

namespace axv::hdl {

namespace {

/// The tokens of a file as they are spelt, and in lower case.
class VhdlText {
public:
    explicit VhdlText(const std::string& text)
        : lower_(lowercase(text)), spelt(vhdlTokens(text)), words(vhdlTokens(lower_))
    {
        for (size_t at = 0; at < words.size(); ++at) {
            if (words[at].text != "library")
                continue;
            for (const Tokens name :
                 piecesOf(from(words, at + 1).first(findOutside(words, ";", at) - at - 1), ",")) {
                if (!isListed(name[0].text, "ieee std"))
                    libraries_.emplace(name[0].text);
            }
        }
    }

    /// Whether a library of the user's or of a vendor is named there.
    bool isLibraryAt(size_t at) const { return libraries_.contains(words[at].text); }
    std::string spell(Tokens some) const
    {
        return some.empty() ? ""
                            : spelling(Tokens(spelt).subspan(
                                  static_cast<size_t>(some.data() - words.data()), some.size()));
    }
    size_t offsetOf(size_t at) const
    {
        return at < words.size() ? static_cast<size_t>(words[at].text.data() - lower_.data())
                                 : lower_.size();
    }

private:
    std::string lower_;
    std::set<std::string_view> libraries_{"work"};

public:
    const std::vector<Token> spelt;
    const std::vector<Token> words;
};

/// The items of a generic or port clause.
std::vector<Port> interfaceList(const VhdlText& text, Tokens list)
{
    std::vector<Port> ports;
    for (const Tokens item : piecesOf(list, ";")) {
        const size_t colon = findOutside(item, ":");
        const size_t value = findOutside(item, ":=");
        Tokens type = from(item.first(value), colon + 1);
        const std::string_view mode = textAt(type, 0);
        type = from(type, isListed(mode, "in out inout buffer") ? 1 : 0);
        Port port{.direction = mode == "inout"                ? Wire::Direction::Unknown
                               : isListed(mode, "out buffer") ? Wire::Direction::Output
                                                              : Wire::Direction::Input,
                  .type = text.spell(type),
                  .value = text.spell(from(item, value + 1))};
        if (textAt(type, 1) == "(") {
            const Tokens range = within(type, 1);
            const size_t middle = std::min(findOutside(range, "downto"), findOutside(range, "to"));
            port.left = text.spell(range.first(middle));
            port.right = text.spell(from(range, middle + 1));
        }
        for (const Tokens name : piecesOf(item.first(colon), ",")) {
            port.name = text.spell(name.last(1));
            ports.push_back(port);
        }
    }
    return ports;
}

void takeHeader(const VhdlText& text, size_t at, Unit& unit)
{
    const Tokens words = text.words;
    at += textAt(words, at) == "is" ? 1 : 0;
    if (textAt(words, at) == "generic") {
        for (const Port& generic : interfaceList(text, within(words, at + 1)))
            unit.parameters.push_back({generic.name, generic.type, generic.value});
        unit.span = {text.offsetOf(at + 1), text.offsetOf(after(words, at + 1))};
        at = after(words, at + 1) + 1;
    }
    if (textAt(words, at) == "port")
        unit.ports = interfaceList(text, within(words, at + 1));
    unit.hasHiddenPorts = std::any_of(unit.ports.begin(), unit.ports.end(), [](const Port& port) {
        return port.left.empty() && !isListed(lowercase(port.type), "std_logic std_ulogic bit");
    });
}

/// From the colon after its label, or from a binding's `use`.
void takeInstance(const VhdlText& text, size_t at, Unit& owner)
{
    const Tokens words = text.words;
    const std::string_view lead = textAt(words, at + 1);
    size_t name = at + (isListed(lead, "entity component configuration") ? 2 : 1);
    while (textAt(words, name + 1) == ".")
        name += 2;
    if (!isNameAt(words, name) || (lead != "entity" && textAt(words, name + 2) != "map"))
        return;
    owner.instances.push_back({.unit = std::string(text.spelt[name].text),
                               .line = words[name].line,
                               .isDirect = lead == "entity"});
}

} // namespace

void scanVhdl(HdlFile& file)
{
    const VhdlText text(file.text);
    const Tokens words = text.words;
    size_t owner = 0;
    const auto add = [&](Unit::Kind kind, size_t name) -> Unit& {
        owner = kind == Unit::Kind::Component ? owner : file.units.size();
        return file.units.emplace_back(Unit{.kind = kind,
                                            .name = std::string(text.spelt[name].text),
                                            .file = &file,
                                            .line = words[name].line});
    };
    for (size_t at = 0; at + 3 < words.size(); ++at) {
        const std::string_view word = words[at].text;
        const bool begins = at == 0 || !isOneOf(words[at - 1].text, {"end", ":", "use"});
        if (begins && word == "entity" && words[at + 2].text == "is")
            takeHeader(text, at + 2, add(Unit::Kind::Module, at + 1));
        else if (begins && word == "component")
            takeHeader(text, at + 2, add(Unit::Kind::Component, at + 1));
        else if (begins && isOneOf(word, {"package", "context"}) && words[at + 2].text == "is")
            add(Unit::Kind::Package, at + 1);
        else if (begins && word == "package" && words[at + 1].text == "body")
            add(Unit::Kind::Body, at + 2);
        else if (begins && word == "architecture" && words[at + 2].text == "of")
            add(Unit::Kind::Body, at + 3);
        else if (isOneOf(word, {":", "use"}) && !file.units.empty())
            takeInstance(text, at, file.units[owner]);
        else if (words[at + 1].text == "." && text.isLibraryAt(at))
            file.packages.emplace(words[at + 2].text);
        else if (word.size() > 2 && word.front() == '"' && word.find('.') != std::string_view::npos)
            file.strings.emplace(text.spelt[at].text.substr(1, word.size() - 2));
    }
}

std::string inOneLibrary(const HdlFile& file)
{
    const VhdlText text(file.text);
    const Tokens words = text.words;
    std::string result;
    size_t copied = 0;
    bool inClause = false;
    const bool hasAbs = std::ranges::find(words, "abs", &Token::text) != words.end();
    for (size_t at = 1; at < words.size(); ++at) {
        const std::string_view word = words[at].text;
        if (hasAbs && words[at - 1].text == ";" &&
            (word == "architecture" || (word == "package" && textAt(words, at + 1) == "body"))) {
            result.append(file.text, copied, text.offsetOf(at) - copied);
            result += fmt::format("use work.{}.all; ", kOperatorPackage);
            copied = text.offsetOf(at);
        }
        inClause = words[at - 1].text == "library" || (inClause && word != ";");
        const bool isLibrary = text.isLibraryAt(at) && words[at - 1].text != "." &&
                               (inClause || textAt(words, at + 1) == ".");
        if (!isLibrary && (words[at - 1].text != "." ||
                           !isListed(word, "vcomponents altera_mf_components lpm_components")))
            continue;
        result.append(file.text, copied, text.offsetOf(at) - copied);
        result += isLibrary ? "work" : kVendorPackage;
        copied = text.offsetOf(at) + word.size();
    }
    return result.append(file.text, copied);
}

} // namespace axv::hdl
