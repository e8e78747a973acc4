#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "fpga/cores/kit/core.h"
#include "fpga/cores/kit/hls/registers.h"
#include "fpga/cores/kit/sample_line.h"

// What the HLS cores that only change pixels have in common, besides LineModel.

namespace axv::hls {

inline constexpr std::array kConverterChannel{ChannelSpec{.input = Port::Stream,
                                                          .output = Port::Stream,
                                                          .hasRegisters = true,
                                                          .changesBus = true,
                                                          .reset = ResetPin::Own}};

struct Argument {
    uint32_t offset = 0;
    uint32_t value = 0;
};

/// The driver of a core that is set up once for a run. `hasControl` if it has AP_CTRL.
std::unique_ptr<Stage> makeArgumentDriver(std::string_view title, const ClaimedCore& core,
                                          std::vector<Argument> arguments, bool hasControl);

/// Such a core has no version register, but where others have theirs, it has a small number.
Probe probeArguments(RegisterBus& registers, std::string_view title);
/// Of a core with AP_CTRL.
std::string runningState(RegisterBus& registers, const Register& width, const Register& height);

/// Throws unless `bus` is what a core reads or drives as `lanes`.
void checkLanes(std::string_view title, const BusFormat& bus, const LaneFormat& lanes);
/// The same for PYNQ's cores, which have three bytes for each of one or two pixels.
void checkByteLanes(std::string_view title, const BusFormat& bus);
/// Throws unless a line is whole steps of `pixels`. `subject` starts the sentence.
void checkWidthStep(std::string_view subject, unsigned width, unsigned pixels);

/// The largest picture that one of Xilinx's cores was built for.
struct SizeLimits {
    unsigned width = 8192;
    unsigned height = 4320;

    static SizeLimits read(Parameters& table);
    /// Throws if the core cannot take this video on this bus.
    void check(std::string_view title, const VideoFormat& video, const BusFormat& bus) const;
};

/// Sets the keys for SizeLimits and the stream, from parameters whose names begin with `prefix`.
void setSizeKeys(const VivadoModule& module, Parameters& table, const std::string& prefix = {});
/// Whether a module names no register that `table` lacks. A user's core may have PYNQ's name.
bool hasOnlyRegisters(const VivadoModule& module, RegisterTable table);

} // namespace axv::hls
