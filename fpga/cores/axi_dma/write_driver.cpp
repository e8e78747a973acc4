#include "fpga/cores/axi_dma/write_driver.h"

#include <utility>

namespace axv::axi_dma {

namespace {

const StoredPicture& checked(const ChannelDriver& channel, const StoredPicture& picture)
{
    channel.check(picture);
    return picture;
}

} // namespace

WriteDriver::WriteDriver(const DriverContext& context, Config config, const CapturePlan& plan)
    : channel_(context, std::move(config)), picture_(checked(channel_, plan.picture)),
      lineBytes_(lineBytesOf(picture_)), pool_(context.memory, 0, 0)
{
    WriteDriver::growTo(plan.buffers, context.memory);
}

WriteDriver::~WriteDriver()
{
    try {
        WriteDriver::stop();
    } catch (const std::exception&) {
        // The buffers are safe, and there is nobody left to tell.
    }
}

void WriteDriver::growTo(unsigned buffers, DmaMemory& memory)
{
    while (pool_.buffers().size() < buffers) {
        auto buffer = memory.allocate(picture_.bytes());
        checkReach(*buffer, channel_.config().addressWidth, "AXI DMA");
        pool_.add(std::move(buffer));
    }
}

void WriteDriver::stop()
{
    channel_.halt(pool_.buffers());
    active_ = {};
}

bool WriteDriver::arm()
{
    if (active_.buffer)
        return true;
    active_ = {.buffer = pool_.borrow(), .sequence = sequence_};
    if (!active_.buffer)
        return false;
    line_ = 0;
    submit();
    return true;
}

void WriteDriver::submit()
{
    const bool byLine = channel_.own().hasLinePackets;
    const unsigned lines = byLine && !channel_.config().descriptors ? 1 : picture_.height - line_;
    channel_.submit({active_.buffer->address() + line_ * lineBytes_, lines * lineBytes_,
                     byLine ? lineBytes_ : 0});
}

Fault WriteDriver::faultOf(const ChannelDriver::Misfit& misfit) const
{
    const bool isShort = misfit.bytes.has_value();
    if (channel_.own().hasLinePackets)
        return {.kind = isShort ? FaultKind::EolEarly : FaultKind::EolLate,
                .line = line_ + misfit.packet,
                .expected = picture_.width,
                .observed = isShort ? std::optional(*misfit.bytes * picture_.width / lineBytes_)
                                    : std::nullopt,
                .message =
                    fmt::format("The AXI DMA received a packet {} than a line of {}. Check "
                                "the width in the caps.",
                                isShort ? "shorter" : "longer", counted(picture_.width, "pixel"))};
    const size_t due = lineBytes_ * picture_.height;
    if (!isShort)
        return {.kind = FaultKind::SofLate,
                .expected = picture_.height,
                .message = fmt::format("The AXI DMA received a packet longer than the frame's {} "
                                       "bytes. Check the size in the caps, and that the last beat "
                                       "of each frame has TLAST.",
                                       due)};
    return {.kind = FaultKind::SofEarly,
            .expected = picture_.height,
            .observed = *misfit.bytes / lineBytes_,
            .message = fmt::format(
                "The AXI DMA received a packet of {} bytes, where a frame has {}. {}",
                *misfit.bytes, due,
                *misfit.bytes == lineBytes_
                    ? "That is one line: if your core ends each line with TLAST, set packet = "
                      "\"line\" in the write channel's table."
                    : "Check the size in the caps, and where your core raises TLAST.")};
}

/// Whether the active frame is finished.
bool WriteDriver::account(const ChannelDriver::Outcome& outcome)
{
    const bool byLine = channel_.own().hasLinePackets;
    const bool isShort = outcome.misfit && outcome.misfit->bytes;
    // What is left of a packet that was reported already.
    if (std::exchange(wasCut_, outcome.isCut) && isShort && !byLine)
        return false;
    if (outcome.failure)
        active_.faults.push_back(*outcome.failure);
    else if (outcome.misfit && active_.faults.empty())
        active_.faults.push_back(faultOf(*outcome.misfit));
    line_ += outcome.packets;
    // Lines that never end must not hold the frame back for ever.
    overruns_ = outcome.packets == 0 ? overruns_ + 1 : 0;
    return !byLine || outcome.failure || line_ >= picture_.height || overruns_ > picture_.height;
}

WaitResult WriteDriver::next(CapturedFrame& frame, Nanoseconds timeout)
{
    frame = {};
    return pollOnInterrupts(channel_.access(), timeout, [&] {
        const auto outcome = arm() ? channel_.poll() : std::nullopt;
        if (!outcome)
            return false;
        if (!account(*outcome)) {
            submit();
            return false;
        }
        frame = std::exchange(active_, {});
        frame.time = channel_.access().clock.now();
        ++sequence_;
        line_ = overruns_ = 0;
        arm();
        return true;
    });
}

std::string WriteDriver::whySilent()
{
    if (!active_.buffer)
        return fmt::format("None of the {} capture buffers has been given back.", buffers());
    return "No packet ends at the AXI DMA: no data comes, or TLAST is missing.";
}

} // namespace axv::axi_dma
