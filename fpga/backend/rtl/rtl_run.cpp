#include "fpga/backend/rtl/rtl_run.h"

#include <algorithm>
#include <utility>

#include <fcntl.h>

#include "fpga/backend/rtl/cross_check.h"
#include "fpga/backend/rtl/port_pool.h"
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
    checkRasterSettings(reporter);
    checkPacing();

    if (request_.design.waves != WaveFormat::None)
        waves_.emplace(request_.waves, kWaveFile, waiter);
    if (waves_ && waves_->destination().isPipe() && waves_->connect() != Flow::Ok)
        return Flow::Interrupted;
    design_ = *design;
    const auto window = request_.wavesAt
                            ? std::make_shared<WaveWindow>(waves_->destination(), waves_->fd())
                            : nullptr;
    launch(window);
    if (request_.crossCheck) {
        second_ = std::make_unique<RtlRun>(underStress(request_, binding_));
        second_->design_ = design_;
        second_->binding_ = bindPorts(design_.top, design_.ports, request_.binding);
        second_->launch(window && !request_.wavesAt->frame ? window : nullptr);
    }
    // A pipe ends when the simulator closes it.
    if (waves_)
        waves_->hangUp();
    return Flow::Ok;
}

void RtlRun::checkRasterSettings(Reporter& reporter) const
{
    const bool hasRaster = binding_.input.raster || binding_.output.raster;
    if (!hasRaster && (!request_.mode.empty() || request_.bus.protocol == Protocol::Clocked))
        throw Error(ErrorKind::Settings,
                    "{} is for clocked ports, and the design's video is on none. Name them in "
                    "signals, as in data=NAME,de=NAME,vsync=NAME.",
                    request_.mode.empty() ? "protocol=clocked" : "mode");
    if (request_.stallOf(Side::Output) > 0 && binding_.output.raster &&
        (binding_.input.raster || binding_.input.name.empty()))
        reporter.warn("Clocked video cannot wait, so stall does not act on it.");
}

void RtlRun::checkPacing() const
{
    const BoundVideo& input = binding_.input;
    const char* gap = request_.lineGap != 0    ? "line-gap"
                      : request_.frameGap != 0 ? "frame-gap"
                                               : nullptr;
    if (gap != nullptr && (input.raster || request_.binding.memoryIn))
        throw Error(ErrorKind::Settings, "{} is for an input that is a stream, and this one is {}.",
                    gap, input.raster ? "clocked video, whose blanking mode gives" : "memory-in");
    if (binding_.hasFixedLatency && (gap != nullptr || request_.stallOf(Side::Input) > 0))
        throw Error(
            ErrorKind::Settings,
            "With a latency in signals, a pixel must go in at each cycle. That rules out {}.",
            gap != nullptr ? gap : "stall");
    // The second run would be the first over again, and could only pass.
    const bool inputIsFixed = input.name.empty() || input.raster || !binding_.output.takesGaps;
    const bool outputIsFixed = !binding_.output.canWait || (!input.name.empty() && !input.canWait);
    const bool hasMemory = std::ranges::count(binding_.agents, harness::AgentKind::MemorySlave,
                                              &BoundAgent::kind) != 0;
    if (request_.crossCheck && inputIsFixed && outputIsFixed && !hasMemory)
        throw Error(ErrorKind::Settings,
                    "cross-check needs another timing for its second run, but neither side of this "
                    "design can be stalled. Leave it out, and compare with a reference instead.");
}

bool RtlRun::speaksAvalon(const BoundVideo& video) const
{
    return !video.raster && (video.shape.protocol == Protocol::AvalonSt ||
                             request_.bus.protocol == Protocol::AvalonSt);
}

void RtlRun::launch(const std::shared_ptr<WaveWindow>& window)
{
    const auto checkpoints = window ? std::make_shared<Checkpoints>() : nullptr;
    if (window)
        tracer_->setWaves({*request_.wavesAt, window, checkpoints});
    else
        request_.wavesAt.reset();
    simulator_.emplace(design_.program, waves_ ? waves_->fd() : -1, request_.design.sources.folders,
                       checkpoints);
}

ElementServices RtlRun::traced(const ElementServices& services)
{
    if (!gate_)
        gate_.emplace(services.reporter, *tracer_, !request_.isRerun);
    return {services.waiter, *gate_, services.runningTime, services.logCopy, services.measured};
}

Flow RtlRun::start(const RunFacts& facts, bool hasFrames, Waiter& waiter)
{
    const Flow flow = startOwn(facts, hasFrames, waiter);
    if (flow != Flow::Ok || !second_)
        return flow;
    simulator_->mirrorTo(*second_->simulator_);
    return second_->startOwn(
        {second_->request_, facts.input, facts.output, facts.outputExtent, facts.inputBus},
        hasFrames, waiter);
}

Flow RtlRun::startOwn(const RunFacts& facts, bool hasFrames, Waiter& waiter)
{
    facts_.emplace(facts);
    std::vector<std::vector<uint8_t>> agents;
    for (const BoundAgent& agent : binding_.agents) {
        const std::vector<uint8_t> own = agent.spec(facts);
        auto& body = agents.emplace_back(specOf(harness::AgentSpec{agent.kind, agent.clock}));
        body.insert(body.end(), own.begin(), own.end());
    }
    harness::Setup setup{.seed = request_.seed,
                         .lineBeats = static_cast<uint32_t>(facts.outputExtent.lineBeats),
                         .lines = facts.outputExtent.lines,
                         .metapackets = request_.bus.protocol == Protocol::IntelFull,
                         // A start would cut off the frame before.
                         .backToBack = request_.backToBack && !binding_.input.hasStart,
                         .typedInput = speaksAvalon(binding_.input),
                         .typedOutput = speaksAvalon(binding_.output),
                         .countsPixels = facts.input && binding_.output.isBare,
                         .pulsesStart = binding_.input.hasStart};

    // Whatever gives the frames has opened its files by now, and so they cannot be claimed.
    setup.writesWaves = waves_ && (hasFrames || !waves_->hasOldContent());
    if (setup.writesWaves != 0 && !waves_->destination().isDirect())
        static_cast<void>(waves_->connect());
    if (request_.wavesAt)
        setup.writesWaves = 0;
    setup.defersWaves = request_.wavesAt.has_value();
    setup.isRerun = request_.isRerun;
    setup.initialSeed = request_.initialSeed;

    Flow flow = Flow::Ok;
    const auto send = [&](Message kind, std::span<const uint8_t> body, uint32_t agent = 0) {
        if (flow == Flow::Ok)
            flow = simulator_->send(kind, body, waiter, agent);
    };
    for (const harness::ClockSpec& clock : binding_.clocks)
        send(Message::Clock, bodyOf(clock));
    // Verilator makes the inputs random too.
    for (uint32_t port = 0; port < design_.ports.size() && setup.initialSeed != 0; ++port) {
        if (const Wire& wire = design_.ports[port]; wire.direction == Wire::Direction::Input)
            send(Message::Drive, bodyOf(harness::Drive{{port, 0, wire.width}}));
    }
    for (const harness::Drive& drive : binding_.drives)
        send(Message::Drive, bodyOf(drive));
    for (const std::vector<uint8_t>& agent : agents)
        send(Message::Agent, agent);
    send(Message::Start, bodyOf(setup));
    return flow;
}

void RtlRun::closeWaves()
{
    if (!waves_ || !simulator_ || request_.wavesAt)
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
