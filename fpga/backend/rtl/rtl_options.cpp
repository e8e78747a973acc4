#include "fpga/backend/rtl/rtl_options.h"

#include <algorithm>
#include <cerrno>
#include <filesystem>

#include <unistd.h>

#include "fpga/backend/rtl/clock_binder.h"
#include "fpga/base/error.h"
#include "fpga/base/text.h"
#include "fpga/design/core_rtl.h"
#include "fpga/files/output_file.h"
#include "fpga/frames/settings.h"
#include "fpga/script/register_list.h"
#include "fpga/script/script_file.h"
#include "fpga/video/modes.h"

namespace axv {

namespace {

WaveFormat waveFormatOf(const std::filesystem::path& file)
{
    if (file.empty())
        return WaveFormat::None;
    const std::string extension = lowercase(file.extension().string());
    if (extension != ".fst" && extension != ".vcd")
        throw Error(ErrorKind::Settings, "waves is {}, but its name must end in .fst or .vcd.",
                    quote(file.string()));
    // Now, and not after a build of minutes.
    const Destination destination(file.string(), kWaveFile);
    const bool exists = access(file.c_str(), F_OK) == 0;
    if (access((exists ? file : destination.target().parent_path()).c_str(), W_OK) != 0)
        throw destination.cannotWrite(errno);
    if (destination.isPipe() && extension == ".fst")
        throw Error(ErrorKind::Settings,
                    "waves is the pipe {}, but FST cannot be written in one pass. Use .vcd.",
                    quote(file.string()));
    return extension == ".fst" ? WaveFormat::Fst : WaveFormat::Vcd;
}

DesignRequest designRequestOf(const Settings& settings, const BindingRequest& wanted)
{
    const RtlSettings& rtl = settings.rtl;
    DesignRequest request{readSourceList(rtl.sources), std::string(trimmed(rtl.top)),
                          parameterArguments(rtl.parameters), waveFormatOf(rtl.waves)};
    if (request.top.empty())
        request.top = request.sources.top;
    const auto row = split(request.top, ',');
    if (!request.top.empty() && !std::all_of(row.begin(), row.end(), isIdentifier))
        throw Error(ErrorKind::Settings, "top is {}, which is no name of a module.",
                    quote(request.top));
    request.check = [wanted](const std::string& top, const std::vector<Wire>& ports) {
        bindPorts(top, ports, wanted);
    };
    request.criteria =
        fmt::format("{}\n{}\n{}\n{}\n{}\n{}{}{}", wanted.needsInput, settings.signals, rtl.ports,
                    wanted.needsRegisters, nameIn(kProtocolNames, wanted.protocol),
                    wanted.isInDesign, wanted.memoryIn.has_value(), wanted.memoryOut.has_value());
    request.criteria += "\n" + rtl.clocks;
    return request;
}

/// An item such as sink_1.tdata=NAME is for that pad's input.
void addSignals(BindingRequest& request, std::string_view signals)
{
    constexpr std::string_view kPad = "sink_";
    for (const auto& [key, name] : parseAssignments("signals", signals, "tdata=pixel_in")) {
        const size_t dot = key.find('.');
        const bool isFurther =
            request.needsInput && key.starts_with(kPad) && dot != std::string::npos;
        const uint64_t pad =
            isFurther ? rtlNumberIn(key.substr(kPad.size(), dot - kPad.size())).value_or(0) : 0;
        auto& choices =
            pad != 0 ? request.furtherSignals[static_cast<unsigned>(pad)] : request.signals;
        const std::string role = pad != 0 ? "in" + key.substr(dot) : key;
        for (const PortChoice& choice : parsePortChoices(fmt::format("{}={}", role, name)))
            choices.push_back(choice);
    }
}

double checkedStall(std::string_view property, double own)
{
    if (own < 0 && own > -1)
        throw Error(ErrorKind::Settings,
                    "{} is {:g}, but must be from 0 to 1, or -1 to follow stall.", property, own);
    return own;
}

BindingRequest bindingRequestOf(const Settings& settings, bool hasInput)
{
    BindingRequest request{.needsInput = hasInput,
                           .protocol = settings.bus.protocol,
                           .clocks = parseClockChoices(settings.rtl.clocks),
                           .needsRegisters = !trimmed(settings.registers).empty(),
                           .memoryIn = MemoryPlace::parse("memory-in", settings.rtl.memoryIn),
                           .memoryOut = MemoryPlace::parse("memory-out", settings.rtl.memoryOut)};
    if (request.memoryIn && !hasInput)
        throw Error(ErrorKind::Settings,
                    "A source has no frames to put at memory-in. Use axistreamfilter.");
    if (request.memoryIn && (!settings.inject.empty() || !settings.auxPackets.empty()))
        throw Error(ErrorKind::Settings,
                    "inject and aux-packets act on a stream, and memory-in leaves none.");
    addSignals(request, settings.signals);
    for (const auto& [name, value] : parseAssignments("ports", settings.rtl.ports, "enable=1"))
        request.ports.emplace_back(name, parseRtlNumber("ports", value));
    return request;
}

std::string checkedModeOf(const Settings& settings)
{
    std::string mode(trimmed(settings.raster.mode));
    // Now, and not after a build of minutes.
    if (!mode.empty())
        static_cast<void>(parseMode(mode));
    return mode;
}

RtlRequest requestOf(const Settings& settings, const BindingRequest& binding)
{
    return {.binding = binding,
            .design = designRequestOf(settings, binding),
            .bus = settings.bus,
            .waves = settings.rtl.waves,
            .wavesAt = WavesAt::parse(settings.rtl.wavesAt, settings.rtl.waves),
            .initialSeed =
                settings.rtl.initial == InitialState::Random ? uint64_t{settings.rtl.seed} + 1 : 0,
            .crossCheck = settings.rtl.crossCheck,
            .stall = settings.rtl.stall,
            .stallInput = checkedStall("stall-input", settings.rtl.stallInput),
            .stallOutput = checkedStall("stall-output", settings.rtl.stallOutput),
            .lineGap = settings.rtl.lineGap,
            .frameGap = settings.rtl.frameGap,
            .seed = settings.rtl.seed,
            .backToBack = settings.rtl.backToBack,
            .timeout = settings.timeout(),
            .mode = checkedModeOf(settings)};
}

} // namespace

RtlRequest rtlRequestOf(const Settings& settings, bool hasInput)
{
    Scripts scripts{.own = settings.script.empty() ? Script() : readScript(settings.script),
                    .registers = parseRegisterList(settings.registers)};
    BindingRequest binding = bindingRequestOf(settings, hasInput);
    for (const Step& step : scripts.own.steps) {
        for (const Action& action : step.actions) {
            if (action.kind == Action::Kind::Set || action.kind == Action::Kind::Pulse)
                binding.scriptedPorts.push_back(action.name);
        }
    }
    RtlRequest request = requestOf(settings, binding);
    request.scripts = std::move(scripts);
    return request;
}

RtlRequest rtlRequestOf(const CoreRtl& core, bool hasInput, bool hasRegisters, Timeout timeout)
{
    const Settings settings{.signals = core.signals,
                            .rtl = {.sources = core.sources,
                                    .top = core.top,
                                    .parameters = core.parameters,
                                    .ports = core.ports,
                                    .waves = core.waves,
                                    .stall = core.stall,
                                    .seed = core.seed,
                                    .clocks = core.clocks}};
    BindingRequest binding = bindingRequestOf(settings, hasInput);
    binding.protocol = Protocol::Xilinx;
    binding.needsRegisters = hasRegisters;
    binding.isInDesign = true;
    RtlRequest request = requestOf(settings, binding);
    // Nothing else would end a wait for a design that hangs.
    request.timeout = timeout ? timeout : request.timeout;
    return request;
}

} // namespace axv
