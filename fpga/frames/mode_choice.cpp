#include "fpga/frames/mode_choice.h"

#include "fpga/base/error.h"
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

ModeChoice::ModeChoice(const RasterSettings& settings) : settings_(settings)
{
    if (!trimmed(settings.mode).empty())
        named_ = parseMode(settings.mode);
}

Mode ModeChoice::choose(const VideoFormat& video) const
{
    Mode mode =
        named_ ? *named_ : modeFor(video.width, video.height, video.rate, video.interlaced());
    checkFits(video, mode);
    mode.timing.hsyncPolarity = chosen(settings_.hsyncPolarity, mode.timing.hsyncPolarity);
    mode.timing.vsyncPolarity = chosen(settings_.vsyncPolarity, mode.timing.vsyncPolarity);
    return mode;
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
        return preferredFormatsFor(*named_);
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
