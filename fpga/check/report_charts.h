#pragma once

#include <string>
#include <vector>

#include "fpga/check/report.h"

// The drawings of a page, as HTML with inline SVG. The page's style sheet colours them.

namespace axv {

/// Faults and quality against the frame's number. Empty if there is neither.
std::string timelineOf(const Report& report);

/// The rasters side by side at one scale, and a table of their figures.
std::string drawingOf(const std::vector<NamedRaster>& rasters);

/// To one decimal, or "identical".
std::string psnrText(double psnr);

} // namespace axv
