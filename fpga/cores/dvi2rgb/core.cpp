#include "fpga/cores/kit/plain_core.h"

namespace axv::dvi2rgb {

namespace {

constexpr std::array kChannels{ChannelSpec{.input = Port::Clocked, .output = Port::Clocked}};
constexpr auto kVivadoNames = std::to_array<std::string_view>({"dvi2rgb"});

bool fromVivado(const VivadoModule& /*module*/, Parameters& table)
{
    table.set("stream-format", "rgb");
    table.set("tdata-width", 24);
    return true;
}

} // namespace

extern constinit const CoreType kType{.kind = "dvi2rgb",
                                      .title = "DVI receiver",
                                      .channels = kChannels,
                                      .read = PlainCore::read,
                                      .vivadoNames = kVivadoNames,
                                      .fromVivado = fromVivado};

} // namespace axv::dvi2rgb
