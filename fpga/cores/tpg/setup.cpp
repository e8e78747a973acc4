#include "fpga/cores/tpg/setup.h"

#include <algorithm>
#include <utility>

#include "fpga/base/error.h"
#include "fpga/cores/tpg/registers.h"
#include "fpga/pattern/pattern_family.h"
#include "fpga/pattern/pattern_generator.h"

namespace axv::tpg {

namespace {

/// By COLOR_FORMAT.
constexpr std::array kHlsFamilies{ColorFamily::Rgb, ColorFamily::Yuv444, ColorFamily::Yuv422,
                                  ColorFamily::Yuv420};

/// The length of the table if it lacks `value`.
template <typename Table>
uint32_t indexIn(const Table& table, const typename Table::value_type& value)
{
    return static_cast<uint32_t>(std::find(table.begin(), table.end(), value) - table.begin());
}

bool hasPattern(const TpgConfig& config, uint32_t code)
{
    const auto is = [code](Pattern pattern) { return code == static_cast<uint32_t>(pattern); };
    return code <= static_cast<uint32_t>(Pattern::CrossHatch) ||
           (config.version > 4 && (is(Pattern::CombinedRamp) || is(Pattern::Checkerboard)));
}

/// The key of the group that `pattern` is in, if the core was built without that.
std::string_view missingGroupOf(const TpgConfig& config, Pattern pattern)
{
    const std::optional<PatternFamily> family = patternFamilyOf(pattern);
    if (!family)
        return {};
    switch (*family) {
    case PatternFamily::Ramps:
        return config.hasRamps ? "" : "ramps";
    case PatternFamily::ColorBars:
        return config.hasColorBars ? "" : "color-bars";
    case PatternFamily::ZonePlate:
        return config.hasZonePlate ? "" : "zone-plate";
    default:
        return config.hasSolidColors ? "" : "solid-colors";
    }
}

Pattern patternOf(const TpgConfig& config, uint32_t code)
{
    const auto pattern = static_cast<Pattern>(code);
    return hasPattern(config, code) && missingGroupOf(config, pattern).empty() ? pattern
                                                                               : Pattern::Black;
}

void checkFormat(const TpgConfig& config, const VideoFormat& format)
{
    const auto refuse = [&](std::string_view what) {
        throw Error(ErrorKind::Format, "This version {} TPG cannot send {}.", config.version, what);
    };
    const ColorFamily family = format.pixels->layout.family;
    const std::optional<BusFormat> bus = config.busFor(family);
    if (!bus)
        return refuse(fmt::format("{}: its bus was built for {}", toString(family),
                                  toString(config.bus.family)));
    if (format.pixels->bayer && config.version == 4)
        refuse("a Bayer mosaic, which needs version 5 or 6");
    if (format.interlaced())
        refuse("interlaced video");
    if (std::min(format.width, format.height) < config.minSide() ||
        format.width > config.maxWidth || format.height > config.maxHeight)
        refuse(fmt::format("a size of {0}x{1}: its sizes run from {2}x{2} to {3}x{4}", format.width,
                           format.height, config.minSide(), config.maxWidth, config.maxHeight));
    if (const unsigned step = bus->layout().rows[0].groupPixels; format.width % step != 0)
        refuse(fmt::format("a width of {}, which is not a multiple of {}", format.width, step));
}

void checkSettings(const TpgConfig& config, const VideoFormat& format,
                   const PatternSettings& settings)
{
    const auto refuse = [&](std::string_view what, std::string_view why) {
        throw Error(ErrorKind::Settings, "This version {} TPG cannot draw {}: {}.", config.version,
                    what, why);
    };
    settings.check();
    if (!hasPattern(config, static_cast<uint32_t>(settings.pattern)))
        refuse(fmt::format("pattern={}", nameIn(kPatternNames, settings.pattern)),
               "that came with version 5");
    if (const std::string_view group = missingGroupOf(config, settings.pattern); !group.empty())
        refuse(fmt::format("pattern={}", nameIn(kPatternNames, settings.pattern)),
               fmt::format("it was built without {}", group));
    if (!config.hasForeground && (settings.box || settings.crossHairs))
        refuse(settings.box ? "box" : "cross-hairs", "it was built without foreground");
    if (settings.pattern == Pattern::Passthrough && !config.hasInput)
        refuse("pattern=passthrough", "it was built without a stream input");
    if (settings.box && settings.boxSize >= std::min(format.width, format.height))
        refuse(fmt::format("box-size={}", settings.boxSize),
               fmt::format("the box must be smaller than the picture, which is {}x{}", format.width,
                           format.height));
    if (!config.isHls())
        return;
    if (settings.noiseGain != 0)
        refuse(fmt::format("noise-gain={}", settings.noiseGain), "only versions 4 to 6 have noise");
    if (settings.stuckThreshold != 0)
        refuse(fmt::format("stuck-threshold={}", settings.stuckThreshold),
               "only versions 4 to 6 have stuck pixels");
    if (settings.box && settings.crossHairs)
        refuse("box and cross-hairs together", "it has one overlay at a time");
}

void writeClassic(const TpgConfig& config, const Setup& setup, RegisterBus& bus)
{
    const PatternSettings& s = setup.settings;
    bus.write(kActiveSize.offset, kActivePixels.of(setup.width) | kActiveLines.of(setup.height));
    bus.write(kPatternControl.offset, kPattern.of(static_cast<uint32_t>(s.pattern)) |
                                          kCrossHairsOn.of(s.crossHairs) | kBoxOn.of(s.box) |
                                          kColorMask.of(s.mask) |
                                          kStuckPixelsOn.of(s.stuckThreshold != 0) |
                                          kNoiseOn.of(s.noiseGain != 0) | kMotionOn.of(s.motion));
    bus.write(kMotionSpeed.offset, s.motionSpeed);
    bus.write(kCrossHairs.offset, kRow.of(s.crossHairsY) | kColumn.of(s.crossHairsX));
    bus.write(kZplateHorControl.offset,
              kHorizontalStart.of(s.zonePlateHStart) | kDelta.of(s.zonePlateHDelta));
    bus.write(kZplateVerControl.offset,
              kVerticalStart.of(s.zonePlateVStart) | kDelta.of(s.zonePlateVDelta));
    bus.write(kBoxSize.offset, s.boxSize);
    bus.write(kBoxColor.offset, s.boxColor);
    bus.write(kStuckPixelThresh.offset, s.stuckThreshold);
    bus.write(kNoiseGain.offset, s.noiseGain);
    if (config.version > 4)
        bus.write(kBayerPhase.offset, indexIn(kMosaics, setup.mosaic));
}

Setup readClassic(const TpgConfig& config, const RegisterFile& file)
{
    const auto on = [&](const RegisterField& field) { return file.isSet(kPatternControl, field); };
    Setup setup{.width = file.get(kActiveSize, kActivePixels),
                .height = file.get(kActiveSize, kActiveLines),
                .family = config.bus.family};
    setup.settings = {.pattern = patternOf(config, file.get(kPatternControl, kPattern)),
                      .motion = on(kMotionOn),
                      .motionSpeed = file.get(kMotionSpeed),
                      .box = on(kBoxOn),
                      .boxSize = file.get(kBoxSize),
                      .boxColor = file.get(kBoxColor),
                      .boxColorIsRegister = true,
                      .crossHairs = on(kCrossHairsOn),
                      .crossHairsX = file.get(kCrossHairs, kColumn),
                      .crossHairsY = file.get(kCrossHairs, kRow),
                      .mask = file.get(kPatternControl, kColorMask),
                      .stuckThreshold = on(kStuckPixelsOn) ? file.get(kStuckPixelThresh) : 0,
                      .noiseGain = on(kNoiseOn) ? file.get(kNoiseGain) : 0,
                      .zonePlateHStart = file.get(kZplateHorControl, kHorizontalStart),
                      .zonePlateHDelta = file.get(kZplateHorControl, kDelta),
                      .zonePlateVStart = file.get(kZplateVerControl, kVerticalStart),
                      .zonePlateVDelta = file.get(kZplateVerControl, kDelta)};
    if (config.version > 4 && setup.family == ColorFamily::Mono &&
        file.get(kBayerPhase) < kMosaics.size())
        setup.mosaic = kMosaics[file.get(kBayerPhase)];
    // Version 4 has no timing of its own once it has an input.
    setup.readsInput =
        config.hasInput && (config.version == 4 || setup.settings.pattern == Pattern::Passthrough);
    return setup;
}

using BoxComponents = std::array<std::pair<Register, RegisterField>, 3>;

/// Each box colour register of the HLS core, with the byte of BOX_COLOR that it stands for.
/// Inferred: they are R or Y, G or Cb, B or Cr, like the mask's bits, and at the bus's depth.
BoxComponents hlsBoxComponents(ColorFamily family)
{
    const bool rgb = family == ColorFamily::Rgb;
    return {{{hls::kBoxColorR, rgb ? kBoxRed : kBoxBlue},
             {hls::kBoxColorG, rgb ? kBoxGreen : kBoxRed},
             {hls::kBoxColorB, rgb ? kBoxBlue : kBoxGreen}}};
}

void writeHlsBoxColor(const TpgConfig& config, const Setup& setup, RegisterBus& bus)
{
    const uint32_t toSixteenBits = setup.family == ColorFamily::Rgb ? 0x101 : 0x100;
    for (const auto& [reg, byte] : hlsBoxComponents(setup.family))
        bus.write(reg.offset, byte.in(setup.settings.boxColor) * toSixteenBits >>
                                  (16 - config.bus.componentWidth));
}

uint32_t readHlsBoxColor(const TpgConfig& config, ColorFamily family, const RegisterFile& file)
{
    uint32_t color = 0;
    for (const auto& [reg, byte] : hlsBoxComponents(family))
        color |= byte.of(file.get(reg) << (16 - config.bus.componentWidth) >> 8);
    return color;
}

void writeHls(const TpgConfig& config, const Setup& setup, RegisterBus& bus)
{
    const PatternSettings& s = setup.settings;
    const hls::Overlay otherOverlay = s.crossHairs ? hls::kCrossHairsOverlay : hls::kNoOverlay;
    bus.write(hls::kHeight.offset, setup.height);
    bus.write(hls::kWidth.offset, setup.width);
    bus.write(hls::kBackgroundId.offset, static_cast<uint32_t>(s.pattern));
    bus.write(hls::kOverlayId.offset, s.box ? hls::kBoxOverlay : otherOverlay);
    bus.write(hls::kMaskId.offset, s.mask);
    // There is no motion bit: things move unless their speed is zero.
    bus.write(hls::kMotionSpeed.offset, s.motion ? s.motionSpeed : 0);
    bus.write(hls::kColorFormat.offset, indexIn(kHlsFamilies, setup.family));
    bus.write(hls::kCrossHairX.offset, s.crossHairsX);
    bus.write(hls::kCrossHairY.offset, s.crossHairsY);
    bus.write(hls::kZplateHorStart.offset, s.zonePlateHStart);
    bus.write(hls::kZplateHorDelta.offset, s.zonePlateHDelta);
    bus.write(hls::kZplateVerStart.offset, s.zonePlateVStart);
    bus.write(hls::kZplateVerDelta.offset, s.zonePlateVDelta);
    bus.write(hls::kBoxSize.offset, s.boxSize);
    writeHlsBoxColor(config, setup, bus);
    bus.write(hls::kEnableInput.offset, setup.readsInput ? 1 : 0);
    bus.write(hls::kPassThruStartX.offset, 0);
    bus.write(hls::kPassThruStartY.offset, 0);
    bus.write(hls::kPassThruEndX.offset, setup.width);
    bus.write(hls::kPassThruEndY.offset, setup.height);
    if (config.version > 7) {
        bus.write(hls::kFieldId.offset, 0);
        bus.write(hls::kBackgroundMotion.offset, 0);
    }
}

/// The window wins over the pattern.
void readHlsWindow(const RegisterFile& file, Setup& setup)
{
    const Window window{file.get(hls::kPassThruStartX), file.get(hls::kPassThruStartY),
                        std::min(file.get(hls::kPassThruEndX), setup.width),
                        std::min(file.get(hls::kPassThruEndY), setup.height)};
    if (window.left == 0 && window.top == 0 && window.right == setup.width &&
        window.bottom == setup.height)
        setup.settings.pattern = Pattern::Passthrough;
    else if (window.left < window.right && setup.settings.pattern != Pattern::Passthrough)
        setup.window = window;
}

std::optional<Setup> readHls(const TpgConfig& config, const RegisterFile& file)
{
    if (file.get(hls::kColorFormat) >= kHlsFamilies.size())
        return std::nullopt;
    const auto position = [&](const Register& reg) {
        return std::min<uint32_t>(file.get(reg), PatternSettings::kMaxPosition);
    };
    const uint32_t overlay =
        config.hasForeground ? file.get(hls::kOverlayId) : uint32_t{hls::kNoOverlay};
    Setup setup{.width = file.get(hls::kWidth),
                .height = file.get(hls::kHeight),
                .family = kHlsFamilies[file.get(hls::kColorFormat)],
                .readsInput = config.hasInput && file.get(hls::kEnableInput) != 0};
    setup.settings = {.pattern = patternOf(config, file.get(hls::kBackgroundId)),
                      .motion = true,
                      .motionSpeed = file.get(hls::kMotionSpeed),
                      .box = overlay == hls::kBoxOverlay,
                      .boxSize = position(hls::kBoxSize),
                      .boxColor = readHlsBoxColor(config, setup.family, file),
                      .boxColorIsRegister = true,
                      .crossHairs = overlay == hls::kCrossHairsOverlay,
                      .crossHairsX = position(hls::kCrossHairX),
                      .crossHairsY = position(hls::kCrossHairY),
                      .mask = file.get(hls::kMaskId) & PatternSettings::kMaxMask,
                      .zonePlateHStart = file.get(hls::kZplateHorStart),
                      .zonePlateHDelta = file.get(hls::kZplateHorDelta),
                      .zonePlateVStart = file.get(hls::kZplateVerStart),
                      .zonePlateVDelta = file.get(hls::kZplateVerDelta)};
    if (setup.readsInput)
        readHlsWindow(file, setup);
    return setup;
}

} // namespace

Setup setupFor(const TpgConfig& config, const VideoFormat& format, const PatternSettings& settings)
{
    checkFormat(config, format);
    checkSettings(config, format, settings);

    Setup setup{.width = format.width,
                .height = format.height,
                .family = format.pixels->layout.family,
                .settings = settings,
                .readsInput = settings.pattern == Pattern::Passthrough};
    VideoFormat drawn = format;
    // A Bayer phase would subsample the input, so a mosaic passes through as grey.
    if (format.pixels->bayer && setup.readsInput)
        drawn.pixels = findPixelFormat("GRAY8");
    else if (format.pixels->bayer)
        setup.mosaic = format.pixels->name;
    if (!settings.boxColorIsRegister)
        setup.settings.boxColor = boxColorRegister(settings.boxColor, drawn);
    setup.settings.boxColorIsRegister = true;
    return setup;
}

void writeSetup(const TpgConfig& config, const Setup& setup, RegisterBus& registers)
{
    if (config.isHls())
        writeHls(config, setup, registers);
    else
        writeClassic(config, setup, registers);
}

std::optional<Setup> readSetup(const TpgConfig& config, const RegisterFile& registers)
{
    auto setup = config.isHls() ? readHls(config, registers) : readClassic(config, registers);
    if (!setup || setup->width == 0 || setup->width > config.maxWidth || setup->height == 0 ||
        setup->height > config.maxHeight)
        return std::nullopt;
    return setup;
}

} // namespace axv::tpg
