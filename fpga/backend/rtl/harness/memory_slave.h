#pragma once

#include "axi_burst.h"
#include "memory_video.h"

namespace axv::harness {

/// The memory, as one AXI4 master sees it. It answers in order, after seeded delays, and judges
/// each burst.
class MemorySlave final : public Agent {
public:
    MemorySlave(const Seat& seat, const MasterSpec& spec)
        : Agent(seat), memory_(Memory::of(seat.rig)), stall_(spec.stall),
          random_(seat.rig.setup.seed ^ uint64_t{seat.number + 1} << 40),
          ar_(spec.pins.ar, spec.pins.rdata.bits / 8, false),
          aw_(spec.pins.aw, spec.pins.wdata.bits / 8, true), rid_(spec.pins.rid),
          bid_(spec.pins.bid), rdata_(spec.pins.rdata), wdata_(spec.pins.wdata),
          wstrb_(spec.pins.wstrb), rlast_(spec.pins.rlast), rvalid_(spec.pins.rvalid),
          rready_(spec.pins.rready, true), wlast_(spec.pins.wlast), wvalid_(spec.pins.wvalid),
          wready_(spec.pins.wready), bvalid_(spec.pins.bvalid), bready_(spec.pins.bready, true)
    {
    }

    void start() override
    {
        sampleEachCycle();
        driveEachCycle();
    }

    void sample() override
    {
        ++cycle_;
        if (ar_.valid.exists()) {
            sampleAddress(ar_);
            sampleRead();
        }
        if (aw_.valid.exists()) {
            sampleAddress(aw_);
            sampleWrite();
            if (isResponding_ && bready_.get()) {
                responses_.pop();
                isResponding_ = false;
            }
        }
    }

    void drive() override
    {
        if (ar_.valid.exists()) {
            ar_.ready.set(ar_.delay == 0 && !ar_.bursts.isFull());
            if (!isReading_)
                offerRead();
            rvalid_.set(isReading_);
        }
        if (aw_.valid.exists()) {
            aw_.ready.set(aw_.delay == 0 && !aw_.bursts.isFull());
            const bool isTaking = memory_.output == nullptr || memory_.output->isTaking();
            wready_.set(isTaking && !aw_.bursts.isEmpty() && !responses_.isFull() && !stalls());
            isResponding_ = !responses_.isEmpty() && responses_.front().dueAt <= cycle_;
            if (isResponding_)
                bid_.set(responses_.front().burst.id);
            bvalid_.set(isResponding_);
        }
    }

private:
    static constexpr size_t kWidestBytes = 128;
    static constexpr uint64_t kLeastLatency = 4;
    static constexpr uint32_t kLatencySpread = 32;
    static constexpr uint32_t kAddressDelays = 4;

    struct AddressChannel {
        AddressChannel(const AddressPins& pins, uint64_t dataBytes, bool writes)
            : id(pins.id), address(pins.addr), length(pins.len), size(pins.size),
              type(pins.burst, Burst::kIncrementing), valid(pins.valid), ready(pins.ready),
              busBytes(dataBytes), isWrite(writes)
        {
        }

        Burst offer() const
        {
            return {id.get(), address.get(), (length.get() & 0xff) + 1,
                    size.exists() ? uint64_t{1} << (size.get() & 7) : busBytes, type.get() & 3};
        }

        Field id, address, length, size, type;
        Bit valid, ready;
        uint64_t busBytes;
        bool isWrite;
        BurstQueue bursts;
        uint32_t delay = 0; // Before the next address is taken.
        bool isHeld = false;
        Burst held;
    };

    struct WriteBeat {
        bool isOn(uint64_t lane) const { return (strobes[lane / 8] >> lane % 8 & 1) != 0; }

        std::array<uint8_t, kWidestBytes + Bus::kSlack> data{};
        std::array<uint8_t, kWidestBytes / 8 + Bus::kSlack> strobes{};
        bool last = false;
    };

    bool stalls() { return stall_ != 0 && random_.next() < stall_; }
    uint64_t afterLatency() { return cycle_ + kLeastLatency + random_.next() % kLatencySpread; }

    void sampleAddress(AddressChannel& channel)
    {
        const bool valid = channel.valid.get();
        if (!valid && !channel.isHeld)
            return;
        Burst burst = channel.offer();
        if (channel.isHeld && (!valid || !burst.isSameAs(channel.held)))
            blame(BurstRule::ChangedAddress, channel, {channel.held});
        channel.isHeld = valid && !channel.ready.get() && channel.ready.exists();
        channel.held = burst;
        if (!valid || channel.isHeld) {
            channel.delay -= channel.delay > 0 ? 1 : 0;
            return;
        }
        if (BurstRule broken{}; !burst.isLegal(channel.busBytes, broken))
            blame(broken, channel, {burst});
        burst.beatBytes = std::min(burst.beatBytes, channel.busBytes);
        channel.bursts.push(burst, afterLatency());
        channel.delay = random_.next() % kAddressDelays;
    }

    void offerRead()
    {
        if (ar_.bursts.isEmpty() || ar_.bursts.front().dueAt > cycle_ || stalls())
            return;
        const BurstQueue::Entry& entry = ar_.bursts.front();
        const Burst& burst = entry.burst;
        const uint64_t address = burst.addressOf(entry.beat);
        if (memory_.input != nullptr) {
            if (entry.beat == 0 && !memory_.input->admits(address, burst.end()))
                return;
            memory_.input->noteRead(address, burst.endOfBeat(address));
        }
        std::memcpy(word_.data(), memory_.bytes.at(address & ~(ar_.busBytes - 1)), ar_.busBytes);
        rdata_.set(word_.data());
        rid_.set(burst.id);
        rlast_.set(entry.beat + 1 == burst.beats);
        isReading_ = true;
    }

