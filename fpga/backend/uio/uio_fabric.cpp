#include "fpga/backend/uio/uio_fabric.h"

#include <algorithm>

#include "fpga/design/dma_reach.h"
#include "fpga/design/gpio_lines.h"

namespace axv {

UioFabric::UioFabric(const Chain& chain, ElementServices services)
    : design_(chain.design), dma_(chain.dma()), services_(std::move(services)),
      nodes_(listUioNodes()), lines_(design_, nodes_, services_.reporter),
      reach_(reachOf(design_, chain.dma()))
{
    std::vector<Endpoint> channels = chain.withHelpers();
    if (chain.captures())
        std::ranges::reverse(channels);
    // All is checked before anything is touched.
    std::vector<std::pair<Endpoint, UioNode>> found;
    for (const Endpoint at : channels) {
        if (design_.specAt(at).hasRegisters)
            found.emplace_back(at, nodeOf(design_, at, nodes_));
    }
    for (const auto& [at, node] : found)
        halt(cores_.emplace_back(design_, at, node, lines_, services_.waiter));
    // From now on, nobody pulses the reset of a core without registers either.
    for (const std::string& name : resetsOf(design_, channels))
        lines_.line(name, LineDirection::Output).holdInReset(false);

    findMemory();
    if (!chain.captures())
        importer_.emplace(nodeOf(design_, chain.dma(), nodes_));
}

UioFabric::~UioFabric()
{
    if (!pages_)
        return;
    try {
        design_.instanceAt(dma_).core->haltLeftover(coreAt(dma_).claimed(), dma_.channel);
        pages_->dismissGuardian();
    } catch (const std::exception&) {
        // The guardian keeps the buffers.
    }
}

void UioFabric::findMemory()
{
    std::string taken;
    if (auto source = findPageSource(design_, nodes_)) {
        taken = fmt::format("{} ({})", source->title, source->path);
        pages_.emplace(std::move(*source), design_, dma_);
    } else {
        region_.emplace(findMemoryDevice(design_, nodes_, dma_),
                        [this] { haltAbandonedWriters(); });
        taken = region_->device().path;
        findWriters();
    }
    if (design_.memory.uDmaBuf.empty() && design_.memory.uio.empty())
        services_.reporter.announce(
            fmt::format("The board names no DMA memory, so {} is taken.", taken));
}

void UioFabric::checkIsPresent() const
{
    for (const UioCore& core : cores_)
        core.checkIsPresent();
}

UioCore& UioFabric::coreAt(Endpoint channel)
{
    return *std::ranges::find(cores_, channel, &UioCore::channel);
}

ClaimedCore UioFabric::claim(Endpoint channel)
{
    return coreAt(channel).claimed();
}

uint64_t UioFabric::openRegisters(const Design& /*design*/, Endpoint channel)
{
    const UioNode node = nodeOf(design_, channel, nodes_);
    if (std::ranges::find(cores_, channel, &UioCore::channel) == cores_.end())
        bystanders_.try_emplace(channel, node);
    return std::min(node.bytes, UioRegisters::kMostBytes);
}

RegisterBus& UioFabric::registersOf(Endpoint channel)
{
    const auto found = bystanders_.find(channel);
    if (found == bystanders_.end())
        return claim(channel).access.registers;
    Bystander& core = found->second;
    if (!core.isIdentified) {
        wake(channel, core.registers.node());
        identify(design_, channel, core.registers);
        core.isIdentified = true;
    }
    return core.registers;
}

I2cBus* UioFabric::i2cBus(unsigned number)
{
    std::unique_ptr<I2cAdapter>& bus = i2cBuses_[number];
    if (!bus)
        bus = I2cAdapter::open(number);
    return bus.get();
}

std::shared_ptr<DmaBuffer> UioFabric::importDmaBuf(int fd, const std::shared_ptr<const void>& owner)
{
    auto buffer = importer_->import(fd, owner);
    const auto holdsIt = [&buffer](const AddressRange& range) {
        return buffer->address() >= range.first &&
               buffer->address() + buffer->size() - 1 <= range.last;
    };
    return buffer && (!reach_ || std::ranges::any_of(*reach_, holdsIt)) ? buffer : nullptr;
}

void UioFabric::halt(UioCore& core)
{
    const Endpoint at = core.channel();
    if (design_.instanceAt(at).core->haltLeftover(core.claimed(), at.channel))
        services_.reporter.announce(
            fmt::format("{} was left running, and has been reset.", design_.describe(at)));
}

void UioFabric::wake(Endpoint channel, const UioNode& node)
{
    // Taking it lets it out of reset, in which it would answer no read.
    if (mayBeHeldInReset(design_, channel) &&
        !CoreClaim::holderOf(node, partOf(design_, channel))) {
        UioLines briefly(design_, nodes_, services_.reporter);
        const UioCore taken(design_, channel, node, briefly, services_.waiter);
    }
}

void UioFabric::findWriters()
{
    for (const Endpoint at : design_.endpoints()) {
        if (design_.specAt(at).output != Port::Memory)
            continue;
        try {
            const UioNode node = nodeOf(design_, at, nodes_);
            wake(at, node);
            auto registers = std::make_unique<UioRegisters>(node);
            identify(design_, at, *registers);
            writers_.push_back({at, std::move(registers)});
        } catch (const Error&) {
            // An element needs only its own cores.
        }
    }
}

/// A process that is killed loses its buffers, but its DMA goes on filling them.
void UioFabric::haltAbandonedWriters()
{
    const ByteRange addresses = region_->device().addresses;
    for (const auto& [at, registers] : writers_) {
        if (CoreClaim::holderOf(registers->node(), partOf(design_, at)))
            continue;
        const auto address = design_.instanceAt(at).core->writeAddress(*registers, at.channel);
        if (!address || *address - addresses.start >= addresses.bytes)
            continue;
        try {
            UioLines briefly(design_, nodes_, services_.reporter);
            UioCore abandoned(design_, at, registers->node(), briefly, services_.waiter);
            halt(abandoned);
        } catch (const Error& error) {
            if (error.kind() != ErrorKind::Busy) // Its new owner halts it.
                throw;
        }
    }
}

} // namespace axv
