#pragma once

namespace axv {

/// How an operation that may wait came out. Anything but Ok means that it had no effect.
// clang-format off
enum class [[nodiscard]] Flow {
    Ok,
    Interrupted, // The element is flushing or stopping.
    TimedOut,    // The deadline passed. From a core's model: TREADY is low.
    End,         // The other side has finished for good.
};
// clang-format on

} // namespace axv
