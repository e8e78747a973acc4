#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "fpga/design/handoff.h"

// The XML documents of a hand-off.

namespace axv {

inline constexpr size_t kMostHandoffBytes = size_t{64} << 20;
inline constexpr size_t kMostHandoffModules = 16384;
inline constexpr std::string_view kHowToGetHandoff =
    "Give the .xsa that File > Export > Export Hardware writes in Vivado, or the design's .hwh "
    "from hw_handoff/ in its generated sources.";

struct XmlFile {
    std::string name; // Quoted already.
    std::string text; // In UTF-8.
    /// Parsing spoils `text`, so the line of a mistake is counted in a fresh copy.
    std::function<std::string()> readAgain;
};

/// What one .hwh file has.
struct BlockDesign {
    Handoff content;
    /// Each instance that is a block design container, with the stem of the file that has its
    /// inside.
    std::map<std::string, std::string> containers;
    /// What masters outside of it can reach.
    std::vector<VivadoRange> externalRanges;
};

BlockDesign parseBlockDesign(XmlFile file);

/// The .hwh files that an archive's sysdef.xml lists.
struct HandoffManifest {
    std::string design; // Empty if it has none.
    std::vector<std::string> containers;
};

HandoffManifest parseManifest(XmlFile file);

} // namespace axv
