#include "fpga/backend/v4l2/video_node.h"

#include <filesystem>
#include <map>

#include <linux/videodev2.h>
#include <linux/xilinx-v4l2-controls.h>
#include <sys/file.h>

#include "fpga/base/error.h"
#include "fpga/base/file_content.h"
#include "fpga/base/folder.h"

namespace axv::v4l2 {

namespace {

constexpr uint32_t kMemoryToMemory = V4L2_CAP_VIDEO_M2M | V4L2_CAP_VIDEO_M2M_MPLANE;

/// linux-xlnx's "Low Latency Controls", and its values.
constexpr uint32_t kLowLatency = V4L2_CID_XILINX_BASE + 0x121;
constexpr int32_t kLowLatencyOn = 2;
constexpr int32_t kLowLatencyOff = 4;
constexpr int32_t kLowLatencyStart = 8;

/// The fields that both APIs name alike.
template <typename Pix>
void store(const NodeFormat& format, Pix& pix)
{
    pix.pixelformat = format.fourcc;
    pix.width = format.width;
    pix.height = format.height;
    pix.field = format.field;
    pix.colorspace = format.colorspace;
    pix.ycbcr_enc = static_cast<uint8_t>(format.encoding);
    pix.quantization = static_cast<uint8_t>(format.quantization);
    pix.xfer_func = static_cast<uint8_t>(format.transfer);
}

template <typename Pix>
NodeFormat load(const Pix& pix)
{
    return {pix.pixelformat, pix.width,     pix.height,       pix.field,
            pix.colorspace,  pix.ycbcr_enc, pix.quantization, pix.xfer_func};
}

v4l2_fract& intervalIn(v4l2_streamparm& parameters, Direction direction)
{
    return direction == Direction::Capture ? parameters.parm.capture.timeperframe
                                           : parameters.parm.output.timeperframe;
}

/// How many video nodes its device has registered before this one.
size_t rankOf(const std::filesystem::path& node)
{
    const auto indexOf = [](const std::filesystem::path& folder) {
        return parseUnsigned(firstLineOf(folder / "index"));
    };
    const auto own = indexOf(node);
    return static_cast<size_t>(std::ranges::count_if(
        entriesStartingWith("video", node / "device/video4linux"),
        [&](const std::filesystem::path& sibling) { return indexOf(sibling) < own; }));
}

} // namespace

VideoNode::VideoNode(std::string path) : DeviceNode(std::move(path))
{
    const bool isSubdevice = nodePathOf(number()).starts_with("/dev/v4l-subdev");
    v4l2_capability found{};
    const int error = isSubdevice ? ENOTTY : tryCall(VIDIOC_QUERYCAP, found);
    if (error == ENODEV)
        fail(error, "query it");
    if (error != 0)
        throw Error(ErrorKind::Settings,
                    "{} is {}. Set device to a /dev/video or /dev/media node; `axivideo devices` "
                    "lists them.",
                    quote(this->path()),
                    isSubdevice ? "a subdevice, which has no buffers" : "not a V4L2 device");
    driver_ = textIn(found.driver);
    card_ = textIn(found.card);
    capabilities_ =
        (found.capabilities & V4L2_CAP_DEVICE_CAPS) != 0 ? found.device_caps : found.capabilities;
    dma_ = findDma();
    engine_ = findEngine();
}

/// The node's name ends in its port's number, unless the kernel has had to cut it short.
TreeNode VideoNode::findDma() const
{
    constexpr std::string_view kLink = "dma:port";
    if (driver_ != kCompositeDriver)
        return {};
    const std::filesystem::path own = sysfsPathOf(number());
    std::map<std::optional<uint64_t>, std::filesystem::path> byPort;
    for (const auto& link : entriesStartingWith(kLink, own / "device"))
        byPort[parseUnsigned(link.filename().string().substr(kLink.size()))] = link;

    auto port = byPort.find(parseUnsigned(split(card_, ' ').back()));
    if (card_.size() + 1 >= sizeof(v4l2_capability::card))
        port =
            std::next(byPort.begin(), static_cast<ptrdiff_t>(std::min(rankOf(own), byPort.size())));
    return port != byPort.end() ? TreeNode(port->second / "device") : TreeNode();
}

DmaEngine VideoNode::findEngine() const
{
    if (driver_ != kCompositeDriver)
        return DmaEngine::Other;
    // Before Linux 5.6, sysfs does not lead to the DMA.
    const bool vdma = dma_.is("") ? dma_.is("xlnx,axi-vdma") : !isMultiPlanar();
    return vdma ? DmaEngine::Vdma : DmaEngine::FrameBuffer;
}

bool VideoNode::setStepping(bool steps) const
{
    // The driver hears only of a value that differs from the last, which may be stale.
    v4l2_control off{kLowLatency, kLowLatencyOff};
    v4l2_control on{kLowLatency, kLowLatencyOn};
    const bool isOff = engine_ == DmaEngine::FrameBuffer && tryCall(VIDIOC_S_CTRL, off) == 0;
    steps_ = steps && isOff && tryCall(VIDIOC_S_CTRL, on) == 0;
    return steps_ == steps;
}

void VideoNode::startStepping() const
{
    v4l2_control start{kLowLatency, kLowLatencyStart};
    call(VIDIOC_S_CTRL, start, "start its DMA");
}

std::string VideoNode::label() const
{
    return fmt::format("{} ({})", quote(path()), card_);
}

bool VideoNode::has(Direction direction) const
{
    const uint32_t own = direction == Direction::Capture
                             ? V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_VIDEO_CAPTURE_MPLANE
                             : V4L2_CAP_VIDEO_OUTPUT | V4L2_CAP_VIDEO_OUTPUT_MPLANE;
    return (capabilities_ & V4L2_CAP_STREAMING) != 0 &&
           (capabilities_ & (own | kMemoryToMemory)) != 0;
}

bool VideoNode::isMemoryToMemory() const
{
    return (capabilities_ & kMemoryToMemory) != 0;
}

bool VideoNode::isMultiPlanar() const
{
    return (capabilities_ & (V4L2_CAP_VIDEO_CAPTURE_MPLANE | V4L2_CAP_VIDEO_OUTPUT_MPLANE |
                             V4L2_CAP_VIDEO_M2M_MPLANE)) != 0;
}

bool VideoNode::needsGraph() const
{
    return driver_ == kCompositeDriver || (capabilities_ & V4L2_CAP_IO_MC) != 0;
}

uint32_t VideoNode::bufferType(Direction direction) const
{
    if (direction == Direction::Capture)
        return isMultiPlanar() ? V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE : V4L2_BUF_TYPE_VIDEO_CAPTURE;
    return isMultiPlanar() ? V4L2_BUF_TYPE_VIDEO_OUTPUT_MPLANE : V4L2_BUF_TYPE_VIDEO_OUTPUT;
}

void VideoNode::claim(Direction direction) const
{
    // Each descriptor of a memory-to-memory node has queues of its own.
    if (isMemoryToMemory())
        return;
    // V4L2 has an owner only once there are buffers, which is after the pads have been changed.
    // One node may have both directions, as a loop-back does, and then a user for each.
    const bool shared = has(Direction::Capture) && has(Direction::Output);
    if ((!shared && ::flock(fd(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) ||
        isInUse(direction))
        fail(EBUSY, "take it over");
}

bool VideoNode::isInUse(Direction direction) const
{
    v4l2_requestbuffers none{.type = bufferType(direction), .memory = V4L2_MEMORY_MMAP};
    const int error = tryCall(VIDIOC_REQBUFS, none);
    if (error == ENODEV)
        fail(error, "query it");
    return error == EBUSY;
}

bool VideoNode::takesDmaBufs(Direction direction) const
{
    constexpr uint32_t kNeeded = V4L2_BUF_CAP_SUPPORTS_DMABUF | V4L2_BUF_CAP_SUPPORTS_ORPHANED_BUFS;
    v4l2_requestbuffers none{.type = bufferType(direction), .memory = V4L2_MEMORY_MMAP};
    return tryCall(VIDIOC_REQBUFS, none) == 0 && (none.capabilities & kNeeded) == kNeeded;
}

std::vector<uint32_t> VideoNode::fourccs(Direction direction, uint32_t busCode) const
{
    constexpr uint32_t kMost = 512;
    std::vector<uint32_t> found;
    for (uint32_t index = 0; index < kMost; ++index) {
        v4l2_fmtdesc entry{.index = index, .type = bufferType(direction)};
        entry.mbus_code = (capabilities_ & V4L2_CAP_IO_MC) != 0 ? busCode : 0;
        if (tryCall(VIDIOC_ENUM_FMT, entry) != 0)
            break;
        found.push_back(entry.pixelformat);
    }
    return found;
}

int VideoNode::exchangeFormat(unsigned long request, Direction direction, NodeFormat& format) const
{
    v4l2_format raw{.type = bufferType(direction)};
    v4l2_pix_format& single = raw.fmt.pix;
    v4l2_pix_format_mplane& multi = raw.fmt.pix_mp;
    if (isMultiPlanar()) {
        store(format, multi);
        multi.num_planes = static_cast<uint8_t>(format.planes.size());
        for (size_t i = 0; i < format.planes.size(); ++i)
            multi.plane_fmt[i].bytesperline = format.planes[i].stride;
    } else {
        store(format, single);
        single.priv = V4L2_PIX_FMT_PRIV_MAGIC;
        single.bytesperline = format.planes.empty() ? 0 : format.planes[0].stride;
    }
    if (const int error = tryCall(request, raw))
        return error;

    format = isMultiPlanar() ? load(multi) : load(single);
    if (!isMultiPlanar()) {
        format.planes = {{single.bytesperline, single.sizeimage}};
        return 0;
    }
    // linux-xlnx leaves num_planes as it was given, and fills in only the planes that there are.
    for (size_t i = 0; i < std::max<size_t>(multi.num_planes, 1) && i < kMaxPlanes; ++i) {
        if (multi.plane_fmt[i].sizeimage != 0)
            format.planes.push_back(
                {multi.plane_fmt[i].bytesperline, multi.plane_fmt[i].sizeimage});
    }
    return 0;
}

NodeFormat VideoNode::format(Direction direction) const
{
    NodeFormat format;
    if (const int error = exchangeFormat(VIDIOC_G_FMT, direction, format))
        fail(error, "read its format");
    return format;
}

std::optional<NodeFormat> VideoNode::tryFormat(Direction direction, const NodeFormat& wanted) const
{
    NodeFormat format = wanted;
    if (exchangeFormat(VIDIOC_TRY_FMT, direction, format) != 0)
        return std::nullopt;
    return format;
}

NodeFormat VideoNode::setFormat(Direction direction, const NodeFormat& wanted) const
{
    NodeFormat format = wanted;
    if (const int error = exchangeFormat(VIDIOC_S_FMT, direction, format))
        fail(error, fmt::format("set its format to {}x{} {}", wanted.width, wanted.height,
                                fourccName(wanted.fourcc)));
    return format;
}

std::optional<Fraction> VideoNode::rate(Direction direction) const
{
    v4l2_streamparm parameters{.type = bufferType(direction)};
    const v4l2_fract& interval = intervalIn(parameters, direction);
    if (tryCall(VIDIOC_G_PARM, parameters) != 0 || interval.numerator == 0 ||
        interval.denominator == 0)
        return std::nullopt;
    return Fraction{interval.denominator, interval.numerator};
}

void VideoNode::askForRate(Direction direction, Fraction rate) const
{
    v4l2_streamparm parameters{.type = bufferType(direction)};
    intervalIn(parameters, direction) = {rate.denominator, rate.numerator};
    tryCall(VIDIOC_S_PARM, parameters);
}

} // namespace axv::v4l2
