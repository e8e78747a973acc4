#include "fpga/stream/intel/image_description.h"

#include <algorithm>

#include "fpga/base/error.h"
#include "fpga/base/limits.h"
#include "fpga/stream/receive_plan.h"

namespace axv::intel {

namespace {

constexpr std::array kUsualSymbolWidths{8U, 10U, 12U, 16U};

const PixelFormat& rgb565()
{
    return *findPixelFormat("RGB16");
}

Layout layoutOf(const Picture& picture)
{
    const auto family = picture.family();
    if (!family && picture.subsampling == Subsampling::Unused)
        throw Error(ErrorKind::Data, "SubSa is 01, which is unused.");
    if (!family)
        throw Error(ErrorKind::Data, "ColSpace is {}, and 7 to 63 are reserved.",
                    static_cast<unsigned>(picture.colorSpace));
    if (picture.colorSpace == ColorSpace::Rgb565)
        return rgb565().layout;
    if (picture.depth > limits::kComponentBits)
        throw Error(ErrorKind::Data, "{} bits a symbol are past the limit of {}.", picture.depth,
                    limits::kComponentBits);
    return planarLayout(*family, picture.depth);
}

std::string toString(const BusFormat& bus)
{
    return fmt::format("{}-bit symbols in the order {} at {} per clock", bus.componentWidth,
                       toString(bus.order), counted(bus.pixelsPerClock, "pixel"));
}

/// The bus with `pixels` in parallel, if TDATA has room for them.
std::optional<BusFormat> inParallel(BusFormat bus, uint64_t pixels)
{
    if (pixels > limits::kPixelsPerClock || pixels * bus.pixelBits() > bus.tdataWidth)
        return std::nullopt;
    bus.pixelsPerClock = static_cast<unsigned>(pixels);
    return bus;
}

bool fillsTdata(const BusFormat& bus)
{
    return bus.pixelsPerClock * bus.pixelBits() == bus.tdataWidth;
}

} // namespace

void ImageDescriber::setGiven(const StreamDescription& given)
{
    given_ = given;
    lastBus_.reset();
}

/// Each shape of pixel that the settings allow and TDATA has room for, the likeliest first.
std::vector<BusFormat> ImageDescriber::busesFor(const Picture& picture, const Layout& video) const
{
    BusSettings described = given_.bus;
    if (familyOf(described.format).value_or(video.family) != video.family ||
        properties_.format != StreamFormat::Auto) {
        described.format = StreamFormat::Auto;
        described.componentOrder.clear();
    }
    if (described.componentWidth < video.depth())
        described.componentWidth = 0;
    BusSettings known = properties_.orElse(described);
    if (known.componentWidth != 0 && known.componentWidth < video.depth())
        throw Error(ErrorKind::Data, "It has {} bits a symbol, but component-width is {}.",
                    video.depth(), known.componentWidth);
    known.tdataWidth = given_.bus.tdataWidth;
    // The receiver applies a stream-format of another family later, over what the packet says.
    if (familyOf(known.format).value_or(video.family) != video.family) {
        known.format = StreamFormat::Auto;
        known.componentOrder.clear();
    }

    std::vector<BusFormat> buses;
    std::optional<Error> refusal;
    const auto add = [&](const BusSettings& shape) {
        try {
            const BusFormat bus = BusFormat::resolve(known.orElse(shape), video);
            if (std::find(buses.begin(), buses.end(), bus) == buses.end())
                buses.push_back(bus);
        } catch (const Error& error) {
            refusal = refusal.value_or(error);
        }
    };
    const auto addWidth = [&](unsigned width) {
        add({.componentWidth = width});
        if (video.family != ColorFamily::Mono && picture.colorSpace != ColorSpace::Rgb565)
            add({.format = streamFormatOf(video.family, true), .componentWidth = width});
    };

    addWidth(video.depth());
    for (const unsigned width : kUsualSymbolWidths) {
        if (width > video.depth())
            addWidth(width);
    }
    if (buses.empty())
        throw Error(*refusal);
    return buses;
}

BusFormat ImageDescriber::chooseBus(const Picture& picture, const Layout& video, uint64_t lineBeats,
                                    std::vector<std::string>& guesses) const
{
    const std::vector<BusFormat> shapes = busesFor(picture, video);
    const auto fitsLine = [&](const BusFormat& bus) {
        return ceilDiv(picture.width, bus.pixelsPerClock) == lineBeats;
    };

    // Wires do not change between fields: a narrower picture leaves bits and symbols unused.
    if (lastBus_ && fitsLine(*lastBus_)) {
        for (BusFormat bus : shapes) {
            const bool sameWidth = bus.componentWidth == lastBus_->componentWidth;
            if (!sameWidth || (bus.hasAlpha() && !lastBus_->hasAlpha()) ||
                (lastBus_->hasAlpha() && bus.order.size() != lastBus_->order.size()))
                continue;
            bus.order.resize(std::max(bus.order.size(), lastBus_->order.size()), Slot::Unused);
            if (const auto kept = inParallel(bus, lastBus_->pixelsPerClock))
                return *kept;
        }
    }

    const bool countIsKnown = properties_.orElse(given_.bus).pixelsPerClock != 0;
    std::vector<BusFormat> filling;
    for (const BusFormat& shape : shapes) {
        const auto bus =
            countIsKnown ? shape : inParallel(shape, shape.tdataWidth / shape.pixelBits());
        if (bus && fillsTdata(*bus))
            filling.push_back(*bus);
    }
    if (const auto best = std::find_if(filling.begin(), filling.end(), fitsLine);
        best != filling.end()) {
        // Wider symbols in the same bytes are no serious rival; another number of them is.
        const auto rivals = [&](const BusFormat& bus) {
            return fitsLine(bus) &&
                   (bus.order != best->order || bus.pixelsPerClock != best->pixelsPerClock);
        };
        if (std::any_of(filling.begin(), filling.end(), rivals))
            guesses.push_back(toString(*best));
        return *best;
    }

    // TDATA has padding at the top, or the first line has the wrong length.
    BusFormat bus = filling.empty() ? shapes.front() : filling.front();
    if (!countIsKnown && lineBeats != 0) {
        const auto padded = inParallel(shapes.front(), ceilDiv(uint64_t{picture.width}, lineBeats));
        if (padded && fitsLine(*padded))
            bus = *padded;
    }
    if (!countIsKnown || shapes.size() > 1)
        guesses.push_back(toString(bus));
    return bus;
}

const PixelFormat* ImageDescriber::choosePixels(const Picture& picture, const BusFormat& bus,
                                                std::vector<std::string>& guesses) const
{
    if (picture.colorSpace == ColorSpace::Rgb565)
        return &rgb565();
    const bool raw = picture.colorSpace == ColorSpace::Raw;
    const PixelFormat* sent = given_.video.pixels;
    if (sent != nullptr && sent->layout.family == bus.family && sent->bayer == raw &&
        !isRgb565(sent->layout) &&
        std::min(sent->layout.depth(), bus.componentWidth) == picture.depth)
        return sent;

    if (picture.colorSpace >= ColorSpace::FirstUser)
        guesses.push_back(fmt::format("{} for the user's colour space {}", toString(bus.family),
                                      static_cast<unsigned>(picture.colorSpace)));
    const PixelFormat* bayer = findPixelFormat("rggb");
    if (!raw || picture.depth > bayer->layout.depth())
        return &naturalFormat(bus.family, bus.hasAlpha(), picture.depth);
    guesses.emplace_back("rggb for the pattern of raw video");
    return bayer;
}

VideoHints ImageDescriber::describeVideo(const ImageInfo& info, const PixelFormat& pixels) const
{
    const Picture& picture = info.picture;
    const ColorFamily family = pixels.layout.family;
    const VideoHints& given = given_.video;
    VideoHints video{.pixels = &pixels,
                     .width = picture.frameWidth(),
                     .height = picture.frameHeight(),
                     .rate = given.rate,
                     .pixelAspect = given.pixelAspect,
                     .scan = Scan::Progressive,
                     .colorimetry = picture.colorimetry(),
                     .presentation = given.presentation};
    if (picture.interlaced) {
        video.scan = given.scan == Scan::Alternate ? Scan::Alternate : Scan::Interleaved;
        video.firstField = info.firstField.value_or(given.firstField.value_or(info.field));
    }
    if (halvesChromaWidth(family))
        video.chromaSite = picture.chromaSite();

    // The sender's own words are finer than the packet's codes, so they stay where both agree.
    if (given.pixels == nullptr || given.pixels->layout.family != family)
        return video;
    if (given.colorimetry && colorSpaceOf(pixels, *given.colorimetry) == picture.colorSpace)
        video.colorimetry = given.colorimetry;
    if (cositingOf(given.chromaSite.value_or(ChromaSite::Unknown)) == picture.cositing)
        video.chromaSite = given.chromaSite;
    return video;
}

ImageDescriber::Result ImageDescriber::describe(const ImageInfo& info, uint64_t lineBeats)
{
    Result result;
    const Layout layout = layoutOf(info.picture);
    const BusFormat bus = chooseBus(info.picture, layout, lineBeats, result.guesses);
    const VideoHints video = describeVideo(info, *choosePixels(info.picture, bus, result.guesses));
    bus.checkSize({.pixels = video.pixels,
                   .width = *video.width,
                   .height = *video.height,
                   .scan = *video.scan});
    lastBus_ = bus;
    result.description = {bus.settings(), video, layout.depth()};
    return result;
}

void checkPossible(const Picture& picture)
{
    checkSizeLimits(layoutOf(picture), picture.frameWidth(), picture.frameHeight());
}

} // namespace axv::intel
