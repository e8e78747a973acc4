#include "fpga/backend/rtl/built_simulator.h"

#include <algorithm>
#include <array>
#include <set>

#include <sys/stat.h>

#include "fpga/backend/rtl/build_cache.h"
#include "fpga/backend/rtl/hdl/elaborator.h"
#include "fpga/backend/rtl/hdl/primitives.h"
#include "fpga/backend/rtl/hdl/top_choice.h"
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
/// Goes up whenever the steps before Verilator make something else of the same sources.
constexpr std::string_view kStepsRevision = "1";
/// What a run takes from a build. Damage to the rest shows in the build's name.
constexpr std::array kProducts{"simulator", "Vtop.h", "top", "notes", "warnings"};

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
        : request_(request), reporter_(reporter), aliases_(request.sources),
          tools_(aliases_, waiter, reporter), verilator_(Verilator::find())
    {
    }

    BuiltSimulator run();
    void passOnRemarks(const BuiltSimulator& design) const;

private:
    Texts verilatorArguments() const;
    std::string buildName(const Texts& inputs, bool topWasChosen) const;
    std::optional<BuiltSimulator> findIn(const fs::path& folder) const;

    std::vector<Wire> elaborate(const std::string& top, hdl::Workshop& workshop);
    Texts inputs(const hdl::Workshop& workshop) const;
    void buildIn(const fs::path& folder);

    const DesignRequest& request_;
    Reporter& reporter_;
    PathAliases aliases_;
    ToolRunner tools_;
    Verilator verilator_;
    fs::path work_;
    hdl::Remarks remarks_;
    std::string elaborated_; // The top of the model that is in the work folder.
};

Texts Builder::verilatorArguments() const
{
    // Most RTL fails Verilator's lint, and its delays are for other simulators.
    Texts arguments{"-Wno-fatal", "-Wno-lint",           "-Wno-style",    "--no-timing",
                    "--assert",   "--relative-includes", "+libext+.v+.sv"};
    if (request_.waves != WaveFormat::None)
        arguments.emplace_back(request_.waves == WaveFormat::Fst ? "--trace-fst" : "--trace");
    // These are errors to Verilator alone.
    append(arguments, {"-Wno-ASSIGNIN", "-Wno-BLKANDNBLK", "-Wno-CONTASSREG", "-Wno-ENUMVALUE",
                       "-Wno-MODDUP", "-Wno-PKGNODECL", "-Wno-PROCASSWIRE"});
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

void Builder::passOnRemarks(const BuiltSimulator& design) const
{
    const fs::path build = fs::path(design.program).parent_path();
    if (std::string notes = textOf(build / "notes"); !notes.empty())
        reporter_.announce(notes);
    if (std::string warnings = textOf(build / "warnings"); !warnings.empty())
        reporter_.warn(warnings);
}

BuiltSimulator Builder::run()
{
    Digest digest = toolDigest(verilator_);
    digest.add(join(verilatorArguments(), "\n")).add(join(request_.parameters, "\n"));
    digest.add(request_.top).add(join(request_.sources.folders, "\n"));
    digest.add(join(aliases_.argumentsFor(request_.sources), "\n"));
    digest.add(kStepsRevision).add(hdl::primitivesText()).add(Ghdl::identity());
    for (const Texts* files : {&request_.sources.files, &request_.sources.pool}) {
        for (const std::string& file : *files)
            digest.addFile(file);
    }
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

std::vector<Wire> Builder::elaborate(const std::string& top, hdl::Workshop& workshop)
{
    if (elaborated_ != top) {
        elaborated_.clear();
        fs::remove_all(work_ / "model");
        remarks_ = hdl::Elaborator(request_.sources, verilator_, verilatorArguments(), workshop)
                       .run(top, request_.parameters,
                            {"--cc", "-O3", "--prefix", "Vtop", "--Mdir", "model"});
        elaborated_ = top;
    }
    return portsInHeader(textOf(work_ / "model/Vtop.h")).wires;
}

Texts Builder::inputs(const hdl::Workshop& workshop) const
{
    Texts files(workshop.inputs.begin(), workshop.inputs.end());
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
    elaborated_.clear();
    const fs::path build = work_ / "build";
    fs::create_directory(build);
    const auto begun = changeTimeOf(build);

    hdl::SourceIndex index(request_.sources);
    hdl::Workshop workshop{index, aliases_, tools_, work_, {}};
    const auto roots = request_.top.empty() ? index.roots() : std::vector<const hdl::Unit*>();
    if (request_.top.empty() && roots.empty())
        throw hdl::Elaborator(request_.sources, verilator_, verilatorArguments(), workshop)
            .lackOfModules();
    const hdl::TopJudge judge{[&](const std::string& each) { return elaborate(each, workshop); },
                              request_.check};
    const bool chosen = roots.size() > 1;
    const std::string top = chosen          ? hdl::chooseTop(roots, index, judge)
                            : roots.empty() ? request_.top
                                            : roots.front()->name;
    request_.check(top, elaborate(top, workshop));

    const Texts files = inputs(workshop);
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
    writeInCache(build / "notes", join(remarks_.notes, "\n"));
    writeInCache(build / "warnings", join(remarks_.warnings, "\n"));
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
        Builder builder(request, waiter, reporter);
        BuiltSimulator design = builder.run();
        builder.passOnRemarks(design);
        return design;
    } catch (const ToolRunner::Cancelled&) {
        return std::nullopt;
    } catch (const fs::filesystem_error& error) {
        throw Error::fromErrno(error.code().value(), ErrorKind::Write,
                               "Cannot build the design at " + quote(error.path1().string()));
    }
}

} // namespace axv
