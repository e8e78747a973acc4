#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "fpga/stream/stream.h"

// Pixels that run on across beats. In the plain form each has a beat of its own.

namespace axv {

/// Regroups runs of words of one width into words of another.
class Gearbox {
public:
    Gearbox(unsigned fromBits, unsigned toBits, BeatOrder order);

    /// The words that `run` completes, which may be none. Valid until the next call. After TLAST,
    /// a word that has `leastBits` or more is filled up with zeros, and a shorter one is padding.
    Run turn(const Run& run, unsigned leastBits);
    /// Whether the last word that turn() gave had to be filled up.
    bool filledUp() const { return filledUp_; }
    void reset();

private:
    size_t regroup(const Run& run);

    unsigned fromBits_;
    unsigned toBits_;
    bool highFirst_;
    std::vector<uint8_t> words_;
    size_t givenBytes_ = 0; // The word after these has `heldBits_`.
    unsigned heldBits_ = 0;
    uint8_t user_ = 0;
    bool filledUp_ = false;
};

/// Packs the pixels of each packet into beats. A packet starts on a new beat.
class GearboxEncoder : public StreamSink {
public:
    explicit GearboxEncoder(StreamSink& output) : output_(output) {}

    Flow put(const StreamEvent& event) override;

private:
    StreamSink& output_;
    std::optional<Gearbox> gearbox_;
};

/// Gives each pixel a beat. Every description must be one whose pixels run on.
class GearboxDecoder : public StreamSource {
public:
    /// `fixed` is what the receiver has been told, and must outlive this. `protocol` is the wire's.
    GearboxDecoder(StreamSource& input, const VideoHints& fixed, Protocol protocol)
        : input_(input), fixed_(fixed), protocol_(protocol)
    {
    }

    Flow next(StreamEvent& event, Timeout timeout) override;
    std::string whySilent() const override { return input_.whySilent(); }

private:
    void describe(Describe& describe);
    void regroup(Run& run);
    uint64_t packetPixels() const;

    StreamSource& input_;
    const VideoHints& fixed_;
    Protocol protocol_;
    std::shared_ptr<const StreamDescription> description_;
    BeatPacking packing_;
    std::optional<Gearbox> gearbox_;
    uint64_t beats_ = 0; // These two count since the packet began.
    uint64_t pixels_ = 0;
    bool sawSof_ = false;
    std::optional<Run> afterFault_;
};

} // namespace axv
