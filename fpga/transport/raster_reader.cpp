#include "fpga/transport/raster_reader.h"

#include <utility>

#include "fpga/stream/intel/beat_padding.h"

namespace axv {

namespace {

constexpr unsigned kEventsPerCheckpoint = 1024;
constexpr const char* kNoPicture = "The raster runs, but data enable stays low.";

} // namespace

Flow RasterReader::Watch::next(StreamEvent& event, Timeout timeout)
{
    if (++blankEvents_ % kEventsPerCheckpoint == 0) {
        if (waiter_.checkpoint() != Flow::Ok)
            return Flow::Interrupted;
        const auto now = std::chrono::steady_clock::now();
        blankSince_ = blankSince_.value_or(now);
        expired_ = timeout && now - *blankSince_ > *timeout;
        if (expired_)
            return Flow::TimedOut;
    }
    const Flow flow = input_.next(event, timeout);
    if (const auto* run = std::get_if<ClockedRun>(&event); run != nullptr && flow == Flow::Ok) {
        sawClocks_ = true;
        if ((run->signals & kDataEnable) != 0) {
            sawActive_ = true;
            blankSince_.reset();
        }
    }
    return flow;
}

std::string RasterReader::Watch::whySilent() const
{
    return expired_ ? kNoPicture : input_.whySilent();
}

void RasterReader::Watch::restart()
{
    blankSince_.reset();
    expired_ = false;
}

RasterReader::RasterReader(StreamSource& input, Options options, Waiter& waiter)
    : options_(std::move(options)),
      watch_(options_.protocol == Protocol::IntelRaster
                 ? decoder_.emplace(input, [this](const auto& given) { return resolve(given); })
                 : input,
             waiter),
      reader_(watch_, decoder_ ? 0 : options_.pixelsPerClock)
{
}

BusFormat RasterReader::resolve(const StreamDescription& description)
{
    Wire wire{description.bus, options_.resolve(description)};
    wires_[1] = std::exchange(wires_[0], std::move(wire));
    return wires_[0]->bus;
}

Flow RasterReader::next(StreamEvent& event, Timeout timeout)
{
    if (end_) {
        event = *std::exchange(end_, std::nullopt);
        return Flow::Ok;
    }
    watch_.restart();
    for (;;) {
        const Flow flow = reader_.next(event, timeout);
        if (flow != Flow::Ok || deliver(event))
            return flow;
    }
}

/// False if the event is dropped.
bool RasterReader::deliver(StreamEvent& event)
{
    if (auto* run = std::get_if<Run>(&event)) {
        if (run->startsFrame()) {
            rasterFaulted_ = false;
            noteTiming();
        }
        if (bus_) {
            run->data = intel::asBeats(*bus_, run->data, beats_);
            run->beats = run->data.size() / bus_->beatBytes();
        }
    } else if (auto* describe = std::get_if<Describe>(&event); describe != nullptr && decoder_) {
        restoreBus(*describe);
    } else if (const auto* fault = std::get_if<Fault>(&event)) {
        sawNoData_ |= fault->kind == FaultKind::NoData;
        // The decoder and the detector both see a line of the wrong length.
        return fault->kind != FaultKind::Raster || !fault->stream.empty() ||
               !std::exchange(rasterFaulted_, true);
    } else if (const auto* end = std::get_if<End>(&event)) {
        noteTiming();
        if (sawNoData_ && end->how == End::How::Window) {
            event = End{};
        } else if (watch_.sawOnlyBlanking() && end->how == End::How::Window) {
            // A capture says for itself if that was more than blanking.
            event = End{End::How::Window, "The capture shows the raster's timing, but no picture."};
        } else if (watch_.sawOnlyBlanking() && !sawNoData_) {
            end_ = end->how == End::How::Cut ? *end : End{};
            event = Fault{.kind = FaultKind::NoData, .message = kNoPicture};
        }
    }
    return true;
}

void RasterReader::restoreBus(Describe& describe)
{
    const StreamDescription& clocked = *describe.description;
    BusSettings latest = intel::onePixelWide(wires_[0]->bus).settings();
    latest.protocol = clocked.bus.protocol;
    latest.pixelsPerClock = clocked.bus.pixelsPerClock;
    const Wire& wire = *wires_[latest == clocked.bus || !wires_[1] ? 0 : 1];
    bus_ = wire.bus;
    describe.description =
        std::make_shared<const StreamDescription>(StreamDescription{wire.described, clocked.video});
}

void RasterReader::noteTiming()
{
    if (!reader_.timing() || reader_.timing() == timing_)
        return;
    timing_ = reader_.timing();
    if (options_.onTiming)
        options_.onTiming(*timing_);
}

} // namespace axv
