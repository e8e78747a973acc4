#pragma once

#include <deque>
#include <set>
#include <string>
#include <vector>

#include "fpga/backend/rtl/hdl/entity_module.h"
#include "fpga/backend/rtl/hdl/wrapper.h"
#include "fpga/backend/rtl/toolchain.h"
#include "fpga/base/error.h"

namespace axv::hdl {

/// What the user should know of a design, whenever it runs.
struct Remarks {
    std::set<std::string> notes;
    std::set<std::string> warnings;
};

/// Takes a design through the steps that make it plain Verilog with flat ports, and then through
/// Verilator. The steps choose the files, add our models, translate VHDL and wrap the top.
class Elaborator {
public:
    /// `arguments` are for every run of Verilator.
    Elaborator(const SourceList& sources, const Verilator& verilator, Texts arguments,
               Workshop& workshop);

    /// `top` is a module, or several with commas. `parameters` are -G arguments. Throws if
    /// Verilator cannot write what `output` asks for.
    Remarks run(const std::string& top, const Texts& parameters, const Texts& output);
    /// Why there is no top module.
    Error lackOfModules();

private:
    using Outcome = ToolRunner::Outcome;

    std::vector<Member> membersOf(const std::string& top, const Texts& parameters);
    void addModels();
    void translateMembers(std::vector<Member>& members);
    void generate(const std::string& name, const std::string& text);

    Outcome verilateOnce(const Texts& arguments);
    Outcome verilate(const Texts& arguments);
    bool relax(const std::string& log);
    Error rejection(const Outcome& outcome) const;

    SourceList sources_;
    const Verilator& verilator_;
    Texts arguments_;
    Workshop& workshop_;
    Selection selection_;
    std::set<std::string> generated_;
    std::deque<HdlFile> translations_;
    std::vector<EntityModule> entities_;
    std::set<std::string> oldFiles_; // To be read as Verilog-2005.
    bool unrollsFar_ = false;
};

} // namespace axv::hdl
