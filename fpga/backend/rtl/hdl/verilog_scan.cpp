#include <algorithm>
#include <optional>

#include "fpga/backend/rtl/hdl/tokens.h"
#include "fpga/backend/rtl/hdl/units.h"

namespace axv::hdl {

namespace {

std::string nameOf(const Token& token)
{
    return std::string(token.text.substr(token.text.starts_with('\\') ? 1 : 0));
}

/// Where the declared name is: it is the last, but for dimensions and a value.
std::optional<size_t> declaredIn(Tokens item)
{
    std::optional<size_t> name;
    for (size_t at = 0; at < item.size() && item[at].text != "="; at = after(item, at)) {
        if (item[at].isName())
            name = at;
    }
    return name;
}

/// An item that is only a name is like the one before.
std::vector<Port> portsIn(Tokens list)
{
    std::vector<Port> ports;
    for (const Tokens item : piecesOf(list, ",")) {
        const auto name = declaredIn(item);
        if (!name)
            continue;
        Port port = *name == 0 && !ports.empty() ? ports.back() : Port();
        if (*name > 0 && !ports.empty() && isListed(item[0].text, "logic wire reg ["))
            port.direction = ports.back().direction;
        for (size_t at = 0; at < *name; at = after(item, at)) {
            const std::string_view word = item[at].text;
            if (word == "input" || word == "output") {
                port.direction = word == "input" ? Wire::Direction::Input : Wire::Direction::Output;
            } else if (word == "[") {
                const Tokens range = within(item, at);
                const size_t colon = findOutside(range, ":");
                port.left = spelling(range.first(colon));
                port.right = spelling(from(range, colon + 1));
            } else if (item[at].isName() &&
                       !isListed(word, "inout wire reg logic bit var signed unsigned tri tri0")) {
                (at > 0 && item[at - 1].text == "." ? port.modport : port.type) = word;
            }
        }
        port.name = nameOf(item[*name]);
        port.isArray = textAt(item, *name + 1) == "[";
        ports.push_back(std::move(port));
    }
    return ports;
}

void addParameters(Tokens list, Unit& unit)
{
    bool isLocal = false;
    std::string type;
    for (const Tokens item : piecesOf(list, ",")) {
        const auto name = declaredIn(item);
        if (!name)
            continue;
        const size_t typeAt = isOneOf(item[0].text, {"parameter", "localparam"}) ? 1 : 0;
        isLocal = typeAt == 1 ? item[0].text == "localparam" : isLocal;
        if (*name > 0)
            type = spelling(from(item.first(*name), typeAt));
        if (isLocal)
            unit.constants.insert(nameOf(item[*name]));
        else
            unit.parameters.push_back(
                {nameOf(item[*name]), type, spelling(from(item, findOutside(item, "=") + 1))});
    }
}

std::vector<Association> associationsIn(Tokens list)
{
    std::vector<Association> associations;
    for (const Tokens item : piecesOf(list, ",")) {
        if (item[0].text != "." || item.size() < 2)
            associations.push_back({"", spelling(item)});
        else
            associations.push_back(
                {nameOf(item[1]), item.size() > 2 ? spelling(within(item, 2)) : nameOf(item[1])});
    }
    return associations;
}

/// Some statements look like one too, as `else if (`, but they name no unit.
std::optional<Instantiation> instanceAt(Tokens tokens, size_t at)
{
    const bool hasParameters = textAt(tokens, at + 1) == "#";
    const size_t name = hasParameters ? after(tokens, at + 2) : at + 1;
    const size_t list = textAt(tokens, name + 1) == "[" ? after(tokens, name + 1) : name + 1;
    if (!isNameAt(tokens, at) || !isNameAt(tokens, name) || textAt(tokens, list) != "(" ||
        isListed(tokens[name].text, "if case casez casex for while"))
        return std::nullopt;
    return Instantiation{nameOf(tokens[at]), nameOf(tokens[name]), tokens[at].line,
                         associationsIn(hasParameters ? within(tokens, at + 2) : Tokens()),
                         associationsIn(within(tokens, list))};
}

class VerilogScanner {
public:
    VerilogScanner(HdlFile& file, const std::set<std::string>& macros)
        : file_(file), macros_(macros)
    {
        takeDirectives(verilogTokens(file.text));
    }

    void run();

private:
    void takeDirectives(Tokens all);
    size_t takeUnit(size_t at, Unit::Kind kind);
    void takeStatement(Tokens statement, Unit& unit);
    size_t offsetOf(const char* place) const
    {
        return static_cast<size_t>(place - file_.text.data());
    }

