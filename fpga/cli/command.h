#pragma once

#include <functional>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

// Each subcommand is a file with one of these functions, which main.cpp lists.

namespace axv::cli {

enum class ExitStatus { Clean = 0, Faults = 1, CouldNotRun = 2 };

struct Command {
    CLI::App* parser = nullptr;
    /// Called once the arguments are parsed. What it throws is printed, and means CouldNotRun.
    std::function<ExitStatus()> run;
};

Command addInspect(CLI::App& app);
Command addTiming(CLI::App& app);
Command addBandwidth(CLI::App& app);
Command addDecode(CLI::App& app);
Command addDesign(CLI::App& app);
Command addDevices(CLI::App& app);

} // namespace axv::cli
