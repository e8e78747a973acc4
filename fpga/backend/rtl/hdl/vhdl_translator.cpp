#include "fpga/backend/rtl/hdl/vhdl_translator.h"

#include <algorithm>
#include <map>

#include "fpga/backend/rtl/hdl/ghdl_netlist.h"
#include "fpga/backend/rtl/hdl/vhdl_text.h"
#include "fpga/backend/rtl/toolchain.h"
#include "fpga/backend/rtl/verilated_files.h"
#include "fpga/base/error.h"
#include "fpga/base/file_content.h"

namespace axv::hdl {

namespace {

constexpr std::string_view kBridges = "axivideo_bridges.vhd";
constexpr std::string_view kNetlist = "axivideo_netlist";

bool hasCrashed(const ToolRunner::Outcome& outcome)
{
    return outcome.log.find("GHDL Bug") != std::string::npos ||
           outcome.failure.find("killed") != std::string::npos;
}

class Translator {
public:
    Translator(const Unit& entity, Workshop& workshop)
        : entity_(entity), workshop_(workshop), files_(workshop.index.vhdlFilesOf(entity))
    {
    }

    std::string run(const std::vector<Association>& generics, const std::string& name);

private:
    void writeBridges();
    void writeCopy(const HdlFile& file, const std::vector<Association>& generics);
    ToolRunner::Outcome ghdl(Texts arguments, const Texts& last);
    ToolRunner::Outcome synthesise(const std::string& entity, std::string_view format);
    std::string complaintsIn(const std::string& log) const;
    Error refusal(const ToolRunner::Outcome& outcome);
    ForeignModule foreign(std::string name);

