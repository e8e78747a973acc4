#pragma once

#include <optional>
#include <string_view>

#include "fpga/cores/kit/core_access.h"
#include "fpga/cores/kit/register_file.h"
#include "fpga/cores/tpg/config.h"
#include "fpga/pattern/pattern_settings.h"

namespace axv::tpg {

/// Pixels from `left` and lines from `top`, up to but without `right` and `bottom`.
struct Window {
    unsigned left = 0;
    unsigned top = 0;
    unsigned right = 0;
    unsigned bottom = 0;
};

/// What the registers say of a frame, whichever map they are in.
struct Setup {
    unsigned width = 0;
    unsigned height = 0;
    ColorFamily family = ColorFamily::Rgb;
    std::string_view mosaic;  // One of kMosaics, or empty.
    PatternSettings settings; // With boxColorIsRegister.
    bool readsInput = false;  // The input then sets the pace, even under a pattern.
    /// Where the input shows through the pattern, if that is only in a part of the frame.
    std::optional<Window> window;
};

/// The driver's side: throws, naming the setting and the version, if the core lacks something.
Setup setupFor(const TpgConfig& config, const VideoFormat& format, const PatternSettings& settings);
/// Writes every register that has a bearing on the picture.
void writeSetup(const TpgConfig& config, const Setup& setup, RegisterBus& registers);

/// The model's side. Empty if the registers hold a size or colour format that makes no picture.
std::optional<Setup> readSetup(const TpgConfig& config, const RegisterFile& registers);

} // namespace axv::tpg
