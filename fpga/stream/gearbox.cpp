#include "fpga/stream/gearbox.h"

#include <algorithm>
#include <utility>

#include "fpga/base/bits.h"
#include "fpga/stream/packet.h"

namespace axv {

Gearbox::Gearbox(unsigned fromBits, unsigned toBits, BeatOrder order)
    : fromBits_(fromBits), toBits_(toBits), highFirst_(order == BeatOrder::HighFirst)
{
}

void Gearbox::reset()
{
    heldBits_ = 0;
    user_ = 0;
}

/// Adds to the word that is held, and returns how many are whole.
size_t Gearbox::regroup(const Run& run)
{
    const size_t toBytes = ceilDiv(toBits_, 8);
    const uint64_t bits = heldBits_ + uint64_t{fromBits_} * run.beats;
    const auto whole = static_cast<size_t>(bits / toBits_);
    const size_t kept = heldBits_ != 0 ? toBytes : 0;
    words_.erase(words_.begin(), words_.begin() + static_cast<ptrdiff_t>(givenBytes_));
    words_.resize(kept);
    words_.resize((whole + 1) * toBytes);

    if (!highFirst_ && fromBits_ % 8 == 0 && toBits_ % 8 == 0) {
        std::copy(run.data.begin(), run.data.end(), words_.begin() + heldBits_ / 8);
        heldBits_ = static_cast<unsigned>(bits % toBits_);
        return whole;
    }
    uint8_t* word = words_.data();
    const size_t fromBytes = run.beatBytes();
    for (size_t beat = 0; beat < run.beats; ++beat) {
        for (unsigned taken = 0; taken < fromBits_;) {
            const unsigned count = std::min({fromBits_ - taken, toBits_ - heldBits_, 32U});
            writeBits(word, highFirst_ ? toBits_ - heldBits_ - count : heldBits_, count,
                      readBits(&run.data[beat * fromBytes],
                               highFirst_ ? fromBits_ - taken - count : taken, count));
            taken += count;
            heldBits_ = (heldBits_ + count) % toBits_;
            word += heldBits_ == 0 ? toBytes : 0;
        }
    }
    return whole;
}

Run Gearbox::turn(const Run& run, unsigned leastBits)
{
    if (run.startsFrame())
        reset();
    user_ |= run.user & kUserSof;
    size_t words = regroup(run);
    filledUp_ = run.last && heldBits_ >= leastBits;
    words += filledUp_ ? 1 : 0;
    if (run.last)
        heldBits_ = 0;
    givenBytes_ = words * ceilDiv(toBits_, 8);
    return {.data = {words_.data(), givenBytes_},
            .beats = words,
            .user = words > 0 ? std::exchange(user_, uint8_t{0}) : uint8_t{0},
            .last = run.last};
}

Flow GearboxEncoder::put(const StreamEvent& event)
{
    if (const auto* run = std::get_if<Run>(&event)) {
        const Run beats = gearbox_->turn(*run, 1);
        return beats.beats > 0 ? output_.put(beats) : Flow::Ok;
    }
    if (const auto* describe = std::get_if<Describe>(&event)) {
        const BusSettings& bus = describe->description->bus;
        gearbox_.emplace(packingOf(bus).runOnBits, bus.tdataWidth, bus.beatOrder);
    } else if (std::holds_alternative<FrameStart>(event)) {
        gearbox_->reset();
    }
    return output_.put(event);
}

Flow GearboxDecoder::next(StreamEvent& event, Timeout timeout)
{
    if (afterFault_) {
        event = *std::exchange(afterFault_, std::nullopt);
        return Flow::Ok;
    }
    for (;;) {
        if (const Flow flow = input_.next(event, timeout); flow != Flow::Ok)
            return flow;
        auto* run = std::get_if<Run>(&event);
        if (run == nullptr)
            break;
        regroup(*run);
        if (afterFault_)
            event = Fault{.kind = FaultKind::EolEarly,
                          .message = "The line ends in the middle of a pixel. Check pixel-layout, "
                                     "and look for a beat that is lost or doubled."};
        if (afterFault_ || run->beats > 0)
            return Flow::Ok;
    }
    if (auto* change = std::get_if<Describe>(&event))
        describe(*change);
    if (gearbox_ && interruptsBeats(event)) {
        gearbox_->reset();
        beats_ = pixels_ = 0;
        sawSof_ = false;
    }
    return Flow::Ok;
}

void GearboxDecoder::describe(Describe& describe)
{
    StreamDescription description = *describe.description;
    packing_ = packingOf(description.bus);
    gearbox_.emplace(packing_.beatBits, packing_.runOnBits, description.bus.beatOrder);
    // A raster's width has been measured in clocks.
    if (auto& width = description.video.width; width && protocol_ == Protocol::Clocked)
        width = std::max(static_cast<unsigned>(packing_.pixelsIn(*width)), 1U);
    description_ = std::make_shared<const StreamDescription>(std::move(description));
    describe.description = description_;
}

/// 0 if that is not known.
uint64_t GearboxDecoder::packetPixels() const
{
    const FrameExtent field = fieldSize(fixed_, description_->video);
    return protocol_ == Protocol::Packet ? field.beats() : field.lineBeats;
}

void GearboxDecoder::regroup(Run& run)
{
    if (run.startsFrame()) {
        sawSof_ = true;
        beats_ = pixels_ = 0;
    }
    beats_ += run.beats;
    run = gearbox_->turn(run, packing_.beatBits);
    pixels_ += run.beats;
    if (!run.last)
        return;

    const uint64_t due = packetPixels();
    if (due != 0 && beats_ == packing_.beatsFor(due)) {
        // The padding of the last beat may be as long as a pixel.
        run = run.slice(0, run.beats - static_cast<size_t>(pixels_ - due));
        run.last = true;
    } else if (gearbox_->filledUp() && (due != 0 ? pixels_ == due : sawSof_)) {
        // The count of pixels would not show it.
        afterFault_ = run;
    }
    beats_ = pixels_ = 0;
}

} // namespace axv
