#pragma once

#include <map>

#include "fpga/cores/custom/config.h"
#include "fpga/cores/custom/registers.h"
#include "fpga/cores/kit/hls/control_block.h"

namespace axv::custom {

/// The AXI4-Lite port of a core that we do not know: HLS's control registers if it has them, and
/// plain storage at every other offset.
class RegisterPort final : public RegisterBus {
public:
    explicit RegisterPort(const Config& config)
        : isHls_(config.isHls), resetValues_(config.resetValues), words_(resetValues_)
    {
    }

    uint32_t read(uint32_t offset) override
    {
        if (isControl(offset))
            return control_.read(offset);
        const auto word = words_.find(offset);
        return word != words_.end() ? word->second : 0;
    }

    void write(uint32_t offset, uint32_t value) override
    {
        if (heldInReset_)
            return;
        if (isControl(offset))
            control_.write(offset, value);
        else
            words_[offset] = value;
    }

    void holdInReset(bool held)
    {
        heldInReset_ = held;
        if (held) {
            control_.reset();
            words_ = resetValues_;
        }
    }

    bool isRunning() const { return !heldInReset_ && (!isHls_ || control_.started()); }
    bool interrupting() const { return control_.interrupting(); }
    void finishFrame()
    {
        if (isHls_)
            control_.finishCall();
    }

private:
    bool isControl(uint32_t offset) const { return isHls_ && offset <= hls::kIsr.offset; }

    bool isHls_;
    bool heldInReset_ = false;
    hls::ControlBlock control_{kRegisters};
    std::map<uint32_t, uint32_t> resetValues_;
    std::map<uint32_t, uint32_t> words_;
};

} // namespace axv::custom
