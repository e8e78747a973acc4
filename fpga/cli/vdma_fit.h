#pragma once

#include <optional>
#include <string>

#include "fpga/cli/command.h"
#include "fpga/cli/output.h"
#include "fpga/video/bandwidth.h"

// Whether a VDMA channel can carry a transfer, for `timing` and `bandwidth`.

namespace axv::cli {

struct VdmaOptions {
    unsigned width = 0; // Of the memory bus. 0 if the user did not ask.
    std::optional<std::string> clock;
    double efficiency = 1;

    void addTo(CLI::App& parser);
};

class VdmaFit {
public:
    /// Throws on options that no VDMA has.
    VdmaFit(const VdmaOptions& options, const Transfer& transfer, unsigned pixelsPerClock);

    /// Empty if that depends on a clock that was not given.
    std::optional<bool> carries() const;
    /// Such as "carries it, at 62% load".
    std::string verdict() const;
    /// Such as "64-bit VDMA at 150 MHz".
    std::string title() const;
    Json toJson() const;

private:
    double leastClockHz() const { return transfer_.bandwidth() / bitsPerClock_; }
    double leastBufferedClockHz() const;
    Buffering buffering() const { return transfer_.bufferingAt(bitsPerClock_ * *clockHz_); }

    Transfer transfer_;
    unsigned width_;
    double bitsPerClock_;
    std::optional<double> clockHz_;
    std::string pastLimit_; // One that no clock makes up for.
};

} // namespace axv::cli