    const Unit& entity_;
    Workshop& workshop_;
    std::vector<const HdlFile*> files_;
    HdlFile bridges_;
    Texts copies_{std::string(kBridges)};
    std::map<std::string, std::string> origins_; // Of the copies.
    std::string standard_ = "93c";
};

/// What lets the VHDL instantiate Verilog that it declares no component for.
void Translator::writeBridges()
{
    std::set<std::string> packaged;
    for (const HdlFile* file : files_) {
        bool inPackage = false;
        for (const Unit& unit : file->units) {
            inPackage = unit.kind == Unit::Kind::Package ||
                        (inPackage && unit.kind == Unit::Kind::Component);
            if (inPackage)
                packaged.insert(lowercase(unit.name));
        }
    }
    std::vector<const Unit*> models;
    std::set<const Unit*> entities;
    for (const HdlFile* file : files_) {
        for (const Unit& unit : file->units) {
            for (const Instantiation& instance : unit.instances) {
                const Unit* module = workshop_.index.find(instance.unit, file);
                if (module == nullptr || module->file->isVhdl)
                    continue;
                if (instance.isDirect && entities.insert(module).second)
                    bridges_.text += entityFor(*module);
                else if (!instance.isDirect && workshop_.index.isModel(*module) &&
                         packaged.insert(lowercase(module->name)).second)
                    models.push_back(module);
            }
        }
    }
    bridges_.text += vendorPackage(models) + operatorPackage();
    scanVhdl(bridges_);
    writeInCache(workshop_.folder / kBridges, bridges_.text);
}

void Translator::writeCopy(const HdlFile& file, const std::vector<Association>& generics)
{
    const std::string copy = fmt::format("axivideo_{}_copy.vhd", copies_.size());
    writeInCache(workshop_.folder / copy,
                 inOneLibrary({.text = &file == entity_.file ? withGenerics(entity_, generics)
                                                             : file.text}));
    copies_.push_back(copy);
    origins_[copy] = file.path;
    workshop_.inputs.insert(file.path);
    // A ROM's file is read during synthesis.
    for (const std::string& name : file.strings) {
        const std::string table = workshop_.index.locate(name, file);
        if (table.empty())
            continue;
        workshop_.inputs.insert(table);
        if (name.starts_with('/') || name.find("..") != std::string::npos)
            continue;
        std::error_code exists;
        std::filesystem::create_directories((workshop_.folder / name).parent_path(), exists);
        std::filesystem::copy_file(table, workshop_.folder / name, exists);
    }
}

/// The netlist goes to a file, apart from the messages and whatever its size.
ToolRunner::Outcome Translator::ghdl(Texts arguments, const Texts& last)
{
    append(arguments, {"--std=" + standard_, "-fsynopsys", "-fexplicit", "-frelaxed", "-C"});
    append(arguments, copies_);
    append(arguments, last);
    ChildProcess process(Ghdl::find().command(arguments, workshop_.folder, kNetlist));
    return workshop_.tools.await(process, "GHDL is translating the VHDL");
}

ToolRunner::Outcome Translator::synthesise(const std::string& entity, std::string_view format)
{
    return ghdl({"--synth", fmt::format("--out={}", format), "--no-formal"}, {"-e", entity});
}

std::string Translator::complaintsIn(const std::string& log) const
{
    std::string kept;
    bool isKept = true;
    for (const std::string_view line : split(log, '\n')) {
        const auto origin = origins_.find(std::string(line.substr(0, line.find(':'))));
        const bool isLocated = origin != origins_.end();
        if (isLocated || line.starts_with('/') || line.starts_with("ghdl"))
            isKept = line.find(":warning:") == std::string_view::npos &&
                     line.find(":note:") == std::string_view::npos;
        if (isKept && line != "^" && !line.empty())
            kept += fmt::format("{}{}\n", isLocated ? origin->second : "  ",
                                line.substr(isLocated ? origin->first.size() : 0));
    }
    return errorsIn(kept);
}

/// A crash names no place, so each entity is tried alone, from the lowest up.
Error Translator::refusal(const ToolRunner::Outcome& outcome)
{
    if (!hasCrashed(outcome))
        return {ErrorKind::Data, "GHDL cannot translate {}:\n{}", quote(entity_.name),
                complaintsIn(outcome.log)};
    const Unit* culprit = &entity_;
    for (const HdlFile* file : files_) {
        for (const Unit& unit : file->units) {
            if (culprit == &entity_ && &unit != culprit && unit.kind == Unit::Kind::Module &&
                hasCrashed(synthesise(unit.name, "verilog")))
                culprit = &unit;
        }
    }
    return {ErrorKind::Data,
            "{}:{}: GHDL crashes on the entity {}. A newer GHDL may take it, and Verilog of the "
            "same name is used in its place.\n{}",
            printable(culprit->file->path),
            culprit->line,
            quote(culprit->name),
            complaintsIn(outcome.log.substr(0, outcome.log.find("****")))};
}

ForeignModule Translator::foreign(std::string name)
{
    ForeignModule found;
    std::vector<const HdlFile*> files{&bridges_};
    files.insert(files.end(), files_.begin(), files_.end());
    for (const HdlFile* file : files) {
        for (const Unit& unit : file->units) {
            if (unit.kind == Unit::Kind::Component && equalsIgnoringCase(unit.name, name))
                found.component = &unit;
        }
    }
    if (name.starts_with(kForeignPrefix))
        name.erase(0, kForeignPrefix.size());
    if (const Unit* module = workshop_.index.find(name, entity_.file);
        module != nullptr && !module->file->isVhdl)
        found.module = module;
    return found;
}

std::string Translator::run(const std::vector<Association>& generics, const std::string& name)
{
    writeBridges();
    for (const HdlFile* file : files_)
        writeCopy(*file, generics);
    if (const ToolRunner::Outcome older = synthesise(entity_.name, "verilog");
        !older.failure.empty()) {
        const bool isOlder = ghdl({"-s"}, {}).failure.empty();
        standard_ = "08";
        if (const ToolRunner::Outcome newer = synthesise(entity_.name, "verilog");
            !newer.failure.empty()) {
            standard_ = isOlder ? "93c" : "08";
            throw refusal(isOlder ? older : newer);
        }
    }
    const auto written = [this](std::string_view format) {
        if (const ToolRunner::Outcome outcome = synthesise(entity_.name, format);
            !outcome.failure.empty())
            throw refusal(outcome);
        return textOf(workshop_.folder / kNetlist);
    };
    const auto origin = [this](const std::string& file) {
        return origins_.contains(file) ? workshop_.aliases.forFile(origins_.at(file)) : file;
    };
    return mendedVerilog({textOf(workshop_.folder / kNetlist), written,
                          [this](const std::string& module) { return foreign(module); }, origin},
                         name);
}

} // namespace

std::string translateVhdl(const Unit& entity, const std::vector<Association>& generics,
                          const std::string& name, Workshop& workshop)
{
    return Translator(entity, workshop).run(generics, name);
}

} // namespace axv::hdl
