#include "fpga/backend/rtl/model_compiler.h"

#include <algorithm>
#include <deque>
#include <thread>

#include "fpga/backend/rtl/harness_text.h"
#include "fpga/backend/rtl/verilated_files.h"
#include "fpga/base/error.h"
#include "fpga/base/file_content.h"
#include "fpga/base/join.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

namespace fs = std::filesystem;

constexpr unsigned kMostJobs = 8;

Texts compilerFlags(const Verilator& verilator)
{
    return {"-std=gnu++17",
            "-w",
            "-pthread",
            "-DVERILATOR=1",
            "-DVL_TIME_CONTEXT",
            "-DVL_USER_FINISH",
            "-DVL_USER_STOP",
            "-DVL_USER_FATAL",
            "-I" + (verilator.root / "include").string(),
            "-I" + (verilator.root / "include/vltstd").string()};
}

Digest verilatorDigest(const Verilator& verilator)
{
    return Digest().add(verilator.identity()).add(join(compilerFlags(verilator), " "));
}

/// One run of the compiler, which makes NAME.o.
struct Compilation {
    std::string source;
    std::string name;
    std::string optimisation;
};

/// Reading Verilator's headers is most of the cost of a small file, so the model's files are
/// compiled together, in as many units as their size warrants.
/// What runs only at the start is not optimised if it is large: a table's contents take minutes.
std::vector<Compilation> writeUnits(const fs::path& work)
{
    constexpr uintmax_t kUnitBytes = 600'000;
    constexpr uintmax_t kLargeStart = 100'000;
    std::string members;
    for (const std::string& member : portsInHeader(textOf(work / "model/Vtop.h")).members)
        members += fmt::format("AXV_PORT({})\n", member);
    writeInCache(work / "port_list.h", members);

    const std::string makefile = textOf(work / "model/Vtop_classes.mk");
    struct Group {
        std::string text;
        uintmax_t bytes = 0;
    };
    const auto gather = [&](std::vector<Group> groups, std::string_view speed) {
        for (const std::string_view list : {"VM_CLASSES_", "VM_SUPPORT_"}) {
            for (const std::string& name :
                 makeVariable(makefile, std::string(list).append(speed))) {
                if (groups.back().bytes > kUnitBytes)
                    groups.emplace_back();
                groups.back().text += fmt::format("#include \"model/{}.cpp\"\n", name);
                groups.back().bytes += fs::file_size(work / "model" / (name + ".cpp"));
            }
        }
        return groups;
    };
    std::vector<Group> groups = gather({{"#include \"model.cpp\"\n"}}, "FAST");
    const size_t optimised = groups.size();
    const std::vector<Group> slow = gather({{}}, "SLOW");
    if (slow.front().bytes > kLargeStart)
        groups.insert(groups.end(), slow.begin(), slow.end());
    else
        groups.back().text += slow.front().text;

    std::vector<Compilation> units;
    for (const Group& group : groups) {
        const std::string name = fmt::format("unit{}", units.size());
        writeInCache(work / (name + ".cpp"), group.text);
        units.push_back({name + ".cpp", name, units.size() < optimised ? "-O2" : "-O0"});
    }
    return units;
}

void runAll(const std::vector<Command>& commands, WaveFormat waves, ToolRunner& tools)
{
    const size_t jobs = std::clamp(std::thread::hardware_concurrency(), 1U, kMostJobs);
    std::deque<ChildProcess> running;
    for (size_t done = 0; done < commands.size(); ++done, running.pop_front()) {
        while (running.size() < jobs && done + running.size() < commands.size())
            running.emplace_back(commands[done + running.size()]);
        const ToolRunner::Outcome outcome =
            tools.await(running.front(),
                        fmt::format("{} of {} compiled", done, counted(commands.size(), "file")));
        const bool needsLibrary = waves == WaveFormat::Fst;
        if (!outcome.failure.empty())
            throw Error(ErrorKind::Device, "The C++ compiler {} on what Verilator wrote.{}\n{}",
                        outcome.failure,
                        needsLibrary
                            ? " FST needs the development files of zlib, and with a recent "
                              "Verilator those of LZ4; VCD needs neither."
                            : "",
                        errorsIn(outcome.log));
    }
}

/// A running design calls little of Verilator's library but the writers of waves. So the rest is
/// one unit without optimisation, which takes half the time.
std::vector<Compilation> runTimeParts(const std::string& makefile, const fs::path& work)
{
    writeInCache(work / "run_time.cpp",
                 "#include \"verilated.cpp\"\n#include \"verilated_threads.cpp\"\n");
    std::vector<Compilation> parts{{"run_time.cpp", "run_time", "-O0"}};
    for (const char* list : {"VM_GLOBAL_FAST", "VM_GLOBAL_SLOW"}) {
        for (const std::string& name : makeVariable(makefile, list)) {
            if (name == "verilated" || name == "verilated_threads")
                continue;
            writeInCache(work / ("part_" + name + ".cpp"),
                         fmt::format("#include \"{}.cpp\"\n", name));
            parts.push_back({"part_" + name + ".cpp", name, "-O2"});
        }
    }
    return parts;
}

