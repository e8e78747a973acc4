#pragma once

#include <mutex>

#include "fpga/backend/uio/range_lock.h"
#include "fpga/design/design.h"

// The kernel takes its memory back from a process that dies, while a DMA would go on writing into
// it. So the program axivideo-guardian holds each buffer too, and halts the channel before it ends.

namespace axv {

/// A message on the guardian's socket, which is its descriptor 3. It answers its start and each of
/// these with kGuardianAgrees, or with a sentence.
struct GuardianOrder {
    enum class Kind : uint64_t { Hold, Drop, Leave };

    Kind kind = Kind::Leave;
    ByteRange buffer; // Its descriptor comes with Hold.
};
inline constexpr std::string_view kGuardianAgrees = ".";

/// The guardian of one channel. Destroying this without dismiss() is like a death. For any thread.
class Guardian {
public:
    /// Returns once no signal but SIGKILL can end it. Throws if it cannot be started.
    Guardian(const Design& design, Endpoint channel);

    /// Throws if the guardian has gone.
    void hold(int dmaBuf, ByteRange buffer);
    void drop(uint64_t address) noexcept;
    /// It lets go, and touches no core.
    void dismiss() noexcept;

private:
    bool tell(GuardianOrder order, int fd = -1) noexcept;

    std::mutex mutex_;
    UniqueFd socket_;
    bool isHeard_ = true;
};

} // namespace axv