    void sampleRead()
    {
        if (!isReading_ || !rready_.get())
            return;
        isReading_ = false;
        noteWork();
        BurstQueue::Entry& entry = ar_.bursts.front();
        if (++entry.beat == entry.burst.beats)
            ar_.bursts.pop();
    }

    void sampleWrite()
    {
        const bool valid = wvalid_.get();
        if (!valid && !isWriteHeld_)
            return;
        wdata_.get(beat_.data.data());
        if (wstrb_.bytes() != 0 && wstrb_.bytes() <= kWidestBytes / 8)
            wstrb_.get(beat_.strobes.data());
        else
            beat_.strobes.fill(0xff);
        beat_.last = wlast_.get();
        if (isWriteHeld_ && (!valid || hasBeatChanged()))
            blame(BurstRule::ChangedData, aw_,
                  aw_.bursts.isEmpty() ? BurstQueue::Entry{aw_.offer()} : aw_.bursts.front());
        isWriteHeld_ = valid && !wready_.get() && wready_.exists();
        if (isWriteHeld_)
            heldBeat_ = beat_;
        else if (valid && !aw_.bursts.isEmpty())
            takeWrite(aw_.bursts.front());
    }

    bool hasBeatChanged() const
    {
        for (uint64_t lane = 0; lane < aw_.busBytes; ++lane) {
            if (beat_.isOn(lane) != heldBeat_.isOn(lane) ||
                (beat_.isOn(lane) && beat_.data[lane] != heldBeat_.data[lane]))
                return true;
        }
        return beat_.last != heldBeat_.last;
    }

    void takeWrite(BurstQueue::Entry& entry)
    {
        noteWork();
        const bool isLast = entry.beat + 1 == entry.burst.beats;
        if (wlast_.exists() && beat_.last != isLast)
            blame(isLast ? BurstRule::MissingLast : BurstRule::EarlyLast, aw_, entry);
        store(entry);
        ++entry.beat;
        if (isLast || beat_.last) {
            responses_.push(entry.burst, afterLatency());
            aw_.bursts.pop();
        }
    }

    void store(const BurstQueue::Entry& entry)
    {
        const uint64_t first = entry.burst.addressOf(entry.beat);
        const uint64_t end = entry.burst.endOfBeat(first);
        const uint64_t base = first & ~(aw_.busBytes - 1);
        uint8_t* word = memory_.bytes.writableAt(base);
        if (word == nullptr)
            return blame(BurstRule::TooMuchMemory, aw_, entry, first);

        MemoryOutput* output = memory_.output;
        bool isInFrame = false;
        for (uint64_t lane = 0; lane < aw_.busBytes; ++lane) {
            const uint64_t address = base + lane;
            const bool isMeant = (address >= first && address < end) || !aw_.size.exists();
            if (!beat_.isOn(lane) || (!isMeant && wstrb_.bytes() == 0))
                continue;
            if (!isMeant)
                blame(BurstRule::Strobe, aw_, entry);
            word[lane] = beat_.data[lane];
            if (output != nullptr && !output->coverage().contains(address)) {
                blame(BurstRule::OutsideFrame, aw_, entry, address);
            } else if (output != nullptr) {
                isInFrame = true;
                output->noteByte(address);
            }
        }
        if (isInFrame)
            output->noteBeat();
    }

    /// A design is not silent while it works in memory on a frame that is due, unless it never
    /// stops, as one that polls does not.
    void noteWork()
    {
        const VideoInput* input = rig().input;
        if (input == nullptr || rig().output->hasCompleted(input->frames()))
            return;
        work_ = input->beats() == workSince_ ? work_ + 1 : 0;
        workSince_ = input->beats();
        if (work_ < input->outputBound())
            rig().output->resetQuietCycles();
    }

    void blame(BurstRule rule, const AddressChannel& channel, const BurstQueue::Entry& entry)
    {
        blame(rule, channel, entry, entry.burst.start);
    }

    /// Each rule once for each frame that comes out.
    void blame(BurstRule rule, const AddressChannel& channel, const BurstQueue::Entry& entry,
               uint64_t address)
    {
        const uint64_t flag = uint64_t{1} << (2 * static_cast<uint64_t>(rule) + channel.isWrite);
        blamed_ = blamedIn_ == rig().output->frames() ? blamed_ : 0;
        blamedIn_ = rig().output->frames();
        if ((blamed_ & flag) != 0)
            return;
        blamed_ |= flag;
        const MemoryFrame frame =
            memory_.output != nullptr ? memory_.output->coverage().frame() : MemoryFrame{};
        const BadBurst bad{rule,
                           now(),
                           address,
                           static_cast<uint32_t>(entry.burst.beats),
                           static_cast<uint32_t>(entry.burst.beatBytes),
                           static_cast<uint32_t>(entry.beat),
                           channel.isWrite,
                           frame.begin,
                           frame.end};
        report(&bad, sizeof(bad));
    }

    Memory& memory_;
    uint64_t stall_;
    Random random_;
    AddressChannel ar_, aw_;
    Field rid_, bid_;
    Bus rdata_, wdata_, wstrb_;
    Bit rlast_, rvalid_, rready_, wlast_, wvalid_, wready_, bvalid_, bready_;

    uint64_t cycle_ = 0; // Of its own clock.
    std::array<uint8_t, kWidestBytes + Bus::kSlack> word_{};
    bool isReading_ = false;
    WriteBeat beat_, heldBeat_;
    bool isWriteHeld_ = false;
    BurstQueue responses_;
    bool isResponding_ = false;

    uint64_t work_ = 0;
    uint64_t workSince_ = 0;
    uint64_t blamed_ = 0;
    uint64_t blamedIn_ = 0;
};

} // namespace axv::harness
