#include "fpga/backend/v4l2/port.h"

#include <algorithm>

#include <linux/videodev2.h>

#include "fpga/base/error.h"
#include "fpga/base/join.h"

namespace axv::v4l2 {

namespace {

/// GStreamer's own, so that buffers can be lent to elements that take no video meta.
constexpr size_t kUsualStrideBytes = 4;
constexpr unsigned kContainerDepth = 16;
constexpr std::string_view kBuiltFormatsProperty = "xlnx,vid-formats";

Scan scanOf(uint32_t field)
{
    if (field == V4L2_FIELD_ALTERNATE)
        return Scan::Alternate;
    return V4L2_FIELD_HAS_BOTH(field) ? Scan::Interleaved : Scan::Progressive;
}

VideoHints hintsOf(unsigned width, unsigned height, uint32_t field)
{
    VideoHints hints{.width = width,
                     .height = field == V4L2_FIELD_ALTERNATE ? 2 * height : height,
                     .scan = scanOf(field)};
    // Where V4L2 leaves the order open, 525-line video is the one that starts at the bottom.
    const bool standardOrder = field == V4L2_FIELD_INTERLACED || field == V4L2_FIELD_ALTERNATE;
    const bool bottom = standardOrder ? *hints.height == 480 || *hints.height == 486
                                      : field == V4L2_FIELD_INTERLACED_BT;
    if (hints.scan != Scan::Progressive)
        hints.firstField = bottom ? Field::Bottom : Field::Top;
    return hints;
}

std::shared_ptr<const VideoNode> claimed(std::shared_ptr<const VideoNode> node, Direction direction)
{
    node->claim(direction);
    return node;
}

} // namespace

Port::Port(std::shared_ptr<const VideoNode> node, Direction direction, Route::Origin origin,
           BusSettings bus)
    : node_(claimed(std::move(node), direction)), direction_(direction), bus_(std::move(bus)),
      takesDmaBufs_(node_->takesDmaBufs(direction)), route_(*node_, direction, origin)
{
    const char* refused = !bus_.componentOrder.empty() ? "component-order"
                          : bus_.tdataWidth != 0       ? "tdata-width"
                          : isIntel(bus_.protocol)     ? "protocol"
                                                       : nullptr;
    if (refused != nullptr && node_->backend() != DmaEngine::Vdma)
        throw Error(ErrorKind::Settings,
                    "{} cannot honour {}: only a VDMA keeps video in memory as it is on the bus.",
                    node_->label(), refused);
    if (route_.empty() && node_->parks())
        throw Error(ErrorKind::Device,
                    "{} cannot stream: no core with a driver is linked to it in the media graph.",
                    node_->label());
    route_.connect();
}

Port::~Port()
{
    if (node_->steps())
        node_->setStepping(false);
    // Any program that lists the formats of a node without a fourcc gets a kernel warning.
    try {
        if (format_.width != 0 && format_.fourcc == 0)
            node_->setFormat(direction_, {V4L2_PIX_FMT_YUYV, format_.width, format_.height});
    } catch (const Error&) { // NOLINT(bugprone-empty-catch): it has gone, or has a new owner.
    }
}

std::vector<uint32_t> Port::reachableCodes()
{
    PadFormat pad = route_.format();
    const uint32_t current = pad.code;
    std::vector<uint32_t> codes;
    for (const BusCode& code : busCodes()) {
        pad.code = code.code;
        if (code.code != current &&
            route_.setFormat(pad, Effect::HypothesisTester).code == code.code)
            codes.push_back(code.code);
    }
    // Behind a receiver, the pad may still have the code of an earlier signal.
    pad.code = current;
    if (codes.empty() || route_.setFormat(pad, Effect::HypothesisTester).code == current)
        codes.insert(codes.begin(), current);
    return codes;
}

void Port::addVdmaFormat(uint32_t code)
{
    const BusCode* known = findBusCode(code);
    if (known == nullptr)
        return;
    // Mainline replaces a fourcc that it does not know; linux-xlnx knows the first of each list.
    for (const uint32_t fourcc : known->vdmaFourccs) {
        const auto taken = node_->tryFormat(direction_, {fourcc, 64, 64, V4L2_FIELD_NONE});
        if (taken && taken->fourcc == fourcc) {
            if (suitsSettings({.layout = planarLayout(known->family, known->depth)}))
                formats_.push_back(vdmaFormatOf(*known, fourcc, bus_));
            return;
        }
    }
}

std::vector<uint32_t> Port::fourccsFor(uint32_t code)
{
    // Where the core has no format for a code, the driver lists one all the same.
    if (const auto built = node_->dma().strings(kBuiltFormatsProperty); !built.empty())
        return frameBufferFourccs(built, code);

    // linux-xlnx lists the formats for the code that the pad really has.
    if (PadFormat pad = node_->isXilinx() && code != 0 ? route_.format() : PadFormat{.code = code};
        pad.code != code) {
        pad.code = code;
        route_.setFormat(pad);
    }
    std::vector<uint32_t> listed = node_->fourccs(direction_, code);
    // Its DMA looks for chroma behind luma, wherever the planes lie. Each has a contiguous twin.
    if (node_->isXilinx())
        std::erase_if(listed, hasSeparatePlanes);
    return listed;
}

void Port::addListedFormats(uint32_t code)
{
    for (const uint32_t fourcc : fourccsFor(code)) {
        auto stored = storedFormatOf(fourcc, node_->isXilinx());
        if (stored && suitsSettings(*stored)) {
            stored->busCode = code;
            formats_.push_back(std::move(*stored));
        }
    }
}

bool Port::suitsSettings(const StoredFormat& stored) const
{
    const Layout& layout = stored.layout;
    return familyOf(bus_.format).value_or(layout.family) == layout.family &&
           (bus_.componentWidth == 0 || bus_.componentWidth == layout.depth());
}

void Port::learnFormats()
{
    formats_.clear();
    std::vector<std::string> names;
    if (route_.empty()) {
        addListedFormats(0);
        for (const uint32_t fourcc : node_->fourccs(direction_))
            names.push_back(fourccName(fourcc));
    } else {
        const PadFormat before = route_.format();
        for (const uint32_t code : reachableCodes()) {
            names.push_back(busCodeName(code));
            if (node_->backend() == DmaEngine::Vdma)
                addVdmaFormat(code);
            else
                addListedFormats(code);
        }
        if (route_.format().code != before.code)
            route_.setFormat(before);
    }
    const std::vector<std::string> built = node_->dma().strings(kBuiltFormatsProperty);
    if (formats_.empty())
        throw Error(
            ErrorKind::Format, "{} has no raw video format that {}. It has {}.{}", node_->label(),
            bus_.format != StreamFormat::Auto || bus_.componentWidth != 0
                ? "suits stream-format and component-width"
            : node_->backend() == DmaEngine::Vdma ? "its driver lets a VDMA store"
                                                  : "is supported",
            names.empty() ? "none at all" : join(names, ", "),
            built.empty() ? "" : fmt::format(" Its DMA was built for {}.", join(built, ", ")));

    const uint32_t current = node_->format(direction_).fourcc;
    const uint32_t code = formats_.front().busCode;
    std::stable_partition(formats_.begin(), formats_.end(), [&](const StoredFormat& stored) {
        return stored.fourcc == current && stored.busCode == code;
    });
}

VideoHints Port::nativeVideo()
{
    if (route_.empty()) {
        const NodeFormat current = node_->format(direction_);
        return hintsOf(current.width, current.height, current.field);
    }
    PadFormat pad = route_.originFormat();
    pad.code = formats_.front().busCode;
    pad = route_.setFormat(pad, Effect::HypothesisTester);
    return hintsOf(pad.width, pad.height, pad.field);
}

std::optional<Colorimetry> Port::colorimetryIn(const StoredFormat& stored) const
{
    // Of Xilinx's drivers only the receivers know; the others call everything sRGB.
    if (node_->isXilinx() && !route_.keepsOrigin())
        return std::nullopt;
    if (!route_.empty()) {
        const ColorFamily family = stored.layout.family;
        const PadFormat pad = node_->isXilinx() ? route_.originFormat() : route_.format();
        NodeFormat colours{.colorspace = pad.colorspace,
                           .encoding = pad.ycbcr_enc,
                           .quantization = pad.quantization,
                           .transfer = pad.xfer_func};
        // Its converters have one matrix, and go between full-range RGB and limited-range YUV.
        if (const BusCode* code = findBusCode(pad.code);
            node_->isXilinx() && code != nullptr && isYuv(code->family) != isYuv(family)) {
            colours.encoding = V4L2_YCBCR_ENC_709;
            colours.quantization = V4L2_QUANTIZATION_DEFAULT;
        }
        return colorimetryOf(colours, family);
    }
    const NodeFormat current = node_->format(direction_);
    const auto format =
        node_->tryFormat(direction_, {stored.fourcc, current.width, current.height, current.field});
    return format ? colorimetryOf(*format, stored.layout.family) : std::nullopt;
}

bool Port::carriesFields() const
{
    return format_.field == V4L2_FIELD_ALTERNATE;
}

NodeFormat Port::requestFor(const VideoFormat& video)
{
    NodeFormat request{stored_.fourcc, video.width, video.height, V4L2_FIELD_NONE};
    for (unsigned plane = 0; plane < stored_.layout.planeCount(); ++plane) {
        const size_t bytes = stored_.layout.rowBytes(plane, video.width);
        request.planes.push_back({static_cast<uint32_t>(roundUp(bytes, kUsualStrideBytes))});
    }
    if (direction_ == Direction::Output)
        setColorimetry(request, video.colorimetry);
    if (!video.interlaced())
        return request;

    request.field =
        video.firstField == Field::Top ? V4L2_FIELD_INTERLACED_TB : V4L2_FIELD_INTERLACED_BT;
    const uint32_t offered = route_.empty()
                                 ? node_->tryFormat(direction_, request).value_or(request).field
                                 : route_.originFormat().field;
    if (video.scan == Scan::Alternate || scanOf(offered) != Scan::Interleaved) {
        request.field = V4L2_FIELD_ALTERNATE;
        request.height = video.fieldHeight();
    }
    return request;
}

/// The driver agrees to these sizes, and then fails each buffer or stores a wider line.
void Port::checkFrameBufferTakes(const NodeFormat& request) const
{
    const unsigned width = node_->dma().number("xlnx,max-width").value_or(request.width);
    const unsigned height = node_->dma().number("xlnx,max-height").value_or(request.height);
    if (request.width > width || request.height > height)
        throw Error(ErrorKind::Format, "{} cannot have {}x{}: its DMA was built for at most {}x{}.",
                    node_->label(), request.width, request.height, width, height);
    if (request.width % 2 != 0)
        throw Error(ErrorKind::Format, "{} cannot have {}x{}: its driver needs an even width.",
                    node_->label(), request.width, request.height);
}

void Port::setPads(NodeFormat& request)
{
    PadFormat wanted = route_.format();
    wanted.width = request.width;
    wanted.height = request.height;
    wanted.field = request.field;
    wanted.code = stored_.busCode;
    const PadFormat pad = route_.setFormat(wanted);
    if (pad.width != wanted.width || pad.height != wanted.height || pad.code != wanted.code)
        throw Error(ErrorKind::Format,
                    "{} cannot have {}x{} {}: the nearest that the core {} comes is {}x{} {}.",
                    node_->label(), wanted.width, wanted.height, busCodeName(wanted.code),
                    quote(route_.neighbour()), pad.width, pad.height, busCodeName(pad.code));
    // Mainline refuses to start unless these agree too.
    request.colorspace = pad.colorspace;
    request.encoding = pad.ycbcr_enc;
    request.quantization = pad.quantization;
    request.transfer = pad.xfer_func;
}

void Port::checkOutcome(const VideoFormat& video, const NodeFormat& request) const
{
    if (scanOf(format_.field) != scanOf(request.field) || V4L2_FIELD_IS_SEQUENTIAL(format_.field))
        throw Error(ErrorKind::Format, "{} cannot have {} video.", node_->label(),
                    nameIn(kScanNames, video.scan));
    if (format_.fourcc == request.fourcc && format_.width == request.width &&
        format_.height == request.height)
        return;
    throw Error(ErrorKind::Format,
                "{} cannot have {}x{} {}: the nearest that it comes is {}x{} {}.{}", node_->label(),
                request.width, request.height, fourccName(request.fourcc), format_.width,
                format_.height, fourccName(format_.fourcc),
                node_->parks() && format_.width < request.width
                    ? " A line must be whole words of its DMA's memory bus."
                    : "");
}

void Port::configure(const VideoFormat& video)
{
    const Layout& layout = video.pixels->layout;
    const StoredFormat* stored = bestFormatFor(formats_, *video.pixels);
    const bool losesBits = stored != nullptr && direction_ == Direction::Output &&
                           layout.depth() > stored->layout.depth() &&
                           layout.depth() != kContainerDepth;
    if (stored == nullptr || losesBits)
        throw Error(ErrorKind::Format,
                    "{} carries {}-bit {}, which {} video is not. Convert the video, with "
                    "videoconvert.",
                    node_->label(), formats_.front().layout.depth(),
                    toString(formats_.front().layout.family), video.pixels->name);
    BusFormat::resolve({}, layout).checkSize(video);

    stored_ = *stored;
    NodeFormat request = requestFor(video);
    if (node_->backend() == DmaEngine::FrameBuffer)
        checkFrameBufferTakes(request);
    if (!route_.empty())
        setPads(request);
    format_ = node_->setFormat(direction_, request);
    checkOutcome(video, request);
    geometry_ = Geometry::of(format_, stored_.layout);

    // The driver tells the VDMA how long a line is, from the fourcc alone.
    if (node_->backend() != DmaEngine::Vdma)
        return;
    const size_t moved =
        vdmaFormatOf(*findBusCode(stored_.busCode), 0, {}).layout.rowBytes(0, video.width);
    if (const size_t sent = stored_.layout.rowBytes(0, video.width); sent != moved)
        throw Error(ErrorKind::Settings,
                    "On that bus a line has {} bytes, but the driver of {} moves {}. Use a board "
                    "file.",
                    sent, node_->label(), moved);
}

void Port::adoptStrides(const DmaBufPlanes& planes)
{
    NodeFormat wanted = format_;
    for (size_t plane = 0; plane < wanted.planes.size(); ++plane)
        wanted.planes[plane] = {static_cast<uint32_t>(planes[plane].stride)};
    const auto taken = node_->tryFormat(direction_, wanted);
    if (!taken || !std::ranges::equal(taken->planes, wanted.planes, {}, &NodeFormat::Plane::stride,
                                      &NodeFormat::Plane::stride))
        return;
    format_ = node_->setFormat(direction_, wanted);
    geometry_ = Geometry::of(format_, stored_.layout);
}

void Port::failToStart(int error)
{
    const std::string why = error == EPIPE || error == EINVAL || error == ENOLINK
                                ? route_.explainRefusal(stored_.busCode)
                                : "";
    if (why.empty())
        node_->fail(error, "start streaming");
    throw Error(ErrorKind::Device, "{} refuses to start. {}", node_->label(), why);
}

} // namespace axv::v4l2
