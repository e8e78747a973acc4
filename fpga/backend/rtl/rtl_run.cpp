#include "fpga/backend/rtl/rtl_run.h"

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <utility>

#include <fcntl.h>
#include <unistd.h>

#include "fpga/base/error.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

namespace fs = std::filesystem;
using harness::Message;

WaveFormat waveFormatOf(const fs::path& file)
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

DesignRequest requestFor(const Settings& settings, const BindingRequest& wanted)
{
    const RtlSettings& rtl = settings.rtl;
    DesignRequest request{readSourceList(rtl.sources), std::string(trimmed(rtl.top)),
                          parameterArguments(rtl.parameters), waveFormatOf(rtl.waves)};
    if (request.top.empty())
        request.top = request.sources.top;
    if (!request.top.empty() && !isIdentifier(request.top))
        throw Error(ErrorKind::Settings, "top is {}, which is no name of a module.",
                    quote(request.top));
    request.check = [&wanted](const std::string& top, const std::vector<Wire>& ports) {
        bindPorts(top, ports, wanted);
    };
    request.criteria =
        fmt::format("{}\n{}\n{}\n{}\n{}", wanted.needsInput, settings.signals, rtl.ports,
                    rtl.registers.empty(), nameIn(kProtocolNames, wanted.protocol));
    return request;
}

} // namespace

RtlRun::RtlRun(const Settings& settings, bool hasInput)
    : settings_(settings), wanted_(settings, hasInput), request_(requestFor(settings, wanted_)),
      aliases_(request_.sources)
{
}

Flow RtlRun::prepare(Waiter& waiter, Reporter& reporter)
{
    const auto design = buildDesign(request_, waiter, reporter);
    if (!design)
        return Flow::Interrupted;
    binding_ = bindPorts(design->top, design->ports, wanted_);
    reporter.announce(binding_.summary + (binding_.leftLow.empty() ? "" : " ") + binding_.leftLow);
    for (const std::string& warning : binding_.warnings)
        reporter.warn(warning);

    if (request_.waves != WaveFormat::None)
        waves_.emplace(settings_.rtl.waves, kWaveFile, waiter);
    if (waves_ && waves_->destination().isPipe() && waves_->connect() != Flow::Ok)
        return Flow::Interrupted;
    simulator_.emplace(design->program, waves_ ? waves_->fd() : -1, request_.sources.folders);
    // A pipe ends when the simulator closes it.
    if (waves_)
        waves_->hangUp();
    return Flow::Ok;
}

Flow RtlRun::start(FrameExtent output, bool hasFrames, Waiter& waiter)
{
    harness::Setup setup = binding_.pins;
    setup.stall = static_cast<uint64_t>(std::ldexp(settings_.rtl.stall, 32));
    setup.seed = settings_.rtl.seed;
    setup.lineBeats = static_cast<uint32_t>(output.lineBeats);
    setup.lines = output.lines;
    setup.metapackets = settings_.bus.protocol == Protocol::IntelFull;
    setup.backToBack = settings_.rtl.backToBack;
    if (setup.output.sof.bits == 0 && setup.lines == 0)
        throw Error(ErrorKind::Format,
                    "The output {} has no tuser, so caps must give the height of its frames.",
                    binding_.outputName);
    if (setup.output.last.bits == 0 && setup.lineBeats == 0)
        throw Error(ErrorKind::Format,
                    "The output {} has no tlast, so caps must give the width of its frames.",
                    binding_.outputName);

    // Whatever gives the frames has opened its files by now, and so they cannot be claimed.
    setup.writesWaves = waves_ && (hasFrames || !waves_->hasOldContent());
    if (setup.writesWaves != 0 && !waves_->destination().isDirect())
        static_cast<void>(waves_->connect());

    Flow flow = Flow::Ok;
    const auto send = [&](Message kind, const auto& value) {
        if (flow == Flow::Ok)
            flow = simulator_->send(kind, bodyOf(value), waiter);
    };
    for (const harness::Drive& drive : binding_.drives)
        send(Message::Drive, drive);
    for (const harness::RegisterWrite& write : binding_.writes)
        send(Message::Write, write);
    send(Message::Start, setup);
    return flow;
}

void RtlRun::closeWaves()
{
    if (!waves_ || !simulator_)
        return;
    simulator_->stop();
    if (const auto error = takeWavesError())
        throw Error(*error);
}

std::optional<Error> RtlRun::takeWavesError()
{
    const int number = simulator_->status().wavesError.get();
    if (number == 0 || std::exchange(wavesErrorIsTold_, true))
        return std::nullopt;
    return waves_->destination().cannotWrite(number);
}

void RtlRun::markInput(const std::string& path)
{
    std::error_code ignored;
    if (!fs::is_regular_file(path, ignored))
        return;
    if (const UniqueFd file(open(path.c_str(), O_RDONLY | O_CLOEXEC)); file)
        inputs_.emplace_back(file.get());
}

std::string RtlRun::readable(std::string line) const
{
    std::replace(line.begin(), line.end(), '\t', ' ');
    return printable(trimmed(aliases_.restore(std::move(line))));
}

} // namespace axv
