#include "fpga/cores/tpg/control_port.h"

#include <utility>

#include "fpga/cores/tpg/registers.h"
#include "fpga/cores/ug934/control_block.h"

namespace axv::tpg {

namespace {

constexpr uint32_t kVersion4Word = 0x0400a000; // v4.00a

class ClassicPort final : public ControlPort {
public:
    ClassicPort(unsigned version, std::function<void()> onReset)
        : block_(registerTable(version),
                 version == 4 ? kVersion4Word : ug934::kVersionMajor.of(version),
                 version == 4 ? ug934::SoftReset::Holds : ug934::SoftReset::ClearsItself,
                 std::move(onReset))
    {
    }

    uint32_t read(uint32_t offset) override { return block_.read(offset); }
    void write(uint32_t offset, uint32_t value) override { block_.write(offset, value); }

    void reset() override { block_.reset(); }
    bool running() const override { return block_.enabled(); }
    bool interrupting() const override { return block_.interrupting(); }

    const RegisterFile& latch() override
    {
        block_.commit();
        return block_.active();
    }
    void startFrame() override { block_.startFrame(); }
    void endFrame(bool complete) override
    {
        if (complete)
            block_.endFrame();
        else
            block_.abandonFrame();
    }
    void flagErrors(const Framer::Placement& placement) override { block_.flagErrors(placement); }

private:
    ug934::ControlBlock block_;
};

/// One call of the synthesised function makes one frame, and AP_START stays set throughout.
class HlsPort final : public ControlPort {
public:
    HlsPort(unsigned version, std::function<void()> onReset)
        : registers_(registerTable(version)), onReset_(std::move(onReset))
    {
    }

    uint32_t read(uint32_t offset) override
    {
        const uint32_t word = registers_.read(offset);
        if (offset == hls::kApCtrl.offset)
            registers_.set(hls::kApCtrl, word & ~kFinished);
        return word;
    }
    void write(uint32_t offset, uint32_t value) override
    {
        registers_.write(offset, value);
        if (offset == hls::kApCtrl.offset && hls::kApStart.isSetIn(value))
            setStarted(true);
        if (offset == hls::kIsr.offset)
            registers_.set(hls::kIsr,
                           registers_.get(hls::kIsr) ^ (value & hls::kIsr.mask(Access::ReadOnly)));
    }

    void reset() override
    {
        registers_.reset();
        onReset_();
    }
    bool running() const override { return registers_.isSet(hls::kApCtrl, hls::kApStart); }
    bool interrupting() const override
    {
        return registers_.get(hls::kGie) != 0 && registers_.get(hls::kIsr) != 0;
    }

    const RegisterFile& latch() override { return registers_; }
    void startFrame() override {}
    void endFrame(bool /*complete*/) override
    {
        registers_.set(hls::kApCtrl, registers_.get(hls::kApCtrl) | kFinished);
        registers_.set(hls::kIsr, registers_.get(hls::kIsr) | registers_.get(hls::kIer));
        setStarted(registers_.isSet(hls::kApCtrl, hls::kAutoRestart));
    }
    void flagErrors(const Framer::Placement& /*placement*/) override {} // It has nowhere to.

private:
    static constexpr uint32_t kFinished = hls::kApDone.mask() | hls::kApReady.mask();

    void setStarted(bool started)
    {
        registers_.set(hls::kApCtrl, hls::kApStart, started ? 1 : 0);
        registers_.set(hls::kApCtrl, hls::kApIdle, started ? 0 : 1);
    }

    RegisterFile registers_;
    std::function<void()> onReset_;
};

} // namespace

std::unique_ptr<ControlPort> ControlPort::create(const TpgConfig& config,
                                                 std::function<void()> onReset)
{
    config.requireUsable();
    if (config.isHls())
        return std::make_unique<HlsPort>(config.version, std::move(onReset));
    return std::make_unique<ClassicPort>(config.version, std::move(onReset));
}

} // namespace axv::tpg
