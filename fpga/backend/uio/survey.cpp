#include "fpga/backend/uio/dma_region.h"
#include "fpga/backend/uio/uio.h"
#include "fpga/backend/uio/uio_core.h"
#include "fpga/design/board_file.h"

// Nothing here writes a register or takes a lock.

namespace axv {

namespace {

class Survey {
public:
    explicit Survey(const Design& design) : design_(design), nodes_(listUioNodes()) {}

    std::vector<CoreState> run()
    {
        addMemory();
        for (const Endpoint at : design_.endpoints()) {
            if (design_.specAt(at).hasRegisters)
                addChannel(at);
        }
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

    void addChannel(Endpoint at)
    {
        add(design_.channelAt(at).name, [&](CoreState& state) {
            if (const auto chip = gpioChipOf(design_, at)) {
                state = {state.core, *chip, "driven through Linux's GPIO driver", true};
                return;
            }
            const UioNode node = nodeOf(design_, at, nodes_);
            state.device = node.path;
            UioRegisters registers(node);
            const auto holder = CoreClaim::holderOf(node, partOf(design_, at));
            if (mayLackItsClock(design_, at))
                state.state = "not read, since its video clock may be stopped";
            else if (mayBeHeldInReset(design_, at) && !holder)
                state.state = "not read, since its reset-gpio may hold it in reset";
            else
                state.state = describe(at, registers);
            if (holder)
                state.state += "; busy: " + *holder + " drives it";
            state.usable = !holder;
        });
    }

    std::string describe(Endpoint at, UioRegisters& registers) const
    {
        std::string text = identify(design_, at, registers);
        if (design_.specAt(at).input == Port::Memory || design_.specAt(at).output == Port::Memory)
            text += isPolled(design_, at, registers) ? ", polled" : ", with an interrupt";
        return text + ", " + design_.instanceAt(at).core->state(registers, at.channel);
    }

    void addMemory()
    {
        add("memory", [this](CoreState& state) {
            if (const auto source = findPageSource(design_, nodes_)) {
                state.device = source->path;
                state.state = fmt::format("{}, next free at 0x{:x}, cached, exports DMA-BUFs",
                                          source->title, source->take(pageBytes()).address);
                state.usable = true;
                return;
            }
            const MemoryDevice device = findMemoryDevice(design_, nodes_);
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

    const Design& design_;
    std::vector<UioNode> nodes_;
    std::vector<CoreState> states_;
};

} // namespace

std::string surveyChip()
{
    const Machine machine;
    const std::string chip = machine.chip();
    const std::string state = machine.fpgaState();
    return chip.empty() || state.empty() ? chip : fmt::format("{}, FPGA {}", chip, state);
}

std::vector<CoreState> surveyBoard(const std::string& path)
{
    const Design design = readDesign(path);
    return Survey(design).run();
}

} // namespace axv
