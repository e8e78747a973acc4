#pragma once

#include <array>

#include "fpga/base/error.h"
#include "fpga/cores/vtc/timing_registers.h"

// The Video Timing Controller, v6. The detector has UG934's first set of timing registers and the
// generator the second.

namespace axv::vtc {

using ug934::eventBit;

inline constexpr uint32_t kModelVersion = 0x06010000;
inline constexpr unsigned kFrameSyncs = 16;

inline constexpr unsigned kLargestCount = kHsizeFields[0].max();
inline constexpr uint32_t kOtherSignalsHigh =
    kActiveVideoHigh.mask() | kActiveChromaHigh.mask() | kFieldIdHigh.mask();

/// The core's counters are narrower than UG934's fields.
inline bool fitsCore(const VideoTiming& clocks)
{
    return clocks.htotal() <= kLargestCount && clocks.fieldLines(0) <= kLargestCount &&
           clocks.fieldLines(1) <= kLargestCount;
}

/// Throws unless a timing in pixels is whole clocks, and fits.
inline void checkFitsCore(const VideoTiming& timing, unsigned pixelsPerClock)
{
    if (!fitsCore(inClocks(timing, pixelsPerClock)))
        throw Error(ErrorKind::Format,
                    "The timing controller counts up to {} clocks a line and lines a field, which "
                    "is too few for {} at {} per clock.",
                    kLargestCount, toString(timing), counted(pixelsPerClock, "pixel"));
}

inline constexpr RegisterField kGenEnable = controlBit("GEN_ENABLE", 2, "generator enabled");
inline constexpr RegisterField kDetEnable = controlBit("DET_ENABLE", 3, "detector enabled");

// Where one of these is clear, the generator takes that value from the detector.
inline constexpr RegisterField kHorizontalSources{"H_SOURCES", 11, 8, Access::ReadWrite};
inline constexpr RegisterField kVerticalSources{"V_SOURCES", 18, 13, Access::ReadWrite};
inline constexpr RegisterField kPolaritySources{"POLARITY_SOURCES", 26, 20, Access::ReadWrite};
inline constexpr uint32_t kAllSources =
    kHorizontalSources.mask() | kVerticalSources.mask() | kPolaritySources.mask();

inline constexpr RegisterField kInterlaceSource =
    controlBit("INTERLACE_SRC", 19, "interlace from the generator's registers");
inline constexpr std::array kControlFields{
    controlBit("SW_ENABLE", 0, "generator and detector enabled"),
    ug934::kRegUpdate,
    kGenEnable,
    kDetEnable,
    controlBit("SYNC_ENABLE", 5, "generator follows the detector's phase"),
    kHorizontalSources,
    kVerticalSources,
    kInterlaceSource,
    kPolaritySources,
    ug934::kFrameSyncReset,
    ug934::kSwReset,
};
inline constexpr Register kControl{"CONTROL", ug934::kControl.offset, kControlFields};

inline constexpr RegisterField kLock = eventBit("LOCK", 8, "lock gained");
inline constexpr RegisterField kLockLoss = eventBit("LOCK_LOSS", 9, "lock lost");
inline constexpr RegisterField kDetVblank = eventBit("DET_VBLANK", 10, "detector saw blanking");
inline constexpr RegisterField kDetActive =
    eventBit("DET_ACTIVE_VIDEO", 11, "detector saw active video");
inline constexpr RegisterField kGenVblank = eventBit("GEN_VBLANK", 12, "generator began blanking");
inline constexpr RegisterField kGenActive =
    eventBit("GEN_ACTIVE_VIDEO", 13, "generator began active video");
inline constexpr RegisterField kFsync{"FSYNC", 31, 16, Access::WriteOneToClear};
inline constexpr std::array kStatusFields{kLock,      kLockLoss,  kDetVblank, kDetActive,
                                          kGenVblank, kGenActive, kFsync};
inline constexpr Register kStatus{"STATUS", ug934::kStatus.offset, kStatusFields};

inline constexpr RegisterField kVblankLock = eventBit("VBLANK_LOCK", 16, "vblank locked");
inline constexpr RegisterField kHblankLock = eventBit("HBLANK_LOCK", 17, "hblank locked");
inline constexpr RegisterField kVsyncLock = eventBit("VSYNC_LOCK", 18, "vsync locked");
inline constexpr RegisterField kHsyncLock = eventBit("HSYNC_LOCK", 19, "hsync locked");
inline constexpr RegisterField kActiveLock =
    eventBit("ACTIVE_VIDEO_LOCK", 20, "data enable locked");
inline constexpr std::array kErrorFields{kVblankLock, kHblankLock, kVsyncLock, kHsyncLock,
                                         kActiveLock};
inline constexpr Register kError{"ERROR", ug934::kError.offset, kErrorFields};

inline constexpr std::array kIrqEnableFields = ug934::enablesFor(kStatusFields);

inline constexpr RegisterField kFsyncLine = highHalf("V_START");
inline constexpr std::array kFsyncFields{lowHalf("H_START"), kFsyncLine};
inline constexpr std::array kDelayFields{lowHalf("H_DELAY"), highHalf("V_DELAY")};

/// UG934 lacks it, and both of the vendor's display drivers write it.
inline constexpr RegisterField kSecondFieldLines = highHalf("ACTIVE_VSIZE");
inline constexpr Register kGenF1ActiveSize{"GEN_F1_ACTIVE_SIZE", 0x94, {&kSecondFieldLines, 1}};

/// The generator's twin of one of UG934's timing registers.
constexpr Register inGenerator(const Register& reg, std::string_view name = {})
{
    return {name, reg.offset + 0x40, reg.fields};
}

constexpr Register frameSyncConfig(unsigned index, std::string_view name = {})
{
    return {name, 0x100 + 4 * index, kFsyncFields};
}

template <const auto& Fields>
inline constexpr auto kReadOnly = [] {
    auto fields = Fields;
    for (RegisterField& field : fields)
        field.access = Access::ReadOnly;
    return fields;
}();

inline constexpr Register kRegisters[] = {
    kControl,
    kStatus,
    kError,
    {"IRQ_ENABLE", ug934::kIrqEnable.offset, kIrqEnableFields},
    ug934::kVersion,
    {"DET_ACTIVE_SIZE", kActiveSize.offset, kReadOnly<kActiveSizeFields>},
    {"DET_TIMING_STATUS", kTimingStatus.offset, kTimingStatusFields},
    {"DET_ENCODING", kEncoding.offset, kReadOnly<kEncodingFields>},
    {"DET_POLARITY", kPolarity.offset, kReadOnly<kPolarityFields>},
    {"DET_HSIZE", kHsize.offset, kReadOnly<kHsizeFields>},
    {"DET_VSIZE", kVsize.offset, kReadOnly<kVsizeFields>},
    {"DET_HSYNC", kHsyncEdges.offset, kReadOnly<kEdgeFields>},
    {"DET_F0_VBLANK_H", kF0VblankH.offset, kReadOnly<kEdgeFields>},
    {"DET_F0_VSYNC_V", kF0VsyncV.offset, kReadOnly<kEdgeFields>},
    {"DET_F0_VSYNC_H", kF0VsyncH.offset, kReadOnly<kEdgeFields>},
    {"DET_F1_VBLANK_H", kF1VblankH.offset, kReadOnly<kEdgeFields>},
    {"DET_F1_VSYNC_V", kF1VsyncV.offset, kReadOnly<kEdgeFields>},
    {"DET_F1_VSYNC_H", kF1VsyncH.offset, kReadOnly<kEdgeFields>},
    inGenerator(kActiveSize, "GEN_ACTIVE_SIZE"),
    inGenerator(kTimingStatus, "GEN_TIMING_STATUS"),
    inGenerator(kEncoding, "GEN_ENCODING"),
    inGenerator(kPolarity, "GEN_POLARITY"),
    inGenerator(kHsize, "GEN_HSIZE"),
    inGenerator(kVsize, "GEN_VSIZE"),
    inGenerator(kHsyncEdges, "GEN_HSYNC"),
    inGenerator(kF0VblankH, "GEN_F0_VBLANK_H"),
    inGenerator(kF0VsyncV, "GEN_F0_VSYNC_V"),
    inGenerator(kF0VsyncH, "GEN_F0_VSYNC_H"),
    inGenerator(kF1VblankH, "GEN_F1_VBLANK_H"),
    inGenerator(kF1VsyncV, "GEN_F1_VSYNC_V"),
    inGenerator(kF1VsyncH, "GEN_F1_VSYNC_H"),
    kGenF1ActiveSize,
    frameSyncConfig(0, "FSYNC00_CONFIG"),
    frameSyncConfig(1, "FSYNC01_CONFIG"),
    frameSyncConfig(2, "FSYNC02_CONFIG"),
    frameSyncConfig(3, "FSYNC03_CONFIG"),
    frameSyncConfig(4, "FSYNC04_CONFIG"),
    frameSyncConfig(5, "FSYNC05_CONFIG"),
    frameSyncConfig(6, "FSYNC06_CONFIG"),
    frameSyncConfig(7, "FSYNC07_CONFIG"),
    frameSyncConfig(8, "FSYNC08_CONFIG"),
    frameSyncConfig(9, "FSYNC09_CONFIG"),
    frameSyncConfig(10, "FSYNC10_CONFIG"),
    frameSyncConfig(11, "FSYNC11_CONFIG"),
    frameSyncConfig(12, "FSYNC12_CONFIG"),
    frameSyncConfig(13, "FSYNC13_CONFIG"),
    frameSyncConfig(14, "FSYNC14_CONFIG"),
    frameSyncConfig(15, "FSYNC15_CONFIG"),
    {"GEN_GLOBAL_DELAY", 0x140, kDelayFields},
};
static_assert(isWellFormed(kRegisters));

} // namespace axv::vtc
