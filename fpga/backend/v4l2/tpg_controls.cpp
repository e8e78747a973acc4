#include "fpga/backend/v4l2/tpg_controls.h"

#include <algorithm>
#include <array>

#include <linux/videodev2.h>
#include <linux/xilinx-v4l2-controls.h>

#include "fpga/backend/v4l2/formats.h"
#include "fpga/base/error.h"
#include "fpga/pattern/pattern_family.h"
#include "fpga/pattern/pattern_generator.h"
#include "fpga/stream/receive_plan.h"

namespace axv::v4l2 {

namespace {

/// linux-xlnx's menu for versions 7 and 8: none, the box or the cross hairs.
constexpr uint32_t kOverlay = V4L2_CID_XILINX_TPG + 18;

std::optional<v4l2_queryctrl> describe(const DeviceNode& subdevice, uint32_t id)
{
    v4l2_queryctrl control{.id = id};
    if (subdevice.tryCall(VIDIOC_QUERYCTRL, control) != 0)
        return std::nullopt;
    return control;
}

constexpr std::array<Named<PatternFamily>, 4> kFamilyProperties{{
    {PatternFamily::SolidColors, "xlnx,solid-color"},
    {PatternFamily::Ramps, "xlnx,ramp"},
    {PatternFamily::ColorBars, "xlnx,color-bar"},
    {PatternFamily::ZonePlate, "xlnx,zone-plate"},
}};

/// Versions 7 and 8 have a register for each of R or Y, G or Cb, and B or Cr, at the core's depth.
/// The driver writes them with the control shifted down by 16, 8 and 0 bits. So beyond 8 bits
/// each takes its top from the bottom of the one before, and the first has no top: the result is
/// then empty. `bytes` is in the order of the older cores.
std::optional<unsigned> hlsBoxControl(unsigned bytes, bool yuv, unsigned depth)
{
    const unsigned ordered = yuv ? (bytes & 0xff) << 16 | bytes >> 8 : bytes;
    const unsigned extra = std::clamp(depth, 8U, 16U) - 8;
    unsigned control = 0;
    for (const unsigned shift : {0U, 8U, 16U})
        control |= (ordered >> shift & 0xff) << extra << shift;
    return control <= PatternSettings::kMaxBoxColor ? std::optional(control) : std::nullopt;
}

} // namespace

TpgControls::TpgControls(const Subdevice& subdevice, unsigned pad)
    : subdevice_(subdevice), pad_(pad), hls_(!describe(subdevice, V4L2_CID_XILINX_TPG_MOTION))
{
}

bool TpgControls::areOn(const Subdevice& subdevice)
{
    // On linux-xlnx, a core without controls answers for those of all the others in its graph.
    if (subdevice.tree().is(""))
        return subdevice.ability() == Ability::Draws;
    // Private controls of other drivers may have the same number.
    const auto control = describe(subdevice, V4L2_CID_XILINX_TPG_MOTION_SPEED);
    return control && std::string_view(reinterpret_cast<const char*>(control->name))
                          .starts_with("Test Pattern");
}

std::vector<TpgControls::Control> TpgControls::controlsFor(const PatternSettings& s) const
{
    // On versions 7 and 8 the driver writes the row to the X register, and nothing stops motion
    // but a speed of zero.
    const uint32_t row = V4L2_CID_XILINX_TPG_CROSS_HAIR_ROW;
    const uint32_t column = V4L2_CID_XILINX_TPG_CROSS_HAIR_COLUMN;
    std::vector<Control> controls{
        {V4L2_CID_TEST_PATTERN, static_cast<unsigned>(s.pattern), "pattern", true},
        {V4L2_CID_XILINX_TPG_COLOR_MASK, s.mask, "mask", true},
        {V4L2_CID_XILINX_TPG_MOTION_SPEED, hls_ && !s.motion ? 0 : s.motionSpeed, "motion-speed"},
        {hls_ ? row : column, s.crossHairsX, "cross-hairs-x"},
        {hls_ ? column : row, s.crossHairsY, "cross-hairs-y"},
        {V4L2_CID_XILINX_TPG_ZPLATE_HOR_START, s.zonePlateHStart, "zone-plate-h-start"},
        {V4L2_CID_XILINX_TPG_ZPLATE_HOR_SPEED, s.zonePlateHDelta, "zone-plate-h-delta"},
        {V4L2_CID_XILINX_TPG_ZPLATE_VER_START, s.zonePlateVStart, "zone-plate-v-start"},
        {V4L2_CID_XILINX_TPG_ZPLATE_VER_SPEED, s.zonePlateVDelta, "zone-plate-v-delta"},
        {V4L2_CID_XILINX_TPG_BOX_SIZE, s.boxSize, "box-size"},
        {V4L2_CID_XILINX_TPG_BOX_COLOR, s.boxColor, "box-color"},
    };
    if (!hls_) {
        controls.insert(
            controls.end(),
            {{V4L2_CID_XILINX_TPG_STUCK_PIXEL_THRESH, s.stuckThreshold, "stuck-threshold"},
             {V4L2_CID_XILINX_TPG_NOISE_GAIN, s.noiseGain, "noise-gain"},
             {V4L2_CID_XILINX_TPG_STUCK_PIXEL, s.stuckThreshold != 0, "stuck-threshold", true},
             {V4L2_CID_XILINX_TPG_NOISE, s.noiseGain != 0, "noise-gain", true},
             {V4L2_CID_XILINX_TPG_MOTION, s.motion, "motion", true},
             {V4L2_CID_XILINX_TPG_MOVING_BOX, s.box, "box", true},
             {V4L2_CID_XILINX_TPG_CROSS_HAIRS, s.crossHairs, "cross-hairs", true}});
        return controls;
    }

    if (const char* lacked = s.noiseGain != 0        ? "noise"
                             : s.stuckThreshold != 0 ? "stuck pixels"
                             : s.box && s.crossHairs ? "box and cross-hairs together"
                                                     : nullptr)
        throw Error(ErrorKind::Settings, "The TPG {} is of version 7 or 8, which cannot draw {}.",
                    quote(subdevice_.path()), lacked);
    controls.push_back({kOverlay, s.box ? 1U : s.crossHairs ? 2U : 0U, "box", true});
    return controls;
}

/// The kernel would clamp a number without a word.
void TpgControls::check(const Control& control)
{
    const auto range = describe(subdevice_, control.id);
    if (range && control.value > static_cast<unsigned>(range->maximum))
        throw Error(ErrorKind::Settings, "{}={} is past the limit of {} that the TPG's driver has.",
                    control.property, control.value, range->maximum);
}

/// The register has the components of what the core draws, which a later core may convert.
unsigned TpgControls::boxColorFor(const PatternSettings& settings) const
{
    const PadFormat format = subdevice_.format(pad_);
    const BusCode* code = findBusCode(format.code);
    const ColorFamily family = code != nullptr ? code->family : ColorFamily::Rgb;
    const bool mosaic = code != nullptr && code->mosaic != nullptr;
    const unsigned bytes = boxColorRegister(
        settings.boxColor,
        {.pixels = mosaic ? findPixelFormat(code->mosaic) : &naturalFormat(family, false, 8),
         .width = format.width,
         .height = format.height,
         .colorimetry = defaultColorimetry(family, format.height)});
    if (!hls_)
        return bytes;

    const unsigned depth = subdevice_.tree()
                               .number("ports/port@0/xlnx,video-width")
                               .value_or(code != nullptr ? code->depth : 8);
    const auto control = hlsBoxControl(bytes, isYuv(family), depth);
    if (!control && settings.box)
        throw Error(ErrorKind::Settings,
                    "The driver of the TPG {} cannot set box-color=0x{:06x} on a core of {} bits. "
                    "Choose a darker colour, or use a board file.",
                    quote(subdevice_.path()), settings.boxColor, depth);
    return control.value_or(0);
}

/// The driver offers them all. Only newer device trees say which the core has.
void TpgControls::checkIsBuilt(const PatternSettings& settings) const
{
    const auto require = [this](std::string_view property, std::string_view setting) {
        if (subdevice_.tree().number(property) == 0U)
            throw Error(ErrorKind::Settings,
                        "The TPG {} cannot draw {}: it was built without it ({} is 0).",
                        quote(subdevice_.path()), setting, property);
    };
    if (const auto family = patternFamilyOf(settings.pattern))
        require(nameIn(kFamilyProperties, *family),
                fmt::format("pattern={}", nameIn(kPatternNames, settings.pattern)));
    if (settings.box || settings.crossHairs)
        require("xlnx,foreground", settings.box ? "box" : "cross-hairs");
}

bool TpgControls::apply(const PatternSettings& settings)
{
    checkIsBuilt(settings);
    PatternSettings registers = settings;
    registers.boxColor = boxColorFor(settings);
    const auto isSent = [this](const Control& control) {
        const auto found = sent_.find(control.id);
        return found != sent_.end() && found->second == control.value;
    };
    std::vector<Control> changes = controlsFor(registers);
    std::erase_if(changes, isSent);
    for (const Control& control : changes)
        check(control);
    send(changes);

    // Mainline clears the stuck-pixel bit along with the mask, and then thinks that it is set.
    constexpr uint32_t kStuck = V4L2_CID_XILINX_TPG_STUCK_PIXEL;
    const bool mendsStuckPixels =
        settings.stuckThreshold != 0 &&
        std::ranges::count(changes, uint32_t{V4L2_CID_XILINX_TPG_COLOR_MASK}, &Control::id) > 0;
    if (mendsStuckPixels) {
        send({{kStuck, 0, "stuck-threshold"}});
        send({{kStuck, 1, "stuck-threshold"}});
    }
    return mendsStuckPixels ||
           (changes.size() > 1 && std::ranges::any_of(changes, &Control::isSwitch));
}

void TpgControls::send(const std::vector<Control>& controls)
{
    if (controls.empty())
        return;
    std::vector<v4l2_ext_control> values(controls.size());
    for (size_t i = 0; i < controls.size(); ++i) {
        values[i].id = controls[i].id;
        values[i].value = static_cast<int32_t>(controls[i].value);
    }
    v4l2_ext_controls request{};
    request.count = static_cast<uint32_t>(values.size());
    request.controls = values.data();
    const int error = subdevice_.tryCall(VIDIOC_S_EXT_CTRLS, request);
    if ((error == EINVAL || error == ERANGE) && controls[0].id == V4L2_CID_TEST_PATTERN)
        throw Error(ErrorKind::Settings,
                    "The TPG {} refuses pattern={}. It passes video through only if it has an "
                    "input, and cannot start or stop doing so while another node streams.",
                    quote(subdevice_.path()),
                    nameIn(kPatternNames, static_cast<Pattern>(controls[0].value)));
    if (error != 0)
        subdevice_.fail(error, "set the TPG's controls");
    for (const Control& control : controls)
        sent_[control.id] = control.value;
}

} // namespace axv::v4l2
