#include "fpga/backend/rtl/rtl_run.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include <fcntl.h>

#include "fpga/base/error.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

namespace fs = std::filesystem;
using harness::Message;

} // namespace

RtlRun::RtlRun(RtlRequest request) : request_(std::move(request)), aliases_(request_.design.sources)
{
}

Flow RtlRun::prepare(Waiter& waiter, Reporter& reporter)
{
    const auto design = buildDesign(request_.design, waiter, reporter);
    if (!design)
        return Flow::Interrupted;
    binding_ = bindPorts(design->top, design->ports, request_.binding);
    reporter.announce(binding_.summary + (binding_.leftLow.empty() ? "" : " ") + binding_.leftLow);
    for (const std::string& warning : binding_.warnings)
        reporter.warn(warning);

    if (request_.design.waves != WaveFormat::None)
        waves_.emplace(request_.waves, kWaveFile, waiter);
    if (waves_ && waves_->destination().isPipe() && waves_->connect() != Flow::Ok)
        return Flow::Interrupted;
    simulator_.emplace(design->program, waves_ ? waves_->fd() : -1,
                       request_.design.sources.folders);
    // A pipe ends when the simulator closes it.
    if (waves_)
        waves_->hangUp();
    return Flow::Ok;
}

Flow RtlRun::start(FrameExtent output, bool hasFrames, Waiter& waiter)
{
    harness::Setup setup = binding_.pins;
    setup.stall = static_cast<uint64_t>(std::ldexp(request_.stall, 32));
    setup.seed = request_.seed;
    setup.lineBeats = static_cast<uint32_t>(output.lineBeats);
    setup.lines = output.lines;
    setup.metapackets = request_.bus.protocol == Protocol::IntelFull;
    setup.backToBack = request_.backToBack;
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
