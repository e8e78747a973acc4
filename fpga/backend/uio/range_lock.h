#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "fpga/backend/uio/uio_node.h"

// How processes, and the elements of one, share cores and DMA memory: by locks on byte ranges of
// the device nodes. The kernel drops them when a process dies, and they need no writable folder.

namespace axv {

struct ByteRange {
    uint64_t start = 0;
    uint64_t bytes = 0;

    uint64_t end() const { return start + bytes; }
};

/// A descriptor of its own, which holds its locks until it is destroyed.
class RangeLock {
public:
    explicit RangeLock(const std::string& path) : node_(openRootsDevice(path)) {}
    /// For the ranges of one core, on `path` if that is another of its devices.
    explicit RangeLock(const UioNode& core, const std::string& path = {});

    /// False if somebody else has a part of `range`.
    [[nodiscard]] bool take(ByteRange range);
    /// False if somebody else has taken a part; others may share it. Each of the two calls turns a
    /// lock that the other has made.
    [[nodiscard]] bool share(ByteRange range);
    /// One of the others' locks that overlap `range`.
    std::optional<ByteRange> obstacleIn(ByteRange range) const;

private:
    bool tryLock(ByteRange range, short type);

    DeviceNode node_;
    uint64_t origin_ = 0;
};

/// What one element can have to itself. The numbers are shared with other versions of axivideo.
enum class CorePart : uint8_t { Whole = 0, ReadChannel = 1, WriteChannel = 2 };

/// Each part has so many bytes, which is more than the largest process id.
inline constexpr uint64_t kBytesPerPart = uint64_t{1} << 23;
/// Shared by all who use a core that several may.
inline constexpr ByteRange kUsersRange{3 * kBytesPerPart, 1};
/// Taken for one change to the registers of such a core.
inline constexpr ByteRange kUpdateRange{kUsersRange.start + 1, 1};
/// Shared by all who rely on a GPIO line as a reset.
constexpr ByteRange lineRange(unsigned line)
{
    return {kUpdateRange.start + 1 + line, 1};
}

/// The sole right to drive a core or a channel, through whichever of its UIO devices.
class CoreClaim {
public:
    /// Throws, naming the holder, if `what` is taken.
    CoreClaim(const UioNode& node, CorePart part, const std::string& what);

    /// "process 12 (gst-launch-1.0)", if it is taken.
    static std::optional<std::string> holderOf(const UioNode& node, CorePart part);

private:
    std::vector<RangeLock> locks_;
};

} // namespace axv
