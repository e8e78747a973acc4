#include "fpga/design/board_file.h"

#include "fpga/base/limits.h"
#include "fpga/cores/catalogue.h"
#include "fpga/design/board_wiring.h"
#include "fpga/design/toml_parameters.h"
#include "fpga/files/small_text_file.h"

namespace axv {

namespace {

constexpr unsigned kFormatVersion = 1;
constexpr uint64_t kFastestClockHz = 10'000'000'000;
constexpr size_t kMostCores = 1024;

void checkFormatVersion(Parameters& file)
{
    unsigned version = 0;
    file.read("version", version);
    if (!file.has("version"))
        file.refuse("version", "It is missing. A board file starts with version = 1.");
    if (version != kFormatVersion)
        file.refuse("version", fmt::format("This axivideo reads board files of version {}, not {}.",
                                           kFormatVersion, version));
}

void readMemory(Parameters& table, DmaMemorySpec& memory)
{
    table.read("u-dma-buf", memory.uDmaBuf);
    table.read("uio", memory.uio);
    table.refuseUnknownKeys();
    if (!memory.uDmaBuf.empty() && !memory.uio.empty())
        table.refuse("uio", "DMA memory comes from u-dma-buf or from a UIO device, not from both.");
}

BusSettings readStream(Parameters& table)
{
    BusSettings stream;
    table.readNamed("stream-format", stream.format, kStreamFormatNames);
    table.read("pixels-per-clock", stream.pixelsPerClock, 1, limits::kPixelsPerClock);
    table.read("component-width", stream.componentWidth, 1, limits::kComponentBits);
    table.read("tdata-width", stream.tdataWidth, 1, limits::kTdataBits);
    table.read("component-order", stream.componentOrder);
    return stream;
}

CableSignal readSignal(Parameters& table)
{
    std::string text;
    table.read("signal", text);
    if (!table.has("signal"))
        return {};
    if (equalsIgnoringCase(text, "none"))
        return {CableSignal::Kind::None};
    CableSignal signal{CableSignal::Kind::Mode};
    table.blaming("signal", [&] { signal.mode = parseMode(text); });
    return signal;
}

/// The keys that any kind of core may have. `own` is the channel's table, which may be the core's.
StatedWiring readChannel(Parameters& core, Parameters& own, const ChannelSpec& spec,
                         Channel& channel)
{
    StatedWiring stated{.table = &own};
    channel.present = true;
    channel.name = own.name();
    if (spec.hasRegisters) {
        core.read("uio", channel.uio);
        own.read("uio", channel.uio);
    }
    if (spec.output == Port::Stream || spec.output == Port::Timing)
        own.read("feeds", stated.feeds);
    if (spec.input == Port::Stream || spec.output == Port::Stream) {
        stated.stream = readStream(own);
        own.read("clock-hz", channel.clockHz, 1, kFastestClockHz);
    }
    if (spec.reset != ResetPin::None)
        own.read("reset-gpio", channel.resetGpio);
    if (spec.input == Port::Clocked)
        channel.signal = readSignal(own);
    return stated;
}

void readInstance(Parameters& table, const CoreType& type, Design& design,
                  std::vector<StatedWiring>& wiring)
{
    Instance instance{table.name(), &type, nullptr, std::vector<Channel>(type.channels.size())};
    const size_t first = wiring.size();
    for (unsigned i = 0; i < type.channels.size(); ++i) {
        const ChannelSpec& spec = type.channels[i];
        if (Parameters* own = spec.name.empty() ? &table : table.table(spec.name)) {
            wiring.push_back(readChannel(table, *own, spec, instance.channels[i]));
            wiring.back().at = {design.cores.size(), i};
        }
    }
    instance.core = type.read(table);
    for (size_t i = first; i < wiring.size(); ++i)
        wiring[i].table->refuseUnknownKeys();
    table.refuseUnknownKeys();
    design.cores.push_back(std::move(instance));
}

} // namespace

Design parseBoardFile(std::string_view text, const std::string& path)
{
    Parameters file = parseToml(text, path);
    checkFormatVersion(file);

    Design design{.path = path};
    if (Parameters* memory = file.table("memory"))
        readMemory(*memory, design.memory);
    std::vector<const Parameters*> tables;
    std::vector<StatedWiring> wiring;
    for (const auto& [folder, type] : catalogue()) {
        for (Parameters* table : file.tablesUnder(type.kind)) {
            if (tables.size() == kMostCores)
                file.refuse(type.kind,
                            fmt::format("The board is past the limit of {} cores.", kMostCores));
            readInstance(*table, type, design, wiring);
            tables.push_back(table);
        }
    }
    file.refuseUnknownKeys();

    connectCores(design, wiring);
    for (size_t core = 0; core < tables.size(); ++core)
        design.cores[core].core->check(*tables[core], design.wiringOf(core));
    return design;
}

Design readDesign(const std::string& path)
{
    return parseBoardFile(readSmallTextFile(path), path);
}

} // namespace axv
