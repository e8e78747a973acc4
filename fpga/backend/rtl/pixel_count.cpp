#include "fpga/backend/rtl/pixel_count.h"

#include <algorithm>
#include <vector>

#include "fpga/base/text.h"

namespace axv {

namespace {

/// A window filter without padding loses a border, and a scaler keeps the shape.
std::string likelySize(const VideoFormat& input, uint64_t pixels)
{
    constexpr unsigned kWidestBorder = 16;
    constexpr unsigned kMostScale = 8;
    const uint64_t width = input.width;
    const uint64_t height = input.fieldHeight();
    std::vector<std::pair<uint64_t, uint64_t>> sizes;
    for (unsigned lost = 0; lost <= kWidestBorder && lost < std::min(width, height); ++lost)
        sizes.insert(sizes.end(), {{width - lost, height - lost}, {width, height - lost}});
    for (unsigned scale = 2; scale <= kMostScale; ++scale)
        sizes.insert(sizes.end(),
                     {{width / scale, height / scale}, {width * scale, height * scale}});
    for (const auto& [across, down] : sizes) {
        if (across * down == pixels)
            return fmt::format(", which may be video/x-raw,width={},height={}", across, down);
    }
    return {};
}

} // namespace

Error miscounted(const Binding& binding, const RunFacts& run, uint64_t beats)
{
    return Error(ErrorKind::Format,
                 "The output {} marks neither lines nor frames, and gives {} for each frame where "
                 "its caps need {}, so the picture would be garbled. Follow the element with caps "
                 "of the output's size{}. If the design has a size of its own, send that, or set "
                 "it in parameters or ports.",
                 binding.output.name, counted(beats, "beat"), run.outputExtent.beats(),
                 likelySize(*run.input, packingOf(run.output->bus).pixelsIn(beats)));
}

} // namespace axv
