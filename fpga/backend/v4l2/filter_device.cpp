#include "fpga/backend/v4l2/filter_device.h"

namespace axv::v4l2 {

namespace {

std::shared_ptr<const VideoNode> captureNodeOf(const std::shared_ptr<const VideoNode>& node,
                                               Port& in)
{
    return node->isMemoryToMemory() ? node
                                    : std::make_shared<const VideoNode>(in.route().farNode());
}

} // namespace

FilterDevice::Access::Access(FilterDevice& device) : device_(device), lock_(device.mutex_)
{
    if (device.failure_)
        std::rethrow_exception(device.failure_);
}

FilterDevice::FilterDevice(const std::shared_ptr<const VideoNode>& node, const PortOptions& options,
                           ElementServices input)
    : inputHost_(std::move(input)), timeout_(options.timeout),
      in_(node, Direction::Output, Route::Origin::Any, options.bus),
      out_(captureNodeOf(node, in_), Direction::Capture, Route::Origin::Any, options.bus)
{
    in_.learnFormats();
    // Both step or neither does, since the pump counts them alike.
    if (!in_.takesDmaBufs() || !node->setStepping(true) || !out_.node().setStepping(true))
        node->setStepping(false);
    if (node->parks())
        inputHost_.reporter.warn(fmt::format(
            "Linux cannot stop the DMA of {} between frames, so the IP gets each frame at least "
            "twice. If it remembers earlier frames, its pictures will be wrong: use a board file "
            "or a memory-to-memory node, which send each once.",
            node->label()));
    thread_ = std::thread([this] { run(); });
}

FilterDevice::~FilterDevice()
{
    waiter_.interrupt();
    thread_.join();
    // The read channel finishes its frame only while the write channel takes it.
    if (state_.output)
        state_.output->stop();
}

void FilterDevice::startPump(State& state)
{
    state.pump.emplace(out_.node(), *state.output, *state.capture, Watchdog(waiter_, timeout_),
                       [&state](const Outgoing& refused) -> OutgoingRef {
                           state.importWasRefused = true;
                           BufferRef spare = state.output->spare();
                           if (!spare)
                               return nullptr;
                           state.loader->countCopy(BufferImporter::kRefused);
                           return state.loader->copy(refused, std::move(spare));
                       });
}

Flow FilterDevice::waitUntil(Direction end, Waiter& waiter, Timeout timeout,
                             const std::function<bool(State&)>& done)
{
    EventFd& changed = end == Direction::Output ? forOutputEnd_ : forCaptureEnd_;
    for (;;) {
        {
            const std::lock_guard lock(mutex_);
            if (failure_)
                std::rethrow_exception(failure_);
            changed.clear();
            if (done(state_))
                return Flow::Ok;
        }
        if (const Flow flow = waiter.waitFor(changed.fd(), POLLIN, timeout); flow != Flow::Ok)
            return flow;
    }
}

void FilterDevice::run()
{
    try {
        for (bool deviceIsReady = false; turn(deviceIsReady) != Flow::Interrupted;) {
        }
    } catch (...) {
        const std::lock_guard lock(mutex_);
        failure_ = std::current_exception();
        forOutputEnd_.raise();
        forCaptureEnd_.raise();
    }
}

Flow FilterDevice::turn(bool& deviceIsReady)
{
    std::array<pollfd, 3> watched{{{work_.fd(), POLLIN, 0}, {-1, POLLOUT, 0}, {-1, POLLIN, 0}}};
    Timeout slice;
    std::unique_lock lock(mutex_);
    work_.clear();
    if (auto& pump = state_.pump) {
        const size_t unfinished = pump->unfinished();
        const size_t results = pump->results().size();
        // An error that brings no buffer would end every poll at once.
        const bool isStuck = !pump->step() && deviceIsReady;
        if (!isStuck && !state_.output->inFlight().empty())
            watched[1].fd = in_.node().fd();
        if (!isStuck && state_.capture->queued() > 0)
            watched[2].fd = out_.node().fd();
        // Nothing tells of a lent buffer's return.
        if (isStuck || pump->unfinished() > 0 || !state_.output->inFlight().empty())
            slice = pump->slice();

        // Repeats are no progress, and must not keep either end from timing out.
        if (pump->unfinished() != unfinished)
            forOutputEnd_.raise();
        if (pump->unfinished() != unfinished || pump->results().size() != results)
            forCaptureEnd_.raise();
    }
    lock.unlock();

    const Flow flow = waiter_.waitForAny(watched, slice);
    deviceIsReady = watched[1].revents != 0 || watched[2].revents != 0;
    lock.lock();
    if (flow == Flow::TimedOut && state_.pump)
        state_.pump->slicePassed();
    return flow;
}

} // namespace axv::v4l2
