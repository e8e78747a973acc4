#include "fpga/backend/rtl/rtl_options.h"

#include <cerrno>
#include <filesystem>

#include <unistd.h>

#include "fpga/backend/rtl/register_port.h"
#include "fpga/base/error.h"
#include "fpga/base/text.h"
#include "fpga/files/output_file.h"
#include "fpga/frames/settings.h"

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
    if (!request.top.empty() && !isIdentifier(request.top))
        throw Error(ErrorKind::Settings, "top is {}, which is no name of a module.",
                    quote(request.top));
    request.check = [wanted](const std::string& top, const std::vector<Wire>& ports) {
        bindPorts(top, ports, wanted);
    };
    request.criteria =
        fmt::format("{}\n{}\n{}\n{}\n{}", wanted.needsInput, settings.signals, rtl.ports,
                    settings.registers.empty(), nameIn(kProtocolNames, wanted.protocol));
    return request;
}

BindingRequest bindingRequestOf(const Settings& settings, bool hasInput)
{
    BindingRequest request{.needsInput = hasInput,
                           .protocol = settings.bus.protocol,
                           .signals = parsePortChoices(settings.signals),
                           .writes = parseRegisterWrites(settings.registers)};
    for (const auto& [name, value] : parseAssignments("ports", settings.rtl.ports, "enable=1"))
        request.ports.emplace_back(name, parseRtlNumber("ports", value));
    return request;
}

} // namespace

RtlRequest rtlRequestOf(const Settings& settings, bool hasInput)
{
    const BindingRequest binding = bindingRequestOf(settings, hasInput);
    return {.binding = binding,
            .design = designRequestOf(settings, binding),
            .bus = settings.bus,
            .waves = settings.rtl.waves,
            .stall = settings.rtl.stall,
            .seed = settings.rtl.seed,
            .backToBack = settings.rtl.backToBack,
            .timeout = settings.timeout()};
}

} // namespace axv
