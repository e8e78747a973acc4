#include "fpga/backend/board/route.h"

#include <algorithm>
#include <filesystem>

#include <fmt/format.h>

#include "fpga/base/error.h"
#include "fpga/base/join.h"
#include "fpga/stream/description.h"

namespace axv {

namespace {

template <typename Core>
std::optional<Core> feederOf(const std::vector<Core>& cores, const std::string& name)
{
    const auto core = std::find_if(cores.begin(), cores.end(),
                                   [&](const Core& each) { return each.feeds == name; });
    return core != cores.end() ? std::optional(*core) : std::nullopt;
}

template <typename Core>
std::optional<Core> coreNamed(const std::vector<Core>& cores, const std::string& name)
{
    const auto core = std::find_if(cores.begin(), cores.end(),
                                   [&](const Core& each) { return each.name == name; });
    return core != cores.end() ? std::optional(*core) : std::nullopt;
}

template <typename Fits>
const BoardVdma& chooseVdma(const Board& board, std::string_view core, std::string_view wanted,
                            Fits fits)
{
    std::string name = lowercase(core);
    std::replace(name.begin(), name.end(), '_', '-');
    const BoardVdma* chosen = nullptr;
    std::vector<std::string_view> names;
    for (const BoardVdma& vdma : board.vdmas) {
        if (!fits(vdma))
            continue;
        names.emplace_back(vdma.name);
        if (name.empty() || vdma.name == name || vdma.name == "vdma." + name)
            chosen = &vdma;
    }
    if (names.empty())
        throw Error(ErrorKind::Settings, "The board {} has no VDMA with {}.", quote(board.path),
                    wanted);
    if (chosen == nullptr)
        throw Error(ErrorKind::Settings, "The board {} has no VDMA called {} with {}. It has {}.",
                    quote(board.path), quote(core), wanted, join(names, ", "));
    if (name.empty() && names.size() > 1)
        throw Error(ErrorKind::Settings,
                    "The board {} has several VDMAs with {}. Set core to one of {}.",
                    quote(board.path), wanted, join(names, ", "));
    return *chosen;
}

/// The same for every element that uses this board file, by whichever path.
std::string loopLinkInto(const Board& board, const std::string& core)
{
    std::error_code ignored;
    return fmt::format("{} of {}", core,
                       std::filesystem::weakly_canonical(board.path, ignored).string());
}

} // namespace

CaptureRoute findCaptureRoute(const Board& board, std::string_view core, bool needsTpg)
{
    CaptureRoute route{chooseVdma(
        board, core, needsTpg ? "a write channel that a TPG feeds" : "a write channel",
        [&](const BoardVdma& vdma) {
            return vdma.config.write.present && (!needsTpg || feederOf(board.tpgs, vdma.name));
        })};
    route.tpg = feederOf(board.tpgs, route.vdma.name);
    if (route.tpg)
        route.tpgTiming = feederOf(board.vtcs, route.tpg->name);

    const std::string& first = route.tpg ? route.tpg->name : route.vdma.name;
    route.videoIn = feederOf(board.videoIns, first);
    if (route.videoIn)
        route.detector = feederOf(board.vtcs, route.videoIn->name);
    if (std::any_of(board.vdmas.begin(), board.vdmas.end(),
                    [&](const BoardVdma& vdma) { return vdma.read.feeds == first; }))
        route.loopLink = loopLinkInto(board, first);
    return route;
}

OutputRoute findOutputRoute(const Board& board, std::string_view core)
{
    OutputRoute route{chooseVdma(board, core, "a read channel",
                                 [](const BoardVdma& vdma) { return vdma.config.read.present; })};
    const std::string& feeds = route.vdma.read.feeds;
    route.videoOut = coreNamed(board.videoOuts, feeds);
    if (route.videoOut)
        route.generator = feederOf(board.vtcs, feeds);
    else if (!feeds.empty())
        route.loopLink = loopLinkInto(board, feeds);
    return route;
}

OutputRoute findDisplayRoute(const Board& board, std::string_view core)
{
    const auto displays = [&board](const BoardVdma& vdma) {
        return coreNamed(board.videoOuts, vdma.read.feeds) && feederOf(board.vtcs, vdma.read.feeds);
    };
    return findOutputRoute(
        board,
        chooseVdma(board, core, "a read channel that feeds a Video Out with a timing controller",
                   displays)
            .name);
}

FilterRoute findFilterRoute(const Board& board, std::string_view core)
{
    const auto sends = [&board](const BoardVdma& vdma) {
        return vdma.config.read.present && !coreNamed(board.videoOuts, vdma.read.feeds);
    };
    const auto receives = [&board](const BoardVdma& vdma) {
        const auto tpg = feederOf(board.tpgs, vdma.name);
        return vdma.config.write.present && (!tpg || tpg->config.hasInput) &&
               !feederOf(board.videoIns, tpg ? tpg->name : vdma.name);
    };
    const size_t comma = core.find(',');
    const BoardVdma& reader = chooseVdma(board, trimmed(core.substr(0, comma)),
                                         "a read channel that can feed a filter", sends);
    std::string_view writerName = comma != std::string_view::npos ? core.substr(comma + 1) : "";
    if (comma == std::string_view::npos && receives(reader))
        writerName = reader.name;
    const BoardVdma& writer =
        chooseVdma(board, trimmed(writerName),
                   "a write channel that a filter can feed (as in core=READER,WRITER)", receives);
    return {findOutputRoute(board, reader.name), findCaptureRoute(board, writer.name, false)};
}

BusSettings boardBus(const BusSettings& properties, const BoardCore& core)
{
    BusSettings given = properties;
    if (!given.componentOrder.empty())
        given.componentOrder = toString(parseComponentOrder(given.componentOrder, core.bus.family));
    const BusSettings fixed = core.bus.settings();
    if (const auto key = firstConflict(given, fixed); !key.empty())
        throw Error(ErrorKind::Settings, "The property {} contradicts the board, where {} has {}.",
                    key, core.name, toString(StreamDescription{fixed}));
    return fixed;
}

BusSettings boardRasterBus(const BusSettings& properties, const OutputRoute& route)
{
    BoardCore output = *route.videoOut;
    output.bus.protocol = Protocol::Clocked;
    return boardBus(properties, output);
}

unsigned boardStores(const FrameBufferSettings& properties, const BoardVdma& vdma)
{
    if (properties.stores != FrameBufferSettings().stores &&
        properties.stores != vdma.config.stores)
        throw Error(ErrorKind::Settings, "frame-stores={} contradicts the board, where {} has {}.",
                    properties.stores, vdma.name, counted(vdma.config.stores, "store"));
    return vdma.config.stores;
}

} // namespace axv
