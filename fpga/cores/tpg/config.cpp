#include "fpga/cores/tpg/config.h"

#include <bit>

#include "fpga/base/error.h"
#include "fpga/cores/kit/hls/run_time_bus.h"
#include "fpga/cores/kit/ug934/registers.h"

namespace axv {

namespace {

using Problem = TpgConfig::Problem;

constexpr unsigned kLongestSide = 7680;
constexpr unsigned kHlsLongestLine = 10328;
constexpr unsigned kHlsMostLines = 7760;
constexpr unsigned kHlsMostPixelsPerClock = 8;

Problem problemOf(const TpgConfig& config, std::string parameter, std::string_view message)
{
    return {std::move(parameter), fmt::format("A version {} TPG {}.", config.version, message)};
}

std::optional<Problem> badSide(const TpgConfig& config, const char* parameter, unsigned side,
                               unsigned longest)
{
    if (side >= config.minSide() && side <= longest)
        return std::nullopt;
    return problemOf(
        config, parameter,
        fmt::format("has a {} of {} to {}, not {}", parameter, config.minSide(), longest, side));
}

std::optional<Problem> unusable(const TpgConfig& config)
{
    if (config.version < 4 || config.version > 8)
        return Problem{"version",
                       fmt::format("A TPG's version is 4, 5, 6, 7 or 8, not {}.", config.version)};
    if (auto problem = badSide(config, "max-width", config.maxWidth,
                               config.isHls() ? kHlsLongestLine : kLongestSide))
        return problem;
    if (auto problem = badSide(config, "max-height", config.maxHeight,
                               config.isHls() ? kHlsMostLines : kLongestSide))
        return problem;
    if (config.isHls() && config.bus.family == ColorFamily::Mono)
        return problemOf(config, "stream-format", "sends RGB or YUV, not mono");
    if (config.clockHz == 0)
        return problemOf(config, "clock-hz", "needs a running clock");
    return std::nullopt;
}

} // namespace

std::optional<Problem> TpgConfig::check() const
{
    if (auto problem = unusable(*this))
        return problem;
    if (bus.protocol != Protocol::Xilinx)
        return problemOf(*this, "protocol", "speaks only the xilinx protocol");
    if (bus.hasAlpha())
        return problemOf(*this, "stream-format", "sends neither alpha nor depth");
    if (version == 4 && bus.family != ColorFamily::Rgb && bus.family != ColorFamily::Yuv422)
        return problemOf(*this, "stream-format",
                         fmt::format("sends RGB or YUV 4:2:2, not {}", toString(bus.family)));

    const unsigned bits = bus.componentWidth;
    if (bits != 8 && bits != 10 && bits != 12 && !(bits == 16 && isHls()))
        return problemOf(*this, "component-width",
                         fmt::format("has components of {} bits, not {}",
                                     isHls() ? "8, 10, 12 or 16" : "8, 10 or 12", bits));
    // The vendor's version 6 sends one pixel a clock, but axv_tpg has its map and sends up to four.
    const unsigned most = isHls() ? kHlsMostPixelsPerClock : version == 6 ? 4 : 1;
    if (!std::has_single_bit(bus.pixelsPerClock) || bus.pixelsPerClock > most)
        return problemOf(*this, "pixels-per-clock",
                         fmt::format("sends {} a clock, not {}",
                                     isHls()    ? "1, 2, 4 or 8 pixels"
                                     : most > 1 ? "1, 2 or 4 pixels"
                                                : "1 pixel",
                                     bus.pixelsPerClock));
    return std::nullopt;
}

void TpgConfig::requireUsable() const
{
    if (const auto problem = unusable(*this))
        throw Error(ErrorKind::Settings, "{}", problem->message);
}

bool TpgConfig::mayHaveVersionWord(uint32_t word) const
{
    // Where the others have their version, the HLS core has its height, whose top byte is zero.
    const uint32_t major = ug934::kVersionMajor.in(word);
    return isHls() ? major == 0 : major >= version && major <= 6;
}

std::optional<BusFormat> TpgConfig::busFor(ColorFamily family) const
{
    if (family == bus.family)
        return bus;
    if (!isHls() || family == ColorFamily::Mono)
        return std::nullopt;
    return axv::hls::runTimeBus(bus, family);
}

} // namespace axv
