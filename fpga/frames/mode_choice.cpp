#include "fpga/frames/mode_choice.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "fpga/base/error.h"
#include "fpga/base/join.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

Polarity chosen(PolarityChoice choice, Polarity usual)
{
    if (choice == PolarityChoice::Auto)
        return usual;
    return choice == PolarityChoice::High ? Polarity::High : Polarity::Low;
}

void checkFits(const VideoFormat& video, const Mode& mode)
{
    const VideoTiming& timing = mode.timing;
    const bool sameSize = video.width == timing.width && video.height == timing.height;
    if (sameSize && video.interlaced() == timing.interlaced)
        return;
    const char* remedy = !sameSize ? "videoscale" : timing.interlaced ? "interlace" : "deinterlace";
    throw Error(ErrorKind::Format,
                "The video is {}x{}{}, but mode {} shows {}x{}{}. Choose another mode, or put {} "
                "before the sink.",
                video.width, video.height, video.interlaced() ? " interlaced" : "", mode.name,
                timing.width, timing.height, timing.interlaced ? " interlaced" : "", remedy);
}

} // namespace

ModeChoice::ModeChoice(const RasterSettings& settings, DisplayLimits limits)
    : settings_(settings), limits_(std::move(limits))
{
    if (!trimmed(settings.mode).empty())
        named_ = parseMode(settings.mode);
    if (named_ && !limits_.allows(named_->timing))
        refuse(ErrorKind::Settings, *named_);
    if (const auto& raster = limits_.raster;
        raster && (chosen(settings.hsyncPolarity, raster->hsyncPolarity) != raster->hsyncPolarity ||
                   chosen(settings.vsyncPolarity, raster->vsyncPolarity) != raster->vsyncPolarity))
        throw Error(ErrorKind::Settings,
                    "The design's timing controller has no registers, so the polarity of its syncs "
                    "cannot be changed.");
}

std::string ModeChoice::allowedModes() const
{
    std::vector<std::string> names;
    for (const Mode& mode : limits_.modes())
        names.push_back(mode.name);
    return names.empty() ? "no standard mode, so mode must be a modeline" : join(names, ", ");
}

void ModeChoice::refuse(ErrorKind kind, const Mode& mode) const
{
    const std::string why =
        limits_.allowsRasterOf(mode.timing)
            ? limits_.describeClockOf(mode)
            : mode.name + " is not the raster of the design's timing controller, which has no "
                          "registers";
    throw Error(kind, "Mode {}.{}", why,
                limits_.isFixed() ? fmt::format(" The design allows {}.", allowedModes()) : "");
}

Mode ModeChoice::nominalFor(const VideoFormat& video) const
{
    if (named_)
        return *named_;
    const auto usual = [&video] {
        return modeFor(video.width, video.height, video.rate, video.interlaced());
    };
    if (!limits_.isFixed()) {
        if (Mode mode = usual(); limits_.allows(mode.timing))
            return mode;
    }
    std::vector<Mode> modes = limits_.modes();
    if (!limits_.raster)
        std::erase_if(modes, [&video](const Mode& mode) {
            return mode.timing.width != video.width || mode.timing.height != video.height;
        });
    if (modes.empty())
        refuse(ErrorKind::Format, usual());
    const auto atItsRate =
        std::ranges::find_if(modes, [&video](const Mode& mode) { return mode.runsAt(video.rate); });
    return atItsRate != modes.end() ? *atItsRate : modes.front();
}

Mode ModeChoice::asClocked(Mode mode) const
{
    const bool isOff = limits_.clockErrorOf(mode.timing) > DisplayLimits::kUsualClockError;
    mode.timing.pixelClockHz = limits_.pixelClockFor(mode.timing);
    if (isOff)
        mode.rate = modeOf(mode.timing).rate;
    return mode;
}

Mode ModeChoice::choose(const VideoFormat& video) const
{
    Mode mode = asClocked(nominalFor(video));
    checkFits(video, mode);
    const VideoTiming usual = limits_.raster.value_or(mode.timing);
    mode.timing.hsyncPolarity = chosen(settings_.hsyncPolarity, usual.hsyncPolarity);
    mode.timing.vsyncPolarity = chosen(settings_.vsyncPolarity, usual.vsyncPolarity);
    return mode;
}

void ModeChoice::announce(const VideoFormat& video, Reporter& reporter) const
{
    const Mode mode = nominalFor(video);
    const double megahertz =
        static_cast<double>(limits_.pixelClockFor(mode.timing)) / 1e6 / limits_.pixelsPerClock;
    std::string clock =
        fmt::format("The design must supply its video clock of {:.3f} MHz.", megahertz);
    if (limits_.nearestClockHz)
        clock = fmt::format("Its video clock has been set to {:.3f} MHz.", megahertz);
    else if (limits_.fixedClockHz != 0)
        clock = fmt::format("The video clock is fixed at {:.3f} MHz, and the design allows {}.",
                            megahertz, allowedModes());
    reporter.announce(
        fmt::format("The mode is {}: {}. {}", mode.name, toString(mode.timing), clock));
    if (limits_.clockErrorOf(mode.timing) > DisplayLimits::kUsualClockError)
        reporter.warn(fmt::format("Mode {}. It runs at {:.2f} Hz, which some displays refuse.",
                                  limits_.describeClockOf(mode),
                                  asClocked(mode).timing.frameRate()));
}

RasterSignals ModeChoice::signals() const
{
    if (settings_.timing == TimingMode::Sync)
        return {};
    return {kBlankSignals | kFieldId, chosen(settings_.hsyncPolarity, Polarity::High),
            chosen(settings_.vsyncPolarity, Polarity::High)};
}

std::vector<VideoHints> ModeChoice::preferredFormats() const
{
    if (named_)
        return preferredFormatsFor(asClocked(*named_));
    if (limits_.isFixed()) {
        std::vector<VideoHints> formats;
        for (const Mode& mode : limits_.modes())
            std::ranges::copy(preferredFormatsFor(asClocked(mode)), std::back_inserter(formats));
        // Any other is then refused by name.
        formats.emplace_back();
        return formats;
    }
    // A source that is left free would choose a size that no mode has.
    return {preferredFormatsFor(parseMode("640x480p60")).front(), VideoHints{}};
}

std::vector<VideoHints> preferredFormatsFor(const Mode& mode)
{
    const VideoHints anyRate{
        .width = mode.timing.width,
        .height = mode.timing.height,
        .scan = mode.timing.interlaced ? Scan::Interleaved : Scan::Progressive,
    };
    VideoHints ownRate = anyRate;
    ownRate.rate = mode.rate;
    return {ownRate, anyRate};
}

} // namespace axv
