#include "fpga/backend/simulation/design.h"

#include <algorithm>
#include <chrono>
#include <deque>
#include <thread>

#include <sys/stat.h>

#include "fpga/backend/simulation/build_cache.h"
#include "fpga/backend/simulation/harness_text.h"
#include "fpga/backend/simulation/toolchain.h"
#include "fpga/backend/simulation/verilated_files.h"
#include "fpga/base/atomic_file.h"
#include "fpga/base/error.h"
#include "fpga/base/folder.h"
#include "fpga/base/join.h"
#include "fpga/base/text.h"

// A design's folder in the cache is named for the tools, the arguments and the listed sources.
// Which other files it reads is known only after Verilator has run, so each build inside that
// folder lists its inputs, and is named for their content.

namespace axv {

namespace {

namespace fs = std::filesystem;
using Clock = std::chrono::steady_clock;
using Texts = std::vector<std::string>;

constexpr std::chrono::milliseconds kLockPoll{50};
constexpr std::chrono::milliseconds kToolPoll{10};
constexpr std::chrono::seconds kProgressEvery{10};
constexpr size_t kLongestLog = size_t{4} << 20;
constexpr unsigned kMostJobs = 8;
constexpr unsigned kMostAttempts = 3;
constexpr std::string_view kDecoy = "axivideo_decoy";

/// Unwinds a build whose Waiter was interrupted.
struct Cancelled {};

void append(Texts& texts, const Texts& more)
{
    texts.insert(texts.end(), more.begin(), more.end());
}

std::string textOf(const fs::path& path)
{
    return contentOf(path).value_or("");
}

/// A folder that is empty at first, and gone afterwards.
class WorkFolder {
public:
    explicit WorkFolder(fs::path folder) : path_(std::move(folder))
    {
        fs::remove_all(path_);
        fs::create_directory(path_);
    }
    ~WorkFolder()
    {
        std::error_code ignored;
        fs::remove_all(path_, ignored);
    }
    WorkFolder(const WorkFolder&) = delete;
    WorkFolder& operator=(const WorkFolder&) = delete;

    const fs::path& path() const { return path_; }

private:
    fs::path path_;
};

std::pair<time_t, long> changeTimeOf(const fs::path& path)
{
    struct stat status {};
    stat(path.c_str(), &status);
    return {status.st_ctim.tv_sec, status.st_ctim.tv_nsec};
}

class Builder {
public:
    Builder(const DesignRequest& request, Waiter& waiter, Reporter& reporter)
        : request_(request), waiter_(waiter), reporter_(reporter), aliases_(request.sources),
          verilator_(Verilator::find())
    {
    }

    Design run();

private:
    struct Outcome {
        std::string failure;
        std::string log;
    };

    Texts verilatorArguments() const;
    Digest toolDigest() const;
    std::string buildName(const Texts& inputs, bool topWasChosen) const;
    std::optional<Design> findIn(const fs::path& folder) const;

    void showProgress();
    void lock(FolderLock& folderLock, std::string_view what);
    Outcome await(ChildProcess& process);
    Outcome verilate(const Texts& arguments);
    Texts topModules();
    std::vector<Wire> elaborate(const std::string& top);
    std::string chooseTop(const Texts& candidates);
    Texts inputs() const;

    void buildIn(const fs::path& folder);
    Texts compilerFlags() const;
    Texts writeUnits() const;
    void compile(const Compiler& compiler, const fs::path& program);
    void runAll(const std::vector<Command>& commands);

