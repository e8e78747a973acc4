#pragma once

#include "fpga/files/waveform/vcd_header.h"

namespace axv {

/// Reads a value change dump (IEEE 1364, clause 18), with VHDL's levels too.
class VcdReader : public Waveform {
public:
    explicit VcdReader(TextLines lines) : lines_(std::move(lines)) {}

    Flow open(WaveformListener& listener, Timeout timeout) override;
    void settleClocks(std::vector<WireGroup>& groups, bool chosenByUser) override;
    WirePlace watch(size_t wire) override;
    size_t watchClock(const std::optional<WireSlice>& clock) override;
    Flow advance(WaveformListener& listener, Timeout timeout) override;

private:
    static constexpr uint32_t kNoTarget = UINT32_MAX;

    /// Where the values of an identifier go. It may be part of several wires.
    struct Target {
        WirePlace place;
        unsigned firstBit = 0;
        unsigned bits = 1;
        uint32_t next = kNoTarget;
        bool hasChanged = false;
    };
    struct Clock {
        WirePlace place;
        WireSlice slice;
    };
    /// What is wrong with a word, as a clause. At the very end of a file, it means a cut.
    struct Flaw {
        std::string problem;
    };

    void scan(VcdScanner& scanner);
    void takeTime(std::string_view word);
    void takeChange(std::string_view digits, std::string_view identifier);
    [[noreturn]] static void refuseIdentifier(std::string_view identifier);
    void store(const Target& target, std::string_view digits);
    void takeKeyword(std::string_view word);
    void takeCommentWord(std::string_view word, uint64_t line);
    void endStep(Moment next);
    void sampleEdges();
    void sampleUntil(Moment next);
    void finish();
    void cut(std::string_view where, uint64_t line);
    std::optional<WirePlace> watchMarker(std::string_view name);

    TextLines lines_;
    VcdHeader header_;
    bool isOpen_ = false;
    WaveformListener* listener_ = nullptr;

    std::map<size_t, WirePlace> places_; // By wire.
    std::vector<uint32_t> firstTargets_; // By identifier.
    std::vector<Target> targets_;
    std::vector<uint32_t> changed_;
    WireValues now_;
    WireValues before_; // As it was at the end of the time before.
    std::vector<Clock> clocks_;

    /// The time from one sample to the next in a file without a clock, else 0.
    Moment sampleStep_ = 0;
    std::optional<WirePlace> window_;
    std::optional<WirePlace> gap_;
    uint64_t spareSamples_ = 0;

    std::optional<Moment> time_;
    std::string openValue_; // A vector whose identifier has yet to come.
    std::optional<std::string> comment_;
    bool inDump_ = false;
    /// When that dump began. Efinity never closes its own, which a later time therefore ends.
    std::optional<Moment> dumpTime_;
    bool ended_ = false;
};

} // namespace axv
