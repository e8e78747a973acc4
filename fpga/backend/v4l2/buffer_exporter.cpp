#include "fpga/backend/v4l2/buffer_exporter.h"

#include <algorithm>

#include "fpga/base/error.h"

namespace axv::v4l2 {

FormatOffer offerOf(const Port& port, const VideoHints& video, bool flips)
{
    const Scan scan = video.scan.value_or(Scan::Progressive);
    FormatOffer offer{.pixels = pixelsFrom(port.formats()), .scans = {scan}, .video = video};
    // Few elements take a buffer for each field.
    if (scan == Scan::Alternate)
        offer.scans = {Scan::Interleaved, Scan::Alternate};

    const bool lends = scan != Scan::Alternate && !flips && port.takesDmaBufs();
    bool allRgb = true;
    for (const StoredFormat& stored : port.formats()) {
        if (lends && stored.same != nullptr &&
            std::ranges::count(offer.dmaBufPixels, stored.same) == 0)
            offer.dmaBufPixels.push_back(stored.same);
        if (!offer.yuvColorimetry && isYuv(stored.layout.family))
            offer.yuvColorimetry =
                video.colorimetry ? video.colorimetry : port.colorimetryIn(stored);
        allRgb &= stored.layout.family == ColorFamily::Rgb;
    }
    // The general default would apply to grey video too.
    const StoredFormat* known = video.pixels != nullptr
                                    ? bestFormatFor(port.formats(), *video.pixels)
                                : allRgb ? &port.formats().front()
                                         : nullptr;
    if (known != nullptr && !video.colorimetry)
        offer.video.colorimetry = port.colorimetryIn(*known);
    return offer;
}

BufferExporter::BufferExporter(const Port& port, const VideoFormat& video, bool flips,
                               const ElementServices& services)
    : port_(port), video_(video), flips_(flips),
      weaves_(port.carriesFields() && video.scan == Scan::Interleaved), services_(services),
      unpacker_(port.stored().layout, video.pixels->layout, video.width,
                storesFor(video.pixels->layout, video.width, video.height), services.threads)
{
    lendable_.view = {&video.pixels->layout, video.width, video.bufferHeight()};
    if (const unsigned depth = port.stored().layout.depth(); video.pixels->layout.depth() < depth)
        services.reporter.warn(
            fmt::format("The video has {} bits a component and {} has {}, so the lowest are lost.",
                        depth, video.pixels->name, video.pixels->layout.depth()));
}

const char* BufferExporter::obstacle(bool exported) const
{
    return port_.stored().same != video_.pixels ? "the device keeps this video in another layout"
           : weaves_                            ? "the device gives a buffer for each field"
           : flips_                             ? "the driver cannot flip the picture"
           : !exported                          ? "the driver exports no DMA-BUFs"
                                                : nullptr;
}

void BufferExporter::checkLends(const CaptureQueue& queue) const
{
    if (const char* reason = obstacle(queue.exports()))
        throw Error(ErrorKind::Format, "Downstream takes only DMA-BUFs, but {}.", reason);
}

const LentFrame* BufferExporter::lendable(const Captured& captured, size_t mostLoans) const
{
    const char* reason = obstacle(captured.buffer->isDmaBuf());
    if (reason == nullptr && loans() >= mostLoans)
        reason = "downstream holds all the buffers that the device can spare";
    if (reason != nullptr) {
        services_.logCopy(reason);
        return nullptr;
    }
    lendable_.dmaBufs = captured.buffer->dmaBufs(port_.geometry(), captured.offsets);
    return &lendable_;
}

std::unique_ptr<LentFrame> BufferExporter::lend(Captured captured) const
{
    auto frame = std::make_unique<LentBuffer>();
    static_cast<LentFrame&>(*frame) = lendable_;
    frame->buffer = std::move(captured.buffer);
    frame->token = loans_;
    return frame;
}

void BufferExporter::copy(std::span<const Captured> parts, const FrameView& target) const
{
    const NodeFormat& format = port_.format();
    for (const Captured& part : parts) {
        const MappedPicture source(*part.buffer, port_.geometry(), part.offsets,
                                   {&port_.stored().layout, format.width, format.height},
                                   CpuAccess::Read);
        unpacker_.repack(flips_ ? source.view().flipped() : source.view(),
                         weaves_ ? target.field(*part.field) : target);
    }
    services_.reporter.count(Tally::Copies, 1);
}

} // namespace axv::v4l2
