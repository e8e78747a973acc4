#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "fpga/cores/kit/ug934/registers.h"
#include "fpga/stream/bus_format.h"
#include "fpga/stream/raster.h"

// UG934's timing registers (Table 3-3), and their values for a timing. Horizontal values count
// clocks, and position 0 is the first active pixel of the first active line.

namespace axv::vtc {

using ug934::controlBit;

constexpr RegisterField lowHalf(std::string_view name)
{
    return {name, 13, 0, Access::ReadWrite};
}

constexpr RegisterField highHalf(std::string_view name)
{
    return {name, 29, 16, Access::ReadWrite};
}

inline constexpr std::array kActiveSizeFields{lowHalf("ACTIVE_HSIZE"), highHalf("ACTIVE_VSIZE")};
inline constexpr std::array kHsizeFields{lowHalf("FRAME_HSIZE")};
inline constexpr std::array kVsizeFields{lowHalf("F0_VSIZE"), highHalf("F1_VSIZE")};
inline constexpr std::array kEdgeFields{lowHalf("START"), highHalf("END")};

inline constexpr RegisterField kLocked{"LOCKED", 0, 0, Access::ReadOnly, 0, "locked"};
inline constexpr RegisterField kVblankStarted =
    ug934::eventBit("VBLANK_START_DETECT", 1, "vertical blanking began");
inline constexpr RegisterField kVblankEnded =
    ug934::eventBit("VBLANK_END_DETECT", 2, "active video began");
inline constexpr std::array kTimingStatusFields{kLocked, kVblankStarted, kVblankEnded};

inline constexpr RegisterField kVideoFormat{"VIDEO_FORMAT", 3, 0, Access::ReadWrite};
inline constexpr RegisterField kNbits{"NBITS", 5, 4, Access::ReadWrite};
inline constexpr RegisterField kInterlaced = controlBit("INTERLACED", 6, "interlaced");
inline constexpr RegisterField kChromaParity =
    controlBit("CHROMA_PARITY", 8, "the first line has chroma");
inline constexpr std::array kEncodingFields{
    kVideoFormat, kNbits, kInterlaced, controlBit("FIELD_PARITY", 7, "odd field"), kChromaParity};

inline constexpr RegisterField kVblankHigh = controlBit("VBLANK_POL", 0, "vblank is active high");
inline constexpr RegisterField kHblankHigh = controlBit("HBLANK_POL", 1, "hblank is active high");
inline constexpr RegisterField kVsyncHigh = controlBit("VSYNC_POL", 2, "vsync is active high");
inline constexpr RegisterField kHsyncHigh = controlBit("HSYNC_POL", 3, "hsync is active high");
// The timing controller has three more than UG934.
inline constexpr RegisterField kActiveVideoHigh =
    controlBit("ACTIVE_VIDEO_POL", 4, "data enable is active high");
inline constexpr RegisterField kActiveChromaHigh =
    controlBit("ACTIVE_CHROMA_POL", 5, "active chroma is active high");
inline constexpr RegisterField kFieldIdHigh =
    controlBit("FIELD_ID_POL", 6, "the field signal is active high");
inline constexpr std::array kPolarityFields{kVblankHigh, kHblankHigh,      kVsyncHigh,
                                            kHsyncHigh,  kActiveVideoHigh, kActiveChromaHigh,
                                            kFieldIdHigh};

inline constexpr Register kActiveSize{"ACTIVE_SIZE", 0x20, kActiveSizeFields};
inline constexpr Register kTimingStatus{"TIMING_STATUS", 0x24, kTimingStatusFields};
inline constexpr Register kEncoding{"ENCODING", 0x28, kEncodingFields};
inline constexpr Register kPolarity{"POLARITY", 0x2c, kPolarityFields};
inline constexpr Register kHsize{"HSIZE", 0x30, kHsizeFields};
inline constexpr Register kVsize{"VSIZE", 0x34, kVsizeFields};
inline constexpr Register kHsyncEdges{"HSYNC", 0x38, kEdgeFields};
inline constexpr Register kF0VblankH{"F0_VBLANK_H", 0x3c, kEdgeFields};
inline constexpr Register kF0VsyncV{"F0_VSYNC_V", 0x40, kEdgeFields};
inline constexpr Register kF0VsyncH{"F0_VSYNC_H", 0x44, kEdgeFields};
inline constexpr Register kF1VblankH{"F1_VBLANK_H", 0x48, kEdgeFields};
inline constexpr Register kF1VsyncV{"F1_VSYNC_V", 0x4c, kEdgeFields};
inline constexpr Register kF1VsyncH{"F1_VSYNC_H", 0x50, kEdgeFields};

/// Those that describe a timing: all but TIMING_STATUS.
inline constexpr std::array kTimingRegisters{kActiveSize, kEncoding,   kPolarity,  kHsize,
                                             kVsize,      kHsyncEdges, kF0VblankH, kF0VsyncV,
                                             kF0VsyncH,   kF1VblankH,  kF1VsyncV,  kF1VsyncH};

/// A value for each of kTimingRegisters.
class TimingWords {
public:
    uint32_t& operator[](const Register& reg) { return words_[indexOf(reg)]; }
    uint32_t operator[](const Register& reg) const { return words_[indexOf(reg)]; }

    bool operator==(const TimingWords&) const = default;

private:
    static constexpr size_t indexOf(const Register& reg)
    {
        return (reg.offset - kActiveSize.offset) / 4;
    }

    std::array<uint32_t, kTimingRegisters.size() + 1> words_{};
};

/// Where the registers put the edges of vsync.
enum class VsyncConvention : uint8_t {
    Ug934, // Table 3-5: on the first active pixel of line active + front porch.
    Exact, // Where the timing has them, on hsync's leading edge, which is in the line before.
};

struct Encoding {
    StreamFormat format = StreamFormat::Rgb;
    unsigned componentWidth = 8;    // NBITS has the least of 8, 10, 12 and 16 that holds it.
    bool firstLineHasChroma = true; // Of 4:2:0. Table 3-5's example has this clear.
};

/// `timing` counts clocks: see inClocks(). Throws if a value needs more than UG934's 16 bits.
TimingWords timingWords(const VideoTiming& timing, const Encoding& encoding = {},
                        VsyncConvention convention = VsyncConvention::Ug934,
                        const RasterSignals& signals = {});

/// The timing that these values put on the wire, without a pixel clock: the inverse of the Exact
/// convention. Empty if their edges are out of order.
std::optional<VideoTiming> timingOf(const TimingWords& words);
RasterSignals signalsOf(const TimingWords& words);

} // namespace axv::vtc
