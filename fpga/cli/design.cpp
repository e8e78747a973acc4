#include <algorithm>
#include <memory>
#include <string>

#include "fpga/cli/command.h"
#include "fpga/cli/design_printing.h"
#include "fpga/design/board_file.h"
#include "fpga/design/handoff.h"

namespace axv::cli {

namespace {

constexpr const char* kDesignFooter = R"(Examples:
  axivideo design base.hwh
  axivideo design design_1.xsa --toml > board.toml
  axivideo design design_1.xsa --dts | dtc -@ -o uio.dtbo
  axivideo design board.toml --dot | dot -Tsvg > paths.svg

The exit status is 1 if a finding is an error.)";

struct DesignOptions {
    std::string file;
    bool json = false;
    bool toml = false;
    bool dts = false;
    bool dot = false;
};

ExitStatus describeDesign(const DesignOptions& options)
{
    const Design design = readDesign(options.file);
    const DesignSurvey survey = surveyDesign(design);
    if (options.json)
        printDesignJson(design, survey);
    else if (options.toml)
        printBoardFile(design, survey, readHandoff(options.file).has_value());
    else if (options.dts)
        printDeviceTree(design);
    else if (options.dot)
        printDesignDot(design, survey);
    else
        printDesignText(design, survey);
    return std::ranges::count(survey.findings, DesignFinding::Severity::Error,
                              &DesignFinding::severity) != 0
               ? ExitStatus::Faults
               : ExitStatus::Clean;
}

} // namespace

Command addDesign(CLI::App& app)
{
    const auto options = std::make_shared<DesignOptions>();
    CLI::App* parser = app.add_subcommand(
        "design", "List a design's video paths, the lines that run them, and its mistakes");
    parser->add_option("FILE", options->file, "Vivado's .hwh, .xsa or .hdf, or a board file")
        ->required();
    CLI::Option* json = parser->add_flag("--json", options->json, "Print JSON");
    CLI::Option* toml =
        parser->add_flag("--toml", options->toml, "Print a board file to start from")
            ->excludes(json);
    CLI::Option* dts =
        parser->add_flag("--dts", options->dts, "Print a device-tree overlay for UIO")
            ->excludes(json, toml);
    parser->add_flag("--dot", options->dot, "Print the video paths for Graphviz")
        ->excludes(json, toml, dts);
    parser->footer(kDesignFooter);
    return {parser, [options] { return describeDesign(*options); }};
}

} // namespace axv::cli
