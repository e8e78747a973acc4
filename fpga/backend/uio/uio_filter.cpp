#include <mutex>

#include "fpga/backend/capture/vdma_source.h"
#include "fpga/backend/uio/uio.h"
#include "fpga/backend/uio/uio_capture_cores.h"
#include "fpga/backend/uio/uio_sender.h"

// The write channel is armed for the next frame while downstream has the last, and the read
// channel sends one frame while the next is packed. The two ends meet only at the end of a run.

namespace axv {

namespace {

/// For frames that never come, if timeout-ms does not say.
constexpr Nanoseconds kUsualPatience = std::chrono::seconds(1);

struct Ending {
    enum class Step : uint8_t {
        Running,
        Closed,       // No more fields go in,
        Sent,         // and the read channel has finished with the last.
        WantsPadding, // A field is stuck halfway out, as in a line buffer.
        Padded,
        Over,
    };

    std::mutex mutex;
    Step step = Step::Running;
    uint64_t fieldsIn = 0;
    Signal outputHasDecided;
};

using Step = Ending::Step;

class IpInput : public UioSender {
public:
    IpInput(const Board& board, const OutputRoute& route, const Settings& settings, Host host,
            std::shared_ptr<Ending> ending)
        : UioSender(board, route, settings, std::move(host)), ending_(std::move(ending))
    {
    }

    Flow drain() override
    {
        {
            const std::lock_guard lock(ending_->mutex);
            ending_->fieldsIn = fieldsSent();
        }
        advance(Step::Running, Step::Closed);
        Flow flow = UioSender::drain();
        if (flow != Flow::Ok || !advance(Step::Closed, Step::Sent))
            return flow;

        // The deadline is the output's, which decides within its patience.
        flow = host().waiter.waitFor(ending_->outputHasDecided.fd(), POLLIN, Timeout());
        if (flow != Flow::Ok || !wantsPadding())
            return flow;

        // All of it, so that its SOF does not stay in the IP and start a frame of the next run.
        flow = writePadding();
        if (flow == Flow::Ok)
            flow = UioSender::drain();
        advance(Step::WantsPadding, Step::Padded);
        return flow;
    }

private:
    bool wantsPadding()
    {
        const std::lock_guard lock(ending_->mutex);
        return ending_->step == Step::WantsPadding;
    }

    /// False if the step is not `from`.
    bool advance(Step from, Step to)
    {
        const std::lock_guard lock(ending_->mutex);
        if (ending_->step != from)
            return false;
        ending_->step = to;
        return true;
    }

    std::shared_ptr<Ending> ending_;
};

class IpOutput : public VdmaSource {
public:
    IpOutput(const Board& board, const CaptureRoute& route, const Settings& settings,
             const Host& host, std::shared_ptr<Ending> ending)
        : VdmaSource(std::make_unique<UioCaptureCores>(board, route, host), route,
                     {.inputWaits = true}, settings, host),
          patience_(settings.timeout() ? *settings.timeout() / 2 : kUsualPatience),
          ending_(std::move(ending))
    {
    }
    ~IpOutput() override { IpOutput::finish(); }

    void finish() override
    {
        const std::lock_guard lock(ending_->mutex);
        decide(Step::Over);
    }

private:
    bool hasEnded(Nanoseconds silence) override
    {
        const std::lock_guard lock(ending_->mutex);
        const Step step = ending_->step;
        // Only silence since the input's latest step counts.
        if (std::exchange(stepSeen_, step) != step || silence < silenceBefore_)
            silenceBefore_ = silence;
        const Nanoseconds quiet = silence - silenceBefore_;

        const bool isComplete = fieldsSoFar() >= lastField_.value_or(ending_->fieldsIn);
        const bool isIdle = step == Step::Sent || step == Step::Padded;
        if (isComplete && (isIdle || step == Step::Closed)) {
            decide(Step::Over);
        } else if (step == Step::Sent && quiet > Nanoseconds::zero() && isWithinField()) {
            // Only that field: any later one could be the padding itself.
            lastField_ = fieldsSoFar() + 1;
            decide(Step::WantsPadding);
        } else if (isIdle && quiet > patience_) {
            decide(Step::Over);
        }
        return ending_->step == Step::Over;
    }

    bool isSurplus() override { return lastField_ && fieldsSoFar() >= *lastField_; }

    void decide(Step step)
    {
        ending_->step = step;
        ending_->outputHasDecided.raise();
    }

    Nanoseconds patience_;
    std::shared_ptr<Ending> ending_;
    Step stepSeen_ = Step::Running;
    Nanoseconds silenceBefore_{};
    std::optional<uint64_t> lastField_;
};

} // namespace

FrameFilter openUioFilter(const Settings& settings, FilterHosts hosts)
{
    const Board board = readBoard(settings.board);
    const FilterRoute route = findFilterRoute(board, settings.core);
    // The properties describe the input. The IP may change the bus, and the board says how.
    Settings output = settings;
    output.bus = {};

    const auto ending = std::make_shared<Ending>();
    FrameFilter filter;
    // The output first: if it is busy, the IP is somebody else's and must not be reset.
    filter.output = std::make_unique<IpOutput>(board, route.output, output, hosts.output, ending);
    filter.input = std::make_unique<IpInput>(board, route.input, settings, hosts.input, ending);
    return filter;
}

} // namespace axv
