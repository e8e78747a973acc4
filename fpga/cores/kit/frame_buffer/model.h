#pragma once

#include <array>
#include <optional>

#include "fpga/cores/kit/core.h"
#include "fpga/cores/kit/dma_channel.h"
#include "fpga/cores/kit/frame_buffer/config.h"
#include "fpga/cores/kit/frame_buffer/registers.h"
#include "fpga/cores/kit/hls/control_block.h"
#include "fpga/video/frame.h"

namespace axv::frame_buffer {

/// All of a model but its stream.
class ModelBase : public CoreModel, private RegisterBus {
public:
    std::optional<CoreAccess> access(unsigned /*channel*/) override
    {
        return CoreAccess{*this, interrupt_, clock_};
    }
    bool interrupting(unsigned /*channel*/) const override { return control_.interrupting(); }
    void holdInReset(bool held) override;

protected:
    /// The arguments of one call, as they were when it began.
    struct Call {
        const Layout* layout = nullptr; // Null if they make no picture: nothing then moves.
        unsigned width = 0;
        unsigned height = 0;
        uint64_t stride = 0;
        std::array<uint64_t, 3> addresses{};
    };

    ModelBase(const ModelContext& context, const Variant& variant, Config config);

    /// `isNewLine`: the call makes a picture, whose format or width is not that of the last.
    virtual void onCall(bool isNewLine) = 0;
    virtual void onReset() {}

    const Config& config() const { return config_; }
    /// The stream as the call's format takes it.
    const BusFormat& bus() const { return bus_; }
    const Call& call() const { return call_; }
    Reporter& reporter() const { return reporter_; }
    bool isReady() const { return control_.started() && call_.layout != nullptr && !flushed_; }
    void finishCall();
    /// The rows in memory of the band that has this line. Empty after a fault.
    std::optional<Band> mapBand(unsigned line, EmulatedMemory::Direction direction);

private:
    uint32_t read(uint32_t offset) override { return control_.read(offset); }
    void write(uint32_t offset, uint32_t value) override;
    void beginCall();

    CoreClock& clock_;
    EmulatedMemory& memory_;
    Reporter& reporter_;
    const Variant& variant_;
    Config config_;
    BusFormat bus_;
    hls::ControlBlock control_;
    EmulatedInterrupt interrupt_;
    bool heldInReset_ = false;
    bool flushed_ = false;
    Call call_;
};

} // namespace axv::frame_buffer
