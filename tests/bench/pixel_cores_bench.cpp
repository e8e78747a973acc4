#include <memory>
#include <vector>

#include "fpga/base/error.h"
#include "tests/bench/comparison.h"
#include "tests/support/pixel_rig.h"

namespace axv::bench {

namespace {

constexpr unsigned kWidth = 1920;
constexpr unsigned kLines = 1080;

struct PixelCase {
    std::string_view name;
    std::string_view kind;
    std::string_view input;
    std::string_view keys;
};

constexpr std::string_view kRgb = "stream-format = 'rgb'";
constexpr std::string_view kYuv = "stream-format = 'yuv444'";
constexpr std::string_view kYuv422 = "stream-format = 'yuv422', pixels-per-clock = 2";

constexpr std::array kCases{
    PixelCase{"color-convert", "color-convert", kRgb, kYuv},
    PixelCase{"pixel-pack/mode:0", "pixel-pack", kRgb, ""},
    PixelCase{"pixel-pack/mode:1", "pixel-pack", kRgb, "mode = 1"},
    PixelCase{"pixel-pack/mode:4", "pixel-pack", kYuv, "mode = 4"},
    PixelCase{"pixel-unpack/mode:0", "pixel-unpack", "stream-format = 'rgb', tdata-width = 32", ""},
    PixelCase{"pixel-unpack/mode:4", "pixel-unpack", kYuv422, ""},
    PixelCase{"demosaic/bits:8", "demosaic", "stream-format = 'mono'", ""},
    PixelCase{"demosaic/bits:10", "demosaic", "stream-format = 'mono', component-width = 10", ""},
    PixelCase{"gamma/bits:8", "gamma", kRgb, ""},
    PixelCase{"gamma/bits:10", "gamma", "stream-format = 'rgb', component-width = 10", ""},
    PixelCase{"csc/bits:8", "csc", kRgb, "stream-format = 'yuv422'"},
    PixelCase{"csc/bits:10", "csc", "stream-format = 'rgb', component-width = 10", kYuv},
    PixelCase{"csc/bits:16", "csc", "stream-format = 'rgb', component-width = 16", kYuv}};

/// One model, whose output is only counted.
class PixelJob : public StreamSink, public Reporter {
public:
    explicit PixelJob(const PixelCase& each) : rig_(each.kind, each.input, each.keys, *this, *this)
    {
        picture_.resize(rig_.buses().input.layout().frameBytes(kWidth, kLines));
        for (size_t i = 0; i < picture_.size(); ++i)
            picture_[i] = static_cast<uint8_t>(i * 37);
        rig_.drive(kWidth, kLines);
    }

    void passFrame()
    {
        lines_ = 0;
        if (!rig_.sendFrame(picture_, kLines) || lines_ != kLines)
            throw Error(ErrorKind::Device, "The model stalled at line {}.", lines_);
    }

    Flow put(const StreamEvent& /*event*/) override
    {
        ++lines_;
        return Flow::Ok;
    }
    void fault(const Fault& seen) override { throw Error(ErrorKind::Device, "{}", seen.message); }

private:
    test::PixelRig rig_;
    std::vector<uint8_t> picture_;
    unsigned lines_ = 0;
};

/// 1080p60 leaves 16.7 ms for a frame, in which memcpy() moves about fifty of RGB.
void addRows()
{
    for (const PixelCase& each : kCases) {
        addComparison(fmt::format("pixel-cores/1080p/{}", each.name), [each]() -> Comparison {
            const auto job = std::make_shared<PixelJob>(each);
            return {[job] { job->passFrame(); }, {memcpyPeer(size_t{3} * kWidth * kLines, 0.02)}};
        });
    }
}

const Rows kRows(addRows);

} // namespace

} // namespace axv::bench
