#pragma once

#include <deque>
#include <map>
#include <memory>
#include <optional>

#include "fpga/backend/chain/fabric.h"
#include "fpga/backend/uio/dma_buf_importer.h"
#include "fpga/backend/uio/dma_region.h"
#include "fpga/backend/uio/i2c_adapter.h"
#include "fpga/backend/uio/kernel_memory.h"
#include "fpga/backend/uio/uio_core.h"
#include "fpga/design/chain.h"
#include "fpga/frames/element_services.h"

namespace axv {

/// One element's hold on a board. It must outlive the drivers that it has given cores to.
class UioFabric : public Fabric {
public:
    /// Takes all the chain's cores, and halts its DMA, whatever that was doing. Throws if a device
    /// is missing, forbidden, busy or another kind of core.
    UioFabric(const Chain& chain, ElementServices services);
    ~UioFabric() override;
    UioFabric(const UioFabric&) = delete;
    UioFabric& operator=(const UioFabric&) = delete;

    std::string_view backend() const override { return "uio"; }
    DmaMemory& memory() override { return region_ ? static_cast<DmaMemory&>(*region_) : *pages_; }
    ClaimedCore claim(Endpoint channel) override;
    GpioLine& line(const std::string& name, LineDirection direction) override
    {
        return lines_.line(name, direction);
    }

    uint64_t openRegisters(const Design& design, Endpoint channel) override;
    RegisterBus& registersOf(Endpoint channel) override;
    I2cBus* i2cBus(unsigned number) override;
    bool isReal() const override { return true; }
    void checkIsPresent() const override;
    PolledLine* polledLine() override { return coreAt(dma_).polled(); }
    bool dmaBufsSyncThemselves() const override { return !pages_; }

    bool importsDmaBufs() override { return memory().exportsDmaBufs() || importer_->kernelMaps(); }
    std::shared_ptr<DmaBuffer> importDmaBuf(int fd,
                                            const std::shared_ptr<const void>& owner) override;
    void expectNewDmaBufs() override { importer_->tryAgain(); }

private:
    /// A channel of the board that may have been left writing into its memory.
    struct Writer {
        Endpoint channel;
        std::unique_ptr<UioRegisters> registers;
    };

    /// A core that only a script reaches.
    struct Bystander {
        explicit Bystander(const UioNode& node) : registers(node) {}

        UioRegisters registers;
        bool isIdentified = false;
    };

    UioCore& coreAt(Endpoint channel);
    void findMemory();
    void wake(Endpoint channel, const UioNode& node);
    void findWriters();
    void haltAbandonedWriters();
    void halt(UioCore& core);

    Design design_;
    Endpoint dma_;
    ElementServices services_;
    std::vector<UioNode> nodes_;
    UioLines lines_;
    std::optional<std::vector<AddressRange>> reach_;
    std::deque<UioCore> cores_;
    std::vector<Writer> writers_;
    std::map<Endpoint, Bystander> bystanders_;
    std::map<unsigned, std::unique_ptr<I2cAdapter>> i2cBuses_;
    std::optional<DmaRegion> region_; // One of these two.
    std::optional<KernelMemory> pages_;
    std::optional<DmaBufImporter> importer_; // For a chain that reads memory.
};

} // namespace axv
