#include "fpga/cores/kit/frame_buffer/core.h"

#include "fpga/cores/frmbuf_rd/driver.h"
#include "fpga/cores/frmbuf_rd/model.h"
#include "fpga/cores/frmbuf_rd/registers.h"

namespace axv::frmbuf_rd {

namespace {

constexpr std::array kChannels{ChannelSpec{
    .input = Port::Memory, .output = Port::Stream, .hasRegisters = true, .reset = ResetPin::Own}};
constexpr std::array<std::string_view, 1> kVivadoNames{"v_frmbuf_rd"};

class ReadCore : public frame_buffer::CoreBase {
public:
    explicit ReadCore(Parameters& table) : CoreBase(table, kVariant) {}

    std::unique_ptr<CoreModel> makeModel(const ModelContext& context) const override
    {
        return std::make_unique<ReadModel>(context, asBuilt(context.wiring));
    }
    std::unique_ptr<Stage> makeDriver(const DriverContext& context,
                                      const StageVideo& /*video*/) const override
    {
        return std::make_unique<ReadDriver>(context, configFor(context.wiring));
    }
};

std::shared_ptr<const Core> readCore(Parameters& table)
{
    return std::make_shared<ReadCore>(table);
}

std::vector<RegisterMap> registerMaps()
{
    return {frame_buffer::registerMap("frmbuf-rd", kVariant)};
}

} // namespace

extern constinit const CoreType kType{.kind = "frmbuf-rd",
                                      .title = kVariant.title,
                                      .channels = kChannels,
                                      .read = readCore,
                                      .registerMaps = registerMaps,
                                      .vivadoNames = kVivadoNames,
                                      .fromVivado = frame_buffer::fromVivado};

} // namespace axv::frmbuf_rd
