#include "fpga/backend/chain/chain_options.h"

#include "fpga/script/register_list.h"
#include "fpga/script/script_file.h"

namespace axv {

namespace {

BusSettings dmaBusOf(const BusSettings& properties, const Chain& chain)
{
    return chain.busIsOpen ? properties : boardBus(properties, chain.dmaBus(), chain.dmaName());
}

Scripts scriptsOf(const Settings& settings, const Chain& chain)
{
    Scripts scripts{chain.design.script ? *chain.design.script : Script(),
                    settings.script.empty() ? Script() : readScript(settings.script),
                    parseRegisterList(settings.registers)};
    BoardTarget design(chain);
    ScriptRunner::check(scripts, design);
    return scripts;
}

} // namespace

CaptureOptions captureOptionsOf(const Settings& settings, const Chain& chain, bool controlsPattern)
{
    return {.bus = dmaBusOf(settings.bus, chain),
            .pattern = controlsPattern ? std::optional(settings.pattern) : std::nullopt,
            .live = settings.live,
            .verticalFlip = settings.verticalFlip,
            .timeout = settings.timeout(),
            .scripts = scriptsOf(settings, chain)};
}

OutputOptions filterInputOptionsOf(const Settings& settings, const Chain& chain)
{
    frameStoresOf(settings, chain);
    return {dmaBusOf(settings.bus, chain), settings.raster, settings.timeout()};
}

OutputOptions outputOptionsOf(const Settings& settings, const Chain& chain)
{
    OutputOptions options = filterInputOptionsOf(settings, chain);
    options.scripts = scriptsOf(settings, chain);
    return options;
}

OutputOptions displayOptionsOf(const Settings& settings, const Chain& chain)
{
    BusFormat clocked = chain.busAt(chain.hops.back());
    clocked.protocol = Protocol::Clocked;
    boardBus(settings.bus, clocked, chain.design.instanceAt(chain.hops.back()).name);
    return {chain.dmaBus().settings(), settings.raster, settings.timeout(),
            scriptsOf(settings, chain)};
}

CaptureOptions filterOutputOptionsOf(const Settings& settings, const Chain& chain)
{
    return {.timeout = settings.timeout(), .scripts = scriptsOf(settings, chain)};
}

unsigned frameStoresOf(const Settings& settings, const Chain& chain)
{
    const unsigned wanted = settings.frameBuffer.stores;
    const unsigned built = chain.dmaTraits().stores;
    if (wanted != FrameBufferSettings().stores && wanted != built)
        throw Error(ErrorKind::Settings, "frame-stores={} contradicts the board, where {} has {}.",
                    wanted, chain.dmaName(), counted(built, "store"));
    return built;
}

} // namespace axv
