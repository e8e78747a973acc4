#pragma once

#include <string>
#include <vector>

#include "fpga/design/survey.h"

// The forms in which `axivideo design` prints. Names come from the file, so each form escapes them.

namespace axv::cli {

void printDesignText(const Design& design, const DesignSurvey& survey);
void printDesignJson(const Design& design, const DesignSurvey& survey);
void printDesignDot(const Design& design, const DesignSurvey& survey);

/// `isHandoffFile`: the design's path is a hand-off, and not a board file.
void printBoardFile(const Design& design, const DesignSurvey& survey, bool isHandoffFile);
void printDeviceTree(const Design& design);

/// For a shell. Empty if the path cannot run.
std::string launchLineOf(const Design& design, const VideoPath& path);

/// In double quotes, with a backslash before each of those and each backslash.
std::string inDoubleQuotes(std::string_view text);

} // namespace axv::cli
