#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "fpga/design/chain.h"

// What `axivideo design` finds, without its printing.

namespace axv {

enum class PathUse : uint8_t { Capture, Display, Output, Filter, PassThrough };

inline constexpr std::array<Named<PathUse>, 5> kPathUseNames{{
    {PathUse::Capture, "capture", "It ends in a DMA"},
    {PathUse::Display, "display", "From a DMA to clocked video"},
    {PathUse::Output, "output", "From a DMA to anything else"},
    {PathUse::Filter, "filter", "From a DMA to a DMA"},
    {PathUse::PassThrough, "pass-through", "It passes no memory"},
}};

struct VideoPath {
    PathUse use = PathUse::PassThrough;
    /// From its first core to its last.
    std::vector<Endpoint> hops;
    /// The timing controllers and clock generators that serve them.
    std::vector<Endpoint> helpers;
    /// The value for the property; empty if it passes no memory.
    std::string core;
    /// Sentences: what the user must still supply, or what cannot be driven.
    std::vector<std::string> needs;
    bool canRun = false;
    /// A core on it makes the video.
    bool generates = false;
    /// The cores say what size comes in, or take any.
    bool knowsSize = true;
    /// The mode that suits a display best, where its cores fix the raster or the clock.
    std::optional<Mode> mode;
    /// It ends in clocked video, with a timing controller.
    bool hasRaster = false;
};

struct DesignSurvey {
    std::vector<VideoPath> paths;
    std::vector<DesignFinding> findings; // The errors first.
};

DesignSurvey surveyDesign(const Design& design);

bool isDma(const ChannelSpec& spec);
/// The connection with the video that leaves a hop, or for a DMA that writes, enters it.
const Connection& videoAt(const Design& design, Endpoint hop);

} // namespace axv
