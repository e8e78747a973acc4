#include "fpga/cores/kit/plain_core.h"

namespace axv::rgb2dvi {

namespace {

constexpr std::array kChannels{ChannelSpec{.input = Port::Clocked, .output = Port::Clocked}};
constexpr auto kVivadoNames = std::to_array<std::string_view>({"rgb2dvi"});

bool fromVivado(const VivadoModule& /*module*/, Parameters& table)
{
    table.set("stream-format", "rgb");
    return true;
}

} // namespace

extern constinit const CoreType kType{.kind = "rgb2dvi",
                                      .title = "DVI transmitter",
                                      .channels = kChannels,
                                      .read = PlainCore::read,
                                      .vivadoNames = kVivadoNames,
                                      .fromVivado = fromVivado};

} // namespace axv::rgb2dvi
