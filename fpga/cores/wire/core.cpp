#include "fpga/cores/kit/plain_core.h"

namespace axv::wire {

namespace {

constexpr std::array kChannels{ChannelSpec{.input = Port::Stream, .output = Port::Stream}};
constexpr auto kVivadoNames = std::to_array<std::string_view>(
    {"axis_register_slice", "axis_data_fifo", "axis_clock_converter", "fifo_generator"});

} // namespace

extern constinit const CoreType kType{.kind = "wire",
                                      .title = "register slice, FIFO or clock converter",
                                      .channels = kChannels,
                                      .read = PlainCore::read,
                                      .vivadoNames = kVivadoNames,
                                      .fromVivado = PlainCore::fromVivado};

} // namespace axv::wire
