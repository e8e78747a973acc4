#include "fpga/cores/tpg/registers.h"

#include "fpga/cores/kit/ug934/registers.h"

namespace axv::tpg {

namespace {

// The core has neither BYPASS nor TEST_PATTERN.
constexpr std::array kControlFields{ug934::kSwEnable, ug934::kRegUpdate, ug934::kFrameSyncReset,
                                    ug934::kSwReset};

// In both tables, what a later version added comes last.
constexpr std::array kTable{
    Register{ug934::kControl.name, ug934::kControl.offset, kControlFields},
    ug934::kStatus,
    ug934::kError,
    ug934::kIrqEnable,
    ug934::kVersion,
    kActiveSize,
    kPatternControl,
    kMotionSpeed,
    kCrossHairs,
    kZplateHorControl,
    kZplateVerControl,
    kBoxSize,
    kBoxColor,
    kStuckPixelThresh,
    kNoiseGain,
    kBayerPhase,
};
static_assert(isWellFormed(kTable));

constexpr std::array kHlsTable{
    hls::kApCtrl,
    hls::kGie,
    hls::kIer,
    hls::kIsr,
    hls::kHeight,
    hls::kWidth,
    hls::kBackgroundId,
    hls::kOverlayId,
    hls::kMaskId,
    hls::kMotionSpeed,
    hls::kColorFormat,
    hls::kCrossHairX,
    hls::kCrossHairY,
    hls::kZplateHorStart,
    hls::kZplateHorDelta,
    hls::kZplateVerStart,
    hls::kZplateVerDelta,
    hls::kBoxSize,
    hls::kBoxColorR,
    hls::kBoxColorG,
    hls::kBoxColorB,
    hls::kEnableInput,
    hls::kPassThruStartX,
    hls::kPassThruStartY,
    hls::kPassThruEndX,
    hls::kPassThruEndY,
    hls::kDpDynamicRange,
    hls::kDpYuvCoef,
    hls::kFieldId,
    hls::kBackgroundMotion,
};
static_assert(isWellFormed(kHlsTable));

} // namespace

RegisterTable registerTable(unsigned version)
{
    if (version < 7)
        return RegisterTable(kTable).first(kTable.size() - (version == 4 ? 1 : 0));
    return RegisterTable(kHlsTable).first(kHlsTable.size() - (version == 7 ? 2 : 0));
}

} // namespace axv::tpg
