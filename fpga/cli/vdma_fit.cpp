#include "fpga/cli/vdma_fit.h"

#include <cmath>

#include <nlohmann/json.hpp>

#include "fpga/base/error.h"
#include "fpga/cli/numbers.h"
#include "fpga/cores/vdma/config.h"
#include "fpga/cores/vdma/registers.h"

namespace axv::cli {

namespace {

std::string pastLimit(const Transfer& transfer, unsigned pixelsPerClock, unsigned memoryWidth)
{
    if (const double bits = transfer.bitsPerPixel * pixelsPerClock; bits > memoryWidth + 1e-6)
        return fmt::format("a stream of {:g} bits is wider than its memory bus", bits);
    const double bytes = std::ceil(transfer.width * transfer.bitsPerPixel / 8);
    if (bytes > vdma::kLineBytes.max())
        return fmt::format("a line of {:.0f} bytes is past HSIZE's limit of {}", bytes,
                           vdma::kLineBytes.max());
    if (transfer.lines > vdma::kLines.max())
        return fmt::format("{} lines are past VSIZE's limit of {}", transfer.lines,
                           vdma::kLines.max());
    return "";
}

} // namespace

void VdmaOptions::addTo(CLI::App& parser)
{
    CLI::Option* asked =
        parser.add_option("--vdma-width", width, "Judge a VDMA with a memory bus of so many bits")
            ->check(CLI::Range(32, 1024));
    parser.add_option("--vdma-clock", clock, "That bus's clock, such as 150MHz")->needs(asked);
    parser.add_option("--efficiency", efficiency, "The share of its clocks that move data (1)")
        ->needs(asked);
}

VdmaFit::VdmaFit(const VdmaOptions& options, const Transfer& transfer, unsigned pixelsPerClock)
    : transfer_(transfer), width_(options.width), bitsPerClock_(options.width * options.efficiency),
      pastLimit_(pastLimit(transfer, pixelsPerClock, options.width))
{
    VdmaConfig config;
    (transfer.writes ? config.write : config.read).memoryWidth = options.width;
    config.requireUsable();
    requireWithin("--efficiency", options.efficiency, 0.01, 1);
    if (options.clock)
        clockHz_ = parseFrequency("--vdma-clock", *options.clock);
}

double VdmaFit::leastBufferedClockHz() const
{
    return transfer_.rates.line * transfer_.bitsPerPixel / bitsPerClock_;
}

std::optional<bool> VdmaFit::carries() const
{
    if (!pastLimit_.empty())
        return false;
    if (!clockHz_)
        return std::nullopt;
    // It has a line buffer, but there is no frame buffer between it and the video.
    return buffering() <= Buffering::Line;
}

std::string VdmaFit::verdict() const
{
    if (!pastLimit_.empty())
        return "cannot carry it: " + pastLimit_;
    std::string needs = "needs " + megahertz(leastClockHz());
    if (transfer_.live)
        needs += fmt::format(", or {} with a line buffer", megahertz(leastBufferedClockHz()));
    if (!clockHz_)
        return needs;
    if (buffering() == Buffering::None)
        return fmt::format("carries it, at {:.0f}% load", 100 * leastClockHz() / *clockHz_);
    if (buffering() == Buffering::Line)
        return "carries it only with a line buffer; without one it needs " +
               megahertz(leastClockHz());
    return "cannot carry it: it " + needs;
}

std::string VdmaFit::title() const
{
    return fmt::format("{}-bit VDMA{}", width_, clockHz_ ? " at " + megahertz(*clockHz_) : "");
}

Json VdmaFit::toJson() const
{
    const std::optional<bool> carried = carries();
    return {{"width", width_},
            {"clock_hz", clockHz_ ? whole(*clockHz_) : Json()},
            {"least_clock_hz", whole(leastClockHz())},
            {"least_buffered_clock_hz", whole(leastBufferedClockHz())},
            {"buffering", clockHz_ ? Json(nameIn(kBufferingNames, buffering())) : Json()},
            {"carries", carried ? Json(*carried) : Json()},
            {"message", fmt::format("A {} {}.", title(), verdict())}};
}

} // namespace axv::cli
