#include "fpga/backend/board/board.h"

#include <algorithm>
#include <bit>

#include "fpga/backend/board/wiring.h"
#include "fpga/base/error.h"
#include "fpga/trace/small_text_file.h"

namespace axv {

namespace {

using Role = Wiring::Role;

constexpr unsigned kFormatVersion = 1;
constexpr uint64_t kFastestClockHz = 10'000'000'000;
constexpr unsigned kLongestHaltUs = 10'000'000;

void checkFormatVersion(BoardTable& file)
{
    unsigned version = 0;
    file.read("version", version);
    if (!file.has("version"))
        file.refuse("version", "It is missing. A board file starts with version = 1.");
    if (version != kFormatVersion)
        file.refuse("version", fmt::format("This axivideo reads board files of version {}, not {}.",
                                           kFormatVersion, version));
}

void checkCoreVersion(BoardTable& table, unsigned least, unsigned most)
{
    unsigned version = most;
    table.readVersion(version, least, most);
}

/// Runs `check`, and blames `key` for what it throws.
template <typename Check>
void blaming(const BoardTable& table, std::string_view key, Check&& check)
{
    try {
        check();
    } catch (const Error& error) {
        table.refuse(key, error.what());
    }
}

void readMemory(BoardTable& table, BoardMemory& memory)
{
    table.read("u-dma-buf", memory.uDmaBuf);
    table.read("uio", memory.uio);
    table.refuseUnknownKeys();
    if (!memory.uDmaBuf.empty() && !memory.uio.empty())
        table.refuse("uio", "DMA memory comes from u-dma-buf or from a UIO device, not from both.");
}

void readChannel(BoardTable& vdmaTable, BoardVdma& vdma, VdmaDirection direction, Wiring& wiring)
{
    const bool reads = direction == VdmaDirection::Read;
    VdmaChannelConfig& config = reads ? vdma.config.read : vdma.config.write;
    BoardCore& core = reads ? vdma.read : vdma.write;
    BoardTable* table = vdmaTable.table(reads ? "read" : "write");
    config.present = table != nullptr;
    if (table == nullptr)
        return;

    core.name = vdma.name;
    vdmaTable.read("uio", core.uio);
    wiring.add(reads ? Role::VdmaRead : Role::VdmaWrite, core, *table);
    if (reads)
        table->read("reset-gpio", core.resetGpio);
    table->read("memory-width", config.memoryWidth);
    table->read("realignment", config.realignment);
    table->readNamed("frame-sync", config.frameSync, kFrameSyncSourceNames);
    table->readNamed("genlock", config.genlock, kGenlockModeNames);
    table->read("genlock-masters", config.genlockMasters);
    table->read("clock-hz", config.clockHz, 1, kFastestClockHz);
    table->refuseUnknownKeys();
}

void readVdma(BoardTable& table, BoardVdma& vdma, Wiring& wiring)
{
    VdmaConfig& config = vdma.config;
    vdma.name = table.name();
    checkCoreVersion(table, 6, 6);
    table.read("stores", config.stores);
    table.read("address-width", config.addressWidth);
    table.read("vertical-flip", config.verticalFlip);
    table.read("debug-registers", config.debugRegisters);
    table.readNamed("frame-counter", config.counterTiming, kFrameCounterTimingNames);
    unsigned haltUs = 1;
    table.read("halt-latency-us", haltUs, 0, kLongestHaltUs);
    config.haltLatency = std::chrono::microseconds(haltUs);
    readChannel(table, vdma, VdmaDirection::Read, wiring);
    readChannel(table, vdma, VdmaDirection::Write, wiring);
    if (!config.read.present && !config.write.present)
        table.refuse("write", fmt::format("A VDMA needs a table [{0}.write], [{0}.read] or both.",
                                          vdma.name));
    table.refuseUnknownKeys();
}

/// Once the streams are known.
void completeVdma(BoardTable& table, BoardVdma& vdma)
{
    const auto complete = [&table](const char* key, VdmaChannelConfig& config,
                                   const BoardCore& core) {
        config.streamWidth = core.bus.tdataWidth;
        // As Vivado does, widen the memory bus to the stream unless it was given.
        if (config.present && !table.table(key)->has("memory-width"))
            config.memoryWidth =
                std::clamp(std::bit_ceil(config.streamWidth), config.memoryWidth, 1024U);
    };
    complete("read", vdma.config.read, vdma.read);
    complete("write", vdma.config.write, vdma.write);

    const auto problem = vdma.config.check();
    if (!problem)
        return;
    const auto path = split(problem->parameter, '.');
    if (path.size() == 1)
        table.refuse(path[0], problem->message);
    const BoardTable& channel = *table.table(path[0]);
    const std::string_view widthKey = channel.has("memory-width") ? "memory-width" : "tdata-width";
    channel.refuse(path[1] == "stream-width" ? widthKey : path[1], problem->message);
}

void readTpg(BoardTable& table, BoardTpg& tpg, Wiring& wiring)
{
    tpg.name = table.name();
    wiring.add(Role::Tpg, tpg, table);
    table.readVersion(tpg.config.version, 4, 8);
    table.read("reset-gpio", tpg.resetGpio);
    table.read("max-width", tpg.config.maxWidth);
    table.read("max-height", tpg.config.maxHeight);
    table.read("clock-hz", tpg.config.clockHz, 1, kFastestClockHz);
    table.refuseUnknownKeys();
    if (!table.has("version"))
        table.refuse(
            "version",
            "It is missing, and the registers of versions 4 to 6 are not those of 7 and 8.");
    if (table.has("reset-gpio") && !tpg.config.isHls())
        table.refuse("reset-gpio", "Versions 4 to 6 are reset through a register.");
}

void completeTpg(const BoardTable& table, BoardTpg& tpg, const Board& board)
{
    const auto feedsIt = [&tpg](const BoardCore& core) { return core.feeds == tpg.name; };
    tpg.config.bus = tpg.bus;
    tpg.config.hasInput = std::any_of(board.videoIns.begin(), board.videoIns.end(), feedsIt) ||
                          std::any_of(board.vdmas.begin(), board.vdmas.end(),
                                      [&](const BoardVdma& vdma) { return feedsIt(vdma.read); });
    if (const auto problem = tpg.config.check())
        table.refuse(problem->parameter, problem->message);
}

void readVideoIn(BoardTable& table, BoardVideoIn& core, Wiring& wiring)
{
    VideoInSettings& settings = core.settings;
    core.name = table.name();
    wiring.add(Role::VideoIn, core, table);
    checkCoreVersion(table, 3, 5);
    table.read("fifo-depth", settings.fifoDepth);
    blaming(table, "fifo-depth", [&] { settings.check(); });
    table.read("hysteresis", settings.hysteresis);
    blaming(table, "hysteresis", [&] { settings.check(); });
    table.read("stall", settings.stall);
    blaming(table, "stall", [&] { settings.check(); });
    table.read("clock-hz", core.streamClockHz, 1, kFastestClockHz);

    std::string signal;
    table.read("signal", signal);
    if (equalsIgnoringCase(signal, "none")) {
        core.signal = BoardVideoIn::Signal::None;
    } else if (table.has("signal")) {
        core.signal = BoardVideoIn::Signal::Mode;
        blaming(table, "signal", [&] { core.mode = parseMode(signal); });
    }
    table.refuseUnknownKeys();
}

void readVtc(BoardTable& table, BoardCore& core, Wiring& wiring)
{
    core.name = table.name();
    wiring.add(Role::Vtc, core, table);
    checkCoreVersion(table, 6, 6);
    table.refuseUnknownKeys();
}

void readVideoOut(BoardTable& table, BoardCore& core, Wiring& wiring)
{
    core.name = table.name();
    wiring.add(Role::VideoOut, core, table);
    checkCoreVersion(table, 3, 4);
    table.refuseUnknownKeys();
}

/// Reads each table `[kind.NAME]` into its own core. The wiring keeps pointers to both.
template <typename Core, typename Read>
std::vector<BoardTable*> readAll(BoardTable& file, std::string_view kind, std::vector<Core>& cores,
                                 Wiring& wiring, Read read)
{
    std::vector<BoardTable*> tables = file.tablesUnder(kind);
    cores.resize(tables.size());
    for (size_t i = 0; i < tables.size(); ++i)
        read(*tables[i], cores[i], wiring);
    return tables;
}

} // namespace

Board parseBoard(std::string_view text, const std::string& path)
{
    BoardTable file = BoardTable::parse(text, path);
    checkFormatVersion(file);

    Board board{.path = path};
    Wiring wiring;
    if (BoardTable* memory = file.table("memory"))
        readMemory(*memory, board.memory);
    const auto vdmas = readAll(file, "vdma", board.vdmas, wiring, readVdma);
    const auto tpgs = readAll(file, "tpg", board.tpgs, wiring, readTpg);
    readAll(file, "vtc", board.vtcs, wiring, readVtc);
    readAll(file, "video-in", board.videoIns, wiring, readVideoIn);
    readAll(file, "video-out", board.videoOuts, wiring, readVideoOut);
    file.refuseUnknownKeys();

    wiring.resolve();
    for (size_t i = 0; i < vdmas.size(); ++i)
        completeVdma(*vdmas[i], board.vdmas[i]);
    for (size_t i = 0; i < tpgs.size(); ++i)
        completeTpg(*tpgs[i], board.tpgs[i], board);
    return board;
}

Board readBoard(const std::string& path)
{
    return parseBoard(readSmallTextFile(path), path);
}

} // namespace axv