void compileWith(bool usesOwnHarness, const ModelJob& job, const fs::path& program,
                 ToolRunner& tools)
{
    const Verilator& verilator = job.verilator;
    const fs::path& work = job.work;
    for (const HarnessFile& file : harnessFiles())
        writeInCache(work / file.name, file.text);
    std::vector<Command> commands;
    const auto addCommand = [&](const fs::path& source, const std::string& name,
                                const Texts& flags) {
        Texts arguments = compilerFlags(verilator);
        append(arguments, flags);
        append(arguments, {"-c", source.string(), "-o", name + ".o"});
        commands.push_back(job.compiler.command(arguments, work));
    };

    // What is the same for every design is compiled once, and kept beside them. Verilator's part
    // outlasts a new version of the harness.
    const fs::path library =
        cacheFolder("library", verilatorDigest(verilator).add(job.compiler.identity()));
    const std::string makefile = textOf(work / "model/Vtop_classes.mk");
    std::vector<Compilation> shared = runTimeParts(makefile, work);
    if (!usesOwnHarness) {
        writeInCache(work / "harness.cpp", "#include \"bench.cpp\"\n#include \"main.cpp\"\n");
        shared.push_back({"harness.cpp", "harness-" + toolDigest(verilator).name(), "-O2"});
    }
    const auto isMissing = [&](const Compilation& part) {
        return !isIntact(library / (part.name + ".o"));
    };

    std::optional<FolderLock> libraryLock;
    if (std::any_of(shared.begin(), shared.end(), isMissing))
        tools.lock(libraryLock.emplace(library), "Verilator's run-time library");
    Texts link{"-pthread", "-Wl,--wrap=fopen,--wrap=fopen64,--wrap=unlink", "-o", program.string()};
    Texts fresh;
    for (const Compilation& part : shared) {
        if (isMissing(part)) {
            addCommand(part.source, part.name, {part.optimisation});
            fresh.push_back(part.name + ".o");
        }
    }
    if (fresh.empty())
        libraryLock.reset();
    else
        tools.announce("Compiling Verilator's run-time library too, which all designs share.");

    const bool fst = job.waves == WaveFormat::Fst;
    // This function is Verilator's own affair, so the harness calls it only where eval() does.
    const bool hasRootEval =
        textOf(work / "model/Vtop.cpp").find("Vtop___024root___eval(&(vlSymsp->TOP));") !=
        std::string::npos;
    for (const Compilation& unit : writeUnits(work)) {
        addCommand(unit.source, unit.name,
                   {unit.optimisation, "-Imodel",
                    fmt::format("-DVM_TRACE={:d}", job.waves != WaveFormat::None),
                    fmt::format("-DVM_TRACE_FST={:d}", fst),
                    fmt::format("-DAXV_ROOT_EVAL={:d}", hasRootEval)});
        link.push_back(unit.name + ".o");
    }
    runAll(commands, job.waves, tools);
    for (const std::string& object : fresh) {
        fs::rename(work / object, library / object);
        seal(library / object);
    }
    libraryLock.reset();

    // Of an inline function's copies the linker keeps the first, which must be an optimised one.
    if (usesOwnHarness) {
        writeInCache(work / "harness.o", harnessObject());
        link.emplace_back("harness.o");
    }
    std::for_each(shared.rbegin(), shared.rend(), [&](const auto& part) {
        link.push_back((library / (part.name + ".o")).string());
    });
    if (fst)
        link.emplace_back("-lz");
    if (fst && textOf(verilator.root / "include/verilated.mk").find("-llz4") != std::string::npos)
        link.emplace_back("-llz4");
    link.emplace_back("-latomic");
    runAll({job.compiler.command(link, work)}, job.waves, tools);
}

} // namespace

Digest toolDigest(const Verilator& verilator)
{
    Digest digest = verilatorDigest(verilator);
    for (const HarnessFile& file : harnessFiles())
        digest.add(file.text);
    return digest;
}

void compileModel(const ModelJob& job, const fs::path& program, ToolRunner& tools)
{
    try {
        compileWith(true, job, program, tools);
    } catch (const Error&) {
        // The user's C++ library may not be the one that the plugin was built with.
        if (!fs::exists(job.work / "harness.o"))
            throw;
        compileWith(false, job, program, tools);
    }
}

} // namespace axv
