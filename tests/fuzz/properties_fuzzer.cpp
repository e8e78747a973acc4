// The small grammars of properties and options. Each is given the same text.

#include "fpga/base/frequency.h"
#include "fpga/cli/numbers.h"
#include "fpga/stream/aux_packet.h"
#include "fpga/stream/description.h"
#include "fpga/stream/injection.h"
#include "fpga/stream/wires/wire_groups.h"
#include "fpga/video/modes.h"
#include "tests/fuzz/fuzzing.h"

int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    using namespace axv;
    using namespace axv::fuzz;
    static const std::vector<Wire> kWires{{"u/", "probe0", 26}, {"u/", "probe1"},
                                          {"u/", "probe2"},     {"tb.", "s_tdata", 16},
                                          {"tb.", "s_tvalid"},  {"tb.", "clk"}};
    const std::string_view text = asText(data, size);
    mayRefuse([&] { parseInjections(text); });
    mayRefuse([&] { parseAuxSchedule(text); });
    mayRefuse([&] { parseAuxPackets(text, size % 2 == 0, "the meta"); });
    mayRefuse([&] { checkTiming(parseMode(text).timing); });
    mayRefuse([&] { parseComponentOrder(text, static_cast<ColorFamily>(size % 5)); });
    mayRefuse([&] { parseTripleOrder(text); });
    mayRefuse([&] { findWireGroups(kWires, WireSet::Probes, parseWireChoices(text)); });
    mayRefuse([&] { parseFrequency("--aclk", text); });
    mayRefuse([&] { cli::parseWordAloud(text); });
    mayRefuse([&] { toString(parseDescription(text)); });
    return 0;
}
