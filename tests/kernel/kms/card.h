#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include <xf86drmMode.h>

#include "fpga/base/unique_fd.h"
#include "tests/elements/element_test.h"

// vkms as another program sees it: through libdrm alone, with nothing of the back end.

namespace axv::test {

inline constexpr const char* kCard = "/dev/dri/card0";

/// A descriptor of the card, and its one output.
class Card {
public:
    /// Opens it. It is the master only if `master` is set.
    explicit Card(bool master = false);
    /// Shares the descriptor of this process's running sink, which is the master.
    static Card ofTheSink();

    int fd() const { return fd_.get(); }
    uint32_t connector() const { return connector_; }

    /// The clock in kHz, the eight numbers and the flags of a modeline; "off" without a mode.
    std::string modeline() const;
    uint32_t framebuffer() const;
    uint32_t cursorFramebuffer() const;
    /// What the CRTC puts out, as BGRx. For a master.
    Bytes writeBack() const;

    // These are for a master too.

    /// Sets the connector's first mode of that width.
    void showDesktop(unsigned width) const;
    /// The legacy call makes a framebuffer that lasts only while it is shown.
    void showCursor(bool legacy) const;
    void switchOff() const;

private:
    explicit Card(UniqueFd descriptor);

    uint32_t cursorPlane() const;

    UniqueFd fd_;
    uint32_t crtc_ = 0;
    uint32_t connector_ = 0;
    uint32_t writeback_ = 0;
};

} // namespace axv::test
