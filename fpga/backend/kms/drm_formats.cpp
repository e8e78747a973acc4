#include "fpga/backend/kms/drm_formats.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include <drm_fourcc.h>

#include "fpga/base/error.h"

namespace axv::kms {

namespace {

struct Row {
    std::string_view name;
    uint32_t fourcc;
};

// DRM names a word from its top, and GStreamer names bytes from the first. A format that ignores
// alpha comes before one that would blend the picture with black.
constexpr auto kFormats = std::to_array<Row>({
    {"BGRx", DRM_FORMAT_XRGB8888},
    {"RGBx", DRM_FORMAT_XBGR8888},
    {"RGB", DRM_FORMAT_BGR888},
    {"BGR", DRM_FORMAT_RGB888},
    {"BGRA", DRM_FORMAT_XRGB8888},
    {"BGRA", DRM_FORMAT_ARGB8888},
    {"RGBA", DRM_FORMAT_XBGR8888},
    {"RGBA", DRM_FORMAT_ABGR8888},
    {"BGR10A2_LE", DRM_FORMAT_XRGB2101010},
    {"BGR10A2_LE", DRM_FORMAT_ARGB2101010},
    {"RGB10A2_LE", DRM_FORMAT_XBGR2101010},
    {"RGB10A2_LE", DRM_FORMAT_ABGR2101010},
    {"RGB16", DRM_FORMAT_RGB565},

    {"YUY2", DRM_FORMAT_YUYV},
    {"UYVY", DRM_FORMAT_UYVY},
    {"NV16", DRM_FORMAT_NV16},
    {"Y42B", DRM_FORMAT_YUV422},
    {"Y210", DRM_FORMAT_Y210},
    {"NV12", DRM_FORMAT_NV12},
    {"I420", DRM_FORMAT_YUV420},
    {"P010_10LE", DRM_FORMAT_P010},
    {"v308", DRM_FORMAT_VUY888},
    {"Y444", DRM_FORMAT_YUV444},
    {"Y410", DRM_FORMAT_Y410},

    // Those of linux-xlnx, which libdrm does not know.
    {"NV16_10LE32", fourcc_code('X', 'V', '2', '0')},
    {"NV12_10LE32", fourcc_code('X', 'V', '1', '5')},
    {"GRAY8", fourcc_code('G', 'R', 'E', 'Y')},
});

uint16_t fitted(unsigned value, const Mode& mode)
{
    if (value > std::numeric_limits<uint16_t>::max())
        throw Error(ErrorKind::Format, "A DRM mode has at most 65535 pixels and lines, not {}.",
                    toString(mode.timing));
    return static_cast<uint16_t>(value);
}

} // namespace

std::optional<ScanFormat> scanFormatFor(const PixelFormat& pixels,
                                        std::span<const uint32_t> offered)
{
    std::optional<ScanFormat> best;
    for (const Row& row : kFormats) {
        if (std::ranges::find(offered, row.fourcc) == offered.end())
            continue;
        const PixelFormat* candidate = findPixelFormat(row.name);
        if (candidate == &pixels)
            return ScanFormat{candidate, row.fourcc};
        const unsigned depth = candidate->layout.depth();
        if (!pixels.bayer && candidate->layout.family == pixels.layout.family &&
            depth >= pixels.layout.depth() && (!best || depth < best->pixels->layout.depth()))
            best = {candidate, row.fourcc};
    }
    return best;
}

drmModeModeInfo toDrmMode(const Mode& mode, Interlacing interlacing)
{
    const VideoTiming& timing = mode.timing;
    const Blanking& across = timing.horizontal;
    const Blanking& down = timing.vertical[0].lines;
    const unsigned fields = interlacing == Interlacing::Frames ? timing.fields() : 1;
    const unsigned height = timing.fieldHeight() * fields;

    drmModeModeInfo drm{
        .clock = static_cast<uint32_t>((timing.pixelClockHz + 500) / 1000),
        .hdisplay = fitted(timing.width, mode),
        .hsync_start = fitted(timing.width + across.front, mode),
        .hsync_end = fitted(timing.width + across.front + across.sync, mode),
        .htotal = fitted(timing.htotal(), mode),
        .vdisplay = fitted(height, mode),
        .vsync_start = fitted(height + down.front * fields, mode),
        .vsync_end = fitted(height + (down.front + down.sync) * fields, mode),
        .vtotal = fitted(timing.vtotal() * fields / timing.fields(), mode),
        .vrefresh = static_cast<uint32_t>(std::lround(timing.frameRate() * timing.fields())),
        .type = DRM_MODE_TYPE_USERDEF,
    };
    if (drm.clock == 0)
        throw Error(ErrorKind::Format, "A DRM mode needs a pixel clock of at least 1 kHz.");
    drm.flags |=
        timing.hsyncPolarity == Polarity::High ? DRM_MODE_FLAG_PHSYNC : DRM_MODE_FLAG_NHSYNC;
    drm.flags |=
        timing.vsyncPolarity == Polarity::High ? DRM_MODE_FLAG_PVSYNC : DRM_MODE_FLAG_NVSYNC;
    drm.flags |= timing.interlaced ? DRM_MODE_FLAG_INTERLACE : 0;
    fmt::format("{}x{}{}", timing.width, timing.height, timing.interlaced ? "i" : "")
        .copy(drm.name, sizeof drm.name - 1);
    return drm;
}

drmModeModeInfo toXlnxMode(const Mode& mode, std::span<const drmModeModeInfo> listed,
                           uint32_t connectorType)
{
    const drmModeModeInfo field = toDrmMode(mode, Interlacing::Fields);
    if (!mode.timing.interlaced)
        return field;
    drmModeModeInfo mixed = toDrmMode(mode, Interlacing::Frames);
    mixed.vdisplay = field.vdisplay;

    bool countsFrames = connectorType == DRM_MODE_CONNECTOR_HDMIA;
    for (const drmModeModeInfo& own : listed) {
        if ((own.flags & DRM_MODE_FLAG_INTERLACE) == 0)
            continue;
        countsFrames = own.vtotal >= 2 * own.vdisplay;
        drmModeModeInfo ours = countsFrames ? mixed : field;
        // A modeline is the user's own, but a standard mode is best known to its transmitter.
        if (mode.vic != 0 && own.hdisplay == ours.hdisplay && own.htotal == ours.htotal &&
            own.vdisplay == ours.vdisplay && own.vtotal == ours.vtotal) {
            ours.vsync_start = own.vsync_start;
            ours.vsync_end = own.vsync_end;
            return ours;
        }
    }
    return countsFrames ? mixed : field;
}

} // namespace axv::kms
