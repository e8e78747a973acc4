#include <cerrno>
#include <cstdio>
#include <exception>
#include <vector>

#include "fpga/base/error.h"
#include "fpga/cli/command.h"

namespace axv::cli {

namespace {

constexpr const char* kFooter = R"(Examples:
  axivideo inspect hw_ila_data_1.ila --png seen.png
  axivideo timing 1080p60 --aclk 150MHz
  axivideo bandwidth 1080p60 720p60
  axivideo decode vdma S2MM_VDMASR 0x15810
  axivideo design design_1.xsa

Exit status: 0 clean, 1 faults found, 2 could not run.
'axivideo SUBCOMMAND --help' says more.)";

ExitStatus run(int argc, char** argv)
{
    CLI::App app("Tools for FPGA video: streams, timings, registers and designs.", "axivideo");
    app.set_version_flag("--version", "axivideo " AXIVIDEO_VERSION);
    app.require_subcommand(0, 1);
    app.failure_message([](const CLI::App* /*app*/, const CLI::Error& error) {
        return fmt::format("axivideo: {}\nRun with --help for the usage.\n", error.what());
    });
    const std::vector<Command> commands{
        addInspect(app), addTiming(app), addBandwidth(app),
        addDecode(app),  addDesign(app), addDevices(app),
    };
    app.footer(kFooter); // Set last, or subcommands would inherit it.

    try {
        app.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
        return app.exit(error) == 0 ? ExitStatus::Clean : ExitStatus::CouldNotRun;
    }
    for (const Command& command : commands) {
        if (command.parser->parsed())
            return command.run();
    }
    std::fputs(app.help().c_str(), stderr);
    return ExitStatus::CouldNotRun;
}

} // namespace

} // namespace axv::cli

int main(int argc, char** argv)
{
    using namespace axv;
    try {
        const cli::ExitStatus status = cli::run(argc, argv);
        if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0)
            throw Error::fromErrno(errno, ErrorKind::Write, "Cannot write to standard output");
        return static_cast<int>(status);
    } catch (const std::exception& error) {
        std::fprintf(stderr, "axivideo: %s\n", error.what());
        return static_cast<int>(cli::ExitStatus::CouldNotRun);
    }
}
