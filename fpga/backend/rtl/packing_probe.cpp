#include "fpga/backend/rtl/packing_probe.h"

#include <algorithm>
#include <cstdlib>

#include <fmt/core.h>

#include "fpga/video/modes.h"

namespace axv {

namespace {

constexpr size_t kPackedBytes = 3;
constexpr size_t kMostProbedBytes = size_t{32} << 20;
/// UG934's order, which a packer keeps.
constexpr const char* kPackedLayout = "r8b8g8";

bool isStandardSize(size_t width, unsigned height)
{
    return std::ranges::any_of(standardModes(), [&](const Mode& mode) {
        return mode.timing.width == width && mode.timing.height == height;
    });
}

} // namespace

bool PackingProbe::isNeeded(const BusSettings& properties, const StreamDescription& description,
                            const VideoHints& known)
{
    const BusSettings bus = properties.orElse(description.bus);
    const PixelFormat* pixels = known.orElse(description.video).pixels;
    const bool mayBeRgb = pixels == nullptr || (pixels->layout.family == ColorFamily::Rgb &&
                                                pixels->layout.depth() == 8 &&
                                                pixels->layout.bits(Component::Alpha) == 0);
    return mayBeRgb && (bus.tdataWidth == 32 || bus.tdataWidth == 64 || bus.tdataWidth == 128) &&
           (bus.protocol == Protocol::Auto || bus.protocol == Protocol::Xilinx) &&
           bus.pixelLayout.empty() && properties.pixelsPerClock == 0 &&
           properties.componentWidth == 0 && properties.componentOrder.empty() &&
           properties.format == StreamFormat::Auto;
}

Flow PackingProbe::next(StreamEvent& event, Timeout timeout)
{
    if (!isLooking_) {
        if (held_.empty())
            return input_.next(event, timeout);
        event = held_.pop();
        return Flow::Ok;
    }
    while (isLooking_) {
        if (const Flow flow = input_.next(event, timeout); flow != Flow::Ok)
            return flow;
        if (const auto* describe = std::get_if<Describe>(&event)) {
            given_ = describe->description;
            continue;
        }
        held_.push(event);
        if (const auto* run = std::get_if<Run>(&event))
            isLooking_ = look(*run);
        else
            isLooking_ = !std::holds_alternative<End>(event) && !std::holds_alternative<Gap>(event);
    }

    StreamDescription description = *given_;
    if (isPacked()) {
        description.bus = {.protocol = Protocol::Xilinx,
                           .tdataWidth = given_->bus.tdataWidth,
                           .pixelLayout = kPackedLayout};
        reporter_.announce(fmt::format(
            "The output has RGB packed without padding, in lines of {} pixels, so it is read with "
            "pixel-layout={}. That property can give another order.",
            lineBytes_ / kPackedBytes, kPackedLayout));
    }
    event = Describe{std::make_shared<const StreamDescription>(std::move(description))};
    return Flow::Ok;
}

bool PackingProbe::look(const Run& run)
{
    if (run.startsFrame() && lines_ > 0)
        return false;
    line_.insert(line_.end(), run.data.begin(), run.data.end());
    heldBytes_ += run.data.size();
    if (run.last) {
        lineBytes_ = lines_++ == 0 ? line_.size() : lineBytes_;
        compareBytes();
        line_.clear();
    }
    const bool lengthTells = known_.width || lineBytes_ % kPackedBytes != 0;
    return heldBytes_ < kMostProbedBytes && (lines_ == 0 || !lengthTells);
}

void PackingProbe::compareBytes()
{
    for (size_t index = roughness_.size() - 1; index < line_.size(); ++index) {
        for (size_t distance = 1; distance < roughness_.size(); ++distance)
            roughness_[distance] +=
                static_cast<uint64_t>(std::abs(line_[index] - line_[index - distance]));
        changesWithinPixels_ |= index % kPackedBytes != 0 && line_[index] != line_[index - 1];
    }
}

bool PackingProbe::isPacked() const
{
    const size_t beatBytes = given_->beatBytes();
    if (known_.width)
        return lineBytes_ == roundUp(*known_.width * kPackedBytes, beatBytes) &&
               lineBytes_ != *known_.width * beatBytes && *known_.width > beatBytes;
    if (lineBytes_ == 0 || lineBytes_ % kPackedBytes != 0)
        return false;
    // In a picture each byte is most like the same colour of the pixel before.
    const uint64_t asPacked = roughness_[kPackedBytes];
    const uint64_t otherwise = std::min({roughness_[1], roughness_[2], roughness_[4]});
    const bool isGrey = roughness_[1] > 0 && !changesWithinPixels_;
    if (isGrey || 2 * asPacked < otherwise)
        return true;
    return asPacked <= roughness_[4] && isStandardSize(lineBytes_ / kPackedBytes, lines_) &&
           !isStandardSize(lineBytes_ / beatBytes, lines_);
}

} // namespace axv
