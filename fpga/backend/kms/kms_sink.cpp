#include "fpga/backend/kms/kms_sink.h"

#include <algorithm>

#include "fpga/base/error.h"
#include "fpga/base/join.h"
#include "fpga/frames/fields.h"

namespace axv::kms {

namespace {

/// Containers round timestamps to this.
constexpr Nanoseconds kRounding = std::chrono::milliseconds(1);
constexpr size_t kModesToList = 12;

} // namespace

KmsSink::KmsSink(const Options& options, ElementServices services)
    : services_(std::move(services)), modes_(options.modes),
      device_(std::make_shared<const DrmDevice>(options.device)),
      interlacing_(device_->isXlnx() ? Interlacing::Fields : Interlacing::Frames),
      importer_(device_), screen_(device_, options.screen, services_)
{
    if (screen_.output().disconnected)
        services_.reporter.warn(fmt::format("Nothing is plugged into {}.", screen_.output().name));
}

bool KmsSink::accepts(const PixelFormat& pixels) const
{
    return screen_.output().planeFor(pixels).has_value();
}

std::vector<const PixelFormat*> KmsSink::nativeFormats() const
{
    std::vector<const PixelFormat*> native;
    for (const PixelFormat& pixels : pixelFormats()) {
        if (const auto choice = screen_.output().planeFor(pixels);
            choice && choice->format.pixels == &pixels)
            native.push_back(&pixels);
    }
    return native;
}

std::vector<VideoHints> KmsSink::preferredFormats() const
{
    const std::vector<const PixelFormat*> native = nativeFormats();
    std::vector<VideoHints> all;
    for (const VideoHints& wish : modes_.preferredFormats()) {
        for (const PixelFormat* pixels : native)
            all.push_back(VideoHints{.pixels = pixels}.orElse(wish));
        all.push_back(wish);
    }
    return all;
}

PlaneChoice KmsSink::planeFor(const PixelFormat& pixels) const
{
    if (const auto choice = screen_.output().planeFor(pixels))
        return *choice;
    std::vector<std::string_view> names;
    for (const PixelFormat* native : nativeFormats())
        names.push_back(native->name);
    throw Error(ErrorKind::Format,
                "{} cannot show {} without loss or a colour conversion. It shows {}. Put "
                "videoconvert before the sink.",
                screen_.output().name, pixels.name,
                names.empty() ? "no format that GStreamer has" : join(names, ", "));
}

void KmsSink::configure(const VideoFormat& format)
{
    const PlaneChoice choice = planeFor(*format.pixels);
    const Mode mode = modes_.choose(format);
    const VideoTiming& timing = mode.timing;
    checkSize(timing);
    const bool byField = timing.interlaced && interlacing_ == Interlacing::Fields;
    const Colorimetry colorimetry =
        format.colorimetry.matrix != ColorMatrix::Unknown
            ? format.colorimetry
            : defaultColorimetry(format.pixels->layout.family, format.height);
    const DrmOutput& output = screen_.output();
    const drmModeModeInfo drmMode = device_->isXlnx()
                                        ? toXlnxMode(mode, output.listedModes, output.connectorType)
                                        : toDrmMode(mode, interlacing_);
    const PictureShape shape{choice.format, timing.width,
                             byField ? timing.fieldHeight() : timing.height};
    auto canvas =
        std::make_shared<Canvas>(device_,
                                 std::make_shared<const Scanout>(Scanout{
                                     std::make_shared<const ModeBlob>(device_, drmMode), shape,
                                     colorimetry, byField ? 1 : timing.fields(), timing.fields(),
                                     choice.plane, screen_.backdropFor(choice.plane, shape)}),
                                 *format.pixels, services_.threads);
    checkShows(*canvas, mode);

    if (!modes_.named() && (!canvas_ || timing != mode_.timing))
        services_.reporter.announce(
            fmt::format("The mode is {}: {}.", mode.name, toString(timing)));
    video_ = format;
    mode_ = mode;
    canvas_ = std::move(canvas);
    fields_ = Fields::AsTheyAre;
    if (timing.interlaced && byField != (format.scan == Scan::Alternate))
        fields_ = byField ? Fields::Separate : Fields::Weave;
    importer_.forget();
    dropLoneField();
    woven_ = FieldPairer<Field>(format.firstField);
    flush();
}

/// Half a raster until the blanking, and then as many as the driver lags.
Nanoseconds KmsSink::renderDelay() const
{
    const Nanoseconds raster = timeOfFrame(1, mode_.rate) / mode_.timing.fields();
    return raster / 2 + raster * device_->flipLag();
}

void KmsSink::checkSize(const VideoTiming& timing) const
{
    const auto limits = device_->own(drmModeGetResources(device_->fd()));
    if (timing.width < limits->min_width || timing.width > limits->max_width ||
        timing.height < limits->min_height || timing.height > limits->max_height)
        throw Error(ErrorKind::Format, "{} shows pictures from {}x{} to {}x{}, and not {}x{}.",
                    screen_.output().name, limits->min_width, limits->min_height, limits->max_width,
                    limits->max_height, timing.width, timing.height);
}

void KmsSink::checkShows(Canvas& canvas, const Mode& mode)
{
    const int error = screen_.check(*canvas.scanout(), *canvas.picture(std::nullopt).framebuffer);
    if (error == 0)
        return;
    if (error != EINVAL && error != ERANGE && error != ENOSPC)
        device_->node().fail(error, "try a mode");

    const DrmOutput& output = screen_.output();
    std::vector<std::string> listed;
    for (const drmModeModeInfo& own :
         std::span(output.listedModes).first(std::min(output.listedModes.size(), kModesToList)))
        listed.push_back(fmt::format("{}@{}", printable(own.name), own.vrefresh));
    throw Error(ErrorKind::Format,
                "The driver of {} refuses {} in mode {}: {} at {} MHz. {}With drm.debug=0x14 the "
                "kernel's log says why.",
                output.name, canvas.scanout()->shape.format.pixels->name, mode.name,
                toString(mode.timing), static_cast<double>(mode.timing.pixelClockHz) / 1e6,
                listed.empty() ? "" : fmt::format("Its first modes are {}. ", join(listed, ", ")));
}

const char* KmsSink::whyItIsAlwaysCopied() const
{
    if (canvas_->scanout()->shape.format.pixels != video_.pixels)
        return "the display does not have this memory format";
    if (fields_ == Fields::Weave)
        return "the display takes both fields in one buffer";
    return fields_ == Fields::Separate ? "the display takes a buffer for each field" : nullptr;
}

std::optional<Field> KmsSink::flaggedField(std::optional<Field> field) const
{
    return interlacing_ == Interlacing::Fields ? field : std::nullopt;
}

/// Counts the frame as dropped if so. Slower video needs no such care: the display repeats it.
bool KmsSink::fallsBetweenRasters(const FrameInfo& info)
{
    if (info.field && *info.field != video_.firstField)
        return dropsSecondField_;
    dropsSecondField_ = false;
    if (mode_.runsAt(video_.rate) || video_.rate.isZero() || !info.time)
        return false;

    if (!origin_ || *info.time < *origin_)
        origin_ = info.time;
    const Nanoseconds start = *info.time - *origin_ - kRounding;
    const Nanoseconds end = start + timeOfFrame(1, video_.rate);
    dropsSecondField_ = start >= Nanoseconds::zero() &&
                        frameAtTime(start, mode_.rate) == frameAtTime(end, mode_.rate);
    if (dropsSecondField_)
        services_.reporter.count(Tally::Drops, 1);
    return dropsSecondField_;
}

Flow KmsSink::write(const ConstFrameView& frame, const FrameInfo& info)
{
    const char* refusal = std::exchange(refusal_, nullptr);
    if (fallsBetweenRasters(info))
        return Flow::Ok;

    Flow flow = Flow::Ok;
    if (fields_ == Fields::Separate)
        flow = forEachField(video_, frame, info, [this](const auto& field, const auto& start) {
            return drawAndShow(field, start.field);
        });
    else if (fields_ == Fields::Weave)
        flow = weave(frame, info);
    else
        flow = drawAndShow(frame, flaggedField(info.field));

    if (flow == Flow::Ok) {
        const char* always = whyItIsAlwaysCopied();
        countCopy(always ? always : refusal ? refusal : "upstream's buffer is no DMA-BUF");
    }
    return flow;
}

Flow KmsSink::drawAndShow(const ConstFrameView& picture, std::optional<Field> field)
{
    if (const Flow flow = screen_.settle(); flow != Flow::Ok)
        return flow;
    canvas_->draw(picture);
    return present(*canvas_, field);
}

Flow KmsSink::weave(const ConstFrameView& picture, FrameInfo info)
{
    if (const Flow flow = screen_.settle(); flow != Flow::Ok)
        return flow;
    const Field field = info.field.value_or(video_.firstField);
    info.field = field;
    if (const unsigned dropped = woven_.add(field, info); dropped > 0)
        services_.reporter.count(Tally::Drops, dropped);
    canvas_->draw(picture, field);
    if (!woven_.isComplete())
        return Flow::Ok;
    woven_.clear();
    return present(*canvas_, std::nullopt);
}

void KmsSink::dropLoneField()
{
    if (!woven_.empty())
        services_.reporter.count(Tally::Drops, 1);
    woven_.clear();
}

Flow KmsSink::present(Canvas& canvas, std::optional<Field> field)
{
    const Flow flow = screen_.show(canvas.picture(field));
    if (flow == Flow::Ok) {
        canvas.swap();
        borrowed_.reset();
    }
    return flow;
}

void KmsSink::countCopy(const char* reason)
{
    services_.reporter.count(Tally::Copies, 1);
    services_.logCopy(reason);
}

std::optional<Flow> KmsSink::writeDmaBuf(const DmaBufFrame& frame, const FrameInfo& info)
{
    if (whyItIsAlwaysCopied() != nullptr)
        return std::nullopt;
    const std::shared_ptr<const Scanout>& scanout = canvas_->scanout();
    const std::optional<Field> field = flaggedField(info.field);
    const auto [framebuffer, refusal] =
        importer_.import(frame.planes, scanout->shape, field, [&](const Framebuffer& candidate) {
            return screen_.check(*scanout, candidate) == 0;
        });
    refusal_ = refusal;
    if (!framebuffer)
        return std::nullopt;
    if (fallsBetweenRasters(info))
        return Flow::Ok;

    const Flow flow = screen_.show({scanout, framebuffer, frame.owner});
    if (flow == Flow::Ok)
        borrowed_ = {frame.planes, field, canvas_};
    return flow;
}

/// The screen goes on showing the picture, from a copy.
Flow KmsSink::releaseDmaBufs()
{
    Flow flow = screen_.settle();
    if (flow == Flow::Ok && borrowed_) {
        const Borrowed borrowed = *borrowed_;
        borrowed.canvas->draw(borrowed.planes);
        countCopy("upstream wants the buffer back that is on the screen");
        screen_.markGap();
        flow = present(*borrowed.canvas, borrowed.field);
        if (flow == Flow::Ok)
            flow = screen_.settle();
    }
    if (flow == Flow::Ok && screen_.lingersOnBorrowed())
        flow = screen_.repeat();
    importer_.forget();
    return flow;
}

std::vector<std::unique_ptr<LentFrame>> KmsSink::lendDmaBufs(unsigned count)
{
    std::vector<std::unique_ptr<LentFrame>> frames;
    while (frames.size() < count && canvas_ && whyItIsAlwaysCopied() == nullptr) {
        std::unique_ptr<LentFrame> frame = exportDumbBuffer(device_, canvas_->scanout()->shape);
        if (!frame)
            break;
        frames.push_back(std::move(frame));
    }
    return frames;
}

/// The last picture has had its whole raster once it can be replaced by itself.
Flow KmsSink::drain()
{
    dropLoneField();
    if (!screen_.latest().framebuffer)
        return Flow::Ok;
    Flow flow = Flow::Ok;
    for (unsigned flips = 0; flips <= device_->flipLag() && flow == Flow::Ok; ++flips)
        flow = screen_.repeat();
    return flow;
}

void KmsSink::flush()
{
    screen_.markGap();
    woven_.markBreak();
    dropsSecondField_ = false;
    origin_.reset();
}

} // namespace axv::kms
