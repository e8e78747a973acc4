#include "fpga/backend/rtl/hdl/source_index.h"

#include <algorithm>
#include <filesystem>
#include <tuple>

#include <fmt/core.h>

#include "fpga/backend/rtl/hdl/primitives.h"
#include "fpga/backend/rtl/hdl/tokens.h"
#include "fpga/base/file_content.h"
#include "fpga/base/folder.h"
#include "fpga/stream/wires/wire_names.h"

namespace axv::hdl {

namespace {

size_t sharedFolderLength(const std::string& left, const std::string& right)
{
    const auto end = std::mismatch(left.begin(), left.end(), right.begin(), right.end()).first;
    return std::string_view(left.begin(), end).rfind('/') + 1;
}

/// A model follows lines such as "// Also: BUFH BUFIO", and is repeated under each of those names.
std::string underAllNames(std::string_view models)
{
    constexpr std::string_view kModule = "\nmodule ";
    constexpr std::string_view kBoolean = "parameter logic ";
    std::string all(models);
    for (size_t at = models.find("\n// Also"); at != std::string_view::npos;
         at = models.find("\n// Also", at + 1)) {
        const std::string_view line = models.substr(at + 1, models.find('\n', at + 1) - at - 1);
        const size_t begin = models.find(' ', models.find(kModule, at) + kModule.size());
        std::string rest(models.substr(begin, models.find("endmodule", begin) - begin));
        while (line.starts_with("// Also, with strings") &&
               rest.find(kBoolean) != std::string::npos)
            rest.replace(rest.find(kBoolean), kBoolean.size(), "parameter ");
        for (const std::string_view name : split(line.substr(line.find(':') + 2), ' '))
            all += fmt::format("{}{}{}endmodule\n", kModule, name, rest);
    }
    return all;
}

bool isTestbench(const Unit& unit)
{
    return unit.ports.empty() && !unit.hasHiddenPorts;
}

} // namespace

struct SourceIndex::Order {
    std::set<const HdlFile*> seen;
    std::set<const HdlFile*> included;
    std::set<std::string> macros;
    std::vector<const HdlFile*> files;
};

SourceIndex::SourceIndex(const SourceList& sources) : sources_(sources), macros_{"VERILATOR"}
{
    for (const std::string_view option : sources.options) {
        if (!option.starts_with("+define+") && !option.starts_with("-D"))
            continue;
        for (const std::string_view macro : split(option.substr(option[0] == '+' ? 8 : 2), '+'))
            macros_.emplace(macro.substr(0, macro.find('=')));
    }
    for (const auto* list : {&sources.files, &sources.libraries}) {
        for (const std::string& path : *list)
            listed_.insert(&load(path));
    }
    poolPrefix_ = std::string::npos;
    for (const std::string& path : sources.pool) {
        poolPrefix_ = std::min(poolPrefix_, sharedFolderLength(path, sources.pool.front()));
        if (!files_.contains(path))
            pooled_.insert(&load(path));
    }
    for (const std::string& folder : sources.folders) {
        for (const char* extension : {".v", ".sv", ".vhd", ".vhdl"}) {
            for (const std::filesystem::path& entry : entriesOf(folder)) {
                if (entry.extension() == extension)
                    neighbours_[lowercase(entry.stem().string())].push_back(entry.string());
            }
        }
    }
    models_.text = underAllNames(primitivesText());
    scanVerilog(models_, {});
}

const HdlFile& SourceIndex::load(const std::string& path)
{
    std::unique_ptr<HdlFile>& file = files_[path];
    if (file)
        return *file;
    file = std::make_unique<HdlFile>(
        HdlFile{.path = path, .text = textOf(path), .isVhdl = isVhdlFile(path)});
    if (file->isVhdl)
        scanVhdl(*file);
    else
        scanVerilog(*file, macros_);
    for (const Unit& unit : file->units)
        units_[lowercase(unit.name)].push_back(&unit);
    return *file;
}

std::string SourceIndex::locate(const std::string& name, const HdlFile& user) const
{
    std::vector<std::string> folders{std::filesystem::path(user.path).parent_path().string()};
    folders.insert(folders.end(), sources_.folders.begin(), sources_.folders.end());
    for (const std::filesystem::path folder : folders) {
        if (std::error_code ignored; std::filesystem::is_regular_file(folder / name, ignored))
            return (folder / name).lexically_normal().string();
    }
    return {};
}

std::vector<const Unit*> SourceIndex::definitions(const std::string& name, const HdlFile* user)
{
    const auto answers = [&](const Unit& unit) {
        return unit.kind != Unit::Kind::Body && unit.kind != Unit::Kind::Component &&
               (unit.name == name || unit.file->isVhdl || (user != nullptr && user->isVhdl));
    };
    const std::string key = lowercase(name);
    std::vector<const Unit*> found;
    const auto gather = [&] {
        for (const Unit* unit : units_[key]) {
            if (answers(*unit))
                found.push_back(unit);
        }
    };
    gather();
    for (const std::string& path : neighbours_[key]) {
        if (!found.empty())
            break;
        load(path);
        gather();
    }
    // A vendor's stub is there to be replaced.
    if (const Unit* model = namedInAnyCase(models_.units, name);
        model != nullptr && answers(*model) &&
        std::all_of(found.begin(), found.end(),
                    [&](const Unit* unit) { return unit->isStub && isPooled(*unit->file); }))
        return {model};
    return found;
}

bool SourceIndex::isAside(const HdlFile& file) const
{
    if (!isPooled(file))
        return false;
    const Words words = wordsOf(std::string_view(file.path).substr(poolPrefix_));
    return std::any_of(words.begin(), words.end(), [](const std::string& word) {
        return isListed(word, "tb tbs testbench testbenches bench tests sim simulation netlist "
                              "stub bb old bak backup copy");
    });
}

const Unit* SourceIndex::best(const std::vector<const Unit*>& units, const HdlFile* user) const
{
    const auto merit = [&](const Unit* unit) {
        const HdlFile& file = *unit->file;
        return std::tuple(
            listed_.contains(&file), &file == user, !unit->isStub, !isAside(file),
            user != nullptr ? file.isVhdl == user->isVhdl : !file.isVhdl,
            user != nullptr ? sharedFolderLength(file.path, user->path) : 0,
            equalsIgnoringCase(std::filesystem::path(file.path).stem().string(), unit->name),
            -std::count(file.path.begin(), file.path.end(), '/'));
    };
    const auto found = std::max_element(units.begin(), units.end(), [&](auto left, auto right) {
        return merit(left) < merit(right);
    });
    return found == units.end() ? nullptr : *found;
}

const Unit* SourceIndex::find(const std::string& name, const HdlFile* user)
{
    return best(definitions(name, user), user);
}

std::vector<const Unit*> SourceIndex::bodiesOf(const Unit& unit) const
{
    std::vector<const Unit*> bodies;
    if (!unit.file->isVhdl)
        return bodies;
    for (const Unit* each : units_.at(lowercase(unit.name))) {
        if (each->kind == Unit::Kind::Body)
            bodies.push_back(each);
    }
    const Unit* nearest = best(bodies, unit.file);
    std::erase_if(bodies, [&](const Unit* body) {
        return body->file != nearest->file && !listed_.contains(body->file);
    });
    return bodies;
}

std::vector<const Instantiation*> SourceIndex::instancesIn(const Unit& unit) const
{
    std::vector<const Instantiation*> instances;
    std::vector<const Unit*> parts = bodiesOf(unit);
    parts.push_back(&unit);
    for (const Unit* part : parts) {
        for (const Instantiation& instance : part->instances)
            instances.push_back(&instance);
    }
    return instances;
}

std::vector<const Unit*> SourceIndex::roots()
{
    std::vector<const Unit*> modules;
    for (const auto* list : {&sources_.files, &sources_.pool}) {
        for (const std::string& path : *list) {
            for (const Unit& unit : load(path).units) {
                if (unit.kind == Unit::Kind::Module)
                    modules.push_back(&unit);
            }
        }
    }
    const auto dropUnlessAll = [&](const auto& isDropped) {
        if (!std::all_of(modules.begin(), modules.end(), isDropped))
            std::erase_if(modules, isDropped);
    };
    dropUnlessAll([](const Unit* unit) { return isTestbench(*unit); });
    dropUnlessAll([&](const Unit* unit) { return isAside(*unit->file); });

    std::set<const Unit*> used;
    std::set<const Unit*> seen(modules.begin(), modules.end());
    for (std::vector<const Unit*> due = modules; !due.empty();) {
        const Unit* unit = due.back();
        due.pop_back();
        for (const Instantiation* instance : instancesIn(*unit)) {
            for (const Unit* child : definitions(instance->unit, unit->file)) {
                if (child->name != unit->name)
                    used.insert(child);
                if (!isPooled(*child->file) && seen.insert(child).second)
                    due.push_back(child);
            }
        }
    }
    std::erase_if(modules, [&](const Unit* unit) {
        return used.contains(unit) || find(unit->name, nullptr) != unit;
    });
    std::map<const Unit*, size_t> sizes;
    for (const Unit* unit : modules)
        sizes[unit] = instancesIn(*unit).size();
    std::stable_sort(modules.begin(), modules.end(), [&](const Unit* left, const Unit* right) {
        return sizes[left] > sizes[right];
    });
    modules.erase(std::unique(modules.begin(), modules.end()), modules.end());
    return modules;
}

std::vector<const Unit*> SourceIndex::instantiatorsOf(const Unit& module) const
{
    std::vector<const Unit*> found;
    for (const auto& [path, file] : files_) {
        for (const Unit& unit : file->units) {
            if (std::any_of(unit.instances.begin(), unit.instances.end(),
                            [&](const Instantiation& each) { return each.unit == module.name; }))
                found.push_back(&unit);
        }
    }
    return found;
}

/// Each file is entered once, which bounds the recursion.
void SourceIndex::addVerilog(const HdlFile& file, Order& order)
{
    if (file.isVhdl || &file == &models_ || !order.seen.insert(&file).second)
        return;
    order.macros.insert(file.definedMacros.begin(), file.definedMacros.end());
    for (const std::string& name : file.includes) {
        if (const std::string path = locate(name, file); !path.empty()) {
            order.included.insert(&load(path));
            addVerilog(load(path), order);
        }
    }
    std::set<std::string> names = file.packages;
    for (const Unit& unit : file.units) {
        for (const Port& port : unit.ports)
            names.insert(port.type);
    }
    for (const std::string& name : names) {
        if (const Unit* unit = find(name, &file);
            unit != nullptr && unit->kind != Unit::Kind::Module)
            addVerilog(*unit->file, order);
    }
    for (const std::string& macro : file.usedMacros) {
        const HdlFile* nearest = nullptr;
        for (const std::string& path : sources_.pool) {
            if (order.macros.contains(macro) || macro == "timescale")
                break;
            if (load(path).definedMacros.contains(macro) &&
                (nearest == nullptr || sharedFolderLength(path, file.path) >
                                           sharedFolderLength(nearest->path, file.path)))
                nearest = &load(path);
        }
        if (nearest != nullptr)
            addVerilog(*nearest, order);
    }
    order.files.push_back(&file);
}

Selection SourceIndex::select(const std::vector<const Unit*>& tops)
{
    Selection selection;
    Order order{.macros = macros_};
    std::map<std::string, const Unit*> chosen;
    const auto reach = [&](const Unit& unit) {
        if (chosen.emplace(unit.name, &unit).second)
            selection.units.push_back(&unit);
    };
    const auto follow = [&](const Instantiation& instance, const HdlFile& user) {
        const std::vector<const Unit*> all = definitions(instance.unit, &user);
        const Unit* unit = best(all, &user);
        if (unit == nullptr)
            return;
        reach(*unit);
        unit = chosen.at(unit->name);
        if (unit->file->isVhdl && !user.isVhdl)
            selection.entities[unit].push_back(&instance);
    };

    for (const std::string& path : sources_.files) {
        addVerilog(load(path), order);
        for (const Unit& unit : load(path).units) {
            if (tops.front() == nullptr && unit.kind == Unit::Kind::Module)
                reach(unit);
        }
    }
    for (const Unit* top : tops) {
        if (top != nullptr)
            reach(*top);
    }
    for (size_t next = 0, nextFile = 0; next < selection.units.size(); ++next) {
        const Unit& unit = *selection.units[next];
        addVerilog(*unit.file, order);
        for (const Instantiation* instance : instancesIn(unit))
            follow(*instance, *unit.file);
        for (; nextFile < order.files.size(); ++nextFile) {
            for (const Instantiation& instance : order.files[nextFile]->looseInstances)
                follow(instance, *order.files[nextFile]);
        }
        if (isModel(unit))
            selection.models.push_back(&unit);
        for (const Unit* other : definitions(unit.name, nullptr)) {
            if (isPooled(*other->file) && !other->isStub && other->file->text != unit.file->text)
                selection.notes.insert(fmt::format("{} is taken from {}, though {} defines it too.",
                                                   quote(unit.name), printable(unit.file->path),
                                                   printable(other->file->path)));
        }
    }
    const auto isAmong = [](const std::vector<std::string>& paths, const HdlFile* file) {
        return std::find(paths.begin(), paths.end(), file->path) != paths.end();
    };
    for (const HdlFile* file : order.files) {
        if (isAmong(sources_.files, file) ||
            (!order.included.contains(file) && !isAmong(sources_.libraries, file)))
            selection.verilog.push_back(file->path);
    }
    return selection;
}

/// Each file is entered once, which bounds the recursion.
void SourceIndex::addVhdl(const HdlFile& file, Order& order)
{
    if (!file.isVhdl || !order.seen.insert(&file).second)
        return;
    std::set<std::string> names = file.packages;
    for (const Unit& unit : file.units) {
        names.insert(unit.kind == Unit::Kind::Body ? unit.name : "");
        for (const Instantiation& instance : unit.instances)
            names.insert(instance.unit);
    }
    for (const std::string& name : names) {
        if (const Unit* unit = find(name, &file))
            addVhdl(*unit->file, order);
    }
    order.files.push_back(&file);
    for (const Unit& unit : file.units) {
        if (unit.kind == Unit::Kind::Component)
            continue;
        for (const Unit* body : bodiesOf(unit))
            addVhdl(*body->file, order);
    }
}

std::vector<const HdlFile*> SourceIndex::vhdlFilesOf(const Unit& entity)
{
    Order order;
    addVhdl(*entity.file, order);
    return order.files;
}

} // namespace axv::hdl
