#include "fpga/backend/rtl/hdl/ghdl_netlist.h"

#include <algorithm>
#include <array>
#include <bit>
#include <map>
#include <optional>
#include <set>

#include <fmt/core.h>

#include "fpga/backend/rtl/hdl/tokens.h"
#include "fpga/base/error.h"

namespace axv::hdl {

namespace {

/// Verilog's keywords that VHDL allows as names.
constexpr std::string_view kVerilogKeywords =
    "accept_on always always_comb always_ff always_latch assign assume automatic before bind bins "
    "binsof bit break buf bufif0 bufif1 byte casex casez cell chandle checker class clocking cmos "
    "config const constraint context continue cover covergroup coverpoint cross deassign default "
    "defparam design disable dist do edge endcase endmodule enum event eventually expect export "
    "extends extern final first_match force foreach forever fork genvar global highz0 highz1 iff "
    "implements implies import incdir include initial input inside instance int integer "
    "interconnect interface intersect join large let liblist local localparam logic longint "
    "matches medium modport module negedge nettype nexttime nmos notif0 notif1 output packed "
    "parameter pmos posedge primitive priority program property protected pull0 pull1 pulldown "
    "pullup rand randc real realtime ref reg release repeat restrict scalared sequence shortint "
    "shortreal signed small soft solve specify static string strong strong0 strong1 struct super "
    "supply0 supply1 table tagged task this throughout time tran tri tri0 tri1 triand trior trireg "
    "typedef union unique unsigned untyped uwire var vectored virtual void wand weak weak0 weak1 "
    "wildcard wire within wor";

using Holes = std::vector<std::string>;

/// What the ~ in `pattern` stand for, if it fits all of `line`.
std::optional<Holes> fit(std::string_view line, std::string_view pattern)
{
    Holes holes;
    for (bool first = true;; first = false) {
        const size_t hole = pattern.find('~');
        const std::string_view fixed = pattern.substr(0, hole);
        const bool isLast = hole == std::string_view::npos;
        const size_t at = isLast ? line.rfind(fixed) : line.find(fixed);
        if (at == std::string_view::npos || (first && at != 0) ||
            (isLast && at + fixed.size() != line.size()))
            return std::nullopt;
        if (!first)
            holes.emplace_back(line.substr(0, at));
        if (isLast)
            return holes;
        line.remove_prefix(at + fixed.size());
        pattern.remove_prefix(hole + 1);
    }
}

struct Mend {
    std::string_view wrong;
    std::string_view right;
};

constexpr auto kMends = std::to_array<Mend>({
    {"assign ~ = $signed(~) >> ~;", "assign {0} = $signed({1}) >>> {2};"},
    {"assign ~ = ~ / ~; // sdiv", "assign {0} = $signed({1}) / $signed({2});"},
    {"assign ~ = ~ % ~; // srem", "assign {0} = $signed({1}) % $signed({2});"},
    {"assign ~ = ~ % ~; // smod",
     "assign {0} = $signed({1}) % $signed({2}) + ($signed({1}) % $signed({2}) != 0 && "
     "($signed({1}) < 0) != ($signed({2}) < 0) ? $signed({2}) : $signed(1'b0));"},
    {"~ <= std_logic_vector(abs ~);", "assign {0} = {1} < 0 ? -{1} : {1};"},
    {"~ <= std_logic_vector (rotate_left (~, to_integer (~)));",
     "assign {0} = {1} << {2} % $bits({0}) | {1} >> $bits({0}) - {2} % $bits({0});"},
    {"~ <= std_logic_vector (resize (~, ~) + ~);", "assign {0} = {1} + {3};"},
    {"~ <= std_logic_vector (~ + resize(~, ~));", "assign {0} = {1} + {2};"},
    {"~ <= std_logic_vector (~ + ~);", "assign {0} = {1} + {2};"},
    {"~ <= ~ when ~ else ~;", "assign {0} = {2} ? {1} : {3};"},
    {"~ <= ~; -- (~)", "assign {0} = {1};"},
    {"assign ~ = ~[~ -: ~]; //(dyn_extract)", "assign {0} = {1}[{2} +: {3}];"},
    {"~ [~ -: ~] <= ~;", "{0}[{1} +: {2} + 1] <= {3};"},
    {"assign ~ = \"\";  // trunc", "assign {0} = 0;"},
    {"assign ~ = ~ (-1 downto 0);", "assign {0} = 0;"},
});

bool isLogicValue(std::string_view digits)
{
    return !digits.empty() && digits.find_first_not_of("01XZ") == std::string_view::npos;
}

/// An operand of the VHDL netlist.
std::string asVerilogOperand(const std::string& operand)
{
    if (const auto all = fit(operand, "(~ downto 0 => '~')"))
        return "'" + (*all)[1];
    return operand.starts_with('\'') ? "1'b" + operand.substr(1, 1) : operand;
}

class Mender {
public:
    Mender(const GhdlNetlist& netlist, const std::string& top) : netlist_(netlist), top_(top) {}

