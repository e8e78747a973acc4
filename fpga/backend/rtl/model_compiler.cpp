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

/// Reading Verilator's headers is most of the cost of a small file, so the model's files are
/// compiled together, in as many units as their size warrants.
Texts writeUnits(const fs::path& work)
{
    constexpr uintmax_t kUnitBytes = 600'000;
    std::string members;
    for (const std::string& member : portsInHeader(textOf(work / "model/Vtop.h")).members)
        members += fmt::format("AXV_PORT({})\n", member);
    writeInCache(work / "port_list.h", members);

    const std::string makefile = textOf(work / "model/Vtop_classes.mk");
    Texts texts{"#include \"model.cpp\"\n"};
    uintmax_t bytes = 0;
    for (const char* list :
         {"VM_CLASSES_FAST", "VM_SUPPORT_FAST", "VM_CLASSES_SLOW", "VM_SUPPORT_SLOW"}) {
        for (const std::string& name : makeVariable(makefile, list)) {
            if (bytes > kUnitBytes) {
                texts.emplace_back();
                bytes = 0;
            }
            texts.back() += fmt::format("#include \"model/{}.cpp\"\n", name);
            bytes += fs::file_size(work / "model" / (name + ".cpp"));
        }
    }
    Texts units;
    for (const std::string& text : texts)
        writeInCache(work / (units.emplace_back(fmt::format("unit{}", units.size())) + ".cpp"),
                     text);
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
    std::vector<std::pair<fs::path, std::string>> shared;
    for (const char* list : {"VM_GLOBAL_FAST", "VM_GLOBAL_SLOW"}) {
        for (const std::string& name : makeVariable(makefile, list))
            shared.emplace_back(verilator.root / "include" / (name + ".cpp"), name);
    }
    for (const std::string name : {"bench", "main"})
        shared.emplace_back(name + ".cpp", name + "-" + toolDigest(verilator).name());
    const auto isMissing = [&](const auto& part) {
        return !isIntact(library / (part.second + ".o"));
    };

    std::optional<FolderLock> libraryLock;
    if (std::any_of(shared.begin(), shared.end(), isMissing))
        tools.lock(libraryLock.emplace(library), "Verilator's run-time library");
    Texts link{"-pthread", "-Wl,--wrap=fopen,--wrap=fopen64,--wrap=unlink", "-o", program.string()};
    Texts fresh;
    for (const auto& part : shared) {
        link.push_back((library / (part.second + ".o")).string());
        if (isMissing(part)) {
            addCommand(part.first, part.second, {"-O2"});
            fresh.push_back(part.second + ".o");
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
    for (const std::string& unit : writeUnits(work)) {
        addCommand(unit + ".cpp", unit,
                   {"-O2", "-Imodel", fmt::format("-DVM_TRACE={:d}", job.waves != WaveFormat::None),
                    fmt::format("-DVM_TRACE_FST={:d}", fst),
                    fmt::format("-DAXV_ROOT_EVAL={:d}", hasRootEval)});
        link.push_back(unit + ".o");
    }
    runAll(commands, job.waves, tools);
    for (const std::string& object : fresh) {
        fs::rename(work / object, library / object);
        seal(library / object);
    }
    libraryLock.reset();

    if (fst)
        link.emplace_back("-lz");
    if (fst && textOf(verilator.root / "include/verilated.mk").find("-llz4") != std::string::npos)
        link.emplace_back("-llz4");
    link.emplace_back("-latomic");
    runAll({job.compiler.command(link, work)}, job.waves, tools);
}

} // namespace axv
