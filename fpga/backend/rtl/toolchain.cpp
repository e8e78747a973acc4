#include "fpga/backend/rtl/toolchain.h"

#include <cstdlib>

#include "fpga/base/error.h"
#include "fpga/base/file_content.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

namespace fs = std::filesystem;

constexpr uint64_t kLeastVersion = 5'006'000;

std::string variable(const char* name)
{
    const char* value = std::getenv(name); // NOLINT(concurrency-mt-unsafe)
    return value != nullptr ? value : "";
}

std::string identityOf(const fs::path& program)
{
    std::error_code ignored;
    return fmt::format("{} {} {}", fs::canonical(program, ignored).string(),
                       fs::file_size(program, ignored),
                       fs::last_write_time(program, ignored).time_since_epoch().count());
}

std::optional<std::string> findVerilatorProgram(const fs::path& root)
{
    if (!root.empty()) {
        // In its source tree, and installed.
        for (const char* place : {"bin/verilator_bin", "../../bin/verilator_bin"}) {
            if (auto program = findProgram((root / place).string()))
                return program;
        }
    }
    if (const auto script = findProgram("verilator")) {
        const fs::path folder = fs::canonical(*script).parent_path();
        for (const char* place : {"verilator_bin", "../libexec/verilator_bin"}) {
            if (auto program = findProgram((folder / place).string()))
                return program;
        }
    }
    return findProgram("verilator_bin");
}

} // namespace

Verilator Verilator::find()
{
    const fs::path named = variable("VERILATOR_ROOT");
    const auto program = findVerilatorProgram(named);
    if (!program)
        throw Error(ErrorKind::NotFound,
                    "rtl needs Verilator 5.006 or newer, and there is none on PATH or under "
                    "VERILATOR_ROOT. On Debian and Ubuntu: apt install verilator g++");

    const fs::path real = fs::canonical(*program);
    const fs::path prefix = real.parent_path().parent_path();
    for (const fs::path& root : {named, prefix / "share/verilator", prefix}) {
        std::error_code ignored;
        if (!root.empty() && fs::exists(root / "include/verilated.cpp", ignored))
            return {real, fs::canonical(root)};
    }
    throw Error(ErrorKind::NotFound,
                "The run-time library of {} is not in the usual place. Set VERILATOR_ROOT to the "
                "folder that has include/verilated.cpp.",
                quote(real.string()));
}

Command Verilator::command(std::vector<std::string> arguments, const fs::path& folder) const
{
    arguments.insert(arguments.begin(), program.string());
    return {std::move(arguments), folder.string(), {"VERILATOR_ROOT=" + root.string()}};
}

std::string Verilator::identity() const
{
    return identityOf(program) + identityOf(root / "include/verilated.cpp");
}

void Verilator::checkVersion() const
{
    constexpr std::string_view kName = "#define VERILATOR_VERSION_INTEGER ";
    const std::string header = textOf(root / "include/verilated_config.h");
    const size_t at = header.find(kName);
    const auto version =
        at == std::string::npos
            ? std::nullopt
            : parseUnsigned(
                  split(std::string_view(header).substr(at + kName.size()), '\n').front());
    if (version.value_or(0) < kLeastVersion)
        throw Error(ErrorKind::NotFound, "rtl needs Verilator 5.006 or newer, and {} is older.",
                    quote(program.string()));
}

Ghdl Ghdl::find()
{
    if (const auto program = findProgram("ghdl"))
        return {*program};
    throw Error(ErrorKind::NotFound, "VHDL needs GHDL 2.0 or newer, and there is none on PATH. On "
                                     "Debian and Ubuntu: apt install ghdl");
}

std::string Ghdl::identity()
{
    return identityOf(findProgram("ghdl").value_or(""));
}

Command Ghdl::command(std::vector<std::string> arguments, const fs::path& folder,
                      std::string_view output) const
{
    arguments.insert(arguments.begin(), program);
    return {std::move(arguments), folder.string(), {}, (folder / output).string()};
}

Compiler Compiler::find()
{
    const std::string named = variable("CXX");
    if (!trimmed(named).empty()) {
        Compiler compiler;
        for (const std::string_view word : split(named, ' ')) {
            if (!word.empty())
                compiler.words.emplace_back(word);
        }
        const auto program = findProgram(compiler.words.front());
        if (!program)
            throw Error(ErrorKind::NotFound, "CXX names the compiler {}, which was not found.",
                        quote(compiler.words.front()));
        compiler.words.front() = *program;
        return compiler;
    }
    for (const char* name : {"g++", "clang++", "c++"}) {
        if (const auto program = findProgram(name))
            return {{*program}};
    }
    throw Error(ErrorKind::NotFound,
                "rtl needs a C++ compiler for what Verilator writes. Install g++, or set CXX.");
}

Command Compiler::command(const std::vector<std::string>& arguments, const fs::path& folder) const
{
    // A compiler that is killed leaves its temporary files, which then go with the folder.
    Command result{words, folder.string(), {"TMPDIR=" + folder.string()}};
    result.arguments.insert(result.arguments.end(), arguments.begin(), arguments.end());
    return result;
}

std::string Compiler::identity() const
{
    std::string text;
    for (const std::string& word : words)
        text += word + identityOf(findProgram(word).value_or(""));
    return text;
}

} // namespace axv
