#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "fpga/base/named.h"
#include "fpga/check/report.h"

namespace axv {

enum class StampUse : uint8_t { Auto, Required, Off };

inline constexpr std::array<Named<StampUse>, 3> kStampUseNames{{
    {StampUse::Auto, "auto", "Required where stamped video leads, else read once one is seen"},
    {StampUse::Required, "required", "Every frame must have one"},
    {StampUse::Off, "off", "Never read"},
}};

class Decoders;

/// The properties of framecheck. An empty path or a zero turns a check off.
struct CheckSettings {
    std::string report;
    std::string reference;
    unsigned tolerance = 0;
    std::string checksums;
    std::string expectedChecksums;
    std::string diffImage;
    StampUse stamps = StampUse::Auto;
    unsigned expectedFrames = 0;
    bool fail = true;
    unsigned warmUpFrames = 0;
    unsigned durationMs = 0;
    unsigned maxFaults = 0;
    std::string html;
    double minPsnr = 0;
    double minSsim = 0;
    std::string ignore;
    unsigned border = 0;
    unsigned maxFrozen = 0;
    unsigned maxBlack = 0;
    double maxLatencyMs = 0;
    double maxJitterMs = 0;
    /// No property: what the host can decode a reference with, if anything.
    const Decoders* decoders = nullptr;

    /// A frame passes by its PSNR or SSIM, and need not match.
    bool hasThreshold() const { return minPsnr > 0 || minSsim > 0; }
    bool isExact() const { return tolerance == 0 && !hasThreshold(); }
    bool hasRegions() const { return !ignore.empty() || border > 0; }
    bool watchesPictures() const { return maxFrozen > 0 || maxBlack > 0; }

    /// By the names of the properties.
    std::vector<Setting> listed() const;
    /// These two throw if the report, or its page, is the same file as an input or another output.
    void checkReportPath() const;
    void checkPagePath() const;
    /// Likewise for the other outputs, and for a setting that could have no effect.
    void check() const;
};

} // namespace axv