    const DesignRequest& request_;
    Waiter& waiter_;
    Reporter& reporter_;
    PathAliases aliases_;
    Verilator verilator_;
    fs::path work_;
    Clock::time_point started_ = Clock::now();
    Clock::time_point lastProgress_ = started_;
    std::string doing_;
};

Texts Builder::verilatorArguments() const
{
    // Most RTL fails Verilator's lint, and its delays are for other simulators.
    Texts arguments{"-Wno-fatal", "-Wno-lint",           "-Wno-style",    "--no-timing",
                    "--assert",   "--relative-includes", "+libext+.v+.sv"};
    if (request_.waves != WaveFormat::None)
        arguments.emplace_back(request_.waves == WaveFormat::Fst ? "--trace-fst" : "--trace");
    append(arguments, aliases_.arguments());
    return arguments;
}

Digest Builder::toolDigest() const
{
    Digest digest;
    digest.add(verilator_.identity()).add(join(compilerFlags(), " "));
    for (const HarnessFile& file : harnessFiles())
        digest.add(file.text);
    return digest;
}

std::string Builder::buildName(const Texts& inputs, bool topWasChosen) const
{
    Digest digest;
    for (const std::string& input : inputs) {
        digest.addFile(input);
        // A new file of the same name may be found before this one.
        for (const std::string& folder : request_.sources.folders) {
            const fs::path rival = folder / fs::path(input).filename();
            digest.add(access(rival.c_str(), F_OK) == 0 ? "1" : "0");
        }
    }
    return digest.add(topWasChosen ? request_.criteria : "").name();
}

std::optional<Design> Builder::findIn(const fs::path& folder) const
{
    for (const fs::path& build : entriesOf(folder)) {
        const auto list = contentOf(build / "inputs");
        if (!list || access((build / "simulator").c_str(), X_OK) != 0)
            continue;
        Texts inputs;
        for (size_t at = 0; at < list->size(); at += inputs.back().size() + 1)
            inputs.emplace_back(list->c_str() + at);
        Design design{textOf(build / "top"), portsInHeader(textOf(build / "Vtop.h")).wires,
                      (build / "simulator").string()};
        if (!design.ports.empty() &&
            build.filename() == buildName(inputs, fs::exists(build / "chosen")))
            return design;
    }
    return std::nullopt;
}

Design Builder::run()
{
    Digest digest = toolDigest();
    digest.add(join(verilatorArguments(), "\n")).add(join(request_.parameters, "\n"));
    digest.add(request_.top).add(join(request_.sources.folders, "\n"));
    for (const std::string& file : request_.sources.files)
        digest.addFile(file);
    const fs::path folder = cacheFolder("design", digest);
    if (auto design = findIn(folder))
        return *design;

    verilator_.checkVersion();
    FolderLock folderLock(folder);
    lock(folderLock, "the same design");
    for (unsigned attempt = 0;; ++attempt) {
        if (auto design = findIn(folder))
            return *design;
        if (attempt == kMostAttempts)
            throw Error(ErrorKind::Busy, "The sources keep changing while they are built.");
        buildIn(folder);
    }
}

void Builder::showProgress()
{
    if (const auto now = Clock::now(); now - lastProgress_ > kProgressEvery) {
        lastProgress_ = now;
        reporter_.announce(
            fmt::format("Still building after {} s: {}.",
                        std::chrono::floor<std::chrono::seconds>(now - started_).count(), doing_));
    }
}

void Builder::lock(FolderLock& folderLock, std::string_view what)
{
    doing_ = fmt::format("another pipeline is building {}", what);
    for (bool first = true; !folderLock.tryLock(); first = false) {
        if (first)
            reporter_.announce(fmt::format("Waiting for another pipeline to build {}.", what));
        if (waiter_.sleep(kLockPoll) != Flow::Ok)
            throw Cancelled();
        showProgress();
    }
}

Builder::Outcome Builder::await(ChildProcess& process)
{
    Outcome outcome;
    do {
        // Errors come last, after any number of warnings.
        if (outcome.log.size() > kLongestLog)
            outcome.log.erase(0, kLongestLog / 2);
        // By a sleep, as a paused Waiter lets no other wait time out.
        pollfd watched{process.outputFd(), POLLIN, 0};
        if ((poll(&watched, 1, 0) > 0 ? waiter_.checkpoint() : waiter_.sleep(kToolPoll)) !=
            Flow::Ok)
            throw Cancelled();
        showProgress();
    } while (process.readOutput(outcome.log));
    outcome.failure = process.failure();
    outcome.log = aliases_.restore(std::move(outcome.log));
    return outcome;
}

Builder::Outcome Builder::verilate(const Texts& arguments)
{
    doing_ = "Verilator is reading the sources";
    Texts all = verilatorArguments();
    append(all, arguments);
    ChildProcess process(verilator_.command(std::move(all), work_));
    return await(process);
}

Error rejection(const std::string& failure, const std::string& log)
{
    const std::string errors = errorsIn(log);
    return {ErrorKind::Data, "Verilator cannot build the design:\n{}",
            errors.empty() ? "It " + failure + "." : errors};
}

/// Verilator names the top modules only if there are several, so it is given one more.
Texts Builder::topModules()
{
    const std::string decoy = fmt::format("{}.v", kDecoy);
    replaceFile((work_ / decoy).string(), fmt::format("module {}; endmodule\n", kDecoy));
    const Outcome outcome = verilate({"--lint-only", "-Werror-MULTITOP", decoy});
    Texts modules = topModulesIn(outcome.log);
    std::erase(modules, kDecoy);
    if (modules.empty() && !outcome.failure.empty())
        throw rejection(outcome.failure, outcome.log);
    if (modules.empty())
        throw Error(ErrorKind::Data, "There is no module in {}.",
                    quote(join(request_.sources.files, ", ")));
    return modules;
}

std::vector<Wire> Builder::elaborate(const std::string& top)
{
    fs::remove_all(work_ / "model");
    Texts arguments{"--cc", "-O3", "--prefix", "Vtop", "--Mdir", "model", "--top-module", top};
    append(arguments, request_.parameters);
    const Outcome outcome = verilate(arguments);
    const auto header = contentOf(work_ / "model/Vtop.h");
    if (!outcome.failure.empty() || !header)
        throw rejection(outcome.failure, outcome.log);
    return portsInHeader(*header).wires;
}

std::string Builder::chooseTop(const Texts& candidates)
{
    Texts fitting;
    Texts reasons;
    for (const std::string& candidate : candidates) {
        try {
            request_.check(candidate, elaborate(candidate));
            fitting.push_back(candidate);
        } catch (const Error& error) {
            reasons.push_back(fmt::format("{}: {}", printable(candidate), error.what()));
        }
    }
    if (fitting.size() > 1)
        throw Error(ErrorKind::Settings, "Several modules would fit. Set top to one of {}.",
                    printable(join(fitting, ", ")));
    if (fitting.empty())
        throw Error(ErrorKind::Settings, "None of the top modules fits. Set top, or signals.\n{}",
                    join(reasons, "\n"));
    return fitting.front();
}

Texts Builder::inputs() const
{
    Texts files;
    for (const std::string& input : inputsInRecord(textOf(work_ / "model/Vtop__verFiles.dat"))) {
        const fs::path path = aliases_.restore(input);
        if (path.is_absolute() && path != verilator_.program)
            files.push_back(path.string());
    }
    return files;
}

void Builder::buildIn(const fs::path& folder)
{
    const Compiler compiler = Compiler::find();
    pruneCache();
    const WorkFolder work(folder / "work");
    work_ = work.path();
    aliases_.createLinksIn(work_);
    const fs::path build = work_ / "build";
    fs::create_directory(build);
    const auto begun = changeTimeOf(build);

    const Texts candidates = request_.top.empty() ? topModules() : Texts{request_.top};
    const bool chosen = candidates.size() > 1;
    const std::string top = chosen ? chooseTop(candidates) : candidates.front();
    request_.check(top, elaborate(top));

    const Texts files = inputs();
    const std::string name = buildName(files, chosen);
    // Verilator may have read what was there before. A time in the future says nothing of that.
    replaceFile((build / "top").string(), top);
    const auto ended = changeTimeOf(build / "top");
    if (std::any_of(files.begin(), files.end(), [&](const std::string& file) {
            return changeTimeOf(file) > begun && changeTimeOf(file) <= ended;
        }))
        return;

    reporter_.announce(
        fmt::format("Building {} with Verilator. Later runs will reuse the build.", quote(top)));
    compile(compiler, build / "simulator");
    fs::copy_file(work_ / "model/Vtop.h", build / "Vtop.h");
    replaceFile((build / "inputs").string(), join(files, std::string_view("\0", 1)));
    if (chosen)
        replaceFile((build / "chosen").string(), "");
    fs::remove_all(folder / name);
    fs::rename(build, folder / name);
    reporter_.announce(fmt::format("Built {} in {:.1f} s.", quote(top),
                                   std::chrono::duration<double>(Clock::now() - started_).count()));
}

Texts Builder::compilerFlags() const
{
    return {"-std=gnu++17",
            "-w",
            "-pthread",
            "-DVERILATOR=1",
            "-DVL_TIME_CONTEXT",
            "-DVL_USER_FINISH",
            "-DVL_USER_STOP",
            "-DVL_USER_FATAL",
            "-I" + (verilator_.root / "include").string(),
            "-I" + (verilator_.root / "include/vltstd").string()};
}

/// Reading Verilator's headers is most of the cost of a small file, so the model's files are
/// compiled together, in as many units as their size warrants.
Texts Builder::writeUnits() const
{
    constexpr uintmax_t kUnitBytes = 600'000;
    std::string members;
    for (const std::string& member : portsInHeader(textOf(work_ / "model/Vtop.h")).members)
        members += fmt::format("AXV_PORT({})\n", member);
    replaceFile((work_ / "port_list.h").string(), members);

    const std::string makefile = textOf(work_ / "model/Vtop_classes.mk");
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
            bytes += fs::file_size(work_ / "model" / (name + ".cpp"));
        }
    }
    Texts units;
    for (const std::string& text : texts)
        replaceFile(
            (work_ / (units.emplace_back(fmt::format("unit{}", units.size())) + ".cpp")).string(),
            text);
    return units;
}

