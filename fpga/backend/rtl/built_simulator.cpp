#include "fpga/backend/rtl/built_simulator.h"

#include <algorithm>
#include <array>
#include <set>

#include <sys/stat.h>

#include "fpga/backend/rtl/build_cache.h"
#include "fpga/backend/rtl/model_compiler.h"
#include "fpga/backend/rtl/rival_files.h"
#include "fpga/backend/rtl/toolchain.h"
#include "fpga/backend/rtl/verilated_files.h"
#include "fpga/base/error.h"
#include "fpga/base/file_content.h"
#include "fpga/base/folder.h"
#include "fpga/base/join.h"
#include "fpga/base/text.h"

// A design's folder in the cache is named for the tools, the arguments and the listed sources.
// Which other files it reads is known only after Verilator has run, so each build inside that
// folder lists its inputs, and is named for their content.

namespace axv {

namespace {

namespace fs = std::filesystem;

constexpr unsigned kMostAttempts = 3;
constexpr std::string_view kDecoy = "axivideo_decoy";
/// What a run takes from a build. Damage to the rest shows in the build's name.
constexpr std::array kProducts{"simulator", "Vtop.h", "top"};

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
        : request_(request), aliases_(request.sources), tools_(aliases_, waiter, reporter),
          verilator_(Verilator::find())
    {
    }

    BuiltSimulator run();

private:
    using Outcome = ToolRunner::Outcome;

    Texts verilatorArguments() const;
    std::string buildName(const Texts& inputs, bool topWasChosen) const;
    std::optional<BuiltSimulator> findIn(const fs::path& folder) const;

    Outcome verilate(const Texts& arguments);
    Texts topModules();
    std::vector<Wire> elaborate(const std::string& top);
    std::string chooseTop(const Texts& candidates);
    Texts inputs() const;

    void buildIn(const fs::path& folder);

    const DesignRequest& request_;
    PathAliases aliases_;
    ToolRunner tools_;
    Verilator verilator_;
    fs::path work_;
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

std::string Builder::buildName(const Texts& inputs, bool topWasChosen) const
{
    std::set<fs::path> folders(request_.sources.folders.begin(), request_.sources.folders.end());
    // An include is also looked for beside its includer.
    for (const std::string& input : inputs)
        folders.insert(fs::path(input).parent_path());
    const RivalFiles rivals(folders);

    Digest digest;
    for (const std::string& input : inputs) {
        digest.addFile(input);
        for (const fs::path& rival : rivals.of(input))
            digest.add(rival.string());
    }
    return digest.add(topWasChosen ? request_.criteria : "").name();
}

std::optional<BuiltSimulator> Builder::findIn(const fs::path& folder) const
{
    for (const fs::path& build : entriesOf(folder)) {
        const auto list = contentOf(build / "inputs");
        if (!list || access((build / "simulator").c_str(), X_OK) != 0)
            continue;
        Texts inputs;
        for (size_t at = 0; at < list->size(); at += inputs.back().size() + 1)
            inputs.emplace_back(list->c_str() + at);
        BuiltSimulator design{textOf(build / "top"), portsInHeader(textOf(build / "Vtop.h")).wires,
                              (build / "simulator").string()};
        if (!design.ports.empty() &&
            build.filename() == buildName(inputs, fs::exists(build / "chosen")) &&
            std::all_of(kProducts.begin(), kProducts.end(),
                        [&](const char* product) { return isIntact(build / product); }))
            return design;
    }
    return std::nullopt;
}

BuiltSimulator Builder::run()
{
    Digest digest = toolDigest(verilator_);
    digest.add(join(verilatorArguments(), "\n")).add(join(request_.parameters, "\n"));
    digest.add(request_.top).add(join(request_.sources.folders, "\n"));
    for (const std::string& file : request_.sources.files)
        digest.addFile(file);
    const fs::path folder = cacheFolder("design", digest);
    pruneCache();
    if (auto design = findIn(folder))
        return *design;

    verilator_.checkVersion();
    FolderLock folderLock(folder);
    tools_.lock(folderLock, "the same design");
    for (unsigned attempt = 0;; ++attempt) {
        if (auto design = findIn(folder))
            return *design;
        if (attempt == kMostAttempts)
            throw Error(ErrorKind::Busy, "The sources keep changing while they are built.");
        buildIn(folder);
    }
}

Builder::Outcome Builder::verilate(const Texts& arguments)
{
    Texts all = verilatorArguments();
    append(all, arguments);
    ChildProcess process(verilator_.command(std::move(all), work_));
    return tools_.await(process, "Verilator is reading the sources");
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
    writeInCache(work_ / decoy, fmt::format("module {}; endmodule\n", kDecoy));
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
    const WorkFolder work(folder / kWorkFolder);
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
    writeInCache(build / "top", top);
    const auto ended = changeTimeOf(build / "top");
    if (std::any_of(files.begin(), files.end(), [&](const std::string& file) {
            return changeTimeOf(file) > begun && changeTimeOf(file) <= ended;
        }))
        return;

    tools_.announce(
        fmt::format("Building {} with Verilator. Later runs will reuse the build.", quote(top)));
    compileModel({verilator_, compiler, work_, request_.waves}, build / "simulator", tools_);
    fs::copy_file(work_ / "model/Vtop.h", build / "Vtop.h");
    writeInCache(build / "inputs", join(files, std::string_view("\0", 1)));
    if (chosen)
        writeInCache(build / "chosen", "");
    for (const char* product : kProducts)
        seal(build / product);
    fs::remove_all(folder / name);
    fs::rename(build, folder / name);
    tools_.announce(fmt::format("Built {} in {:.1f} s.", quote(top), tools_.elapsed().count()));
}

} // namespace

std::optional<BuiltSimulator> buildDesign(const DesignRequest& request, Waiter& waiter,
                                          Reporter& reporter)
{
    try {
        return Builder(request, waiter, reporter).run();
    } catch (const ToolRunner::Cancelled&) {
        return std::nullopt;
    } catch (const fs::filesystem_error& error) {
        throw Error::fromErrno(error.code().value(), ErrorKind::Write,
                               "Cannot build the design at " + quote(error.path1().string()));
    }
}

} // namespace axv