    std::string run();

private:
    using Lines = std::vector<std::string_view>;

    void readVhdl();
    std::string constantOf(std::string_view width, std::string_view digits);
    std::string respelt(std::string_view line);
    std::string mended(std::string_view line);
    std::string withinInstance(std::string_view line);
    void addModule(const Lines& lines);

    const GhdlNetlist& netlist_;
    const std::string& top_;
    std::map<std::string, std::string> modules_; // The new names of those with a body.
    std::set<std::string> foreign_;
    std::map<std::string, std::string> defaults_; // Of each case, by its result.
    std::map<std::string, std::string> initials_;
    std::optional<std::string> raw_;
    ForeignModule instantiated_;
    std::string caseResult_;
    std::string text_;
};

void Mender::readVhdl()
{
    std::string result;
    const std::string vhdl = netlist_.written("raw-vhdl");
    for (const std::string_view line : split(vhdl, '\n')) {
        if (const auto selection = fit(line, "with ~ select ~ <="))
            result = (*selection)[1];
        else if (const auto others = fit(line, "~ when others;"))
            defaults_[result] = asVerilogOperand((*others)[0]);
        else if (const auto signal = fit(line, "signal ~ : ~ := ~;"))
            initials_[(*signal)[0]] = asVerilogOperand((*signal)[2]);
    }
}

/// A negative constant of over 32 bits is written without its sign.
std::string Mender::constantOf(std::string_view width, std::string_view digits)
{
    std::string bits(digits);
    if (bits.size() > 32 && bits.find_first_not_of('0') == bits.size() - 32) {
        if (!raw_)
            raw_ = netlist_.written("raw");
        const std::string pattern =
            fmt::format("~w{}}} := $const_SB32{{~}} #($val={})~", width,
                        parseUnsigned(bits.substr(bits.size() - 32), 2).value_or(0));
        const Lines lines = split(*raw_, '\n');
        if (std::any_of(lines.begin(), lines.end(),
                        [&](std::string_view line) { return fit(line, pattern).has_value(); }))
            std::fill(bits.begin(), bits.end() - 32, '1');
    }
    return "'b" + bits;
}

/// With keywords that are names escaped, and constants as Verilog has them.
std::string Mender::respelt(std::string_view line)
{
    const std::vector<Token> tokens = verilogTokens(line);
    std::string text;
    const char* copied = line.data();
    for (size_t at = 0; at < tokens.size(); ++at) {
        const std::string_view word = tokens[at].text;
        const std::string_view next = textAt(tokens, at + 1);
        const bool leads = at == 0 || (at == 1 && tokens[0].text == "(");
        const bool isSyntax = (leads && !isOneOf(next, {"=", "<=", "("}) &&
                               !(next == "[" && word.end() == next.begin())) ||
                              (isOneOf(word, {"posedge", "negedge"}) && isNameAt(tokens, at + 1)) ||
                              (word == "parameter" && line.starts_with('#'));
        std::string spelt(word);
        if (tokens[at].isName() && !isSyntax && isListed(word, kVerilogKeywords))
            spelt = escaped(word);
        else if (word.starts_with('"') && isLogicValue(word.substr(1, word.size() - 2)))
            spelt = fmt::format("{}'b{}", word.size() - 2, word.substr(1, word.size() - 2));
        else if (word.starts_with("'b") && at > 0)
            spelt = constantOf(tokens[at - 1].text, word.substr(2));
        text.append(copied, word.data()).append(spelt);
        copied = word.data() + word.size();
    }
    return text.append(copied, line.data() + line.size());
}

/// VHDL's names are in any case, and GHDL gives each generic as bits.
std::string Mender::withinInstance(std::string_view line)
{
    const auto item = fit(line, ".~(~)~");
    if (!item || instantiated_.module == nullptr)
        return respelt(line);
    std::string name = (*item)[0];
    std::string value = (*item)[1];
    const size_t close = line.find(')');
    value = value.substr(0, value.find(')'));
    const Parameter* parameter = namedInAnyCase(instantiated_.module->parameters, name);
    if (const Port* port = namedInAnyCase(instantiated_.module->ports, name)) {
        name = port->name;
        value = respelt("= " + value).substr(2);
    } else if (parameter != nullptr) {
        const Parameter* generic = instantiated_.component == nullptr
                                       ? nullptr
                                       : namedInAnyCase(instantiated_.component->parameters, name);
        const std::string type = generic != nullptr ? lowercase(generic->type) : "";
        const auto bits =
            parseUnsigned(value.substr(std::min(value.find('b') + 1, value.size())), 2);
        name = parameter->name;
        if (bits && type == "real")
            value = fmt::format("{:.17e}", std::bit_cast<double>(*bits));
        else if (bits && isListed(type.substr(0, type.find(' ')), "integer natural positive"))
            value = std::to_string(static_cast<int32_t>(*bits));
    }
    return fmt::format(".{}({}{}", escaped(name), value, line.substr(close));
}

std::string Mender::mended(std::string_view line)
{
    if (const auto place = fit(line, "/* ~:~:~ */"))
        return fmt::format("`line {} \"{}\" 0", (*place)[1], netlist_.origin((*place)[0]));
    if (line.starts_with('.'))
        return withinInstance(line);
    const std::string first(line.substr(0, line.find(' ')));
    if (line.ends_with('(') && (modules_.contains(first) || foreign_.contains(first))) {
        instantiated_ = foreign_.contains(first) ? netlist_.foreign(first) : ForeignModule();
        const std::string name = instantiated_.module != nullptr ? instantiated_.module->name
                                 : foreign_.contains(first)      ? first
                                                                 : modules_.at(first);
        return escaped(name) + respelt(line.substr(first.size()));
    }
    if (const auto item = fit(line, "~'b~: ~ <= ~;"))
        caseResult_ = (*item)[2];
    if (line.starts_with("default:"))
        caseResult_.clear();
    if (line == "endcase" && defaults_.contains(caseResult_))
        return "default: " +
               respelt(fmt::format("{} <= {};", caseResult_, defaults_.at(caseResult_))) +
               " endcase";
    if (const auto reg = fit(line, "reg ~_q;")) {
        const std::string name = (*reg)[0].substr((*reg)[0].rfind(' ') + 1) + "_q";
        if (initials_.contains(name))
            return respelt(fmt::format("reg {}_q = {};", (*reg)[0], initials_.at(name)));
    }
    std::string spelt = respelt(line);
    for (const Mend& mend : kMends) {
        if (auto holes = fit(spelt, mend.wrong)) {
            holes->resize(4);
            return fmt::format(fmt::runtime(mend.right), (*holes)[0], (*holes)[1], (*holes)[2],
                               (*holes)[3]);
        }
    }
    return spelt;
}

void Mender::addModule(const Lines& lines)
{
    text_ += fmt::format("module {}\n", escaped(modules_.at(std::string(split(lines[0], ' ')[1]))));
    for (size_t at = 1; at < lines.size(); ++at) {
        // A signal's initial value is also its driver's, if it has one.
        if (at + 3 < lines.size() && lines[at + 1].ends_with("// (isignal)")) {
            if (!lines[++at].ends_with("'bX; // (isignal)")) {
                text_ += "assign " + mended(lines[at]) + "\n";
                at += lines[at + 1] == "initial" ? 2 : 0;
            }
        } else {
            text_ += mended(lines[at]) + "\n";
        }
    }
}

std::string Mender::run()
{
    std::vector<Lines> modules;
    bool inModule = false;
    for (const std::string_view line : split(netlist_.verilog, '\n')) {
        if (!inModule && line.starts_with("module "))
            modules.emplace_back();
        inModule = inModule || line.starts_with("module ");
        if (inModule)
            modules.back().push_back(line);
        inModule = inModule && line != "endmodule";
    }
    if (modules.empty())
        throw Error(ErrorKind::Data, "GHDL gave no Verilog for {}.", quote(top_));

    std::vector<const Lines*> kept;
    for (const Lines& lines : modules) {
        const std::string name(split(lines[0], ' ')[1]);
        const auto statements = std::count_if(
            lines.begin(), lines.end(), [](std::string_view line) { return line.ends_with(';'); });
        const bool drives = std::any_of(lines.begin(), lines.end(), [](std::string_view line) {
            return line.starts_with("output ") || line.starts_with("(output ");
        });
        if (&lines != &modules.back() && statements == 1 &&
            (drives || netlist_.foreign(name).module != nullptr))
            foreign_.insert(name);
        else if (modules_.emplace(name, &lines == &modules.back() ? top_ : top_ + "_" + name)
                     .second)
            kept.push_back(&lines);
    }
    readVhdl();
    for (const Lines* lines : kept)
        addModule(*lines);
    return std::move(text_);
}

} // namespace

std::string mendedVerilog(const GhdlNetlist& netlist, const std::string& top)
{
    return Mender(netlist, top).run();
}

} // namespace axv::hdl
