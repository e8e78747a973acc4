#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "fpga/cores/kit/register_table.h"

/// The AXI VDMA's registers, by their names in PG020.
namespace axv::vdma {

inline constexpr Access kRo = Access::ReadOnly;
inline constexpr Access kRw = Access::ReadWrite;
inline constexpr Access kW1c = Access::WriteOneToClear;

// clang-format off

// VDMACR
inline constexpr RegisterField kRun{"RS", 0, 0, kRw, 0, "run"};
inline constexpr RegisterField kCircular{"Circular_Park", 1, 1, kRw, 1, "circular, not parked"};
inline constexpr RegisterField kReset{"Reset", 2, 2, kRw, 0, "reset in progress"};
inline constexpr RegisterField kGenlockEnable{"GenlockEn", 3, 3, kRw, 0, "genlock on"};
inline constexpr RegisterField kHaltOnCount{"FrameCntEn", 4, 4, kRw, 0, "halts after the frame count"};
inline constexpr RegisterField kGenlockInternal{"GenlockSrc", 7, 7, kRw, 1, "internal genlock bus"};
inline constexpr RegisterField kReadMaster{"RdPntrNum", 11, 8, kRw, 0, "external genlock input in use"};
inline constexpr RegisterField kWriteMaster{"WrPntrNum", 11, 8, kRw, 0, "external genlock input in use"};
inline constexpr RegisterField kFrameIrqEnable{"FrmCnt_IrqEn", 12, 12, kRw, 0, "frame count interrupt on"};
inline constexpr RegisterField kDelayIrqEnable{"DlyCnt_IrqEn", 13, 13, kRw, 0, "delay interrupt on"};
inline constexpr RegisterField kErrorIrqEnable{"Err_IrqEn", 14, 14, kRw, 0, "error interrupt on"};
inline constexpr RegisterField kRepeatOnError{"Repeat_En", 15, 15, kRw, 0, "reuses the store of a bad frame"};
inline constexpr RegisterField kFrameCount{"IRQFrameCount", 23, 16, kRw, 1, "frames for each interrupt"};
inline constexpr RegisterField kDelayCount{"IRQDelayCount", 31, 24, kRw, 0, "ticks of silence before an interrupt, 0 for none"};

// VDMASR
inline constexpr RegisterField kHalted{"Halted", 0, 0, kRo, 1, "halted"};
inline constexpr RegisterField kInternalError{"VDMAIntErr", 4, 4, kW1c, 0, "internal error (zero or mismatched size)"};
inline constexpr RegisterField kSlaveError{"VDMASlvErr", 5, 5, kRo, 0, "slave error"};
inline constexpr RegisterField kDecodeError{"VDMADecErr", 6, 6, kRo, 0, "decode error"};
inline constexpr RegisterField kSofEarly{"SOFEarlyErr", 7, 7, kW1c, 0, "sof-early (fewer lines than VSIZE)"};
inline constexpr RegisterField kEolEarly{"EOLEarlyErr", 8, 8, kW1c, 0, "eol-early (fewer bytes than HSIZE)"};
inline constexpr RegisterField kSofLate{"SOFLateErr", 11, 11, kW1c, 0, "sof-late (more lines than VSIZE)"};
inline constexpr RegisterField kFrameIrq{"FrmCnt_Irq", 12, 12, kW1c, 0, "frame count interrupt"};
inline constexpr RegisterField kDelayIrq{"DlyCnt_Irq", 13, 13, kW1c, 0, "delay interrupt"};
inline constexpr RegisterField kErrorIrq{"Err_Irq", 14, 14, kW1c, 0, "error interrupt"};
inline constexpr RegisterField kEolLate{"EOLLateErr", 15, 15, kW1c, 0, "eol-late (more bytes than HSIZE)"};
inline constexpr RegisterField kFramesLeft{"IRQFrameCntSts", 23, 16, kRo, 1, "frames until the next interrupt"};
inline constexpr RegisterField kDelayTicks{"IRQDelayCntSts", 31, 24, kRo, 0, "ticks of silence so far"};

// S2MM_VDMA_IRQ_MASK
inline constexpr RegisterField kMaskSofEarly{"IRQMaskSOFEarlyErr", 0, 0, kRw, 0, "no interrupt for sof-early"};
inline constexpr RegisterField kMaskEolEarly{"IRQMaskEOLEarlyErr", 1, 1, kRw, 0, "no interrupt for eol-early"};
inline constexpr RegisterField kMaskSofLate{"IRQMaskSOFLateErr", 2, 2, kRw, 0, "no interrupt for sof-late"};
inline constexpr RegisterField kMaskEolLate{"IRQMaskEOLLateErr", 3, 3, kRw, 0, "no interrupt for eol-late"};

// PARK_PTR_REG
inline constexpr RegisterField kReadPark{"RdFrmPtrRef", 4, 0, kRw, 0, "store that MM2S parks on"};
inline constexpr RegisterField kWritePark{"WrFrmPtrRef", 12, 8, kRw, 0, "store that S2MM parks on"};
inline constexpr RegisterField kReadStore{"RdFrmStore", 20, 16, kRo, 0, "store that MM2S is on, or failed on"};
inline constexpr RegisterField kWriteStore{"WrFrmStore", 28, 24, kRo, 0, "store that S2MM is on, or failed on"};

// FRMPTR_STS
inline constexpr RegisterField kReadPointerOut{"MM2SFrmPtrOut", 4, 0, kRo, 0, "store that MM2S is on"};
inline constexpr RegisterField kReadPointerIn{"MM2SFrmPtrIn", 12, 8, kRo, 0, "store of MM2S's genlock partner"};
inline constexpr RegisterField kWritePointerOut{"S2MMFrmPtrOut", 20, 16, kRo, 0, "store that S2MM is on"};
inline constexpr RegisterField kWritePointerIn{"S2MMFrmPtrIn", 28, 24, kRo, 0, "store of S2MM's genlock partner"};

// VDMA_VERSION
inline constexpr RegisterField kVersionInternal{"Internal", 15, 0, kRo, 0, "for the vendor's use"};
inline constexpr RegisterField kRevision{"Revision", 19, 16, kRo, 0, "revision"};
inline constexpr RegisterField kMinorVersion{"MinorVersion", 27, 20, kRo, 0x20, "minor version, as two hex digits"};
inline constexpr RegisterField kMajorVersion{"MajorVersion", 31, 28, kRo, 6, "major version"};

// FRMDLY_STRIDE
inline constexpr RegisterField kStride{"Stride", 15, 0, kRw, 0, "bytes from one line to the next"};
inline constexpr RegisterField kFrameDelay{"FrameDelay", 28, 24, kRw, 1, "stores that a genlock slave trails by"};

// Registers of one field.
inline constexpr RegisterField kBank{"RegIndex", 0, 0, kRw, 0, "start addresses 17 to 32 are in view"};
inline constexpr RegisterField kStoresInUse{"FrameStores", 5, 0, kRw, 0, "stores in use"};
inline constexpr RegisterField kLines{"VerticalSize", 12, 0, kRw, 0, "lines"};
inline constexpr RegisterField kLineBytes{"HorizontalSize", 15, 0, kRw, 0, "bytes in a line"};
inline constexpr RegisterField kAddress{"StartAddress", 31, 0, kRw, 0, "address of a store, or half of one"};
inline constexpr RegisterField kFlip{"EnableVerticalFlip", 0, 0, kRw, 1, "writes the last line first in memory"};
inline constexpr RegisterField kShortLineBytes{"S2MMHsizeSts", 15, 0, kRo, 0, "bytes in the first short line"};
inline constexpr RegisterField kShortFrameLines{"S2MMVsizeSts", 12, 0, kRo, 0, "lines in the first short frame"};

// clang-format on

constexpr std::array<RegisterField, 13> controlFields(const RegisterField& master)
{
    return {kRun,
            kCircular,
            kReset,
            kGenlockEnable,
            kHaltOnCount,
            kGenlockInternal,
            master,
            kFrameIrqEnable,
            kDelayIrqEnable,
            kErrorIrqEnable,
            kRepeatOnError,
            kFrameCount,
            kDelayCount};
}

constexpr RegisterField resettingTo(uint32_t reset, RegisterField field)
{
    field.reset = reset;
    return field;
}

inline constexpr auto kReadControlFields = controlFields(kReadMaster);
inline constexpr auto kWriteControlFields = controlFields(kWriteMaster);
inline constexpr std::array kReadStatusFields{
    kHalted,   kInternalError, kSlaveError, kDecodeError, kSofEarly,
    kFrameIrq, kDelayIrq,      kErrorIrq,   kFramesLeft,  kDelayTicks};
inline constexpr std::array kWriteStatusFields{
    kHalted,    kInternalError, kSlaveError, kDecodeError, kSofEarly, kEolEarly,
    kSofLate,   kFrameIrq,      kDelayIrq,   kErrorIrq,    kEolLate,  resettingTo(0, kFramesLeft),
    kDelayTicks};
inline constexpr std::array kMaskFields{kMaskSofEarly, kMaskEolEarly, kMaskSofLate, kMaskEolLate};
inline constexpr std::array kParkFields{kReadPark, kWritePark, kReadStore, kWriteStore};
inline constexpr std::array kPointerFields{kReadPointerOut, kReadPointerIn, kWritePointerOut,
                                           kWritePointerIn};
inline constexpr std::array kVersionFields{kVersionInternal, kRevision, kMinorVersion,
                                           kMajorVersion};
inline constexpr std::array kStrideFields{kStride, kFrameDelay};

inline constexpr Register kFramePointers{"FRMPTR_STS", 0x24, kPointerFields};
inline constexpr Register kParkPointer{"PARK_PTR_REG", 0x28, kParkFields};
inline constexpr Register kVersion{"VDMA_VERSION", 0x2C, kVersionFields};
inline constexpr Register kIrqMask{"S2MM_VDMA_IRQ_MASK", 0x3C, kMaskFields};
inline constexpr Register kVerticalFlip{"ENABLE_VERTICAL_FLIP", 0xEC, {&kFlip, 1}};
inline constexpr Register kHsizeStatus{"S2MM_HSIZE_STATUS", 0xF0, {&kShortLineBytes, 1}};
inline constexpr Register kVsizeStatus{"S2MM_VSIZE_STATUS", 0xF4, {&kShortFrameLines, 1}};

/// What each channel has one of.
struct ChannelRegisters {
    std::string_view name;
    Register control;
    Register status;
    Register index;
    Register frameStores;
    Register vsize;
    Register hsize;
    Register stride;
    Register startAddress; // The first of kBankWords.
    RegisterField master;
    RegisterField park;
    RegisterField store;
    RegisterField pointerOut;
    RegisterField pointerIn;
};

inline constexpr ChannelRegisters kMm2s{
    .name = "MM2S",
    .control = {"MM2S_VDMACR", 0x00, kReadControlFields},
    .status = {"MM2S_VDMASR", 0x04, kReadStatusFields},
    .index = {"MM2S_REG_INDEX", 0x14, {&kBank, 1}},
    .frameStores = {"MM2S_FRMSTORE", 0x18, {&kStoresInUse, 1}},
    .vsize = {"MM2S_VSIZE", 0x50, {&kLines, 1}},
    .hsize = {"MM2S_HSIZE", 0x54, {&kLineBytes, 1}},
    .stride = {"MM2S_FRMDLY_STRIDE", 0x58, kStrideFields},
    .startAddress = {"MM2S_START_ADDRESS", 0x5C, {&kAddress, 1}},
    .master = kReadMaster,
    .park = kReadPark,
    .store = kReadStore,
    .pointerOut = kReadPointerOut,
    .pointerIn = kReadPointerIn,
};

inline constexpr ChannelRegisters kS2mm{
    .name = "S2MM",
    .control = {"S2MM_VDMACR", 0x30, kWriteControlFields},
    .status = {"S2MM_VDMASR", 0x34, kWriteStatusFields},
    .index = {"S2MM_REG_INDEX", 0x44, {&kBank, 1}},
    .frameStores = {"S2MM_FRMSTORE", 0x48, {&kStoresInUse, 1}},
    .vsize = {"S2MM_VSIZE", 0xA0, {&kLines, 1}},
    .hsize = {"S2MM_HSIZE", 0xA4, {&kLineBytes, 1}},
    .stride = {"S2MM_FRMDLY_STRIDE", 0xA8, kStrideFields},
    .startAddress = {"S2MM_START_ADDRESS", 0xAC, {&kAddress, 1}},
    .master = kWriteMaster,
    .park = kWritePark,
    .store = kWriteStore,
    .pointerOut = kWritePointerOut,
    .pointerIn = kWritePointerIn,
};

inline constexpr unsigned kBankWords = 16;
inline constexpr unsigned kMaxStores = 32;

inline constexpr uint32_t kBusErrors = kSlaveError.mask() | kDecodeError.mask();
inline constexpr uint32_t kSizeErrors =
    kSofEarly.mask() | kEolEarly.mask() | kSofLate.mask() | kEolLate.mask();
inline constexpr uint32_t kErrors = kInternalError.mask() | kBusErrors | kSizeErrors;
/// The same bits of VDMACR enable them.
inline constexpr uint32_t kInterrupts = kFrameIrq.mask() | kDelayIrq.mask() | kErrorIrq.mask();

/// Every register, with the start addresses numbered from 1.
RegisterTable registerTable();

} // namespace axv::vdma
