#pragma once

#include <map>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "fpga/backend/rtl/hdl/units.h"
#include "fpga/backend/rtl/source_list.h"

namespace axv::hdl {

/// What some top modules need.
struct Selection {
    std::vector<std::string> verilog; // In an order that Verilator can read.
    std::vector<const Unit*> models;  // Ours, of vendors' modules.
    std::vector<const Unit*> units;   // All that the tops reach.
    std::set<std::string> notes;      // What was chosen among duplicates.
    /// The entities that Verilog instantiates, each with those instances.
    std::map<const Unit*, std::vector<const Instantiation*>> entities;
};

/// Which file defines what, among the sources, the files beside them and our models.
class SourceIndex {
public:
    explicit SourceIndex(const SourceList& sources);

    /// The best definition, as seen from `user`, which may be null. Null if there is none.
    const Unit* find(const std::string& name, const HdlFile* user);
    /// The modules that only testbenches instantiate, if anything does. The largest are first.
    std::vector<const Unit*> roots();
    /// Whether a folder or a pattern brought the file in.
    bool isPooled(const HdlFile& file) const { return pooled_.contains(&file); }
    bool isModel(const Unit& unit) const { return unit.file == &models_; }

    /// A null top is one that only Verilator may know.
    Selection select(const std::vector<const Unit*>& tops);
    /// The VHDL files that an entity needs, each after those that it uses.
    std::vector<const HdlFile*> vhdlFilesOf(const Unit& entity);
    /// With those of its architectures.
    std::vector<const Instantiation*> instancesIn(const Unit& unit) const;
    /// Of all that are known.
    std::vector<const Unit*> instantiatorsOf(const Unit& module) const;
    /// An include or a table that `user` names. Empty if it is nowhere.
    std::string locate(const std::string& name, const HdlFile& user) const;

private:
    struct Order;

    const HdlFile& load(const std::string& path);
    std::vector<const Unit*> definitions(const std::string& name, const HdlFile* user);
    const Unit* best(const std::vector<const Unit*>& units, const HdlFile* user) const;
    bool isAside(const HdlFile& file) const;
    std::vector<const Unit*> bodiesOf(const Unit& unit) const;
    void addVerilog(const HdlFile& file, Order& order);
    void addVhdl(const HdlFile& file, Order& order);

    const SourceList& sources_;
    std::set<std::string> macros_;
    HdlFile models_;
    std::map<std::string, std::unique_ptr<HdlFile>> files_;
    std::set<const HdlFile*> listed_;
    std::set<const HdlFile*> pooled_;
    size_t poolPrefix_ = 0; // How much of their paths is the same.
    // By names in lower case.
    std::map<std::string, std::vector<const Unit*>> units_;
    std::map<std::string, std::vector<std::string>> neighbours_;
};

} // namespace axv::hdl
