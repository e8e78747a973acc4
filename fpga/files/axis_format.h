#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

/// The layout of .axis files, as docs/stream-files.md gives it. It is stored, so it never changes
/// within a version. The host is little-endian, as the file is.
namespace axv::axis {

inline constexpr std::string_view kMagic = "\x89"
                                           "AXIS\r\n\x1a";
inline constexpr uint32_t kVersion = 1;
inline constexpr size_t kFileHeaderBytes = kMagic.size() + sizeof(kVersion);

inline constexpr uint32_t kPayloadBytes = uint32_t{1} << 20;
inline constexpr uint32_t kIdleClocks = uint32_t{1} << 20;

enum class Kind : uint8_t {
    Describe = 1,
    Beats = 2,
    Clocks = 3,
    IdleClocks = 4,
    FrameStart = 5,
    FrameEnd = 6,
    Silence = 7,
    Gap = 8,
    End = 9,
};

// The flags of Beats. The lowest two are the first beat's TUSER.
inline constexpr uint8_t kFirstUser = 3;
inline constexpr uint8_t kLaterUser1 = 4;
inline constexpr uint8_t kLast = 8;

// The flags of Clocks and IdleClocks are a set of ClockedSignal.
inline constexpr uint8_t kSignals = 63;

// The flags of FrameStart.
inline constexpr uint8_t kHasTime = 1;
inline constexpr uint8_t kHasDuration = 2;
inline constexpr uint8_t kHasField = 4;
inline constexpr uint8_t kBottomField = 8;

// The flags of End.
inline constexpr uint8_t kUnmarked = 1;
inline constexpr uint8_t kCut = 2;

struct RecordHeader {
    Kind kind{};
    uint8_t flags = 0;
    uint16_t check = 0;
    uint32_t length = 0; // Of the payload that follows.

    /// Tells damage from a kind that a later writer added. Never right for all zeros or all ones.
    constexpr uint16_t expectedCheck() const
    {
        const unsigned first = static_cast<unsigned>(kind) | unsigned{flags} << 8;
        return static_cast<uint16_t>(~(first ^ length ^ length >> 16));
    }
};
static_assert(sizeof(RecordHeader) == 8);

struct FrameTimes {
    int64_t time = 0;
    int64_t duration = 0;
};

} // namespace axv::axis
