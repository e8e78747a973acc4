#include "fpga/backend/rtl/hdl/elaborator.h"

#include <algorithm>
#include <optional>

#include "fpga/backend/rtl/hdl/tokens.h"
#include "fpga/backend/rtl/verilated_files.h"
#include "fpga/base/error.h"
#include "fpga/base/join.h"

namespace axv::hdl {

namespace {

constexpr unsigned kMostPasses = 64;

bool has(std::string_view text, std::string_view part)
{
    return text.find(part) != std::string_view::npos;
}

/// Whether a file that was read as Verilog-2005 failed no later than it did as SystemVerilog.
bool isWorse(const std::string& log, const std::string& before)
{
    const std::string now = errorsIn(log);
    const std::string then = errorsIn(before);
    const auto left = split(now, ':');
    const auto right = split(then, ':');
    return left.size() > 2 && right.size() > 2 && left[1] == right[1] && has(now, "syntax error") &&
           parseUnsigned(left[2]) <= parseUnsigned(right[2]);
}

/// -G takes C's hex too, which an instance does not.
Association associationOf(std::string_view argument)
{
    const size_t equals = std::min(argument.find('='), argument.size() - 1);
    const std::string value(argument.substr(equals + 1));
    return {std::string(argument.substr(2, equals - 2)),
            lowercase(value).starts_with("0x") ? "'h" + value.substr(2) : value};
}

/// A parameter without a member's name is for each member that has it.
void share(const Association& parameter, std::vector<Member>& members)
{
    const std::string label = parameter.name.substr(0, parameter.name.find('.'));
    bool isTaken = false;
    for (Member& member : members) {
        const bool isNamed = member.label == label && label != parameter.name;
        if (!isNamed && members.size() > 1 &&
            namedInAnyCase(member.unit->parameters, parameter.name) == nullptr)
            continue;
        const std::string name = parameter.name.substr(isNamed ? label.size() + 1 : 0);
        std::erase_if(member.parameters,
                      [&](const Association& each) { return each.name == name; });
        member.parameters.push_back({name, parameter.value});
        isTaken = true;
    }
    if (!isTaken)
        throw Error(ErrorKind::Settings, "parameters has {}, which no module of top has.",
                    quote(parameter.name));
}

std::string portsUsedBy(const Instantiation& instance, const Unit& user)
{
    Texts names;
    for (const Association& port : instance.ports)
        names.push_back(port.name.empty() ? port.value : port.name);
    for (const Unit& unit : user.file->units) {
        if (unit.kind != Unit::Kind::Component || !equalsIgnoringCase(unit.name, instance.unit))
            continue;
        for (const Port& port : unit.ports)
            names.push_back(port.name);
        break;
    }
    return names.empty() ? "" : ", with the ports " + printable(join(names, ", "));
}

} // namespace

Elaborator::Elaborator(const SourceList& sources, const Verilator& verilator, Texts arguments,
                       Workshop& workshop)
    : sources_(sources), verilator_(verilator), arguments_(std::move(arguments)),
      workshop_(workshop)
{
}

std::vector<Member> Elaborator::membersOf(const std::string& top, const Texts& parameters)
{
    std::vector<Member> members;
    const std::vector<std::string_view> names = split(top, ',');
    for (auto name = names.begin(); name != names.end(); ++name) {
        const auto earlier = std::count(names.begin(), name, *name);
        members.push_back(
            {earlier == 0 ? std::string(*name) : fmt::format("{}{}", *name, earlier + 1),
             workshop_.index.find(std::string(*name), nullptr),
             {}});
        if (members.back().unit != nullptr ||
            (names.size() == 1 && sources_.pool.empty() &&
             std::none_of(sources_.files.begin(), sources_.files.end(), isVhdlFile)))
            continue;
        Texts roots;
        for (const Unit* root : workshop_.index.roots())
            roots.push_back(root->name);
        roots.resize(std::min<size_t>(roots.size(), 20));
        throw Error(ErrorKind::Settings, "top names {}, which no source defines. They have {}.",
                    quote(*name), roots.empty() ? "no module" : printable(join(roots, ", ")));
    }
    Texts all = sources_.options;
    append(all, parameters);
    for (const std::string& argument : all) {
        if (argument.starts_with("-G"))
            share(associationOf(argument), members);
    }
    return members;
}

void Elaborator::generate(const std::string& name, const std::string& text)
{
    const std::string file = fmt::format("axivideo_{}.sv", name);
    writeInCache(workshop_.folder / file, text);
    generated_.insert(file);
}

void Elaborator::addModels()
{
    std::string text;
    for (const Unit* model : selection_.models) {
        text.append(model->file->text, model->span.begin, model->span.end - model->span.begin) +=
            '\n';
        // A file of that name would take its place.
        workshop_.inputs.insert(fmt::format("{}/{}.v", sources_.folders.front(), model->name));
        if (!model->name.starts_with("axivideo"))
            selection_.notes.insert(fmt::format("{} is axivideo's own model.", quote(model->name)));
    }
    generate("models", text);
}

void Elaborator::translateMembers(std::vector<Member>& members)
{
    for (Member& member : members) {
        if (member.unit == nullptr || !member.unit->file->isVhdl)
            continue;
        const std::string name = members.size() == 1 ? member.label : member.label + "_vhdl";
        HdlFile& file = translations_.emplace_back();
        file.text = translateVhdl(*member.unit, member.parameters, name, workshop_);
        scanVerilog(file, {});
        generate(fmt::format("vhdl{}", translations_.size()), file.text);
        member.unit = &file.units.back();
        member.parameters.clear();
    }
}

Elaborator::Outcome Elaborator::verilateOnce(const Texts& arguments)
{
    std::string entities;
    for (const EntityModule& entity : entities_)
        entities += entity.text();
    generate("entities", entities);

    // Ours come first, before any `default_nettype or `timescale of the user's.
    SourceList list = sources_;
    std::erase_if(list.options, [](const std::string& option) { return option.starts_with("-G"); });
    list.files.assign(generated_.begin(), generated_.end());
    for (const std::string& file : selection_.verilog) {
        list.files.push_back(
            oldFiles_.contains(file) ? fmt::format("axivideo_old{}.v", list.files.size()) : file);
        if (oldFiles_.contains(file))
            writeInCache(
                workshop_.folder / list.files.back(),
                fmt::format("`begin_keywords \"1364-2005\"\n`include \"{}\"\n`end_keywords\n",
                            workshop_.aliases.forFile(file)));
    }
    Texts all = arguments_;
    append(all, workshop_.aliases.argumentsFor(list));
    append(all, arguments);
    if (unrollsFar_)
        append(all, {"--unroll-count", "70000", "--unroll-stmts", "10000000"});
    workshop_.aliases.createLinksIn(workshop_.folder);
    ChildProcess process(verilator_.command(std::move(all), workshop_.folder));
    return workshop_.tools.await(process, "Verilator is reading the sources");
}

/// Gives way where other tools would have taken the source. False if nothing is left to try.
bool Elaborator::relax(const std::string& log)
{
    if (!unrollsFar_ && (has(log, "%Error-BLKLOOPINIT") || has(log, "--unroll-count")))
        return unrollsFar_ = true;
    // Only the first error is sure to be the file's own.
    const std::string_view errors =
        std::string_view(log).substr(std::min(log.find("%Error"), log.size()));
    const std::string_view first = errors.substr(0, errors.find('\n'));
    return (has(first, "syntax error") || has(first, "Unexpected '") ||
            has(first, "Unsupported")) &&
           std::any_of(selection_.verilog.begin(), selection_.verilog.end(),
                       [&](const std::string& file) {
                           return file.ends_with(".v") && has(first, " " + file + ":") &&
                                  oldFiles_.insert(file).second;
                       });
}

Elaborator::Outcome Elaborator::verilate(const Texts& arguments)
{
    std::optional<Outcome> strict;
    for (unsigned pass = 0; pass < kMostPasses; ++pass) {
        const Outcome outcome = verilateOnce(arguments);
        bool isServed = false;
        for (EntityModule& entity : entities_)
            isServed = entity.serve(outcome.log, workshop_) || isServed;
        if (isServed)
            continue;
        if (outcome.failure.empty() || !relax(outcome.log))
            return strict && !outcome.failure.empty() && isWorse(outcome.log, strict->log)
                       ? *strict
                       : outcome;
        strict = outcome;
    }
    throw Error(ErrorKind::Data,
                "The design has not settled after {} passes of Verilator and GHDL.", kMostPasses);
}

Error Elaborator::rejection(const Outcome& outcome) const
{
    Texts missing;
    std::set<std::string> named;
    for (const Unit* unit : selection_.units) {
        for (const Instantiation* instance : workshop_.index.instancesIn(*unit)) {
            if (has(lowercase(outcome.log),
                    lowercase(
                        fmt::format("Cannot find file containing module: '{}'", instance->unit))) &&
                named.insert(instance->unit).second)
                missing.push_back(fmt::format("{}:{}: {}{}.", printable(unit->file->path),
                                              instance->line, quote(instance->unit),
                                              portsUsedBy(*instance, *unit)));
        }
    }
    if (!missing.empty())
        return {
            ErrorKind::NotFound,
            "The design uses modules that no source defines. Add their sources to rtl, or for a "
            "vendor's IP a model with these ports.\n{}",
            join(missing, "\n")};
    const std::string errors = errorsIn(outcome.log);
    return {ErrorKind::Data, "Verilator cannot build the design:\n{}",
            errors.empty() ? "It " + outcome.failure + "." : errors};
}

Error Elaborator::lackOfModules()
{
    selection_ = workshop_.index.select({nullptr});
    generate("nothing", "module axivideo_nothing; endmodule\n");
    if (const Outcome outcome = verilate({"--lint-only"}); !outcome.failure.empty())
        return rejection(outcome);
    Texts files = sources_.files;
    append(files, sources_.pool);
    return {ErrorKind::Data, "There is no module or VHDL entity in {}.", quote(join(files, ", "))};
}

Remarks Elaborator::run(const std::string& top, const Texts& parameters, const Texts& output)
{
    std::vector<Member> members = membersOf(top, parameters);
    std::vector<const Unit*> tops(members.size());
    std::transform(members.begin(), members.end(), tops.begin(),
                   [](const Member& member) { return member.unit; });
    selection_ = workshop_.index.select(tops);
    addModels();
    for (const auto& [entity, instances] : selection_.entities)
        entities_.emplace_back(*entity, instances);
    translateMembers(members);

    Texts arguments = output;
    const Member& first = members.front();
    if (members.size() > 1 ||
        (first.unit != nullptr && hasInterfacePorts(*first.unit, workshop_.index))) {
        const auto probe = [this](const std::string& text, std::string_view key) {
            generate("wrapper", text);
            const Outcome outcome =
                verilate({"--lint-only", "--top-module", std::string(kWrapper)});
            Texts answers = answersIn(outcome.log, key);
            if (answers.empty())
                throw rejection(outcome);
            return answers;
        };
        Wrapping wrapping = wrap(members, workshop_.index, probe);
        generate("wrapper", wrapping.text);
        selection_.notes.merge(wrapping.notes);
        append(arguments, {"--top-module", std::string(kWrapper)});
    } else {
        append(arguments, {"--top-module", top});
        for (const auto& [name, value] : first.parameters)
            arguments.push_back(fmt::format("-G{}={}", name, value));
    }
    const Outcome outcome = verilate(arguments);
    if (!outcome.failure.empty())
        throw rejection(outcome);
    const Texts warnings = answersIn(outcome.log, "warning");
    return {selection_.notes, {warnings.begin(), warnings.end()}};
}

} // namespace axv::hdl
