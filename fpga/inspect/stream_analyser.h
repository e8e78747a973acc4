#pragma once

#include "fpga/check/report.h"
#include "fpga/files/waveform/waveform.h"
#include "fpga/inspect/framing_analyser.h"
#include "fpga/stream/intel/packet_splitter.h"
#include "fpga/stream/protocols.h"

namespace axv::cli {

/// Counts what is on the wires of one stream, takes its protocol off, and has the rest judged.
class StreamAnalyser : public TimedEventSink, private QuietReporter {
public:
    /// `known` has the stream's name and signals. Faults go to `report` too.
    StreamAnalyser(Findings known, const Request& request, FramingAnalyser::Traits traits,
                   const Timeline& timeline, Report& report);

    void take(const StreamEvent& event, TimeSpan seen) override;
    void record(Fault fault, Moment at);

    /// These are for after the End.
    Findings& findings() { return findings_; }
    std::optional<CapturedLines> takeSheet() { return framing_.takeSheet(); }
    bool hasOnlyZeros() const { return plainBeats_ > 0 && !sawSetBit_; }

private:
    class RasterWitness;

    void fault(const Fault& fault) override { record(fault, seen_.first); }
    void announce(const std::string& text) override;
    void warn(const std::string& text) override { findings_.note(text); }
    void lost(const std::string& text) override { findings_.lose(text); }

    void tally(const StreamEvent& event);
    void tallyMetapackets(Run run);
    void takePlain(const StreamEvent& event);
    void conclude();

    Findings findings_;
    const Request& request_;
    const Timeline& timeline_;
    Report& report_;
    Waiter& waiter_;

    Feed feed_;
    std::optional<ProtocolDecoder> decoder_;
    FramingAnalyser framing_;
    /// When the events that are still in the decoder were seen, from the one numbered firstMark_.
    std::deque<TimeSpan> marks_;
    uint64_t firstMark_ = 0;
    TimeSpan seen_;

    intel::PacketSplitter splitter_;
    uint64_t bytesBeforeSof_ = 0;
    uint64_t plainSof_ = 0;
    uint64_t plainBeats_ = 0;
    bool sawSetBit_ = false;
    bool wasActive_ = false;
};

} // namespace axv::cli
