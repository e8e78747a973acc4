#pragma once

#include <array>

#include "fpga/cores/kit/hls/registers.h"

// The test pattern generator's two register maps.

namespace axv::tpg {

/// For versions 4 to 8.
RegisterTable registerTable(unsigned version);

// Versions 4 to 6 (PG103 Table 2-10). UG934's standard registers come before these.

inline constexpr RegisterField kActivePixels = setting("PIXELS", 12, 0, "pixels a line", 1920);
inline constexpr RegisterField kActiveLines = setting("LINES", 28, 16, "lines a frame", 1080);
inline constexpr std::array kActiveSizeFields{kActivePixels, kActiveLines};
inline constexpr Register kActiveSize{"ACTIVE_SIZE", 0x20, kActiveSizeFields};

inline constexpr RegisterField kPattern = setting("PATTERN", 3, 0, "pattern");
inline constexpr RegisterField kCrossHairsOn = setting("CROSS_HAIRS", 4, 4, "cross hairs");
inline constexpr RegisterField kBoxOn = setting("MOVING_BOX", 5, 5, "box");
inline constexpr RegisterField kColorMask =
    setting("COLOR_MASK", 8, 6, "zeroes R or Y (1), G or Cb (2), B or Cr (4)");
inline constexpr RegisterField kStuckPixelsOn = setting("STUCK_PIXEL", 9, 9, "stuck pixels");
inline constexpr RegisterField kNoiseOn = setting("NOISE", 10, 10, "noise");
inline constexpr RegisterField kMotionOn = setting("MOTION", 12, 12, "motion");
inline constexpr std::array kPatternControlFields{
    kPattern, kCrossHairsOn, kBoxOn, kColorMask, kStuckPixelsOn, kNoiseOn, kMotionOn};
inline constexpr Register kPatternControl{"PATTERN_CONTROL", 0x100, kPatternControlFields};

inline constexpr RegisterField kSpeed = setting("SPEED", 7, 0, "step from frame to frame", 4);
inline constexpr Register kMotionSpeed{"MOTION_SPEED", 0x104, {&kSpeed, 1}};

inline constexpr RegisterField kRow = setting("ROW", 12, 0, "of the horizontal hair", 100);
inline constexpr RegisterField kColumn = setting("COLUMN", 28, 16, "of the vertical hair", 100);
inline constexpr std::array kCrossHairsFields{kRow, kColumn};
inline constexpr Register kCrossHairs{"CROSS_HAIRS", 0x108, kCrossHairsFields};

inline constexpr RegisterField kHorizontalStart = setting("START", 15, 0, "ring spacing", 30);
inline constexpr RegisterField kVerticalStart = setting("START", 15, 0, "starting phase", 1);
inline constexpr RegisterField kDelta = setting("DELTA", 31, 16, "rate of change");
inline constexpr std::array kZplateHorFields{kHorizontalStart, kDelta};
inline constexpr std::array kZplateVerFields{kVerticalStart, kDelta};
inline constexpr Register kZplateHorControl{"ZPLATE_HOR_CONTROL", 0x10c, kZplateHorFields};
inline constexpr Register kZplateVerControl{"ZPLATE_VER_CONTROL", 0x110, kZplateVerFields};

inline constexpr RegisterField kBoxSide = setting("SIZE", 12, 0, "pixels a side", 50);
inline constexpr Register kBoxSize{"BOX_SIZE", 0x114, {&kBoxSide, 1}};

inline constexpr RegisterField kBoxBlue = setting("BLUE_Y", 7, 0, "blue, or Y");
inline constexpr RegisterField kBoxGreen = setting("GREEN_CR", 15, 8, "green, or Cr");
inline constexpr RegisterField kBoxRed = setting("RED_CB", 23, 16, "red, or Cb");
inline constexpr std::array kBoxColorFields{kBoxBlue, kBoxGreen, kBoxRed};
inline constexpr Register kBoxColor{"BOX_COLOR", 0x118, kBoxColorFields};

inline constexpr RegisterField kThreshold = setting("THRESHOLD", 15, 0, "more gives more of them");
inline constexpr Register kStuckPixelThresh{"STUCK_PIXEL_THRESH", 0x11c, {&kThreshold, 1}};

inline constexpr RegisterField kGain = setting("GAIN", 7, 0, "strength of the noise");
inline constexpr Register kNoiseGain{"NOISE_GAIN", 0x120, {&kGain, 1}};

/// By BAYER_PHASE, which came with version 5. Any greater value is off.
inline constexpr std::array<std::string_view, 4> kMosaics{"rggb", "grbg", "gbrg", "bggr"};
inline constexpr RegisterField kPhase =
    setting("PHASE", 2, 0, "0 RGGB, 1 GRBG, 2 GBRG, 3 BGGR, 4 off", kMosaics.size());
inline constexpr Register kBayerPhase{"BAYER_PHASE", 0x124, {&kPhase, 1}};

/// Versions 7 and 8.
namespace hls {

using namespace axv::hls;

enum Overlay : uint8_t { kNoOverlay, kBoxOverlay, kCrossHairsOverlay };

inline constexpr std::array kPatternId{setting("PATTERN", 7, 0, "pattern")};
inline constexpr std::array kOverlayChoice{
    setting("OVERLAY", 7, 0, "0 none, 1 box, 2 cross hairs")};
inline constexpr std::array kMaskBits{setting("COLOR_MASK", 7, 0, kColorMask.meaning)};
inline constexpr std::array kFormatCode{
    setting("FORMAT", 7, 0, "0 RGB, 1 YUV 4:4:4, 2 YUV 4:2:2, 3 YUV 4:2:0")};

inline constexpr Register kHeight{"HEIGHT", 0x10, kHalfWord};
inline constexpr Register kWidth{"WIDTH", 0x18, kHalfWord};
inline constexpr Register kBackgroundId{"BACKGROUND_PATTERN_ID", 0x20, kPatternId};
inline constexpr Register kOverlayId{"OVERLAY_ID", 0x28, kOverlayChoice};
inline constexpr Register kMaskId{"MASK_ID", 0x30, kMaskBits};
inline constexpr Register kMotionSpeed{"MOTION_SPEED", 0x38, kByte};
inline constexpr Register kColorFormat{"COLOR_FORMAT", 0x40, kFormatCode};
inline constexpr Register kCrossHairX{"CROSS_HAIR_X", 0x48, kHalfWord};
inline constexpr Register kCrossHairY{"CROSS_HAIR_Y", 0x50, kHalfWord};
inline constexpr Register kZplateHorStart{"ZPLATE_HOR_START", 0x58, kHalfWord};
inline constexpr Register kZplateHorDelta{"ZPLATE_HOR_DELTA", 0x60, kHalfWord};
inline constexpr Register kZplateVerStart{"ZPLATE_VER_START", 0x68, kHalfWord};
inline constexpr Register kZplateVerDelta{"ZPLATE_VER_DELTA", 0x70, kHalfWord};
inline constexpr Register kBoxSize{"BOX_SIZE", 0x78, kHalfWord};
inline constexpr Register kBoxColorR{"BOX_COLOR_R", 0x80, kHalfWord};
inline constexpr Register kBoxColorG{"BOX_COLOR_G", 0x88, kHalfWord};
inline constexpr Register kBoxColorB{"BOX_COLOR_B", 0x90, kHalfWord};
inline constexpr Register kEnableInput{"ENABLE_INPUT", 0x98, kByte};
inline constexpr Register kPassThruStartX{"PASS_THRU_START_X", 0xa0, kHalfWord};
inline constexpr Register kPassThruStartY{"PASS_THRU_START_Y", 0xa8, kHalfWord};
inline constexpr Register kPassThruEndX{"PASS_THRU_END_X", 0xb0, kHalfWord};
inline constexpr Register kPassThruEndY{"PASS_THRU_END_Y", 0xb8, kHalfWord};
inline constexpr Register kDpDynamicRange{"DP_DYNAMIC_RANGE", 0xc0, kByte};
inline constexpr Register kDpYuvCoef{"DP_YUV_COEF", 0xc8, kByte};
// Version 8 only.
inline constexpr Register kFieldId{"FIELD_ID", 0xd0, kHalfWord};
inline constexpr Register kBackgroundMotion{"BCK_MOTION_EN", 0xd8, kHalfWord};

} // namespace hls

} // namespace axv::tpg
