#include "fpga/cores/kit/frame_buffer/core.h"

#include "fpga/cores/frmbuf_wr/driver.h"
#include "fpga/cores/frmbuf_wr/model.h"

namespace axv::frmbuf_wr {

namespace {

constexpr std::array kChannels{ChannelSpec{
    .input = Port::Stream, .output = Port::Memory, .hasRegisters = true, .reset = ResetPin::Own}};
constexpr std::array<std::string_view, 1> kVivadoNames{"v_frmbuf_wr"};

class WriteCore : public frame_buffer::CoreBase {
public:
    explicit WriteCore(Parameters& table) : CoreBase(table, kVariant) {}

    std::unique_ptr<CoreModel> makeModel(const ModelContext& context) const override
    {
        return std::make_unique<WriteModel>(context, asBuilt(context.wiring));
    }
    std::unique_ptr<Stage> makeDriver(const DriverContext& context,
                                      const StageVideo& video) const override
    {
        return std::make_unique<WriteDriver>(context, configFor(context.wiring), video.capture);
    }
    std::optional<uint64_t> writeAddress(RegisterBus& registers,
                                         unsigned /*channel*/) const override
    {
        return addressInUse(registers);
    }
};

std::shared_ptr<const Core> readCore(Parameters& table)
{
    return std::make_shared<WriteCore>(table);
}

std::vector<RegisterMap> registerMaps()
{
    return {frame_buffer::registerMap("frmbuf-wr", kVariant)};
}

} // namespace

extern constinit const CoreType kType{.kind = "frmbuf-wr",
                                      .title = kVariant.title,
                                      .channels = kChannels,
                                      .read = readCore,
                                      .registerMaps = registerMaps,
                                      .vivadoNames = kVivadoNames,
                                      .fromVivado = frame_buffer::fromVivado};

} // namespace axv::frmbuf_wr
