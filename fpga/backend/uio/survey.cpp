#include "fpga/backend/uio/identity.h"
#include "fpga/backend/uio/uio.h"
#include "fpga/backend/uio/uio_board.h"
#include "fpga/base/error.h"
#include "fpga/cores/tpg/registers.h"
#include "fpga/cores/vdma/registers.h"
#include "fpga/cores/vtc/driver.h"
#include "fpga/cores/vtc/registers.h"

// Nothing here writes a register or takes a lock.

namespace axv {

namespace {

std::string channelState(UioRegisters& registers, const BoardVdma& vdma, VdmaDirection direction)
{
    const std::string identity = identifyVdma(registers, vdma, direction);
    const auto& channel = direction == VdmaDirection::Read ? vdma::kMm2s : vdma::kS2mm;
    const uint32_t status = registers.read(channel.status.offset);
    std::string state = "halted";
    if (!vdma::kHalted.isSetIn(status))
        state = fmt::format("running, {} lines of {} bytes", registers.read(channel.vsize.offset),
                            registers.read(channel.hsize.offset));
    if ((status & vdma::kErrors) != 0)
        state += ", " + flagsIn(channel.status, status & vdma::kErrors);
    const bool polled = channelsShareDevice(vdma) || !registers.hasInterrupt();
    return fmt::format("{}, {}, {}", identity, polled ? "polled" : "with an interrupt", state);
}

std::string tpgState(UioRegisters& registers, const BoardTpg& tpg, bool driven)
{
    // A core in reset answers no read, which hangs the bus.
    if (!tpg.resetGpio.empty() && !driven)
        return "not read, since its reset-gpio may hold it in reset";
    const RegisterField& run = tpg.config.isHls() ? tpg::hls::kAutoRestart : ug934::kSwEnable;
    const std::string identity = identifyTpg(registers, tpg);
    const bool runs = run.isSetIn(registers.read(ug934::kControl.offset));
    return fmt::format("{}, {}", identity, runs ? "running" : "stopped");
}

std::string vtcState(UioRegisters& registers, const BoardCore& vtc)
{
    const std::string identity = identifyVtc(registers, vtc);
    const uint32_t control = registers.read(ug934::kControl.offset);
    const auto sizeIn = [&registers](const Register& reg) {
        const uint32_t word = registers.read(reg.offset);
        return fmt::format("{} clocks by {} lines", vtc::kActiveSizeFields[0].in(word),
                           vtc::kActiveSizeFields[1].in(word));
    };
    std::string state = "stopped";
    if (vtc::kGenEnable.isSetIn(control))
        state = "generating " + sizeIn(vtc::inGenerator(vtc::kActiveSize));
    else if (vtc::kLocked.isSetIn(registers.read(vtc::kTimingStatus.offset)))
        state = "locked to " + sizeIn(vtc::kActiveSize);
    else if (vtc::kDetEnable.isSetIn(control))
        state = "detecting, without a lock";
    return fmt::format("{}, {}", identity, state);
}

class Survey {
public:
    explicit Survey(const Board& board) : board_(board), nodes_(listUioNodes()) {}

    std::vector<CoreState> run()
    {
        addMemory();
        for (const BoardVdma& vdma : board_.vdmas) {
            addChannel(vdma, VdmaDirection::Read, ".read");
            addChannel(vdma, VdmaDirection::Write, ".write");
        }
        for (const BoardTpg& tpg : board_.tpgs)
            addCore(tpg.name, tpg, CorePart::Whole, [&tpg](UioRegisters& registers, bool driven) {
                return tpgState(registers, tpg, driven);
            });
        for (const BoardCore& vtc : board_.vtcs)
            addCore(vtc.name, vtc, CorePart::Whole,
                    [&vtc](UioRegisters& registers, bool) { return vtcState(registers, vtc); });
        return std::move(states_);
    }

private:
    /// What `look` throws becomes the state.
    void add(const std::string& name, const std::function<void(CoreState&)>& look)
    {
        CoreState& state = states_.emplace_back(CoreState{.core = name});
        try {
            look(state);
        } catch (const Error& error) {
            state.state = error.what();
        }
    }

    void addCore(const std::string& name, const BoardCore& core, CorePart part,
                 const std::function<std::string(UioRegisters&, bool driven)>& describe)
    {
        add(name, [&](CoreState& state) {
            const UioNode& node = findUioNode(nodes_, core.uio, core.name);
            state.device = node.path;
            UioRegisters registers(node);
            const auto holder = CoreClaim::holderOf(node, part);
            state.state = describe(registers, holder.has_value());
            if (holder)
                state.state += "; busy: " + *holder + " drives it";
            state.usable = !holder;
        });
    }

    void addChannel(const BoardVdma& vdma, VdmaDirection direction, const char* suffix)
    {
        if (vdma.config.channel(direction).present)
            addCore(vdma.name + suffix, vdma.channel(direction), partOf(direction),
                    [&](UioRegisters& registers, bool) {
                        return channelState(registers, vdma, direction);
                    });
    }

    void addMemory()
    {
        add("memory", [this](CoreState& state) {
            const MemoryDevice device = findMemoryDevice(board_, nodes_);
            state.device = device.path;
            const DmaRegion region(device);
            const uint64_t free = region.freeBytes();
            state.state = fmt::format("{} KiB at 0x{:x}, {} KiB free, {}{}",
                                      device.addresses.bytes / 1024, device.addresses.start,
                                      free / 1024, region.isUncached() ? "uncached" : "cached",
                                      region.exportsDmaBufs() ? ", exports DMA-BUFs" : "");
            state.usable = free > 0;
        });
    }

    const Board& board_;
    std::vector<UioNode> nodes_;
    std::vector<CoreState> states_;
};

} // namespace

std::vector<CoreState> surveyBoard(const std::string& path)
{
    const Board board = readBoard(path);
    return Survey(board).run();
}

} // namespace axv
