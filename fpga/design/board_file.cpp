#include "fpga/design/board_file.h"

#include "fpga/base/error.h"
#include "fpga/base/limits.h"
#include "fpga/base/text.h"
#include "fpga/cores/catalogue.h"
#include "fpga/design/board_wiring.h"
#include "fpga/design/buses.h"
#include "fpga/design/core_rtl.h"
#include "fpga/design/gpio_lines.h"
#include "fpga/design/toml_parameters.h"
#include "fpga/design/translation.h"
#include "fpga/files/small_text_file.h"
#include "fpga/script/script_file.h"

namespace axv {

namespace {

constexpr unsigned kFormatVersion = 1;
constexpr uint64_t kFastestClockHz = 10'000'000'000;
constexpr size_t kMostCores = 1024;
constexpr uint64_t kHighestAddress = (uint64_t{1} << 48) - 1;
constexpr uint64_t kUsualWindowBytes = 0x10000;

/// In the place of a hand-off's core whose parameters were refused. No chain passes it.
class RefusedCore : public Core {
    std::unique_ptr<CoreModel> makeModel(const ModelContext& /*context*/) const override
    {
        return std::make_unique<CoreModel>();
    }
};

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
void readChannel(Parameters& core, Parameters& own, const ChannelSpec& spec, Channel& channel,
                 StatedWiring& stated)
{
    if (spec.hasRegisters) {
        core.read("uio", channel.uio);
        own.read("uio", channel.uio);
    }
    if (spec.isSwitchInput) {
        unsigned output = 0;
        own.read("output", output, 0, 255);
        stated.output = own.has("output") ? std::optional(output) : std::nullopt;
    } else if (carriesVideo(spec.output) || isHelperPort(spec.output)) {
        own.read("feeds", stated.feeds);
    }
    if (carriesVideo(spec.input) || carriesVideo(spec.output)) {
        own.read("clock-hz", channel.clockHz, 1, kFastestClockHz);
        channel.stream = readStream(own);
    }
    own.read("reset-gpio", channel.resetGpio);
    if (carriesVideo(spec.input) || carriesVideo(spec.output))
        own.read("start-gpio", channel.startGpio);
    if (spec.input == Port::Clocked && spec.output == Port::Stream) {
        own.read("hot-plug-gpio", channel.hotPlugGpio);
        own.read("lock-gpio", channel.lockGpio);
    }
    if (spec.input == Port::Clocked)
        channel.signal = readSignal(own);
}

void readInstance(Parameters& table, const CoreType& type, Design& design,
                  std::vector<StatedWiring>& wiring)
{
    const size_t core = design.cores.size();
    Instance& instance =
        design.cores.emplace_back(Instance{.name = table.name(),
                                           .type = &type,
                                           .core = std::make_shared<RefusedCore>(),
                                           .channels = std::vector<Channel>(type.channels.size()),
                                           .table = &table});
    if (type.channels.size() > 1)
        table.read("reset-gpio", instance.resetGpio);
    uint64_t address = 0;
    table.read("address", address, 0, kHighestAddress);
    if (table.has("address"))
        instance.window = {address, address + kUsualWindowBytes - 1};

    for (unsigned i = 0; i < type.channels.size(); ++i) {
        const ChannelSpec& spec = type.channels[i];
        Parameters* own = spec.name.empty() ? &table : table.table(spec.name);
        if (own == nullptr)
            continue;
        Channel& channel = instance.channels[i];
        channel = {.present = true, .name = own->name(), .table = own};
        StatedWiring& stated = wiring.emplace_back(StatedWiring{{core, i}});
        design.tolerate({core, i}, [&] { readChannel(table, *own, spec, channel, stated); });
    }
    const auto readOwnKeys = [&] {
        instance.core = type.read(table);
        if (instance.core->isStandIn())
            readCoreRtl(table);
        for (const Channel& channel : instance.channels) {
            if (channel.present)
                channel.table->refuseUnknownKeys();
        }
        table.refuseUnknownKeys();
    };
    if (design.isHandoff)
        design.tolerate(core, readOwnKeys);
    else
        readOwnKeys();
}

void checkLines(Design& design)
{
    for (const Endpoint at : design.endpoints()) {
        design.tolerate(at, [&] {
            const Parameters& own = *design.channelAt(at).table;
            for (const LineKey& line : lineKeysOf(design, at))
                (own.has(line.key) ? own : *design.instanceAt(at).table).blaming(line.key, [&] {
                    findCoreLine(design, line.name, line.direction);
                });
        });
    }
}

} // namespace

Design designFrom(Parameters tables, bool isHandoff)
{
    const auto file = std::make_shared<Parameters>(std::move(tables));
    Design design{.path = file->path(), .isHandoff = isHandoff, .file = file};
    if (Parameters* memory = file->table("memory"))
        readMemory(*memory, design.memory);
    std::vector<StatedWiring> wiring;
    for (const auto& [folder, type] : catalogue()) {
        for (Parameters* table : file->tablesUnder(type.kind)) {
            if (design.cores.size() == kMostCores)
                file->refuse(type.kind,
                             fmt::format("The board is past the limit of {} cores.", kMostCores));
            readInstance(*table, type.asBuilt != nullptr ? type.asBuilt(*table) : type, design,
                         wiring);
        }
    }
    file->refuseUnknownKeys();

    checkLines(design);
    connectCores(design, wiring);
    resolveBuses(design);
    return design;
}

Design parseBoardFile(std::string_view text, const std::string& path)
{
    if (text.empty())
        throw Error(ErrorKind::Settings,
                    "{} is empty. If it should be a hand-off, copy or export it again. A board "
                    "file starts with version = 1.",
                    quote(path));
    Parameters file = parseToml(text, path);
    checkFormatVersion(file);
    Design design = file.has("from") ? designOverHandoff(file) : designFrom(std::move(file), false);
    design.script = std::make_shared<Script>(parseStepsAmongKeys(text, path));
    return design;
}

Design readDesign(const std::string& path)
{
    if (const auto handoff = readHandoff(path))
        return designOf(*handoff);
    return parseBoardFile(readSmallTextFile(path), path);
}

} // namespace axv
