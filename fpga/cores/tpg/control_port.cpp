#include "fpga/cores/tpg/control_port.h"

#include <utility>

#include "fpga/cores/kit/hls/control_block.h"
#include "fpga/cores/kit/ug934/control_block.h"
#include "fpga/cores/tpg/registers.h"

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

class HlsPort final : public ControlPort {
public:
    HlsPort(unsigned version, std::function<void()> onReset)
        : block_(registerTable(version)), onReset_(std::move(onReset))
    {
    }

    uint32_t read(uint32_t offset) override { return block_.read(offset); }
    void write(uint32_t offset, uint32_t value) override { block_.write(offset, value); }

    void reset() override
    {
        block_.reset();
        onReset_();
    }
    bool running() const override { return block_.started(); }
    bool interrupting() const override { return block_.interrupting(); }

    const RegisterFile& latch() override { return block_.registers(); }
    void startFrame() override {}
    void endFrame(bool /*complete*/) override { block_.finishCall(); }
    void flagErrors(const Framer::Placement& /*placement*/) override {} // It has nowhere to.

private:
    axv::hls::ControlBlock block_;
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
