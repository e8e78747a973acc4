#include "fpga/backend/chain/dma_filter.h"

#include <mutex>

#include "fpga/backend/chain/arming_gate.h"

// The write channel is armed for the next frame while downstream has the last, and the read
// channel sends one frame while the next is packed. The two ends meet at the gate, and at the end
// of a run.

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
    EventFd outputHasDecided;
    ArmingGate arming;
};

using Step = Ending::Step;

/// Tells the output what goes in, for the cores between the two, which are the output's.
class FilterInput : public DmaSink {
public:
    FilterInput(OutputSide side, const OutputOptions& options, ElementServices services,
                std::shared_ptr<VideoFormat> sent)
        : DmaSink(std::move(side), options, std::move(services)), sent_(std::move(sent))
    {
    }

    void configure(const VideoFormat& format) override
    {
        DmaSink::configure(format);
        *sent_ = format;
    }

private:
    std::shared_ptr<VideoFormat> sent_;
};

class IpInput : public FilterInput {
public:
    IpInput(OutputSide side, const OutputOptions& options, ElementServices services,
            std::shared_ptr<VideoFormat> sent, std::shared_ptr<Ending> ending,
            std::shared_ptr<FrameGate> gate)
        : FilterInput(std::move(side), options, std::move(services), std::move(sent)),
          timeout_(options.timeout), ending_(std::move(ending)), gate_(std::move(gate))
    {
    }

    Flow drain() override
    {
        {
            const std::lock_guard lock(ending_->mutex);
            ending_->fieldsIn = fieldsSent();
        }
        advance(Step::Running, Step::Closed);
        ending_->arming.open();
        Flow flow = DmaSink::drain();
        if (flow != Flow::Ok || !advance(Step::Closed, Step::Sent))
            return flow;

        // The deadline is the output's, which decides within its patience.
        flow = services().waiter.waitFor(ending_->outputHasDecided.fd(), POLLIN, Timeout());
        if (flow != Flow::Ok || !wantsPadding())
            return flow;

        // All of it, so that its SOF does not stay in the IP and start a frame of the next run.
        flow = writePadding();
        if (flow == Flow::Ok)
            flow = DmaSink::drain();
        advance(Step::WantsPadding, Step::Padded);
        return flow;
    }

private:
    Flow awaitTurn() override
    {
        Flow flow = Flow::Ok;
        // There is no deadline, since a script may wait for as long as it likes.
        while (flow == Flow::Ok && !gate_->admits(fieldsSent()))
            flow = services().waiter.waitFor(gate_->fd(), POLLIN, Timeout());
        if (flow != Flow::Ok)
            return flow;
        flow = ending_->arming.awaitTurn(fieldsSent() + 1, services().waiter, timeout_);
        // An output that is never armed has a fault of its own to report.
        return flow == Flow::TimedOut ? Flow::Ok : flow;
    }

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

    Timeout timeout_;
    std::shared_ptr<Ending> ending_;
    std::shared_ptr<FrameGate> gate_;
};

class IpOutput : public DmaSource {
public:
    IpOutput(CaptureSide side, const CaptureOptions& options, const ElementServices& services,
             std::shared_ptr<Ending> ending)
        : DmaSource(std::move(side), options, services), waiter_(services.waiter),
          patience_(options.timeout ? *options.timeout / 2 : kUsualPatience),
          ending_(std::move(ending))
    {
    }
    ~IpOutput() override { IpOutput::finish(); }

    using DmaSource::shareGate;

    void finish() override
    {
        shareGate()->remove();
        const std::lock_guard lock(ending_->mutex);
        decide(Step::Over);
        ending_->arming.open();
    }

    void configure(const VideoFormat& format) override
    {
        DmaSource::configure(format);
        armAhead();
    }

    Flow awaitFrame() override
    {
        const Flow flow = DmaSource::awaitFrame();
        if (flow == Flow::Ok)
            armAhead();
        return flow;
    }

private:
    /// So that the next field goes in while downstream has the last.
    void armAhead()
    {
        if (writer() != nullptr && writer()->mayWaitInVain() && writer()->arm())
            ending_->arming.noteArmed(fieldsSoFar(), false);
    }

    Flow prepareWait(bool wasSilent) override
    {
        if (!writer()->mayWaitInVain() && !shareGate()->held()) {
            // The gate also opens at the end of the run, which hasEnded() must see first.
            if (const Flow flow = ending_->arming.awaitDemand(fieldsSoFar(), waiter_, Timeout());
                flow != Flow::Ok)
                return flow;
            if (!wasSilent && hasEnded({}))
                return Flow::End;
        }
        if (writer()->arm())
            ending_->arming.noteArmed(fieldsSoFar(), wasSilent);
        return Flow::Ok;
    }

    bool hasEnded(Nanoseconds silence) override
    {
        std::unique_lock lock(ending_->mutex);
        const Step step = ending_->step;
        // Only silence since the input's latest step counts.
        if (std::exchange(stepSeen_, step) != step || silence < silenceBefore_)
            silenceBefore_ = silence;
        const Nanoseconds quiet = silence - silenceBefore_;

        const bool isComplete = fieldsSoFar() >= lastField_.value_or(ending_->fieldsIn);
        const bool isIdle = step == Step::Sent || step == Step::Padded;
        const bool isDone = isComplete && (isIdle || step == Step::Closed);
        if (!isDone && step == Step::Sent && quiet > Nanoseconds::zero() && isWithinField()) {
            // The steps at the end must not see the padding. The input waits for the decision.
            const uint64_t last = ending_->fieldsIn - 1;
            lock.unlock();
            if (concludeAfter(last) != Flow::Ok)
                return false;
            lock.lock();
            // Only that field: any later one could be the padding itself.
            lastField_ = fieldsSoFar() + 1;
            decide(Step::WantsPadding);
        } else if (isDone || (isIdle && quiet > patience_)) {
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

    Waiter& waiter_;
    Nanoseconds patience_;
    std::shared_ptr<Ending> ending_;
    Step stepSeen_ = Step::Running;
    Nanoseconds silenceBefore_{};
    std::optional<uint64_t> lastField_;
};

} // namespace

FrameFilter openDmaFilter(OutputSide input, const OutputOptions& inputOptions, CaptureSide output,
                          const CaptureOptions& outputOptions, const FilterServices& services)
{
    const auto sent = std::make_shared<VideoFormat>();
    CaptureOptions options = outputOptions;
    options.filterInput = sent;
    ElementServices sending = services.input;
    sending.hasNewRegisters = [] { return false; };
    // The output comes first, so that a mistake in its script is found before the IP is reset.
    if (output.input->traits().marksItsEnd) {
        auto source = std::make_unique<DmaSource>(std::move(output), options, services.output);
        return {std::make_unique<FilterInput>(std::move(input), inputOptions, sending, sent),
                std::move(source)};
    }
    const auto ending = std::make_shared<Ending>();
    auto source = std::make_unique<IpOutput>(std::move(output), options, services.output, ending);
    auto sink = std::make_unique<IpInput>(std::move(input), inputOptions, sending, sent, ending,
                                          source->shareGate());
    return {std::move(sink), std::move(source)};
}

} // namespace axv
