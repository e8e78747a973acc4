#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "fpga/check/rectangle.h"
#include "fpga/video/sample_planes.h"
#include "fpga/video/video_format.h"

namespace axv {

/// A picture, what it should have been, and how closely.
struct PicturePair {
    const SamplePlanes& expected;
    const SamplePlanes& observed;
    unsigned tolerance = 0;  // The most that a sample may be off, in its own units.
    unsigned firstPixel = 0; // Those before it are a stamp that `expected` lacks. Even.
    const VideoFormat* format = nullptr;
    /// What is not compared. There, `observed` holds the samples of `expected`.
    std::span<const Rectangle> ignored;
};

struct Difference {
    // The first pixel that differs, and the first of its components that does.
    unsigned line = 0;
    unsigned pixel = 0;
    std::string_view component;
    unsigned expected = 0;
    unsigned observed = 0;

    uint64_t pixels = 0; // A chroma sample counts for every pixel that it colours.
};

/// Of the samples that are off by more than the tolerance.
Difference findDifference(const PicturePair& pair);

/// The grey that stands for white in a diff image.
inline constexpr unsigned kDiffImageWhite = 96;

/// A PNG of the observed picture in dim grey, with the pixels that differ in red.
void writeDiffImage(const std::string& path, const PicturePair& pair);

} // namespace axv