void Builder::compile(const Compiler& compiler, const fs::path& program)
{
    for (const HarnessFile& file : harnessFiles())
        replaceFile((work_ / file.name).string(), file.text);
    std::vector<Command> jobs;
    const auto addJob = [&](const fs::path& source, const std::string& name, const Texts& flags) {
        Texts arguments = compilerFlags();
        append(arguments, flags);
        append(arguments, {"-c", source.string(), "-o", name + ".o"});
        jobs.push_back(compiler.command(arguments, work_));
    };

    // What is the same for every design is compiled once, and kept beside them. Verilator's part
    // outlasts a new version of the harness.
    const Digest tools = Digest().add(verilator_.identity()).add(join(compilerFlags(), " "));
    const fs::path library = cacheFolder("library", Digest(tools).add(compiler.identity()));
    const std::string makefile = textOf(work_ / "model/Vtop_classes.mk");
    std::vector<std::pair<fs::path, std::string>> shared;
    for (const char* list : {"VM_GLOBAL_FAST", "VM_GLOBAL_SLOW"}) {
        for (const std::string& name : makeVariable(makefile, list))
            shared.emplace_back(verilator_.root / "include" / (name + ".cpp"), name);
    }
    for (const std::string name : {"bench", "main"})
        shared.emplace_back(name + ".cpp", name + "-" + toolDigest().name());
    const auto isMissing = [&](const auto& part) {
        return !fs::exists(library / (part.second + ".o"));
    };

    std::optional<FolderLock> libraryLock;
    if (std::any_of(shared.begin(), shared.end(), isMissing))
        lock(libraryLock.emplace(library), "Verilator's run-time library");
    Texts link{"-pthread", "-Wl,--wrap=fopen,--wrap=fopen64", "-o", program.string()};
    Texts fresh;
    for (const auto& part : shared) {
        link.push_back((library / (part.second + ".o")).string());
        if (isMissing(part)) {
            addJob(part.first, part.second, {"-O2"});
            fresh.push_back(part.second + ".o");
        }
    }
    if (fresh.empty())
        libraryLock.reset();
    else
        reporter_.announce("Compiling Verilator's run-time library too, which all designs share.");

    const bool fst = request_.waves == WaveFormat::Fst;
    // This function is Verilator's own affair, so the harness calls it only where eval() does.
    const bool hasRootEval =
        textOf(work_ / "model/Vtop.cpp").find("Vtop___024root___eval(&(vlSymsp->TOP));") !=
        std::string::npos;
    for (const std::string& unit : writeUnits()) {
        addJob(unit + ".cpp", unit,
               {"-O2", "-Imodel",
                fmt::format("-DVM_TRACE={:d}", request_.waves != WaveFormat::None),
                fmt::format("-DVM_TRACE_FST={:d}", fst),
                fmt::format("-DAXV_ROOT_EVAL={:d}", hasRootEval)});
        link.push_back(unit + ".o");
    }
    runAll(jobs);
    for (const std::string& object : fresh)
        fs::rename(work_ / object, library / object);
    libraryLock.reset();

    if (fst)
        link.emplace_back("-lz");
    if (fst && textOf(verilator_.root / "include/verilated.mk").find("-llz4") != std::string::npos)
        link.emplace_back("-llz4");
    link.emplace_back("-latomic");
    runAll({compiler.command(link, work_)});
}

void Builder::runAll(const std::vector<Command>& commands)
{
    const size_t jobs = std::clamp(std::thread::hardware_concurrency(), 1U, kMostJobs);
    std::deque<ChildProcess> running;
    for (size_t done = 0; done < commands.size(); ++done, running.pop_front()) {
        while (running.size() < jobs && done + running.size() < commands.size())
            running.emplace_back(commands[done + running.size()]);
        doing_ = fmt::format("{} of {} compiled", done, counted(commands.size(), "file"));
        const Outcome outcome = await(running.front());
        const bool needsLibrary = request_.waves == WaveFormat::Fst;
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

std::optional<Design> buildDesign(const DesignRequest& request, Waiter& waiter, Reporter& reporter)
{
    try {
        return Builder(request, waiter, reporter).run();
    } catch (const Cancelled&) {
        return std::nullopt;
    } catch (const fs::filesystem_error& error) {
        throw Error::fromErrno(error.code().value(), ErrorKind::Write,
                               "Cannot build the design at " + quote(error.path1().string()));
    }
}

} // namespace axv
