#include <algorithm>
#include <memory>
#include <string>
#include <vector>

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "fpga/backend/backends.h"
#include "fpga/backend/uio/uio.h"
#include "fpga/base/device_node.h"
#include "fpga/base/join.h"
#include "fpga/cli/command.h"
#include "fpga/cli/output.h"

namespace axv::cli {

namespace {

constexpr const char* kDevicesFooter = R"(Examples:
  axivideo devices
  axivideo devices --board design.toml --json

It changes no register, format or mode. The exit status is 1 if an FPGA device cannot be opened or
a core of the board cannot be used.)";

struct DevicesOptions {
    std::string board;
    bool json = false;
};

struct Inventory {
    std::vector<FoundDevice> devices;
    std::vector<std::string> uioNodes;
    std::string chip;
    std::vector<CoreState> cores;
};

bool isKnown(const FoundDevice& device)
{
    return device.passedOver.empty();
}

std::vector<std::string_view> elementsFor(const FoundDevice& device)
{
    std::vector<std::string_view> elements;
    for (const auto& user : kDeviceUsers) {
        if (device.serves(user.value))
            elements.emplace_back(user.name);
    }
    return elements;
}

Json nullIfEmpty(const std::string& text)
{
    return text.empty() ? Json() : Json(text);
}

Json inventoryJson(const DevicesOptions& options, const Inventory& found)
{
    Json devices = Json::array();
    for (const FoundDevice& device : found.devices)
        devices.push_back({{"path", device.path},
                           {"backend", nameIn(kBackendNames, device.backend)},
                           {"driver", nullIfEmpty(device.driver)},
                           {"name", nullIfEmpty(device.name)},
                           {"elements", elementsFor(device)},
                           {"connectors", device.connectors},
                           {"passed_over", nullIfEmpty(device.passedOver)},
                           {"problem", nullIfEmpty(device.problem)}});
    Json cores = Json::array();
    for (const CoreState& core : found.cores)
        cores.push_back({{"core", core.core},
                         {"device", nullIfEmpty(core.device)},
                         {"usable", core.usable},
                         {"state", core.state}});
    return {{"version", 1},
            {"devices", devices},
            {"uio_nodes", found.uioNodes},
            {"chip", nullIfEmpty(found.chip)},
            {"board", nullIfEmpty(options.board)},
            {"cores", cores}};
}

void printDevice(const FoundDevice& device)
{
    const auto detail = [](std::string_view label, const std::string& text) {
        if (!text.empty())
            fmt::print("      {}{}\n", label, printable(text));
    };
    printTable("<<<<", {{device.path, std::string(nameIn(kBackendNames, device.backend)),
                         printable(device.driver), printable(device.name)}});
    detail("For: ", join(elementsFor(device), ", "));
    detail("Connectors: ", join(device.connectors, ", "));
    detail("", device.passedOver);
    detail("", device.problem != device.passedOver ? device.problem : "");
}

void printDevices(const std::vector<FoundDevice>& devices, bool known, std::string_view heading)
{
    for (const FoundDevice& device : devices) {
        if (isKnown(device) != known)
            continue;
        fmt::print("{}", std::exchange(heading, {}));
        printDevice(device);
    }
}

void print(const DevicesOptions& options, const Inventory& found)
{
    if (std::ranges::none_of(found.devices, isKnown))
        fmt::print("No node of a known FPGA driver is in /dev/video* or /dev/dri/card*, so an "
                   "element emulates\nunless device or board is set.\n");
    printDevices(found.devices, true, "FPGA devices, which backend=auto takes:\n");
    printDevices(found.devices, false, "\nPassed over, unless device names them:\n");
    if (!found.chip.empty())
        fmt::print("\nThe chip, whose cores a hand-off names (--board): {}\n",
                   printable(found.chip));
    if (options.board.empty()) {
        if (!found.uioNodes.empty())
            fmt::print("\nUIO nodes, which need a board file (--board):\n  {}\n",
                       join(found.uioNodes, " "));
        return;
    }
    std::vector<TableRow> rows;
    for (const CoreState& core : found.cores)
        rows.push_back({printable(core.core), core.usable ? "ready" : "unusable",
                        core.device.empty() ? "-" : core.device, printable(core.state)});
    fmt::print("\nThe cores of {}:\n", printable(options.board));
    printTable("<<<<", rows);
}

ExitStatus listDevices(const DevicesOptions& options)
{
    Inventory found{surveyDevices(), numberedNodes("uio"), surveyChip()};
    if (!options.board.empty())
        found.cores = surveyBoard(options.board);
    if (options.json)
        printJson(inventoryJson(options, found));
    else
        print(options, found);

    const auto isBarred = [](const FoundDevice& one) {
        return isKnown(one) && !one.problem.empty();
    };
    const bool clean = std::ranges::none_of(found.devices, isBarred) &&
                       std::ranges::all_of(found.cores, &CoreState::usable);
    return clean ? ExitStatus::Clean : ExitStatus::Faults;
}

} // namespace

Command addDevices(CLI::App& app)
{
    const auto options = std::make_shared<DevicesOptions>();
    CLI::App* parser =
        app.add_subcommand("devices", "List the hardware, and why anything is passed over");
    parser->add_option("--board", options->board, "A board file, whose cores are read through UIO")
        ->type_name("FILE");
    parser->add_flag("--json", options->json, "Print JSON");
    parser->footer(kDevicesFooter);
    return {parser, [options] { return listDevices(*options); }};
}

} // namespace axv::cli
