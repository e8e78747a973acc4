#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "fpga/base/device_node.h"
#include "tests/conformance/conformance.h"
#include "tests/kernel/guest.h"
#include "tests/kernel/performance_log.h"

// What the tests of the V4L2 back end share.

namespace axv::test {

/// The guest may stand still for longer than the default.
inline constexpr std::string_view kPatient = "timeout-ms=40000";

/// `element device=...`, for the node with that name.
std::string on(std::string_view element, std::string_view node);
Launch launchOn(std::string element, std::string node);

/// Waits until the last frame at `out` is `picture`.
Observed waitForPicture(Pipeline& pipeline, const Bytes& picture);
Fault waitForFault(Pipeline& pipeline, FaultKind kind);

/// By the name that the driver gives it.
void setControl(std::string_view node, std::string_view name, int value);
/// Likewise, to the item of a menu whose name starts with `item`.
void chooseItem(std::string_view node, std::string_view name, std::string_view item);

/// Another program, which has buffers on a single-planar capture node.
DeviceNode occupy(std::string_view node);

/// Calls `see` with each buffer that reaches the element's sink pad. It may replace the buffer.
void watchBuffers(const Pipeline& pipeline, const char* element,
                  std::function<void(gst::Ref<GstBuffer>&)> see);
bool isDmaBuf(GstBuffer* buffer);

/// Notes every DMA_BUF_IOCTL_SYNC of this process on its way to the kernel, and the reasons in the
/// performance log.
class CopyWatch {
public:
    CopyWatch();
    ~CopyWatch();
    CopyWatch(const CopyWatch&) = delete;
    CopyWatch& operator=(const CopyWatch&) = delete;

    /// How many accesses with these DMA_BUF_SYNC flags were begun and then ended. Fails the test
    /// for one that lacks either half.
    size_t accesses(uint64_t flags) const;
    std::vector<std::string> reasons() const { return log_.lines(); }

private:
    PerformanceLog log_{GST_LEVEL_DEBUG};
};

} // namespace axv::test