    HdlFile& file_;
    std::set<std::string> macros_;
    /// Both branches of each `ifdef, since a macro from another file may choose either.
    std::vector<Token> tokens_;
    std::vector<bool> isChosen_;
};

void VerilogScanner::takeDirectives(Tokens all)
{
    enum class Branch : uint8_t { Chosen, NotYet, Past };
    std::vector<Branch> branches;
    for (size_t at = 0; at < all.size(); ++at) {
        const std::string_view word = all[at].text;
        if (isOneOf(word, {"`ifdef", "`ifndef"}))
            branches.push_back(Branch::NotYet);
        if (!word.starts_with('`') || branches.empty() ||
            !isListed(word, "`ifdef `ifndef `elsif `else `endif")) {
            const std::string operand(word.starts_with('`') ? textAt(all, at + 1) : "");
            if (word == "`define") {
                file_.definedMacros.insert(*macros_.insert(operand).first);
                ++at;
            } else if (word == "`include" && operand.size() > 2 && operand.front() == '"') {
                file_.includes.insert(operand.substr(1, operand.size() - 2));
            } else {
                if (word.starts_with('`'))
                    file_.usedMacros.emplace(word.substr(1));
                tokens_.push_back(all[at]);
                isChosen_.push_back(std::all_of(branches.begin(), branches.end(), [](Branch each) {
                    return each == Branch::Chosen;
                }));
            }
        } else if (word == "`endif") {
            branches.pop_back();
        } else {
            const bool holds =
                word == "`else" ||
                macros_.contains(std::string(textAt(all, ++at))) != (word == "`ifndef");
            Branch& branch = branches.back();
            branch = branch != Branch::NotYet ? Branch::Past : holds ? Branch::Chosen : branch;
        }
    }
}

void VerilogScanner::run()
{
    for (size_t at = 0; at + 1 < tokens_.size(); ++at) {
        if (tokens_[at + 1].text == "::")
            file_.packages.emplace(tokens_[at].text);
    }
    for (size_t at = 0; at < tokens_.size();) {
        const std::string_view word = tokens_[at].text;
        if (isNameAt(tokens_, at + 1) &&
            isOneOf(word, {"module", "macromodule", "interface", "package"})) {
            at = takeUnit(at, word == "interface" ? Unit::Kind::Interface
                              : word == "package" ? Unit::Kind::Package
                                                  : Unit::Kind::Module);
        } else if (auto instance = instanceAt(tokens_, at++)) {
            file_.looseInstances.push_back(std::move(*instance));
        }
    }
}

size_t VerilogScanner::takeUnit(size_t at, Unit::Kind kind)
{
    const size_t first = at;
    at +=
        isOneOf(tokens_[at + 1].text, {"automatic", "static"}) && isNameAt(tokens_, at + 2) ? 2 : 1;
    Unit unit{.kind = kind, .name = nameOf(tokens_[at]), .file = &file_, .line = tokens_[at].line};
    std::vector<Token> chosen;
    for (++at; at < tokens_.size() &&
               !isOneOf(tokens_[at].text, {"endmodule", "endinterface", "endpackage", "module"});
         ++at) {
        if (auto instance = instanceAt(tokens_, at))
            unit.instances.push_back(std::move(*instance));
        if (isChosen_[at] || !isChosen_[first])
            chosen.push_back(tokens_[at]);
    }
    unit.span = {offsetOf(tokens_[first].text.data()),
                 at < tokens_.size() ? offsetOf(tokens_[at].text.end()) : file_.text.size()};

    Tokens rest = chosen;
    while (textAt(rest, 0) == "import")
        rest = from(rest, findOutside(rest, ";") + 1);
    if (textAt(rest, 0) == "#") {
        addParameters(within(rest, 1), unit);
        rest = from(rest, after(rest, 1));
    }
    const size_t body = findOutside(rest, ";");
    if (textAt(rest, 0) == "(")
        unit.ports = portsIn(within(rest, 0));
    const auto isMacro = [](const Token& token) { return token.text.starts_with('`'); };
    unit.hasHiddenPorts =
        (unit.ports.empty() && body > 2) ||
        (!unit.ports.empty() && std::any_of(rest.begin(), rest.begin() + body, isMacro));
    unit.isStub = kind == Unit::Kind::Module;
    bool inRoutine = false;
    for (const Tokens statement : piecesOf(from(rest, body), ";")) {
        size_t start = 0;
        for (size_t each = 0; each < statement.size(); each = after(statement, each)) {
            const std::string_view word = statement[each].text;
            if (isOneOf(word,
                        {"function", "task", "endfunction", "endtask", "end", "endgenerate"})) {
                inRoutine = word.starts_with("end") ? inRoutine && word == "end" : true;
                start = each + (textAt(statement, each + 1) == ":" ? 3 : 1);
            }
        }
        if (!inRoutine && start < statement.size())
            takeStatement(statement.subspan(start), unit);
    }
    file_.units.push_back(std::move(unit));
    return at;
}

void VerilogScanner::takeStatement(Tokens statement, Unit& unit)
{
    const std::string_view word = statement[0].text;
    const bool isPort = isOneOf(word, {"input", "output", "inout"}) ||
                        (textAt(statement, 1) == "." && isNameAt(statement, 3));
    if (isPort) {
        for (const Port& declared : portsIn(statement)) {
            for (Port& port : unit.ports)
                port = port.name == declared.name ? declared : port;
        }
    } else if (word == "parameter" || word == "localparam") {
        addParameters(statement, unit);
    } else if (word == "modport") {
        for (const Tokens item : piecesOf(statement.subspan(1), ","))
            unit.modports[nameOf(item[0])] = portsIn(within(item, 1));
    } else if (unit.kind == Unit::Kind::Interface && isListed(word, "logic wire reg bit")) {
        for (Port& signal : portsIn(statement))
            unit.modports[""].push_back(std::move(signal));
    } else {
        unit.isStub = false;
    }
}

} // namespace

void scanVerilog(HdlFile& file, const std::set<std::string>& macros)
{
    VerilogScanner(file, macros).run();
}

} // namespace axv::hdl
